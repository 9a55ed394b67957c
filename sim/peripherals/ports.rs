//! Ports A to E, the functions that share their pins, and the strobes of port C.

use softfx2::testbench::{Bus, Pin};

use super::probe::Probe;
use super::{SPEEDS, chip, lasts, micros};
use crate::support::assembler::assemble;
use crate::support::engine::chip_builder;
use crate::support::puppet::Puppet;

const PORTS: [(&str, &str, Bus); 5] = [
    ("IOA", "OEA", Bus::PA),
    ("IOB", "OEB", Bus::PB),
    ("IOC", "OEC", Bus::PC),
    ("IOD", "OED", Bus::PD),
    ("IOE", "OEE", Bus::PE),
];

/// Every port drives `level` on all its pins.
fn chip_driving(level: u8) -> Puppet {
    let mut chip = chip();
    for (data, enable, _) in PORTS {
        chip.poke_all(&[(data, level), (enable, 0xFF)]);
    }
    chip
}

fn driven(chip: &mut Puppet) -> [u16; 5] {
    chip.run_for(micros(2)).unwrap();
    PORTS.map(|(_, _, bus)| chip.driven_by_chip(bus))
}

#[test]
pub fn each_pin_floats_until_it_is_enabled_and_then_shows_its_latch() {
    let mut chip = chip();
    for (index, (data, enable, bus)) in PORTS.into_iter().enumerate() {
        for mask in (0..8).map(|bit| 1u8 << bit) {
            chip.poke(data, mask);
            assert_eq!(driven(&mut chip), [0; 5]);
            chip.poke(enable, 0xFF);
            assert_eq!(chip.read(bus), u16::from(mask), "{data}");
            chip.poke(enable, mask);
            let mut expected = [0; 5];
            expected[index] = mask.into();
            assert_eq!(driven(&mut chip), expected, "{enable}");
            chip.poke(enable, 0);
        }
    }
}

#[test]
fn reset_clears_every_latch() {
    let mut chip = chip_driving(0xFF);
    chip.pulse_reset().unwrap();
    let source = PORTS.map(|(_, enable, _)| format!("mov {enable},#0xFF\n")).concat();
    chip.start(&assemble(&(source + "halt"))).unwrap();
    chip.run_for(micros(20)).unwrap();
    assert_eq!(PORTS.map(|(.., bus)| (chip.driven_by_chip(bus), chip.read(bus))), [(0xFF, 0); 5]);
}

#[test]
fn a_read_returns_the_pins_and_sees_a_write_just_before_it() {
    let mut chip = chip();
    for (data, enable, bus) in PORTS {
        for (outside, written) in [(0x5A, 0x33), (0xA5, 0xCC)] {
            chip.write(bus, outside).unwrap();
            let script = format!("mov {enable},#0x0F\n mov {data},#{written}\n report {data}");
            assert_eq!(chip.run(&script), [outside as u8 & 0xF0 | written & 0x0F], "{data}");
        }
    }
}

#[test]
fn read_modify_write_works_on_the_latch_and_not_on_the_pins() {
    let mut chip = chip();
    let on_bytes = [
        ("anl PORT,#0xFE", 0x54),
        ("orl PORT,#0x02", 0x57),
        ("xrl PORT,#0x0F", 0x5A),
        ("mov a,#0x0F\n anl PORT,a", 0x05),
        ("inc PORT", 0x56),
        ("dec PORT", 0x54),
        ("djnz PORT,$+3", 0x54),
    ];
    let on_bits = [
        ("setb PORT.1", 0x57),
        ("clr PORT.0", 0x54),
        ("cpl PORT.2", 0x51),
        ("jbc PORT.4,$+3", 0x45),
        ("setb c\n mov PORT.7,c", 0xD5),
    ];
    for (data, enable, bus) in PORTS {
        chip.write(bus, 0xAA).unwrap();
        for (line, latch) in on_bytes.iter().chain(on_bits.iter().filter(|_| data != "IOE")) {
            let line = line.replace("PORT", data);
            chip.run(&format!("mov {enable},#0\n mov {data},#0x55\n {line}\n mov {enable},#0xFF"));
            assert_eq!(chip.read(bus), *latch, "{line}");
        }
    }
}

#[test]
fn ifconfig_takes_the_pins_of_the_fifo_and_the_gpif_from_the_ports() {
    let mut chip = chip_driving(0xA5);
    chip.poke("GPIFIDLECS", 0);
    for (mode, expected) in [
        (1, [0xFF; 5]),
        (2, [0xFF, 0, 0xFF, 0, 0xFF]),
        (3, [0x8B, 0, 0xFF, 0, 0xFF]),
        (0, [0xFF; 5]),
    ] {
        chip.poke("IFCONFIG", 0x80 | mode);
        assert_eq!(driven(&mut chip), expected, "IFCFG = {mode}");
    }
    assert_eq!(PORTS.map(|(_, _, bus)| chip.read(bus)), [0xA5; 5], "the latches are kept");
}

#[test]
fn port_d_stays_a_port_only_while_no_endpoint_is_word_wide() {
    let mut chip = chip_driving(0);
    let settings = ["EP2FIFOCFG", "EP4FIFOCFG", "EP6FIFOCFG", "EP8FIFOCFG"];
    chip.poke("IFCONFIG", 0x83);
    chip.poke_all(&settings.map(|name| (name, 0)));
    for name in settings {
        assert_eq!(driven(&mut chip)[3], 0xFF);
        chip.poke(name, 1);
        assert_eq!(driven(&mut chip)[3], 0, "{name}");
        chip.poke(name, 0);
    }
}

