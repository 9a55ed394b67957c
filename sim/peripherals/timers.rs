//! Timers 0 and 1.

use softfx2::testbench::{Bus, Pin};

use super::probe::{Probe, assert_all};
use super::{CYCLE, SPEEDS, chip, lasts, micros, nops, pulse};
use crate::support::engine::chip_builder;
use crate::support::puppet::Puppet;

/// CKCON with all timers counting once in a cycle.
const FAST: u8 = 0x39;

/// Runs timer `n` from `start` for `cycles`, and returns its count and its overflow flag.
fn count(chip: &mut Puppet, n: u8, mode: u8, start: u16, cycles: usize) -> (u16, bool) {
    let [high, low] = start.to_be_bytes();
    let (tmod, wait) = (mode << (4 * n), nops(cycles - 2));
    let report = chip.run(&format!(
        "mov TCON,#0\n mov TMOD,#{tmod}\n mov TH{n},#{high}\n mov TL{n},#{low}
         setb TR{n}\n {wait} clr TR{n}
         report TH{n}\n report TL{n}\n report TCON"
    ));
    (u16::from_be_bytes([report[0], report[1]]), report[2] & 0x20 << (2 * n) != 0)
}

#[test]
pub fn modes_0_to_2_count_carry_and_overflow() {
    let mut chip = chip();
    chip.poke("CKCON", FAST);
    for n in 0..2 {
        for (mode, start, expected) in [
            (0, 0x12BC, (0x13A6, false)),
            (0, 0xFF15, (0xFF1F, false)),
            (0, 0xFF16, (0x0000, true)),
            (1, 0x121C, (0x1226, false)),
            (1, 0x12FC, (0x1306, false)),
            (1, 0xFFF5, (0xFFFF, false)),
            (1, 0xFFF6, (0x0000, true)),
            (2, 0x80F5, (0x80FF, false)),
            (2, 0x80FC, (0x8086, true)),
            (2, 0xFDFD, (0xFDFE, true)),
        ] {
            let result = count(&mut chip, n, mode, start, 10);
            assert_eq!(result, expected, "timer {n}, mode {mode}, from {start:#x}");
        }
    }
}

#[test]
fn each_timer_counts_every_third_cycle_unless_its_bit_in_ckcon_is_set() {
    let mut chip = chip();
    for (speed, _) in SPEEDS {
        for (ckcon, expected) in [(0x01, [10, 10]), (0x09, [30, 10]), (0x11, [10, 30])] {
            chip.poke_all(&[("CPUCS", speed), ("CKCON", ckcon)]);
            assert_eq!([0, 1].map(|n| count(&mut chip, n, 1, 0, 30).0), expected);
        }
    }
}

#[test]
fn mode_3_splits_timer_0_and_holds_timer_1() {
    let mut chip = chip();
    chip.poke("CKCON", FAST);
    assert_eq!(count(&mut chip, 1, 3, 0xFFFC, 10), (0xFFFC, false));
    assert_eq!(count(&mut chip, 0, 3, 0xFFFC, 10), (0xFF06, true), "TL0 runs by TR0");
    let wait = nops(8);
    let script = format!(
        "mov TMOD,#0x3F\n mov TCON,#0\n mov TH0,#0xFC\n setb TR1\n {wait} clr TR1
         report TH0\n report TL0\n report TCON"
    );
    assert_eq!(chip.run(&script), [0x06, 0x06, 0x80], "TH0 runs by TR1, whatever GATE and CT say");
}

#[test]
fn beside_a_split_timer_0_timer_1_runs_without_tr1_and_sets_no_flag() {
    let mut chip = chip();
    chip.poke_all(&[("CKCON", FAST), ("TH1", 0xF9), ("TL1", 0xF9), ("TMOD", 0x23)]);
    chip.poke("PORTECFG", 0x02);
    let probe = Probe::attach(&mut chip, &[Bus::PE.pin(1)]);
    chip.run_for(micros(5)).unwrap();
    assert_all(&chip.model(probe).periods(Bus::PE.pin(1), true), 7 * CYCLE, "T1OUT");
    assert_eq!(chip.peek("TCON"), 0);
}

