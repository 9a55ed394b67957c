//! Area and timing of the whole design, and whether they will do.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use serde::Deserialize;

use super::Resources;
use crate::board::clocking::{CORE_MHZ, INTERFACE_MHZ};
use crate::board::timing::Domain;

pub struct Report {
    pub lut4: usize,
    pub flip_flops: usize,
    pub block_rams: usize,
    pub core_mhz: f64,
    /// Of the slowest clock that must reach 48 MHz, which is the interface's in practice.
    pub interface_mhz: f64,
    pub resources: Resources,
    clocks: BTreeMap<String, Clock>,
    hold_faults: Vec<String>,
}

#[derive(Deserialize)]
struct NextpnrReport {
    utilization: BTreeMap<String, Usage>,
    fmax: BTreeMap<String, Clock>,
}

#[derive(Deserialize)]
struct Usage {
    used: usize,
}

#[derive(Deserialize)]
struct Clock {
    achieved: f64,
    constraint: f64,
}

impl Report {
    pub fn read(path: &Path, resources: Resources) -> Result<Self> {
        let read = || Self::from_nextpnr(serde_json::from_slice(&fs::read(path)?)?, resources);
        read().with_context(|| format!("cannot read the report {}", path.display()))
    }

    fn from_nextpnr(
        NextpnrReport { utilization, fmax }: NextpnrReport,
        resources: Resources,
    ) -> Result<Self> {
        let used = |kind: &str| {
            utilization
                .get(kind)
                .map(|usage| usage.used)
                .with_context(|| format!("it has no {kind}"))
        };
        // Synthesis renames the clocks' nets, so they are known by their rates.
        let slowest_at = |mhz: u32| {
            let clocks = fmax.values().filter(|clock| clock.constraint.round() == f64::from(mhz));
            let slowest = clocks.map(|clock| clock.achieved).reduce(f64::min);
            slowest.with_context(|| format!("no clock was timed at {mhz} MHz"))
        };
        Ok(Self {
            lut4: resources.lut4.iter().copied().map(used).sum::<Result<_>>()?,
            flip_flops: used(resources.flip_flop)?,
            block_rams: used(resources.block_ram)?,
            core_mhz: slowest_at(CORE_MHZ)?,
            interface_mhz: slowest_at(INTERFACE_MHZ)?,
            resources,
            clocks: fmax,
            hold_faults: Vec::new(),
        })
    }

    /// Takes in a second opinion on a clock, where that is worse.
    pub(super) fn add(&mut self, domain: &Domain) {
        let achieved = 1e6 / f64::from(domain.shortest_period_ps.max(1));
        let (name, known, needed) = if domain.is_core {
            ("the core's clock", &mut self.core_mhz, CORE_MHZ)
        } else {
            ("the interface's clock", &mut self.interface_mhz, INTERFACE_MHZ)
        };
        if achieved < *known && !domain.is_logics {
            *known = achieved;
            self.clocks.insert(name.into(), Clock { achieved, constraint: needed.into() });
        }
        if domain.hold_slack_ps < 0 {
            let (by, source) = (-domain.hold_slack_ps, &domain.source);
            self.hold_faults
                .push(format!("a hold time fails by {by} ps on the clock from {source}"));
        }
    }

    /// Each reason why the design must not be loaded.
    pub fn faults(&self) -> Vec<String> {
        let resources = [
            ("LUT4s", self.lut4, self.resources.rated_lut4),
            ("block RAMs", self.block_rams, self.resources.rated_block_rams),
        ];
        let excess = resources.into_iter().filter(|(_, used, rated)| used > rated);
        let excess = excess.map(|(kind, used, rated)| {
            format!("the design takes {used} {kind}, and the part is rated for {rated}")
        });
        let slow = self.clocks.iter().filter(|(_, clock)| clock.achieved < clock.constraint);
        let slow = slow.map(|(net, Clock { achieved, constraint })| {
            let net = net.trim_start_matches("$glbnet$");
            format!("timing fails: {net} reaches {achieved:.2} MHz of {constraint:.0} (try another --seed)")
        });
        excess.chain(slow).chain(self.hold_faults.clone()).collect()
    }
}
