//! The breakpoint and its BKPT pin.

use softfx2::testbench::Pin;

use super::SPEEDS;
use super::probe::Probe;
use crate::support::engine::chip_builder;
use crate::support::puppet::Puppet;

/// A chip that has a routine at 0x0123, and a breakpoint at `address`.
fn chip_watching(address: u16, breakpt: u8) -> Puppet {
    let mut chip = Puppet::with_resident(chip_builder(), "org 0x0123\n nop\n ret");
    let [high, low] = address.to_be_bytes();
    chip.poke_all(&[("BPADDRH", high), ("BPADDRL", low), ("BREAKPT", breakpt)]);
    chip
}

fn pin_and_register(chip: &mut Puppet) -> (bool, u8) {
    let register = chip.peek("BREAKPT");
    (chip.get(Pin::BKPT), register)
}

#[test]
fn a_fetch_holds_bkpt_high_until_firmware_clears_break() {
    let mut chip = chip_watching(0x0123, 0x02);
    assert_eq!(pin_and_register(&mut chip), (false, 0x02));
    chip.run("lcall 0x0123");
    assert_eq!(pin_and_register(&mut chip), (true, 0x0A));
    chip.poke("BREAKPT", 0x02);
    assert_eq!(pin_and_register(&mut chip), (true, 0x0A));
    chip.poke("BREAKPT", 0x0A);
    assert_eq!(pin_and_register(&mut chip), (false, 0x02));
}

#[test]
fn a_data_access_matches_on_all_sixteen_bits() {
    let mut chip = chip_watching(0x2A55, 0x02);
    for bit in 0..16 {
        chip.run(&format!("xread {}", 0x2A55 ^ 1 << bit));
    }
    assert_eq!(pin_and_register(&mut chip), (false, 0x02));
    chip.run("xread 0x2A55");
    assert_eq!(pin_and_register(&mut chip), (true, 0x0A));
}

#[test]
fn nothing_matches_without_bpen() {
    let mut chip = chip_watching(0x0123, 0x00);
    chip.run("lcall 0x0123");
    assert_eq!(pin_and_register(&mut chip), (false, 0x00));
}

#[test]
pub fn bppulse_gives_eight_clocks_for_each_match() {
    let mut chip = chip_watching(0x0123, 0x06);
    for (speed, cycle) in SPEEDS {
        chip.poke("CPUCS", speed);
        let probe = Probe::attach(&mut chip, &[Pin::BKPT]);
        chip.run("lcall 0x0123\n lcall 0x0123");
        assert_eq!(chip.model(probe).widths(Pin::BKPT, true), [2 * cycle; 2]);
        assert_eq!(pin_and_register(&mut chip), (false, 0x06));
    }
}

#[test]
fn a_cpu_reset_clears_break() {
    let mut chip = chip_watching(0x0123, 0x02);
    chip.run("lcall 0x0123");
    assert!(chip.get(Pin::BKPT));
    chip.hold_cpu(true).unwrap();
    assert!(!chip.get(Pin::BKPT));
}
