//! Tells the format of a file from its content.
//!
//! A raw image has no signature, and every other format's first byte is also an opcode: ':' is
//! ADDC, 0xC0 is PUSH and 0xC2 is CLR. So a file is raw only if it shows no trace of being anything
//! else, and a damaged file goes to the parser that can say what is wrong with it.

use anyhow::{Result, bail, ensure};

use super::eeprom::{self, C0, C2, HEADER_BYTES, RECORD_HEADER_BYTES};
use super::raw::fill_byte;
use super::{intel_hex, text};

pub enum Content {
    IntelHex(String),
    C2Eeprom,
    Raw,
}

/// Files that are given in place of the firmware that they hold or sit beside.
const FOREIGN: [(&[u8], &str); 7] = [
    (b"\x7FELF", "an ELF file"),
    (b"PK\x03\x04", "a ZIP archive"),
    (b"\x1F\x8B\x08", "compressed with gzip"),
    (b"\xFD7zXZ\0", "compressed with xz"),
    (b"\x28\xB5\x2F\xFD", "compressed with Zstandard"),
    (b"%PDF-", "a PDF document"),
    (b"\x89PNG\r\n", "a PNG picture"),
];

pub fn content(bytes: &[u8]) -> Result<Content> {
    if let Some((_, kind)) = FOREIGN.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        bail!("the file is {kind}; firmware is Intel HEX, a raw image or a C2 EEPROM image");
    }
    if let Some(fill) = fill_byte(bytes) {
        bail!("the file is blank: all of its {} bytes are 0x{fill:02X}", bytes.len());
    }
    if is_c2_eeprom(bytes) {
        return Ok(Content::C2Eeprom);
    }
    let text = text::decode(bytes);
    ensure!(!text.is_empty(), "the file is empty but for white space");
    if text::is_readable(bytes, &text) || intel_hex::has_traces(bytes) {
        return Ok(Content::IntelHex(text));
    }
    ensure!(
        !is_c0_eeprom(bytes),
        "the file is a C0 EEPROM image, which holds USB IDs but no firmware"
    );
    Ok(Content::Raw)
}

fn is_c2_eeprom(bytes: &[u8]) -> bool {
    let has_record = bytes.len() >= HEADER_BYTES + RECORD_HEADER_BYTES;
    bytes.starts_with(&[C2])
        && if has_record { eeprom::has_c2_traces(bytes) } else { !ends_in_loop(bytes) }
}

/// A header alone, or the dump of an EEPROM that is mostly unused after it.
fn is_c0_eeprom(bytes: &[u8]) -> bool {
    let (header, rest) = bytes.split_at(bytes.len().min(HEADER_BYTES));
    let erased = rest.iter().filter(|&&byte| byte == 0xFF).count();
    let is_dump = bytes.len().is_power_of_two() && bytes.len() <= 256 && 2 * erased > rest.len();
    header.starts_with(&[C0])
        && !ends_in_loop(header)
        && (rest.is_empty() || fill_byte(rest).is_some() || is_dump)
}

/// Whether a few bytes end with a jump into themselves, as a program so short must.
fn ends_in_loop(code: &[u8]) -> bool {
    const LJMP: u8 = 0x02;
    const SJMP: u8 = 0x80;
    match *code {
        [.., SJMP, offset] => (2..=code.len()).contains(&usize::from(offset.wrapping_neg())),
        // At the end of a header, these bytes are a release number and the configuration.
        [.., LJMP, 0, target] if code.len() != HEADER_BYTES => {
            usize::from(target) + 3 <= code.len()
        }
        _ => false,
    }
}
