//! Firmware and IDs that are built into the chip.

use softfx2::testbench::{Bus, Pin};

use super::*;

const BUILT_IN_ID: (u16, u16) = (0x1D50, 0xABCD);

/// Counts its starts in scratch RAM from 0x40, shows the count on port B, and leaves USB to the
/// default device.
fn chip(builder: Builder) -> Bench {
    let firmware = assemble(&format!(
        "ljmp main\n org 0x3F00\nmain: {RECORDER} xclear USBCS,#USBCS_RENUM
         xread 0xE000\n inc a\n movx @dptr,a\n mov IOB,a\n mov OEB,#0xFF\n halt
         org 0xE000\n db 0x40"
    ));
    builder.usb_id(BUILT_IN_ID).built_in_firmware(&firmware).build().unwrap()
}

#[test]
fn built_in_firmware_starts_as_after_a_c2_boot_and_again_after_reset() {
    let mut bench = chip(chip_builder());
    for count in [0x41, 0x42] {
        assert_eq!(bench.enumerate().unwrap().id(), BUILT_IN_ID);
        assert_eq!(bench.read(Bus::PB), count);
        assert_eq!(StartUp::recorded(&mut bench), StartUp { renum: true, ..StartUp::default() });
        bench.pulse_reset().unwrap();
        bench.run_for(micros(100)).unwrap();
    }
}

#[test]
fn built_in_firmware_starts_on_a_board_without_pull_ups_and_can_be_replaced() {
    use softfx2::testbench::models::Level;

    let mut bench = chip(
        chip_builder().attach(Level::new(Pin::SCL, false)).attach(Level::new(Pin::SDA, false)),
    );
    bench.enumerate().unwrap();
    assert_eq!(bench.read(Bus::PB), 0x41);
    bench.load(&assemble("mov IOB,#7\n halt")).unwrap();
    bench.run_for(micros(5)).unwrap();
    assert_eq!(bench.read(Bus::PB), 7);
}

#[test]
fn an_eeprom_overrides_what_is_built_in() {
    let mut bench = chip(with_eeprom("24LC64", &header(0xC0, 0)));
    assert_eq!(bench.enumerate().unwrap().id(), OTHER_ID);
    assert_eq!(bench.read(Bus::PB), 0x41);

    let image = assemble("mov IOB,#9\n mov OEB,#0xFF\n halt").to_c2_eeprom(OTHER_ID, FAST);
    let mut bench = chip(with_eeprom("24LC64", &image));
    bench.connect().unwrap();
    assert_eq!(bench.read(Bus::PB), 9);
}
