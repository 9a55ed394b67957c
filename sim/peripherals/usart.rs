//! The frames, flags and modes of both USARTs.

use softfx2::testbench::{Bench, Bus, Pin};

use super::probe::{Probe, assert_all};
use super::{CYCLE, SPEEDS, chip, lasts};
use crate::support::engine::chip_builder;
use crate::support::puppet::Puppet;

/// The number of each port, its TXD and its RXD.
pub const PORTS: [(u8, Pin, Pin); 2] = [(0, Pin::TXD0, Pin::RXD0), (1, Pin::TXD1, Pin::RXD1)];

/// The bit time of modes 1 and 3 on a [`chip_with_timer_1`], in core clocks.
const BIT: u64 = 32 * 2 * CYCLE;
const MODE_2_BIT: u64 = 16 * CYCLE;

const SM2: u8 = 0x20;
const REN: u8 = 0x10;
const RB8: u8 = 0x04;
const RI: u8 = 0x01;

fn chip_with_timer_1() -> Puppet {
    let mut chip = chip();
    chip.poke_all(&[("CKCON", 0x11), ("TMOD", 0x20), ("TH1", 0xFE), ("TL1", 0xFE), ("TCON", 0x40)]);
    chip
}

/// Lines that send `byte` on port `n`, and wait for TI.
pub fn transmit(n: u8, byte: u8) -> String {
    format!("mov SBUF{n},#{byte}\n jnb TI_{n},$\n clr TI_{n}\n")
}

/// Puts a start bit, `count` data bits and a stop bit on `rxd`.
pub fn feed(bench: &mut Bench, rxd: Pin, data: u16, count: u32, bit_time: u64) {
    let frame = (data | 1 << count) << 1;
    for bit in 0..count + 2 {
        bench.set(rxd, frame >> bit & 1 == 1).unwrap();
        bench.run_clocks(bit_time).unwrap();
    }
}

/// SBUF, and RB8 and RI.
fn received(chip: &mut Puppet, n: u8) -> (u8, u8) {
    (chip.peek(&format!("SBUF{n}")), chip.peek(&format!("SCON{n}")) & (RB8 | RI))
}

#[test]
fn txd_is_low_in_reset_and_then_idles_high() {
    let mut bench = chip_builder().build().unwrap();
    for level in [true, false] {
        bench.set(Pin::RESET, level).unwrap();
        bench.run_for(super::micros(50)).unwrap();
        assert_eq!(PORTS.map(|(_, txd, _)| bench.get(txd)), [level; 2]);
    }
}

#[test]
fn ti_rises_as_the_stop_bit_begins_and_the_next_frame_follows_without_a_gap() {
    let mut chip = chip_with_timer_1();
    let marker = Bus::PB.pin(0);
    chip.poke("OEB", 1);
    for (n, txd, _) in PORTS {
        for (scon, bits, bit_time) in [(0x40, 10, BIT), (0x80, 11, MODE_2_BIT), (0xC0, 11, BIT)] {
            let probe = Probe::attach(&mut chip, &[txd, marker]);
            let frame = transmit(n, 0) + "setb IOB.0\n clr IOB.0\n";
            chip.run(&format!("mov SCON{n},#{scon}\n{}", frame.repeat(3)));
            chip.run_clocks(2 * BIT).unwrap();
            let probe = chip.model(probe);
            assert_all(&probe.periods(txd, false), bits * bit_time, "frames");
            assert_all(&probe.widths(txd, false), (bits - 1) * bit_time, "start and data");
            let delay = probe.edges(marker, true)[0] - probe.edges(txd, true)[0];
            assert!(delay <= 13 * CYCLE, "TI was seen {delay} clocks into the stop bit");
        }
    }
}

