//! What a loader makes of a file's records, whichever format they came in.
//!
//! Records load in order, so a later one wins. A vendor's dump of a whole load also has the loader's
//! writes to CPUCS, which cut it into stages.

use std::collections::BTreeMap;
use std::fmt;

use anyhow::{Result, bail, ensure};

use super::ram::{self, ADDRESS_SPACE, is_ram};
use super::{Firmware, Segment};

const CPUCS: u16 = 0xE600;
/// CPUCS of the FX2's predecessors. Loaders that serve both write to both, and the FX2 ignores it.
pub const OLD_CPUCS: u16 = 0x7F92;
/// Real dumps start the CPU once or twice.
const MAX_STARTS: usize = 64;

/// Where in its file a record was found.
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

/// One thing that the host does to load firmware.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Hold,
    Write(Segment),
    Release,
}

struct Record {
    place: Place,
    address: u16,
    data: Vec<u8>,
}

/// The records of one file, in its order.
#[derive(Default)]
pub struct Records(Vec<Record>);

impl Records {
    pub fn add(&mut self, place: Place, start: u64, data: &[u8]) -> Result<()> {
        if data.is_empty() {
            return Ok(());
        }
        let beyond = start.max(ADDRESS_SPACE as u64);
        ensure!(
            start + data.len() as u64 <= ADDRESS_SPACE as u64,
            "{place}: data at address 0x{beyond:04X} is beyond the 8051's 64 KB"
        );
        self.0.push(Record { place, address: start as u16, data: data.to_vec() });
        Ok(())
    }

    pub fn into_firmware(self) -> Result<Firmware> {
        let [writes, old_writes] = [CPUCS, OLD_CPUCS].map(|address| self.writes_to(address));
        // One byte by itself at the old address may as well be data.
        let is_dump = writes > 0 || old_writes > 1;
        let mut load = Load { steps: vec![Step::Hold], ..Load::default() };
        for record in &self.0 {
            match (record.address, &record.data[..]) {
                (CPUCS, [value]) if writes > 0 => load.set_cpucs(record.place, value & 1 == 1)?,
                (OLD_CPUCS, [_]) if old_writes > 0 && is_dump => {}
                _ => load.write(record),
            }
        }
        load.finish()
    }

    /// How many records write the register at `address`. A byte with a neighbour is part of an image.
    fn writes_to(&self, address: u16) -> usize {
        let covers = |record: &Record, address: u16| {
            address
                .checked_sub(record.address)
                .is_some_and(|at| usize::from(at) < record.data.len())
        };
        match self.0.iter().any(|it| covers(it, address - 1) || covers(it, address + 1)) {
            true => 0,
            false => self.0.iter().filter(|record| covers(record, address)).count(),
        }
    }
}

/// A load so far. It begins by holding the CPU.
#[derive(Default)]
struct Load {
    steps: Vec<Step>,
    is_running: bool,
    starts: usize,
    /// What has been written since CPUCS last changed.
    stage: BTreeMap<u16, (u8, Place)>,
    on_chip: BTreeMap<u16, u8>,
    external: BTreeMap<u16, u8>,
    /// The first byte that replaced a different one, and how many did in all.
    first_overlap: Option<String>,
    overlaps: usize,
}

impl Load {
    fn write(&mut self, &Record { place, address, ref data }: &Record) {
        for (address, &byte) in (address..=u16::MAX).zip(data) {
            let earlier = self.stage.insert(address, (byte, place));
            if let Some((replaced, origin)) = earlier.filter(|earlier| earlier.0 != byte) {
                self.overlaps += 1;
                self.first_overlap.get_or_insert_with(|| {
                    format!(
                        "{place} overlaps {origin}: 0x{byte:02X} replaces 0x{replaced:02X} at \
                         address 0x{address:04X}"
                    )
                });
            }
        }
    }

    fn set_cpucs(&mut self, place: Place, holds: bool) -> Result<()> {
        let is_empty = self.starts == 0 && self.stage.is_empty();
        if holds != self.is_running || is_empty {
            return Ok(());
        }
        self.end_stage();
        self.steps.push(if holds { Step::Hold } else { Step::Release });
        self.is_running = !holds;
        self.starts += usize::from(!holds);
        ensure!(self.starts <= MAX_STARTS, "{place}: the CPU is started over {MAX_STARTS} times");
        Ok(())
    }

    fn end_stage(&mut self) {
        let bytes = std::mem::take(&mut self.stage).into_iter().map(|(at, (byte, _))| (at, byte));
        let (on_chip, external): (BTreeMap<_, _>, _) = bytes.partition(|&(at, _)| is_ram(at));
        self.steps.extend(ram::segments(&on_chip).into_iter().map(Step::Write));
        self.on_chip.extend(on_chip);
        self.external.extend(external);
    }

    fn finish(mut self) -> Result<Firmware> {
        self.end_stage();
        if self.on_chip.is_empty() && self.external.is_empty() {
            bail!("the firmware is empty: there is no data to load");
        }
        self.steps.extend((!self.is_running).then_some(Step::Release));
        let overlap = self.first_overlap.map(|first| match self.overlaps {
            1 => first,
            count => format!("{first}; later records replace {count} bytes in all"),
        });
        Ok(Firmware {
            segments: ram::segments(&self.on_chip),
            external: ram::segments(&self.external),
            steps: self.steps,
            overlap,
        })
    }
}
