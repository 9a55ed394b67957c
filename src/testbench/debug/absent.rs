//! Warns when firmware writes to a part that the chip has been built without.

use std::collections::BTreeSet;

use super::Scene;
use super::log::log;
use crate::chip::registers::{Register, reg, sfr};
use crate::chip::{ChipOptions, OptionalPart};
use crate::native::{Log, Simulation};
use crate::testbench::Warning;

log! {
    /// A MOVX that writes, after an autopointer has redirected it.
    DataWrite at "clk" when ["memory.access.begins" == 1, "memory.access.write" == 1] {
        address: u16 = "memory.access.address",
    }
}

log! {
    /// A write to an SFR.
    SfrWrite at "clk" when ["sfr_bus.write" == 1] {
        address: u8 = "sfr_bus.address",
    }
}

pub const LOGS: [Log; 2] = [DataWrite::LOG, SfrWrite::LOG];

pub struct AbsentParts {
    /// The registers that are missing, in each log's address space.
    missing: [Vec<(&'static Register, OptionalPart)>; 2],
    fetched: [u64; 2],
    reported: BTreeSet<OptionalPart>,
}

impl AbsentParts {
    /// None if the chip is whole.
    pub fn of(chip: &ChipOptions) -> Option<Self> {
        let missing = [reg::TABLE, sfr::TABLE].map(|table| {
            table.iter().filter_map(|row| Some((row, chip.absent_owner(row)?))).collect()
        });
        (!chip.without.is_empty()).then(|| Self { missing, fetched: [0; 2], reported: [].into() })
    }

    /// `first` is the place of [`LOGS`] among the chip's.
    pub(super) fn check(&mut self, chip: &Simulation, first: usize, scene: &mut Scene) {
        let [data, sfrs] = &mut self.fetched;
        let data = chip.log(first, data).map(|it| (0, usize::from(DataWrite::from(it).address)));
        let sfrs = chip.log(first + 1, sfrs).map(|it| (1, SfrWrite::from(it).address.into()));
        for (space, address) in data.chain(sfrs) {
            let holds = |row: &Register| (row.address..row.address + row.size).contains(&address);
            let found = self.missing[space].iter().find(|(row, _)| holds(row));
            if let Some((row, part)) = found.filter(|(_, part)| self.reported.insert(*part)) {
                let message =
                    format!("the firmware writes {}, but the chip is without `{part}`", row.name);
                scene.warnings.add(Warning::new("absent", message));
            }
        }
    }
}