#[test]
#[ignore = "needs sigrok-cli"]
fn modes_2_and_3_send_tb8_as_a_ninth_bit() {
    let mut chip = chip_with_timer_1();
    for (n, txd, _) in PORTS {
        for (scon, baud) in [(0x80, 750_000), (0xC0, 187_500)] {
            let probe = Probe::attach(&mut chip, &[txd]);
            let (first, second) = (transmit(n, 0x35), transmit(n, 0xCA));
            chip.run(&format!("mov SCON{n},#{scon}\n {first} setb TB8_{n}\n {second}"));
            chip.run_clocks(2 * BIT).unwrap();
            let decoder = format!("uart:rx=0:baudrate={baud}:data_bits=9");
            let words = chip.model(probe).decode(&decoder, "uart=rx-data:rx-warnings");
            assert_eq!(words, ["035", "1CA"]);
        }
    }
}

#[test]
fn ren_ri_sm2_and_the_last_bit_decide_whether_a_frame_is_taken() {
    let mut chip = chip_with_timer_1();
    for (n, _, rxd) in PORTS {
        let mut byte = 0x10;
        let mut buffer = 0;
        for (mode, bit_time) in [(0x40, BIT), (0x80, MODE_2_BIT), (0xC0, BIT)] {
            // In mode 1, the ninth bit is the stop bit.
            for (control, ninth, flags, is_taken) in [
                (REN, 1, RB8 | RI, true),
                (REN | RB8, 0, RI, true),
                (REN | SM2, 1, RB8 | RI, true),
                (REN | SM2, 0, 0, false),
                (REN | RI, 1, RI, false),
                (0, 1, 0, false),
            ] {
                byte += 7;
                chip.poke(&format!("SCON{n}"), mode | control);
                feed(&mut chip, rxd, ninth << 8 | u16::from(byte), 9, bit_time);
                buffer = if is_taken { byte } else { buffer };
                assert_eq!(
                    received(&mut chip, n),
                    (buffer, flags),
                    "SCON{n} {:#x}",
                    mode | control
                );
            }
        }
    }
}

#[test]
fn frames_arrive_back_to_back_from_a_clock_that_is_three_percent_off() {
    let mut chip = chip_with_timer_1();
    let bytes = [0x00, 0xFF, 0x55, 0x80, 0x01];
    for (n, _, rxd) in PORTS {
        for bit_time in [BIT * 97 / 100, BIT * 103 / 100] {
            chip.poke(&format!("SCON{n}"), 0x40 | REN);
            chip.begin(&format!("jnb RI_{n},$\n clr RI_{n}\n report SBUF{n}\n").repeat(5));
            bytes.iter().for_each(|&byte| feed(&mut chip, rxd, byte.into(), 8, bit_time));
            assert_eq!(chip.join(), bytes);
        }
    }
}

#[test]
fn a_short_start_bit_is_dropped_and_a_spike_is_outvoted() {
    let mut chip = chip_with_timer_1();
    let sample = BIT / 16;
    for (n, _, rxd) in PORTS {
        chip.poke(&format!("SCON{n}"), 0x40 | REN);
        super::pulse(&mut chip, rxd, false, BIT / 4);
        chip.run_clocks(11 * BIT).unwrap();
        assert_eq!(received(&mut chip, n), (0, 0));

        // A frame of zeros with a spike in each bit, which meets each sample in turn.
        super::pulse(&mut chip, rxd, true, 1);
        chip.run_clocks(BIT).unwrap();
        for position in 4..12 {
            chip.run_clocks(position * sample).unwrap();
            super::pulse(&mut chip, rxd, true, sample);
            chip.run_clocks((14 - position) * sample).unwrap();
        }
        chip.set(rxd, true).unwrap();
        chip.run_clocks(BIT).unwrap();
        assert_eq!(received(&mut chip, n), (0, RB8 | RI));
    }
}

#[test]
fn only_the_middle_of_each_bit_counts() {
    let mut chip = chip_with_timer_1();
    for (n, _, rxd) in PORTS {
        for (data, flags) in [(0x1A5, RB8 | RI), (0x05A, RI), (0x0A5, RI), (0x15A, RB8 | RI)] {
            chip.poke(&format!("SCON{n}"), 0xC0 | REN);
            for bit in 0..10 {
                let level = data << 1 >> bit & 1 == 1;
                for (level, sixteenths) in [(!level && bit > 0, 7), (level, 3), (!level, 6)] {
                    chip.set(rxd, level).unwrap();
                    chip.run_clocks(sixteenths * BIT / 16).unwrap();
                }
            }
            chip.set(rxd, true).unwrap();
            chip.run_clocks(2 * BIT).unwrap();
            assert_eq!(received(&mut chip, n), (data as u8, flags));
        }
    }
}

