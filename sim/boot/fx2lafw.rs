//! Unmodified fx2lafw starts with no host to load it.

use softfx2::firmware::Firmware;

use super::*;
use crate::support::tools::sigrok_firmware;

fn fx2lafw() -> Firmware {
    Firmware::read(sigrok_firmware("fx2lafw-sigrok-fx2-8ch.fw")).unwrap()
}

fn assert_is_fx2lafw(builder: Builder) {
    const GET_FIRMWARE_VERSION: u8 = 0xB0;
    const GET_REVID: u8 = 0xB2;
    let mut bench = builder.build().unwrap();
    // It leaves the bus for 1.5 s once it has set itself up.
    bench.run_until(micros(1_000_000), |bench| bench.outputs().status_running).unwrap();
    bench.run_for(micros(50_000)).unwrap();
    let device = bench.enumerate().unwrap();
    assert_eq!((device.id(), device.product.as_deref()), ((0x1D50, 0x608C), Some("fx2lafw")));
    assert_eq!(bench.control_in(0x40, GET_FIRMWARE_VERSION, 0, 0, 2).unwrap()[0], 1);
    assert_eq!(bench.control_in(0x40, GET_REVID, 0, 0, 1).unwrap(), [1]);
}

#[test]
#[ignore = "needs sigrok-firmware-fx2lafw"]
fn fx2lafw_boots_from_a_c2_eeprom() {
    assert_is_fx2lafw(with_eeprom("24LC128", &fx2lafw().to_c2_eeprom(OTHER_ID, FAST)));
}

#[test]
#[ignore = "needs sigrok-firmware-fx2lafw"]
fn fx2lafw_boots_from_block_ram() {
    assert_is_fx2lafw(chip_builder().built_in_firmware(&fx2lafw()));
}