#[test]
fn pa7_is_flagd_or_slcs_in_slave_fifo_mode_alone() {
    let mut chip = chip_driving(0x80);
    // FLAGD shows that EP2 is empty, which is active low.
    chip.poke("PINFLAGSCD", 0x80);
    for (mode, portacfg, level) in [
        (0x83, 0x00, Some(true)),
        (0x83, 0x40, None),
        (0x83, 0x80, Some(false)),
        (0x83, 0xC0, Some(false)),
        (0x82, 0xC0, Some(true)),
        (0x80, 0xC0, Some(true)),
    ] {
        chip.poke_all(&[("IFCONFIG", mode), ("PORTACFG", portacfg)]);
        let is_driven = driven(&mut chip)[0] & 0x80 != 0;
        assert_eq!(is_driven.then(|| chip.get(Pin::FLAGD)), level, "{mode:#x}, {portacfg:#x}");
    }
}

#[test]
fn selecting_an_input_function_disconnects_the_driver() {
    let mut chip = chip_driving(0xFF);
    for (portacfg, portecfg) in [(0x01, 0x20), (0x02, 0x40)] {
        chip.poke_all(&[("PORTACFG", portacfg), ("PORTECFG", portecfg)]);
        assert_eq!(driven(&mut chip), [!portacfg, 0xFF, 0xFF, 0xFF, !portecfg].map(u16::from));
    }
}

#[test]
fn each_gpif_address_bit_has_its_own_configuration_bit() {
    let mut chip = chip();
    for address in [0x155u16, 0x0AA] {
        let [high, low] = address.to_be_bytes();
        chip.poke_all(&[("GPIFADRH", high), ("GPIFADRL", low)]);
        for mask in (0..9).map(|bit| 1u16 << bit) {
            chip.poke_all(&[("PORTCCFG", mask as u8), ("PORTECFG", (mask >> 1) as u8 & 0x80)]);
            let [_, _, port_c, _, port_e] = driven(&mut chip);
            assert_eq!(port_e << 1 | port_c, mask);
            let pins = u16::from(chip.get(Pin::GPIFADR8)) << 8 | chip.read(Bus::PC);
            assert_eq!(pins & mask, address & mask);
        }
    }
}

#[test]
fn gstate_overrides_the_timer_outputs() {
    let mut chip = chip();
    chip.poke("PORTECFG", 0x1F);
    assert_eq!((driven(&mut chip)[4], chip.read(Bus::PE) & 0x1F), (0x1F, 0x18), "all at rest");
    for portecfg in [0x07, 0x00] {
        chip.poke_all(&[("PORTECFG", portecfg), ("IFCONFIG", 0x86)]);
        assert_eq!((driven(&mut chip)[4], chip.read(Bus::PE) & 7), (7, 7), "the idle state");
    }
}

/// When PC0 rose, and when WR# and RD# fell and for how long, while `access` ran.
fn strobes(cpucs: u8, access: &str) -> (Vec<u64>, [Vec<(u64, u64)>; 2]) {
    let mut bench = chip_builder().build().unwrap();
    let pc0 = Bus::PC.pin(0);
    bench.set(pc0, false).unwrap();
    bench.run_for(micros(1)).unwrap();
    let probe = Probe::attach(&mut bench, &[pc0, Pin::WR, Pin::RD]);
    let source = format!("xwrite CPUCS,#{cpucs}\n mov OEC,#0xFF\n {access}\n halt");
    bench.start(&assemble(&source)).unwrap();
    bench.run_for(micros(20)).unwrap();
    let probe = bench.model(probe);
    let pulses = |pin| probe.edges(pin, false).into_iter().zip(probe.widths(pin, false)).collect();
    (probe.edges(pc0, true), [pulses(Pin::WR), pulses(Pin::RD)])
}

#[test]
pub fn wr_falls_two_clocks_after_port_c_changes_and_stays_low_for_two() {
    for (speed, cycle) in SPEEDS {
        for access in ["mov IOC,#1", "setb IOC.0"] {
            let (changed, [wr, rd]) = strobes(0x20 | speed, access);
            assert_eq!((wr.len(), rd.len()), (1, 0), "{access}");
            for time in [wr[0].0 - changed[0], wr[0].1] {
                assert!(lasts(time, 2, cycle), "{access}: {changed:?}, {wr:?}");
            }
        }
    }
}

#[test]
pub fn each_read_of_port_c_pulses_rd_for_two_clocks() {
    for (speed, cycle) in SPEEDS {
        let (_, [wr, rd]) = strobes(0x20 | speed, "mov a,IOC\n mov c,IOC.3\n mov a,IOB");
        assert_eq!((wr.len(), rd.len()), (0, 2));
        assert_eq!(rd[1].0 - rd[0].0, 2 * cycle);
        assert!(rd.iter().all(|&(_, width)| lasts(width, 2, cycle)), "{rd:?}");
    }
}

#[test]
fn port_c_has_no_strobes_unless_they_are_enabled() {
    let (changed, pulses) = strobes(0x10, "mov IOC,#1\n mov a,IOC");
    assert_eq!((changed.len(), pulses), (1, [vec![], vec![]]));
}
