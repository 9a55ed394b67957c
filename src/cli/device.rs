//! What `exec` and `serve` share: the chip, plugged in and enumerated.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use anyhow::{Result, ensure};
use clap::Args;

use super::simulation::{SimulationOptions, progress};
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
    /// Shows its progress, and fails if it is interrupted. The bench then does neither.
    pub fn plug_in(&self, interrupts: &Interrupts) -> Result<Bench> {
        let firmware = self.firmware.as_ref().map(Firmware::read).transpose()?;
        let progress = Rc::new(RefCell::new(progress()));
        let (while_here, interrupts) = (Rc::downgrade(&progress), interrupts.clone());
        let observer = move |chip_time| {
            let Some(progress) = while_here.upgrade() else { return Ok(()) };
            ensure!(interrupts.count() == 0, "interrupted");
            progress.borrow_mut()(chip_time)
        };

        let mut bench = self.simulation.builder()?.observer(observer).build()?;
        match firmware {
            Some(firmware) => bench.boot(&firmware)?,
            None => bench.enumerate()?,
        };
        Ok(bench)
    }
}