#[test]
fn a_counter_counts_the_falling_edges_of_its_pin_up_to_one_in_two_cycles() {
    let mut chip = chip();
    chip.poke_all(&[("TMOD", 0x55), ("TCON", 0x50)]);
    for (pin, pulses) in [(Pin::T0, 7), (Pin::T1, 12)] {
        (0..pulses).for_each(|_| pulse(&mut chip, pin, false, CYCLE));
    }
    chip.set(Pin::T0, false).unwrap();
    assert_eq!(chip.run("report TL0\n report TL1"), [8, 12]);
}

#[test]
fn gate_measures_how_long_the_interrupt_pin_is_high() {
    let mut chip = chip();
    chip.write(Bus::PA, 0xFC).unwrap();
    chip.poke_all(&[("CKCON", FAST), ("TMOD", 0x99), ("TCON", 0x50)]);
    pulse(&mut chip, Pin::INT0, true, 37 * CYCLE);
    pulse(&mut chip, Pin::INT1, true, 21 * CYCLE);
    assert_eq!(chip.run("report TL0\n report TL1\n mov TCON,#0"), [37, 21]);
    pulse(&mut chip, Pin::INT0, true, 10 * CYCLE);
    assert_eq!(chip.peek("TL0"), 37, "the gate needs TR0 too");
}

#[test]
fn a_write_wins_over_a_count() {
    let mut chip = chip();
    chip.poke_all(&[("CKCON", FAST), ("TMOD", 0x11), ("TCON", 0x50)]);
    for n in 0..2 {
        // The read is in the second cycle of its instruction, after one more count.
        assert_eq!(chip.run(&format!("mov TL{n},#0x40\n report TL{n}")), [0x41]);
    }
}

#[test]
fn each_overflow_makes_a_pulse_of_one_clock_on_port_e() {
    let mut chip = chip();
    chip.poke_all(&[("CKCON", FAST), ("TMOD", 0x22), ("TH0", 0xFB), ("TH1", 0xFF)]);
    chip.poke_all(&[("RCAP2H", 0xFF), ("RCAP2L", 0xF7), ("TH2", 0xFF)]);
    chip.poke_all(&[("TCON", 0x50), ("T2CON", 0x04), ("PORTECFG", 0x07)]);
    chip.run_for(micros(30)).unwrap();
    let outputs = [0, 1, 2].map(|bit| Bus::PE.pin(bit));
    for (speed, cycle) in SPEEDS {
        chip.poke("CPUCS", speed);
        let probe = Probe::attach(&mut chip, &outputs);
        chip.run_clocks(40 * cycle).unwrap();
        for (pin, period) in outputs.into_iter().zip([5, 1, 9]) {
            assert_all(&chip.model(probe).periods(pin, true), period * cycle, "periods");
            let widths = chip.model(probe).widths(pin, true);
            assert!(widths.iter().all(|&width| lasts(width, 1, cycle)), "{widths:?}");
        }
    }
}

#[test]
fn vectoring_clears_the_overflow_flag() {
    let handlers = "org 0x0B\n cpl IOB.0\n reti\n org 0x1B\n cpl IOB.1\n reti";
    let mut chip = Puppet::with_resident(chip_builder(), handlers);
    chip.poke_all(&[("OEB", 3), ("CKCON", FAST), ("TMOD", 0x22), ("TH0", 156), ("TH1", 56)]);
    chip.poke_all(&[("TL0", 156), ("TL1", 56), ("IE", 0x8A), ("TCON", 0x50)]);
    let pins = [Bus::PB.pin(0), Bus::PB.pin(1)];
    let probe = Probe::attach(&mut chip, &pins);
    chip.run_clocks(2050 * CYCLE).unwrap();
    assert_eq!(pins.map(|pin| chip.model(probe).edges(pin, true).len()), [10, 5]);
}
