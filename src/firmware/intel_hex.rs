//! Intel HEX files.

use anyhow::{Result, anyhow, bail, ensure};
use ihex::{ReaderError, Record};

use super::Firmware;
use super::load::{Place, Records};

const END_OF_FILE: &str = ":00000001FF";
/// The digits of a record's length, address, type and checksum.
const FRAME_DIGITS: usize = 10;

pub fn parse(text: &str) -> Result<Firmware> {
    let mut records = Records::default();
    let mut base = 0;
    let mut end = None;
    for (number, line) in (1..).zip(text.lines()) {
        let place = Place::Line(number);
        let Some(record) = parse_line(line).map_err(|cause| anyhow!("{place}: {cause}"))? else {
            continue;
        };
        match (record, end) {
            (Record::EndOfFile, _) => end = end.or(Some(place)),
            // Loaders stop at the first end, so half of two joined files would go missing.
            (_, Some(end)) => bail!("{place}: a record follows the end-of-file record in {end}"),
            (Record::Data { offset, value }, _) => {
                records.add(place, base + u64::from(offset), &value)?;
            }
            (Record::ExtendedSegmentAddress(segment), _) => base = u64::from(segment) << 4,
            (Record::ExtendedLinearAddress(upper), _) => base = u64::from(upper) << 16,
            // The CPU always starts at 0x0000.
            (Record::StartSegmentAddress { .. } | Record::StartLinearAddress(_), _) => {}
        }
    }
    ensure!(
        end.is_some(),
        "line {}: the file is truncated: it ends without the end-of-file record {END_OF_FILE}",
        text.lines().count()
    );
    records.into_firmware()
}

/// Whether `bytes` are, or once were, Intel HEX in any encoding.
pub fn has_traces(bytes: &[u8]) -> bool {
    // Without zeros and the bytes of byte-order marks, ASCII is the same in all encodings.
    let is_kept = |byte: &u8| !matches!(byte, 0x00 | 0xBB | 0xBF | 0xEF | 0xFE | 0xFF);
    let narrow: Vec<u8> = bytes.iter().copied().filter(is_kept).collect();
    let text = String::from_utf8_lossy(&narrow);
    let starts_with_record = text.is_empty()
        || text
            .strip_prefix(':')
            .is_some_and(|rest| leading_digits(rest).len() >= FRAME_DIGITS.min(rest.len()));
    let has_data_record = text.split(':').skip(1).map(leading_digits).any(|digits| {
        digits.len() > FRAME_DIGITS && format!(":{digits}").parse::<Record>().is_ok()
    });
    // A program that prints Intel HEX may end with this record too, but as a C string.
    let ends_with_c_string = matches!(bytes, [.., 1..=0xFF, 1..=0xFF, 0]);
    let ends_with_record = text.trim_end().to_ascii_uppercase().ends_with(END_OF_FILE);
    starts_with_record || has_data_record || ends_with_record && !ends_with_c_string
}

fn leading_digits(text: &str) -> &str {
    text.split(|c: char| !c.is_ascii_hexdigit()).next().unwrap_or_default()
}

/// Gives `None` for a blank line or a comment.
fn parse_line(line: &str) -> Result<Option<Record>> {
    let line = line.trim();
    if let Some(comment) = line.strip_prefix('#') {
        ensure!(
            format!(":{comment}").parse::<Record>().is_err(),
            "the record starts with '#' instead of ':'"
        );
        return Ok(None);
    }
    let record = match line.split_once('#') {
        Some((record, _)) if record.ends_with(char::is_whitespace) => record.trim_end(),
        _ => line,
    };
    if record.is_empty() {
        return Ok(None);
    }
    record.parse().map(Some).map_err(|error| anyhow!(explain(record, error)))
}

fn explain(record: &str, error: ReaderError) -> String {
    let Some(digits) = record.strip_prefix(':') else {
        let start: String = record.chars().take(24).collect();
        return format!("expected an Intel HEX record, which starts with ':', but found {start:?}");
    };
    if let Some(stray) = digits.chars().find(|c| !c.is_ascii_hexdigit()) {
        return format!("invalid character {stray:?} where a hexadecimal digit belongs");
    }
    // A record of the wrong length fails its checksum too, which would hide the cause.
    let length = digits.get(..2).and_then(|length| usize::from_str_radix(length, 16).ok());
    let (found, due) = (digits.len(), FRAME_DIGITS + 2 * length.unwrap_or(0));
    match error {
        _ if found < due => format!("the record is truncated: it has {found} of {due} digits"),
        _ if found > due => format!("the record has {found} digits, but its length asks for {due}"),
        ReaderError::ChecksumMismatch(computed, stated) => {
            format!("bad checksum: the record says 0x{stated:02X}, its bytes give 0x{computed:02X}")
        }
        other => other.to_string(),
    }
}
