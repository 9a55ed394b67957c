//! Intel HEX as people have it, whole and damaged.

use proptest::prelude::*;
use proptest::sample::Index;
use softfx2::firmware::{Firmware, Segment};

use super::{any_firmware, assert_refused};
use crate::support::random::proptest_config;

pub const END: &str = ":00000001FF\n";
const PLAIN: &str = ":03000000020010EB\n:05001000B280AA80FB94\n:02E00000ABCDA6\n:00000001FF\n";

fn plain() -> Firmware {
    let code = [0xB2, 0x80, 0xAA, 0x80, 0xFB];
    Firmware::from_segments([(0, &[2, 0, 0x10][..]), (0x10, &code), (0xE000, &[0xAB, 0xCD])])
        .unwrap()
}

pub fn record(kind: u8, address: u16, data: &[u8]) -> String {
    let mut bytes = [&[data.len() as u8][..], &address.to_be_bytes(), &[kind], data].concat();
    bytes.push(bytes.iter().fold(0, |sum: u8, &byte| sum.wrapping_sub(byte)));
    format!(":{}\n", bytes.iter().map(|byte| format!("{byte:02X}")).collect::<String>())
}

fn data_records(firmware: &Firmware, width: usize) -> Vec<String> {
    let chunks = firmware
        .segments()
        .iter()
        .flat_map(|segment| (segment.address..).step_by(width).zip(segment.data.chunks(width)));
    chunks.map(|(address, data)| record(0, address, data)).collect()
}

/// `text` in UTF-8, UTF-16 and UTF-32 of both byte orders, with and without a byte-order mark.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let encode = |text: String| {
        [
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
            text.into_bytes(),
        ]
    };
    [text.into(), format!("\u{FEFF}{text}")].into_iter().flat_map(encode).collect()
}

#[test]
fn every_spelling_in_every_encoding_gives_the_same_firmware() {
    for text in [
        PLAIN.into(),
        PLAIN.replace('\n', "\r\n"),
        PLAIN.replace('\n', "\r"),
        PLAIN.replace('\n', "\r\r\n"),
        PLAIN.to_lowercase(),
        PLAIN.trim_end().into(),
        format!("\n\n{}", PLAIN.replace('\n', " \t\n\n  ")),
        format!("{PLAIN}\x1A"),
        format!("{}\x1A\x1A\r\n\0\0", PLAIN.trim_end()),
        format!("# © 固件\n{}# end", PLAIN.replace('\n', " # a note\n#:0100000000FF\n")),
        format!("{PLAIN}{END}"),
    ] {
        for bytes in encodings(&text) {
            assert_eq!(Firmware::from_bytes(&bytes).unwrap(), plain(), "{bytes:x?}");
        }
    }
}

#[test]
fn comments_may_be_in_a_legacy_code_page() {
    let bytes = [b"# \xA9 M\xFCller\n", PLAIN.as_bytes()].concat();
    assert_eq!(Firmware::from_bytes(&bytes).unwrap(), plain());
}

#[test]
fn address_records_move_the_data_and_start_records_are_ignored() {
    let records = [
        record(2, 0, &[0x0E, 0x00]),
        record(0, 0, &[0xAB, 0xCD]),
        record(3, 0, &[0, 0, 0, 0x10]),
        record(2, 0, &[0x00, 0x01]),
        record(0, 0, &[0xB2, 0x80, 0xAA, 0x80, 0xFB]),
        record(4, 0, &[0, 0]),
        record(0, 0, &[2, 0, 0x10]),
        record(5, 0, &[0, 0, 0, 0x10]),
    ];
    assert_eq!(Firmware::from_bytes((records.concat() + END).as_bytes()).unwrap(), plain());
}

#[test]
fn of_records_that_overlap_the_later_wins() {
    let patch = record(0, 0x11, &[0x80, 0x55]);
    assert_eq!(Firmware::from_bytes((patch.clone() + PLAIN).as_bytes()).unwrap(), plain());
    let patched = Firmware::from_bytes(PLAIN.replace(END, &(patch + END)).as_bytes()).unwrap();
    assert_eq!(patched.main_ram()[0x10..], [0xB2, 0x80, 0x55, 0x80, 0xFB]);
}

fn places(segments: &[Segment]) -> Vec<(u16, usize)> {
    segments.iter().map(|segment| (segment.address, segment.data.len())).collect()
}

#[test]
fn data_outside_the_chips_ram_is_for_external_memory_up_to_64_kb() {
    for (start, inside, outside) in
        [(0x3FFF, 0x3FFF, 0x4000), (0xDFFF, 0xE000, 0xDFFF), (0xE1FF, 0xE1FF, 0xE200)]
    {
        let firmware = Firmware::from_bytes((record(0, start, &[1, 2]) + END).as_bytes()).unwrap();
        assert_eq!(places(firmware.segments()), [(inside, 1)]);
        assert_eq!(places(firmware.external_segments()), [(outside, 1)]);
    }
    assert_refused(record(0, 0xFFFF, &[1, 2]) + END, &["line 1", "0x10000", "64 KB"]);
    assert_refused(record(4, 0, &[0x08, 0]) + PLAIN, &["line 2", "0x8000000", "64 KB"]);
}

