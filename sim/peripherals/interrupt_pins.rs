//! INT0#, INT1#, INT4, INT5# and INT6.

use softfx2::testbench::Pin;

use super::{CYCLE, SPEEDS, chip, micros, pulse};
use crate::support::engine::chip_builder;
use crate::support::puppet::Puppet;

struct Source {
    pin: Pin,
    active: bool,
    flags: &'static str,
    flag: u8,
    enable: &'static str,
    vector: u8,
}

const SOURCES: [Source; 5] = [
    Source {
        pin: Pin::INT0,
        active: false,
        flags: "TCON",
        flag: 0x02,
        enable: "EX0",
        vector: 0x03,
    },
    Source {
        pin: Pin::INT1,
        active: false,
        flags: "TCON",
        flag: 0x08,
        enable: "EX1",
        vector: 0x13,
    },
    Source { pin: Pin::INT4, active: true, flags: "EXIF", flag: 0x40, enable: "EX4", vector: 0x53 },
    Source {
        pin: Pin::INT5,
        active: false,
        flags: "EXIF",
        flag: 0x80,
        enable: "EX5",
        vector: 0x5B,
    },
    Source {
        pin: Pin::INT6,
        active: true,
        flags: "EICON",
        flag: 0x08,
        enable: "EX6",
        vector: 0x63,
    },
];

const EDGE_MODE_AND_NO_FLAGS: &str = "mov TCON,#0x05\n mov EXIF,#0\n mov EICON,#0";

/// Which of the sources have their flag set.
fn flags(chip: &mut Puppet) -> [bool; 5] {
    SOURCES.map(|source| chip.peek(source.flags) & source.flag != 0)
}

#[test]
pub fn the_active_edge_alone_sets_each_flag() {
    let mut chip = chip();
    chip.set(Pin::INT6, false).unwrap();
    for (index, source) in SOURCES.iter().enumerate() {
        chip.run(EDGE_MODE_AND_NO_FLAGS);
        chip.set(source.pin, source.active).unwrap();
        assert_eq!(flags(&mut chip), std::array::from_fn(|other| other == index));
        chip.run(EDGE_MODE_AND_NO_FLAGS);
        assert_eq!(flags(&mut chip), [false; 5], "{} stays active", source.pin);
        chip.set(source.pin, !source.active).unwrap();
        assert_eq!(flags(&mut chip), [false; 5], "{} is released", source.pin);
    }
}

#[test]
fn every_pulse_of_one_cycle_runs_the_handler_once() {
    for source in SOURCES {
        let Source { pin, active, flags, flag, enable, vector } = source;
        // Vectoring clears the flags in TCON.
        let clear = if flags == "TCON" { String::new() } else { format!("anl {flags},#{}", !flag) };
        let handler = format!("org {vector}\n inc r7\n {clear}\n reti");
        let mut chip = Puppet::with_resident(chip_builder(), &handler);
        chip.set(pin, !active).unwrap();
        for (speed, cycle) in SPEEDS {
            chip.poke("CPUCS", speed);
            chip.run(&format!("{EDGE_MODE_AND_NO_FLAGS}\n mov r7,#0\n setb {enable}\n setb EA"));
            for _phase in 0..cycle {
                pulse(&mut chip, pin, active, cycle);
                chip.run_clocks(30 * cycle + 1).unwrap();
            }
            assert_eq!(chip.run("report r7"), [cycle as u8], "{pin}");
        }
    }
}

#[test]
fn in_level_mode_the_flag_follows_the_pin() {
    let mut chip = chip();
    for (pin, flag) in [(Pin::INT0, 0x02), (Pin::INT1, 0x08)] {
        chip.set(pin, false).unwrap();
        assert_eq!(chip.run("mov TCON,#0\n report TCON"), [flag]);
        chip.set(pin, true).unwrap();
        assert_eq!(chip.run("mov TCON,#0x0A\n report TCON"), [0]);
    }
}

#[test]
fn a_port_can_interrupt_through_its_own_pins() {
    let mut chip = chip();
    chip.run(&format!("mov IOA,#3\n mov OEA,#3\n mov OEE,#0x20\n nop\n {EDGE_MODE_AND_NO_FLAGS}"));
    assert_eq!(flags(&mut chip), [false; 5]);
    chip.run("mov IOA,#0\n mov IOE,#0x20");
    assert_eq!(flags(&mut chip), [true, true, false, false, true]);
}

#[test]
fn the_int4_pin_is_ignored_while_the_fifos_have_that_interrupt() {
    let mut chip = chip();
    for (intsetup, flag) in [(0x02, 0), (0x01, 0), (0x08, 0x40)] {
        chip.poke("INTSETUP", intsetup);
        pulse(&mut chip, Pin::INT4, true, 2 * CYCLE);
        assert_eq!(chip.peek("EXIF") & 0x40, flag, "INTSETUP = {intsetup}");
    }
}

#[test]
fn an_edge_survives_a_read_modify_write_of_its_register() {
    let mut chip = chip();
    chip.set(Pin::INT6, false).unwrap();
    for Source { pin, active, flags, flag, .. } in SOURCES {
        for delay in 0..3 * CYCLE {
            chip.run(EDGE_MODE_AND_NO_FLAGS);
            chip.begin(&format!("{}report {flags}", format!("anl {flags},#0xFF\n").repeat(16)));
            chip.run_for(micros(1)).unwrap();
            chip.run_clocks(delay).unwrap();
            pulse(&mut chip, pin, active, CYCLE);
            assert_eq!(chip.join()[0] & flag, flag, "{pin} after {delay} clocks");
        }
    }
}
