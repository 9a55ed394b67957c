//! One simulation from the command line: from power-on to a device, and on to an exit status.

use std::cell::RefCell;
use std::path::Path;
use std::process::ExitCode;
use std::rc::Rc;
use std::time::Duration;

use anyhow::{Result, ensure};

use super::note;
use super::progress::{Progress, Shown};
use super::simulation::SimulationOptions;
use crate::bridge::Interrupts;
use crate::firmware::Firmware;
use crate::testbench::{Bench, EngineKind, LimitReached, Warning};

const LINT_STATUS: u8 = 3;
/// As that of `timeout`.
const LIMIT_STATUS: u8 = 124;

/// Firmware that waits for its board to power up disconnects within this.
const LONG_PATIENCE: Duration = Duration::from_secs(1);
const WAIT_FOR_LIMIT: Duration = Duration::from_secs(5);

pub struct Run {
    pub bench: Bench,
    /// Unless it runs from power-on.
    to_load: Option<Firmware>,
    wanted: Option<((u16, u16), Duration)>,
    observer: Rc<RefCell<Observer>>,
}

struct Observer {
    progress: Progress,
    /// Those that end the simulation.
    interrupts: Option<Interrupts>,
}

pub struct Ending {
    pub status: ExitCode,
    pub warnings: Vec<Warning>,
}

impl Run {
    /// Powers the chip up. `path` is that of `firmware`.
    pub fn start(
        options: &SimulationOptions,
        mut firmware: Option<Firmware>,
        path: Option<&Path>,
        interrupts: &Interrupts,
    ) -> Result<Self> {
        let (progress, interrupts) = (Progress::default(), Some(interrupts.clone()));
        let observer = Rc::new(RefCell::new(Observer { progress, interrupts }));
        let shared = Rc::clone(&observer);
        let mut builder = options.builder(path)?.observer(move |chip_time| {
            let Observer { progress, interrupts } = &mut *shared.borrow_mut();
            ensure!(interrupts.as_ref().is_none_or(|it| it.count() == 0), "interrupted");
            progress.show(chip_time);
            Ok(())
        });
        if let Some(firmware) = firmware.take_if(|_| options.boots_externally()) {
            builder = builder.built_in_firmware(&firmware);
        }
        let wanted = options.wait_for.map(|id| (id, options.limit.unwrap_or(WAIT_FOR_LIMIT)));
        Ok(Self { bench: builder.build()?, to_load: firmware, wanted, observer })
    }

    /// How long to wait for a disconnect where time allows. On rust-hdl a second takes hours.
    pub fn long_patience(&self) -> Duration {
        if self.bench.engine() == EngineKind::RustHdl {
            self.bench.patience()
        } else {
            LONG_PATIENCE
        }
    }

    /// Loads the firmware, and gives it so long to disconnect. The host then has a device.
    pub fn bring_up(&mut self, patience: Duration) -> Result<()> {
        let (long_patience, bench) = (self.long_patience(), &mut self.bench);
        let Some(firmware) = &self.to_load else {
            return match self.wanted {
                Some((id, limit)) => bench.wait_for(id, limit).map(drop),
                None => bench.enumerate().map(drop),
            };
        };
        let first = bench.enumerate()?;
        bench.load(firmware)?;
        match self.wanted {
            Some((id, limit)) if id != first.id() => _ = bench.wait_for(id, limit)?,
            // The firmware may come back under the same IDs, or may never leave.
            Some((id, limit)) => {
                bench.follow_renumeration(long_patience)?;
                bench.wait_for(id, limit)?;
            }
            None if bench.follow_renumeration(patience)?.address == first.address => {
                note(format_args!(
                    "the firmware has not renumerated yet, after {patience:?}; if it does so later, \
                 give --wait-for VID:PID"
                ))
            }
            None => {}
        }
        Ok(())
    }

    /// From here on, interrupts do not end the simulation.
    pub fn hand_over(&mut self, progress: Shown) {
        self.observer.replace(Observer { progress: Progress::new(progress), interrupts: None });
    }

    /// Completes the traces, whatever the `result`, which is the status if nothing else has a say.
    pub fn finish(mut self, result: Result<u8>) -> Result<Ending> {
        self.hand_over(Shown::Never);
        let warnings = self.bench.finish_with_warnings();
        let status = match result {
            Err(error) if error.is::<LimitReached>() => {
                note(format_args!("stopped: {error:#}"));
                None
            }
            other => Some(other?),
        };
        let warnings = warnings?;
        let status = match status {
            None | Some(0) if warnings.iter().any(|warning| warning.is_lint) => LINT_STATUS,
            status => status.unwrap_or(LIMIT_STATUS),
        };
        Ok(Ending { status: status.into(), warnings })
    }
}
