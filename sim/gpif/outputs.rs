//! CTL, FD, GPIFADR and GSTATE as pins.

use softfx2::testbench::{Bus, ExternalClock, Pin};

use super::harness::*;
use crate::support::assembler::assemble;
use crate::support::puppet::write_of;
use crate::usb::micros;

fn showing(outputs: [u8; 3]) -> Transaction {
    let states = [0, 1, 2].map(|n| State::jump([1, 2, IDLE][n]).showing(outputs[n]));
    Transaction::new(Kind::SingleRead, &states)
}

/// The levels of CTL5:0, and which of them are driven.
fn ctl(rig: &Rig) -> (u16, u16) {
    (rig.read(Bus::CTL), rig.driven_by_chip(Bus::CTL))
}

#[test]
fn ctl_pins_are_push_pull_open_drain_or_tristate() {
    let mut rig = Rig::new();
    for (config, expected) in [
        (0x00, [(0x15, 0x3F), (0x2A, 0x3F), (0x33, 0x3F)]),
        (0x0F, [(0x15, 0x3A), (0x2A, 0x35), (0x33, 0x3C)]),
        (TRICTL, [(0x37, 0x0D), (0x3F, 0x02), (0x33, 0x0F)]),
    ] {
        let outcome = rig.check(&showing([0xD5, 0x2A, 0xF3]).with(|it| it.ctl_config = config));
        assert_eq!(outcome.trace.column(|clock| (clock.ctl, clock.ctl_driven)), expected);
    }
}

#[test]
fn ctl_pins_follow_gpifidlectl_in_ports_mode_and_in_gpif_mode() {
    let mut rig = Rig::new();
    assert_eq!(ctl(&rig), (0x3F, 0x3F));
    for ifconfig in [0x80, 0xC2] {
        for (config, idle, expected) in [(0, 0x12, (0x12, 0x3F)), (TRICTL, 0x61, (0x39, 0x06))] {
            rig.run(&format!(
                "xwrite IFCONFIG,#{ifconfig}\n xwrite GPIFCTLCFG,#{config}
                xwrite GPIFIDLECTL,#{idle}"
            ));
            assert_eq!(ctl(&rig), expected);
        }
    }
}

#[test]
fn idledrv_keeps_the_last_word_on_the_bus() {
    let mut rig = Rig::new();
    let states = [State::lasting(1).doing(DATA), State::jump(IDLE).doing(NEXT)];
    for (drives, expected) in [(true, Some(0x0403)), (false, None)] {
        let outcome = rig.check(&Transaction::new(Kind::FifoWrite, &states).with(|it| {
            (it.drives_in_idle, it.count, it.packets) = (drives, 2, vec![vec![1, 2, 3, 4, 5, 6]]);
        }));
        assert_eq!(outcome.trace.last().driven_word(), expected);
    }
}

#[test]
fn gpifadr_counts_modulo_512_once_for_each_entry_and_keeps_its_value() {
    let mut rig = Rig::new();
    let states =
        [State::lasting(2).doing(INCAD), State::lasting(1), State::jump(IDLE).doing(INCAD)];
    for (first, expected) in [(0x0FE, [0xFF, 0xFF, 0xFF, 0x100]), (0x1FF, [0, 0, 0, 1])] {
        let read = Transaction::new(Kind::SingleRead, &states).with(|it| it.address = first);
        let outcome = rig.check(&read);
        assert_eq!(outcome.trace.column(|clock| clock.address), expected);
        assert_eq!(outcome.results.address, expected[3]);
    }
}

#[test]
fn gpifadr_follows_a_write_of_either_half_and_reset_with_or_without_ifclk() {
    let address = |rig: &Rig| u16::from(rig.get(Pin::GPIFADR8)) << 8 | rig.read(Bus::PC);
    for ifconfig in [0xC2, 0x02] {
        let mut rig = Rig::new();
        let set_up = [("IFCONFIG", ifconfig), ("PORTCCFG", 0xFF), ("PORTECFG", 0x80)];
        rig.set_ifclk(Some(ExternalClock::from_hz(30_000_000))).unwrap();
        rig.poke_all(&set_up);
        rig.settle();
        rig.set_ifclk(None).unwrap();
        for (name, value, expected) in [("L", 0xA5, 0x0A5), ("H", 1, 0x1A5), ("L", 0x5A, 0x15A)] {
            rig.run(&format!("xwrite GPIFADR{name},#{value}"));
            assert_eq!(address(&rig), expected);
        }
        rig.pulse_reset().unwrap();
        let source = set_up.map(|(name, value)| write_of(name, value)).concat();
        rig.start(&assemble(&(source + "halt"))).unwrap();
        rig.run_for(micros(20)).unwrap();
        assert_eq!(address(&rig), 0);
    }
}

#[test]
fn gpifadr_and_gstate_take_only_the_pins_that_they_are_given() {
    let mut rig = Rig::new();
    rig.prepare(&showing([0; 3]));
    rig.run("xwrite GPIFADRL,#0x5A");
    assert_eq!((rig.read(Bus::PC), rig.get(Pin::GPIFADR8)), (0x5A, false));
    assert_eq!(rig.driven_by_chip(Bus::PE), 0x87);

    rig.run("xwrite PORTCCFG,#0x0F\n xwrite PORTECFG,#0\n xclear IFCONFIG,#IFCONFIG_GSTATE");
    assert_eq!((rig.read(Bus::PC), rig.driven_by_chip(Bus::PC)), (0xFA, 0x0F));
    assert_eq!(rig.driven_by_chip(Bus::PE), 0);
}

#[test]
pub fn gpifholdamount_keeps_each_word_for_half_a_clock_or_a_clock_longer() {
    let mut rig = Rig::new();
    let words = pattern(3);
    let states = [DATA, DATA | NEXT, DATA | NEXT].map(|actions| State::lasting(2).doing(actions));
    let states = [&states[..], &[State::lasting(2), State::jump(IDLE)]].concat();
    for halves in 0..=2 {
        let outcome = rig.perform(&Transaction::new(Kind::FifoWrite, &states).with(|it| {
            it.packets = vec![bytes_of(&words)];
            it.registers = vec![("GPIFHOLDAMOUNT", halves)];
        }));
        let seen = outcome.trace.halves_from_start();
        let ends =
            words.iter().map(|&word| seen.iter().rposition(|it| it.driven_word() == Some(word)));
        let expected = [3, 7, 11].map(|half| Some(half + usize::from(halves)));
        assert_eq!(Vec::from_iter(ends), expected, "held for {halves} half clocks");
        assert_eq!(outcome.trace.last().driven_word(), None);
    }
}
