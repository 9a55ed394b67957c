//! EEPROM images, and the raw images that start as they do.

use std::fs;

use proptest::prelude::*;
use softfx2::firmware::Firmware;

use super::{any_firmware, assert_raw, assert_refused};
use crate::support::assembler::assemble;
use crate::support::random::proptest_config;
use crate::support::tools::{boot_cypress, run, sigrok_firmware, tool};

const HEADER: [u8; 8] = [0xC2, 0xB4, 0x04, 0x13, 0x86, 0x00, 0x00, 0x04];
const RELEASE: [u8; 5] = [0x80, 0x01, 0xE6, 0x00, 0x00];
const LOOP: [u8; 6] = [0, 2, 0, 0, 0x80, 0xFE];

fn image(records: &[&[u8]]) -> Vec<u8> {
    [&HEADER[..], &records.concat()].concat()
}

#[test]
fn a_c2_image_loads_whatever_follows_its_last_record() {
    let expected = Firmware::from_segments([(0, [0x80, 0xFE]), (0xE001, [1, 2])]).unwrap();
    let (empty, scratch) = ([0, 0, 0x12, 0x34], [0, 2, 0xE0, 0x01, 1, 2]);
    for tail in [&[][..], &[0xFF; 0x8000], &[0; 7], b"serial number 17"] {
        let bytes = image(&[&scratch, &empty, &LOOP, &RELEASE, tail]);
        assert_eq!(Firmware::from_bytes(&bytes).unwrap(), expected);
    }
    assert_eq!(expected.to_c2_eeprom((0x04B4, 0x8613), 4), image(&[&LOOP, &scratch, &RELEASE]));
}

#[test]
fn a_damaged_c2_image_is_refused_with_the_offset_of_the_record() {
    assert_refused(
        image(&[&LOOP, &[0, 2, 0xFF, 0xFF, 1, 2], &RELEASE]),
        &["offset 0x000E", "64 KB"],
    );
    assert_refused(image(&[&LOOP, &[0xFF; 99]]), &["offset 0x000E", "without releasing the CPU"]);
    assert_refused(image(&[&RELEASE]), &["no data"]);
}

#[test]
fn its_records_may_overlap_or_be_for_external_memory() {
    let (external, again) = ([0, 1, 0x40, 0, 9], [0, 1, 0, 1, 9]);
    let firmware = Firmware::from_bytes(&image(&[&LOOP, &again, &external, &RELEASE])).unwrap();
    assert_eq!(
        (firmware.main_ram(), firmware.external_segments()[0].address),
        (vec![0x80, 9], 0x4000)
    );
}

#[test]
fn a_c2_image_cut_anywhere_is_refused() {
    let bytes = image(&[&LOOP, &[0, 2, 0xE0, 0, 1, 2], &RELEASE]);
    for length in 1..bytes.len() {
        assert_refused(&bytes[..length], &["C2", "truncated"]);
    }
}

#[test]
fn a_c0_image_is_no_firmware() {
    let header = [0xC0, 0x25, 0x09, 0x81, 0x38, 0x1B, 0x00, 0x00];
    for tail in [&[][..], &[0xFF; 8184], &[0; 8], &[&b"serial 1"[..], &[0xFF; 240]].concat()] {
        assert_refused([&header, tail].concat(), &["C0 EEPROM", "no firmware"]);
    }
}

#[test]
fn a_program_that_starts_with_clr_or_push_is_a_raw_image() {
    for first in ["clr EA", "push ACC"] {
        for rest in [
            "halt",
            "ljmp 0",
            "mov OEA,#1 \n cpl IOA.0 \n sjmp $-2",
            "mov OEA,#1 \n nop \n halt",
            "ljmp 0x80 \n org 0x0B \n ljmp 0x80 \n org 0x80 \n halt",
            "mov SP,#0x40 \n xwrite CPUCS,#0x12 \n mov OEA,#1 \n halt",
        ] {
            assert_raw(&assemble(&format!("{first}\n{rest}")).main_ram());
        }
    }
}

#[test]
#[ignore = "needs fx2 and sigrok-firmware-fx2lafw"]
fn real_firmware_reads_and_encodes_as_with_libfx2() {
    const ENCODE: &str = "
import sys, fx2, fx2.format
config = fx2.FX2Config(vendor_id=0x1209, product_id=0x0001, device_id=0, i2c_400khz=True)
for address, data in fx2.format.input_data(open(sys.argv[1], 'rb'), sys.argv[2]):
    config.append(address, data)
open(sys.argv[3], 'wb').write(config.encode())";
    let directory = tempfile::tempdir().unwrap();
    let output = directory.path().join("firmware.iic");
    let scope = sigrok_firmware("fx2lafw-hantek-6022be.fw");
    for (path, format) in [(boot_cypress(), "ihex"), (scope, "bin")] {
        run(tool("python3").args(["-c", ENCODE]).arg(&path).arg(format).arg(&output));
        let firmware = Firmware::read(&path).unwrap();
        assert_eq!(Firmware::read(&output).unwrap(), firmware);
        if format == "bin" {
            assert_eq!(firmware.to_c2_eeprom((0x1209, 1), 1), fs::read(&output).unwrap());
        }
    }
}

proptest! {
    #![proptest_config(proptest_config(128))]

    #[test]
    fn any_firmware_survives_a_c2_image(firmware in any_firmware(0x800), id: (u16, u16), flags: u8) {
        prop_assert_eq!(Firmware::from_bytes(&firmware.to_c2_eeprom(id, flags)).unwrap(), firmware);
    }
}
