//! The chip's RAM, and bytes by their addresses.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Segment;

pub const MAIN_RAM: Range<u16> = 0x0000..0x4000;
pub const SCRATCH_RAM: Range<u16> = 0xE000..0xE200;
/// The addresses that a 16-bit bus has.
pub const ADDRESS_SPACE: usize = 1 << 16;

pub fn is_ram(address: u16) -> bool {
    MAIN_RAM.contains(&address) || SCRATCH_RAM.contains(&address)
}

/// The runs of consecutive addresses.
pub fn segments(bytes: &BTreeMap<u16, u8>) -> Vec<Segment> {
    let mut segments: Vec<Segment> = Vec::new();
    for (&address, &byte) in bytes {
        match segments.last_mut() {
            Some(last) if usize::from(address - last.address) == last.data.len() => {
                last.data.push(byte);
            }
            _ => segments.push(Segment { address, data: vec![byte] }),
        }
    }
    segments
}

/// The ascending `segments` that lie in `ram`, as one block from its start.
pub fn flatten(segments: &[Segment], ram: Range<u16>) -> Vec<u8> {
    let mut block = Vec::new();
    for segment in segments.iter().filter(|segment| ram.contains(&segment.address)) {
        block.resize(usize::from(segment.address - ram.start), 0);
        block.extend(&segment.data);
    }
    block
}
