//! Timer 2.

use softfx2::testbench::Pin;

use super::{CYCLE, chip, nops, pulse};
use crate::support::engine::chip_builder;
use crate::support::puppet::Puppet;

const TF2: u8 = 0x80;
const EXF2: u8 = 0x40;
const RCLK: u8 = 0x20;
const TCLK: u8 = 0x10;
const EXEN2: u8 = 0x08;
const TR2: u8 = 0x04;
const CT2: u8 = 0x02;
const CPRL2: u8 = 0x01;

fn set_up(chip: &mut Puppet, t2con: u8, count: u16, rcap2: u16) {
    let ([th2, tl2], [high, low]) = (count.to_be_bytes(), rcap2.to_be_bytes());
    chip.poke_all(&[("TH2", th2), ("TL2", tl2), ("RCAP2H", high), ("RCAP2L", low)]);
    chip.poke("T2CON", t2con);
}

/// The count, RCAP2 and the two flags.
fn state(chip: &mut Puppet) -> (u16, u16, u8) {
    let [th2, tl2, high, low, t2con] =
        ["TH2", "TL2", "RCAP2H", "RCAP2L", "T2CON"].map(|name| chip.peek(name));
    (u16::from_be_bytes([th2, tl2]), u16::from_be_bytes([high, low]), t2con & (TF2 | EXF2))
}

#[test]
pub fn each_mode_counts_at_its_rate_and_overflows_in_its_way() {
    let mut chip = chip();
    for (t2con, ckcon, start, count, flags) in [
        (0, 0x01, 0x12FC, 0x1300, 0),
        (0, 0x21, 0xFFF3, 0xFFFF, 0),
        (0, 0x21, 0xFFFC, 0xAB08, TF2),
        (CPRL2, 0x21, 0xFFFC, 0x0008, TF2),
        (RCLK, 0x01, 0x1000, 0x1018, 0),
        (TCLK, 0x21, 0xFFFC, 0xAB14, 0),
        (TCLK | CPRL2, 0x01, 0xFFFD, 0xAB15, 0),
    ] {
        chip.poke("CKCON", ckcon);
        set_up(&mut chip, t2con, start, 0xAB00);
        chip.run(&format!("setb TR2\n {} clr TR2", nops(10)));
        assert_eq!(state(&mut chip), (count, 0xAB00, flags), "T2CON = {t2con:#x}, {start:#x}");
    }
}

#[test]
fn as_a_counter_it_counts_the_falling_edges_of_t2() {
    let mut chip = chip();
    for (t2con, flags) in [(0, TF2), (TCLK, 0)] {
        set_up(&mut chip, t2con | CT2 | TR2, 0xFFFD, 0x1000);
        (0..5).for_each(|_| pulse(&mut chip, Pin::T2, false, CYCLE));
        assert_eq!(state(&mut chip), (0x1002, 0x1000, flags));
    }
}

#[test]
fn a_falling_edge_of_t2ex_reloads_captures_or_only_sets_its_flag() {
    let mut chip = chip();
    for (t2con, expected) in [
        (0, (0x1234, 0xABCD, 0)),
        (CPRL2, (0x1234, 0xABCD, 0)),
        (EXEN2, (0xABCD, 0xABCD, EXF2)),
        (EXEN2 | CPRL2, (0x1234, 0x1234, EXF2)),
        (EXEN2 | RCLK, (0x1234, 0xABCD, EXF2)),
        (EXEN2 | TCLK | CPRL2, (0x1234, 0xABCD, EXF2)),
    ] {
        // It counts T2, which is at rest.
        set_up(&mut chip, t2con | CT2 | TR2, 0x1234, 0xABCD);
        chip.set(Pin::T2EX, false).unwrap();
        assert_eq!(state(&mut chip), expected, "T2CON = {t2con:#x}");
        set_up(&mut chip, t2con | CT2 | TR2, 0x1234, 0xABCD);
        chip.set(Pin::T2EX, true).unwrap();
        assert_eq!(state(&mut chip), (0x1234, 0xABCD, 0), "a rising edge");
    }
}

#[test]
fn either_flag_interrupts_and_only_firmware_clears_it() {
    let handler = "org 0x2B\n mov r7,T2CON\n mov T2CON,#0\n reti";
    let mut chip = Puppet::with_resident(chip_builder(), handler);
    chip.poke("IE", 0xA0);
    for flag in [TF2, EXF2] {
        chip.poke("T2CON", flag);
        assert_eq!(chip.run("report r7"), [flag]);
    }
}
