//! Images of the boot EEPROM.
//!
//! Both kinds start with eight bytes: the kind, three IDs and the configuration. In a C2 image,
//! records of length, address and data follow, and the last of them releases the CPU.

use anyhow::{Result, bail, ensure};

use super::load::{Place, Records};
use super::ram::is_ram;
use super::{Firmware, Segment};

/// The first byte of an EEPROM that holds only IDs.
pub const C0: u8 = 0xC0;
/// The first byte of an EEPROM that holds firmware.
pub const C2: u8 = 0xC2;
pub const HEADER_BYTES: usize = 8;
pub const RECORD_HEADER_BYTES: usize = 4;

const MAX_RECORD_BYTES: u16 = 0x03FF;
const LAST_RECORD: u16 = 0x8000;
/// The last record: one zero byte for CPUCS.
const RELEASE_CPU: [u8; 5] = [0x80, 0x01, 0xE6, 0x00, 0x00];
/// Configuration bits that no silicon gave a meaning.
const UNUSED_CONFIGURATION: u8 = 0x30;

/// What follows the last record is ignored, as by the chip: dumps have padding or user data there.
pub fn parse(bytes: &[u8]) -> Result<Firmware> {
    let mut records = Records::default();
    let mut offset = HEADER_BYTES;
    loop {
        let place = Place::Record { offset };
        let Some((length, address)) = record_header(bytes, offset) else {
            bail!(
                "the C2 EEPROM image is truncated: it ends at offset 0x{:04X}, before the record \
                 that releases the CPU",
                bytes.len()
            );
        };
        if length & LAST_RECORD != 0 {
            let rest = &bytes[offset..];
            ensure!(!RELEASE_CPU[..RECORD_HEADER_BYTES].starts_with(rest), "{place} is truncated");
            ensure!(
                rest.starts_with(&RELEASE_CPU),
                "{place} ends the image without releasing the CPU: it is damaged or truncated"
            );
            return records.into_firmware();
        }
        let start = offset + RECORD_HEADER_BYTES;
        offset = start + usize::from(length & MAX_RECORD_BYTES);
        let Some(data) = bytes.get(start..offset) else {
            bail!(
                "{place} is truncated: it has {} of {} bytes",
                bytes.len() - start,
                offset - start
            );
        };
        records.add(place, address.into(), data)?;
    }
}

/// Whether `bytes`, which start with [`C2`], start or end as such an image does.
pub fn has_c2_traces(bytes: &[u8]) -> bool {
    let starts_with_record = record_header(bytes, HEADER_BYTES).is_some_and(|(length, address)| {
        bytes[HEADER_BYTES - 1] & UNUSED_CONFIGURATION == 0
            && (1..=MAX_RECORD_BYTES).contains(&length)
            && is_ram(address)
    });
    starts_with_record || bytes.windows(RELEASE_CPU.len()).any(|window| window == RELEASE_CPU)
}

pub fn encode(segments: &[Segment], (vendor, product): (u16, u16), configuration: u8) -> Vec<u8> {
    const RELEASE_NUMBER: u16 = 0;
    let mut bytes = vec![C2];
    bytes.extend([vendor, product, RELEASE_NUMBER].into_iter().flat_map(u16::to_le_bytes));
    bytes.push(configuration);
    for segment in segments {
        let step = usize::from(MAX_RECORD_BYTES);
        for (address, data) in (segment.address..).step_by(step).zip(segment.data.chunks(step)) {
            bytes.extend((data.len() as u16).to_be_bytes());
            bytes.extend(address.to_be_bytes());
            bytes.extend(data);
        }
    }
    bytes.extend(RELEASE_CPU);
    bytes
}

/// The length field and the address of the record at `offset`.
fn record_header(bytes: &[u8], offset: usize) -> Option<(u16, u16)> {
    let &[length_high, length_low, high, low] = bytes.get(offset..)?.first_chunk()?;
    Some((u16::from_be_bytes([length_high, length_low]), u16::from_be_bytes([high, low])))
}
