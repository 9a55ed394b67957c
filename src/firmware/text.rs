//! Text as editors and shells save it: its encodings, line ends and padding.

const BYTE_ORDER_MARK: char = '\u{FEFF}';
const CTRL_Z: char = '\x1A';

/// Decodes UTF-8, UTF-16 or UTF-32, ends every line with `\n`, and drops byte-order marks and
/// final padding. What cannot be decoded becomes U+FFFD, so comments may be in any code page.
pub fn decode(bytes: &[u8]) -> String {
    // Without a mark, the zeros of the first ASCII character tell the encoding.
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0x7F, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0x7F, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, _, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, ..] => utf16(bytes, u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    text.trim_end_matches(|c: char| c == CTRL_Z || c == '\0' || c.is_whitespace())
        .replace(BYTE_ORDER_MARK, "")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

/// Whether [`decode`] made text of `bytes`, and not the noise that machine code decodes to.
pub fn is_readable(bytes: &[u8], text: &str) -> bool {
    let has_controls = text.chars().any(|c| c.is_control() && !c.is_whitespace());
    let ascii = text.chars().filter(char::is_ascii).count();
    let others = text.chars().count() - ascii;
    let undecoded = text.matches(char::REPLACEMENT_CHARACTER).count();
    !has_controls
        && (str::from_utf8(bytes).is_ok() || 2 * ascii >= others && 8 * undecoded <= ascii)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
