//! Area and timing as nextpnr reports them, and whether they will do.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use serde::Deserialize;

use crate::board::clocking::{CORE_MHZ, INTERFACE_MHZ};
use crate::board::part::Ecp5;

pub struct Report {
    pub lut4: usize,
    pub flip_flops: usize,
    pub block_rams: usize,
    pub core_mhz: f64,
    /// Of the slowest clock that must reach 48 MHz, which is the interface's in practice.
    pub interface_mhz: f64,
    clocks: BTreeMap<String, Clock>,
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
    pub fn read(path: &Path) -> Result<Self> {
        let read = || Self::from_nextpnr(serde_json::from_slice(&fs::read(path)?)?);
        read().with_context(|| format!("cannot read the report {}", path.display()))
    }

    fn from_nextpnr(NextpnrReport { utilization, fmax }: NextpnrReport) -> Result<Self> {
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
            lut4: used("TRELLIS_COMB")?,
            flip_flops: used("TRELLIS_FF")?,
            block_rams: used("DP16KD")?,
            core_mhz: slowest_at(CORE_MHZ)?,
            interface_mhz: slowest_at(INTERFACE_MHZ)?,
            clocks: fmax,
        })
    }

    /// Each reason why the design must not be loaded into `part`.
    pub fn faults(&self, part: &Ecp5) -> Vec<String> {
        let resources = [
            ("LUT4s", self.lut4, part.rated_lut4),
            ("block RAMs", self.block_rams, part.rated_block_rams),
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
        excess.chain(slow).collect()
    }
}
