//! The chip's RAM as a loader fills it, with the checks that all formats share.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use anyhow::{Result, bail, ensure};

use super::{Firmware, Segment};

pub const MAIN_RAM: Range<u16> = 0x0000..0x4000;
pub const SCRATCH_RAM: Range<u16> = 0xE000..0xE200;

/// Where in its file a byte was found.
#[derive(Clone, Copy)]
pub enum Place {
    Line(usize),
    Record { offset: usize },
    Unknown,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(number) => write!(f, "line {number}"),
            Self::Record { offset } => write!(f, "the C2 record at offset 0x{offset:04X}"),
            Self::Unknown => f.write_str("a segment"),
        }
    }
}

/// The bytes loaded so far, each with its origin.
#[derive(Default)]
pub struct RamImage {
    bytes: BTreeMap<u16, (u8, Place)>,
}

impl RamImage {
    /// Records may overlap where they agree, as those of merged files do.
    pub fn load(&mut self, place: Place, start: u64, data: &[u8]) -> Result<()> {
        for (address, &byte) in (start..).zip(data) {
            let Some(address) = u16::try_from(address).ok().filter(|&address| is_ram(address))
            else {
                bail!(
                    "{place}: data at address 0x{address:04X} is outside RAM \
                     (0x0000-0x3FFF and 0xE000-0xE1FF)"
                );
            };
            let &mut (first, origin) = self.bytes.entry(address).or_insert((byte, place));
            ensure!(
                first == byte,
                "{place}: conflicting overlap at address 0x{address:04X}: \
                 0x{byte:02X} here, but 0x{first:02X} in {origin}"
            );
        }
        Ok(())
    }

    pub fn into_firmware(self) -> Result<Firmware> {
        ensure!(!self.bytes.is_empty(), "the firmware is empty: there is no data to load");
        let mut segments: Vec<Segment> = Vec::new();
        for (address, (byte, _)) in self.bytes {
            match segments.last_mut() {
                Some(last) if usize::from(address - last.address) == last.data.len() => {
                    last.data.push(byte);
                }
                _ => segments.push(Segment { address, data: vec![byte] }),
            }
        }
        Ok(Firmware { segments })
    }
}

pub fn is_ram(address: u16) -> bool {
    MAIN_RAM.contains(&address) || SCRATCH_RAM.contains(&address)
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
