//! Firmware files, and the bundled example.

mod eeprom;
mod example;
mod files;
pub mod intel_hex;

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use softfx2::firmware::Firmware;

/// Checks that `bytes` are refused with a message that has all of `parts`.
#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, parts: &[&str]) {
    let message = Firmware::from_bytes(bytes.as_ref()).expect_err("accepted").to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message:?} lacks one of {parts:?}");
}

#[track_caller]
fn assert_raw(bytes: &[u8]) {
    assert_eq!(Firmware::from_bytes(bytes).unwrap().main_ram(), bytes);
}

/// A few segments of up to `longest` bytes, in both RAMs.
fn any_firmware(longest: usize) -> impl Strategy<Value = Firmware> {
    let main = btree_map(0..8_u16, vec(any::<u8>(), 1..longest), 1..4);
    (main, 0..64_u16, vec(any::<u8>(), 0..40)).prop_map(|(main, offset, scratch)| {
        let main = main.into_iter().map(|(block, data)| (block * 0x800, data));
        Firmware::from_segments(main.chain([(0xE000 + offset, scratch)])).unwrap()
    })
}
