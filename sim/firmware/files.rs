//! Raw images, files that are no firmware, and reading from disk.

use std::fs::{self, File};

use proptest::collection::vec;
use proptest::prelude::*;
use softfx2::firmware::Firmware;

use super::{assert_raw, assert_refused};
use crate::support::assembler::assemble;
use crate::support::random::proptest_config;
use crate::support::tools::sigrok_firmware;

#[test]
fn a_program_that_resembles_text_is_a_raw_image() {
    for source in [
        "halt",
        "addc a,r2 \n halt",
        "addc a,r2 \n jnb 0x30,$+0x33 \n ljmp 0",
        "mov r7,a \n mov r6,a \n mov OEA,#1 \n halt",
        "mov 0x30,#'A' \n mov 0x31,#'B' \n halt",
        "ljmp 0 \n db \"A program that is nearly all text, and that prints Intel HEX.\"",
        "ljmp 0 \n db 13, 10, \":00000001FF\", 13, 10, 0",
    ] {
        assert_raw(&assemble(source).main_ram());
    }
}

#[test]
fn a_raw_image_goes_on_into_external_memory_but_for_its_padding() {
    let program = [0x80, 0xFE].repeat(0x2000);
    for (fill, length) in [(0xFF, 0x4001), (0xFF, 0x8000), (0x00, 0x10000)] {
        let mut bytes = program.clone();
        bytes.resize(length, fill);
        assert_eq!(Firmware::from_bytes(&bytes).unwrap(), Firmware::from_bytes(&program).unwrap());
        bytes[0x4000] = 0x22;
        let firmware = Firmware::from_bytes(&bytes).unwrap();
        assert_eq!(firmware.main_ram(), program);
        assert_eq!(firmware.external_segments()[0].data, bytes[0x4000..length.min(0xE000)]);
    }
    assert_refused([0x80, 0xFE].repeat(0x8001), &["65538 bytes", "64 KB"]);
}

#[test]
fn segments_from_a_program_must_lie_in_ram_and_agree() {
    let message = |segments: &[(u16, [u8; 2])]| {
        Firmware::from_segments(segments.to_vec()).unwrap_err().to_string()
    };
    assert!(message(&[(0x3FFF, [1, 2])]).contains("0x4000 is outside RAM"));
    assert!(message(&[(0xE600, [1, 2])]).contains("0xE600 is outside RAM"));
    assert!(message(&[(0, [1, 2]), (1, [3, 4])]).contains("conflicting overlap"));
}

#[test]
fn files_that_are_no_firmware_are_refused() {
    for (bytes, cause) in [
        (&b""[..], "empty"),
        (b"\xEF\xBB\xBF \r\n", "empty"),
        (&[0; 512], "blank"),
        (&[0xFF; 512], "blank"),
        (b"<!DOCTYPE html>\n<title>404</title>", "expected an Intel HEX record"),
        (b"S1050000 80FE7C\n", "expected an Intel HEX record"),
        (b"// Gr\xFC\xDFe aus dem Labor\nvoid main(void) {}\n", "expected an Intel HEX record"),
        ("这不是固件，只是一段说明。".as_bytes(), "expected an Intel HEX record"),
        (b"\x7FELF\x02\x01\x01\0", "ELF"),
        (b"\x1F\x8B\x08\0\0\0", "gzip"),
    ] {
        assert_refused(bytes, &[cause]);
    }
}

#[test]
fn the_content_decides_and_not_the_name() {
    let directory = tempfile::tempdir().unwrap();
    let expected = assemble("halt");
    for (name, bytes) in [
        ("raw.hex", expected.main_ram()),
        ("eeprom.bin", expected.to_c2_eeprom((1, 2), 0)),
        ("text.iic", b":0200000080FE80\n:00000001FF\n".to_vec()),
    ] {
        fs::write(directory.path().join(name), bytes).unwrap();
        assert_eq!(Firmware::read(directory.path().join(name)).unwrap(), expected);
    }
}

#[test]
fn errors_start_with_the_path() {
    let directory = tempfile::tempdir().unwrap();
    let path = |name| directory.path().join(name);
    fs::write(path("damaged"), ":0200000080FE81\n").unwrap();
    File::create(path("huge")).unwrap().set_len((16 << 20) + 1).unwrap();
    for (name, cause) in
        [("damaged", "line 1: bad checksum"), ("huge", "16 MiB"), ("absent", "os error")]
    {
        let message = Firmware::read(path(name)).unwrap_err().to_string();
        assert!(message.starts_with(&format!("{}: ", path(name).display())), "{message}");
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn segments_are_sorted_joined_and_flattened() {
    let firmware = Firmware::from_segments([(0xE002, [7]), (4, [3]), (1, [1]), (2, [2])]).unwrap();
    let segments: Vec<_> = firmware.segments().iter().map(|s| (s.address, &s.data[..])).collect();
    assert_eq!(segments, [(1, &[1, 2][..]), (4, &[3]), (0xE002, &[7])]);
    assert_eq!(firmware.size(), 4);
    assert_eq!(firmware.main_ram(), [0, 1, 2, 0, 3]);
    assert_eq!(firmware.scratch_ram(), [0, 0, 7]);
}

#[test]
#[ignore = "needs sigrok-firmware-fx2lafw"]
fn all_of_sigroks_firmware_is_read_as_raw() {
    let known = sigrok_firmware("fx2lafw-sigrok-fx2-8ch.fw");
    for entry in fs::read_dir(known.parent().unwrap()).unwrap().map(Result::unwrap) {
        if entry.file_name().to_string_lossy().starts_with("fx2lafw-") {
            assert_raw(&fs::read(entry.path()).unwrap());
        }
    }
}

proptest! {
    #![proptest_config(proptest_config(1024))]

    #[test]
    fn noise_is_refused_or_loaded_whole(
        start in prop::sample::select(vec![&b""[..], b":", b"\xC0", b"\xC2", b"\xFF\xFE", b"\0\0"]),
        rest in vec(prop_oneof![any::<u8>(), 0..3_u8, b'0'..=b':'], 0..40),
    ) {
        let bytes = [start, &rest].concat();
        if let Ok(firmware) = Firmware::from_bytes(&bytes) {
            prop_assert_eq!(firmware.main_ram(), bytes);
        }
    }

    #[test]
    fn whatever_starts_with_a_long_jump_is_a_raw_image(rest in vec(any::<u8>(), 2..300)) {
        assert_raw(&[&[0x02], &rest[..]].concat());
    }
}