#[test]
pub fn both_flags_interrupt_and_a_port_hears_itself() {
    for (n, txd, rxd) in PORTS {
        let vector = [0x23, 0x3B][usize::from(n)];
        let handler = format!(
            "org {vector}\n jbc RI_{n},got\n clr TI_{n}\n inc r6\n reti\ngot: mov r7,SBUF{n}\n reti"
        );
        let mut chip = Puppet::with_resident(chip_builder(), &handler);
        chip.attach(softfx2::testbench::models::Jumper::new(txd, rxd)).unwrap();
        chip.run(&format!(
            "mov r6,#0\n mov SCON{n},#0x90\n setb ES{n}\n setb EA\n mov SBUF{n},#77"
        ));
        chip.run_clocks(15 * MODE_2_BIT).unwrap();
        assert_eq!(chip.run("report r6\n report r7"), [1, 77]);
    }
}

#[test]
#[ignore = "needs sigrok-cli"]
fn mode_0_shifts_out_on_port_e_with_its_clock_on_txd() {
    let mut chip = chip();
    chip.poke("PORTECFG", 0x18);
    for (n, txd, _) in PORTS {
        let data = Bus::PE.pin(3 + n);
        for (speed, cycle) in SPEEDS {
            for (scon, bit_time) in [(0, 3 * cycle), (SM2, cycle)] {
                chip.poke("CPUCS", speed);
                let probe = Probe::attach(&mut chip, &[txd, data]);
                chip.run(&format!("mov SCON{n},#{scon}\n{}", transmit(n, 0x4D)));
                let probe = chip.model(probe);
                assert_eq!(probe.periods(txd, true), [bit_time; 7]);
                for width in probe.widths(txd, false) {
                    assert!(
                        lasts(width, 2 * bit_time / cycle, cycle),
                        "low for {width} of {bit_time}"
                    );
                }
                for edge in probe.edges(txd, true) {
                    assert_eq!(probe.level_at(data, edge - 1), probe.level_at(data, edge));
                }
                if cycle == CYCLE {
                    let decoder = "spi:clk=0:mosi=1:cpol=1:cpha=1:bitorder=lsb-first";
                    assert_eq!(probe.decode(decoder, "spi=mosi-data"), ["4D"]);
                }
                assert!(chip.get(txd) && chip.get(data), "both idle high");
            }
        }
    }
}

#[test]
fn mode_0_shifts_in_one_byte_each_time_ri_is_cleared() {
    use softfx2::testbench::models::Closure;

    for (n, txd, rxd) in PORTS {
        for scon in [REN, REN | SM2] {
            let mut chip = chip();
            let shift_register = Closure::on_change(0x1_B24Du32, move |bits, pins| {
                if pins.fell(txd) {
                    pins.set(rxd, *bits & 1 == 1);
                    *bits >>= 1;
                }
            });
            let shift_register = chip.attach(shift_register).unwrap();
            let byte = format!("jnb RI_{n},$\n report SBUF{n}\n");
            let script = format!("mov SCON{n},#{scon}\n {byte} clr RI_{n}\n {byte} report SCON{n}");
            assert_eq!(chip.run(&script), [0x4D, 0xB2, scon | RI]);
            assert_eq!(chip.model(shift_register).state, 1, "sixteen clocks in all");
        }
    }
}

#[test]
fn rxdout_stays_high_in_the_asynchronous_modes() {
    let mut chip = chip();
    chip.poke("PORTECFG", 0x18);
    for (n, txd, _) in PORTS {
        let data = Bus::PE.pin(3 + n);
        let probe = Probe::attach(&mut chip, &[txd, data]);
        chip.run(&format!("mov SCON{n},#0x80\n{}", transmit(n, 0)));
        assert_eq!([txd, data].map(|pin| chip.model(probe).edges(pin, false).len()), [1, 0]);
    }
}
