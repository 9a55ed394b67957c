//! What `exec` and `serve` share: the chip, plugged in and enumerated.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Args;

use super::progress::Shown;
use super::run::Run;
use super::simulation::SimulationOptions;
use crate::bridge::Interrupts;
use crate::firmware::Firmware;
use crate::testbench::Bench;

#[derive(Args)]
pub struct DeviceOptions {
    /// Load this firmware first, and follow it if it renumerates
    #[arg(long, value_name = "FILE")]
    firmware: Option<PathBuf>,

    #[command(flatten)]
    simulation: SimulationOptions,
}

impl DeviceOptions {
    pub fn has_limit(&self) -> bool {
        self.simulation.limit.is_some()
    }

    /// Brings the device up, and hands it to `host`, which returns an exit status. From then on
    /// interrupts are for `host` to heed, and `progress` says where progress is still shown.
    pub fn offer(
        &self,
        interrupts: &Interrupts,
        progress: Shown,
        host: impl FnOnce(&mut Bench) -> Result<u8>,
    ) -> Result<ExitCode> {
        let firmware = self.firmware.as_ref().map(Firmware::read).transpose()?;
        let mut run = Run::start(&self.simulation, firmware, self.firmware.as_deref(), interrupts)?;
        let brought_up = run.bring_up(run.bench.patience());
        run.hand_over(progress);
        if let Some(status) = interrupts.status() {
            // The bench has failed with the interrupt, and completes its traces all the same.
            drop(run.finish(brought_up.map(|()| 0)));
            return Ok(status.into());
        }
        let result = brought_up.and_then(|()| host(&mut run.bench));
        Ok(run.finish(result)?.status)
    }
}