#[test]
fn only_a_byte_that_stands_alone_is_a_write_to_cpucs() {
    let external = |records: &[(u16, &[u8])]| {
        let text: String =
            records.iter().map(|(address, data)| record(0, *address, data)).collect();
        places(Firmware::from_bytes((text + PLAIN).as_bytes()).unwrap().external_segments())
    };
    assert_eq!(external(&[(0xE600, &[1]), (0x7F92, &[1])]), []);
    assert_eq!(external(&[(0x7F92, &[1]), (0x7F92, &[0])]), []);
    assert_eq!(external(&[(0x7F92, &[1])]), [(0x7F92, 1)]);
    assert_eq!(external(&[(0xE600, &[1]), (0xE601, &[1])]), [(0xE600, 2)]);
    assert_eq!(external(&[(0xE600, &[1]), (0x7F91, &[1]), (0x7F92, &[1])]), [(0x7F91, 2)]);

    let restart = record(0, 0xE600, &[0]) + &record(0, 0xE600, &[1]);
    let with_starts = |count| PLAIN.replace(END, &(restart.repeat(count) + END));
    assert!(Firmware::from_bytes(with_starts(64).as_bytes()).is_ok());
    assert_refused(with_starts(65), &["line 132", "over 64 times"]);
}

#[test]
fn each_kind_of_damage_is_named_with_its_line() {
    for (text, line, cause) in [
        (PLAIN.replace("FB94", "FB95"), "line 2", "says 0x95, its bytes give 0x94"),
        (PLAIN.replace("AA80", "AO80"), "line 2", "invalid character 'O'"),
        (PLAIN.replace("AA80", "AA"), "line 2", "truncated"),
        (PLAIN.replace("AA80", "AA8000"), "line 2", "its length asks for 20"),
        (PLAIN.replace(":05", "05"), "line 2", "starts with ':'"),
        (PLAIN.replace(":05", "#05"), "line 2", "'#' instead of ':'"),
        (PLAIN.replace(':', ""), "line 1", "starts with ':'"),
        (PLAIN.replace(END, ""), "line 3", "truncated"),
        (PLAIN.repeat(2), "line 5", "follows the end-of-file record in line 4"),
        (record(6, 0, &[]) + PLAIN, "line 1", "record type '06'"),
        (record(4, 0, &[0]) + PLAIN, "line 1", "length"),
    ] {
        for bytes in encodings(&text.replace('\n', "\r\n")) {
            assert_refused(bytes, &[line, cause]);
        }
    }
    assert_refused(END, &["no data"]);
}

#[test]
fn a_file_with_one_wrong_byte_is_refused_or_unchanged() {
    for original in [PLAIN.into(), record(0, 0, &[0x80, 0xFE]) + END] {
        let expected = Firmware::from_bytes(original.as_bytes()).unwrap();
        for (index, byte) in (0..original.len()).flat_map(|i| (0..=255).map(move |b| (i, b))) {
            let mut bytes = original.clone().into_bytes();
            bytes[index] = byte;
            if let Ok(firmware) = Firmware::from_bytes(&bytes) {
                assert_eq!(firmware, expected, "{byte:#x} at {index}");
            }
        }
    }
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    for bytes in encodings(PLAIN.trim_end()) {
        for length in 0..bytes.len() {
            assert!(Firmware::from_bytes(&bytes[..length]).is_err(), "{:x?}", &bytes[..length]);
        }
    }
}

proptest! {
    #![proptest_config(proptest_config(128))]

    #[test]
    fn records_of_any_width_load_in_any_order(
        (firmware, records) in (any_firmware(600), 1..=255_usize).prop_flat_map(|(firmware, width)| {
            let records = Just(data_records(&firmware, width)).prop_shuffle();
            (Just(firmware), records)
        })
    ) {
        let text = records.concat() + END;
        prop_assert_eq!(Firmware::from_bytes(text.as_bytes()).unwrap(), firmware);
    }

    #[test]
    fn a_file_partly_overwritten_with_noise_is_never_a_raw_image(
        firmware in any_firmware(100),
        encoding: Index,
        start: Index,
        noise in proptest::collection::vec(any::<u8>(), 1..12),
    ) {
        let text = data_records(&firmware, 16).concat() + END;
        let mut bytes = encoding.get(&encodings(&text)).clone();
        let start = start.index(bytes.len());
        bytes[start..].iter_mut().zip(noise).for_each(|(byte, noise)| *byte = noise);
        if let Ok(read) = Firmware::from_bytes(&bytes) {
            prop_assert_eq!(read, firmware);
        }
    }
}
