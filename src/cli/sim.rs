//! `softfx2 sim`: boots a firmware, and reports what the host sees.

use std::fmt;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::Args;
use serde::Serialize;

use super::run::{Ending, Run};
use super::simulation::SimulationOptions;
use super::{chip_time, print_report};
use crate::bridge::Interrupts;
use crate::firmware::Firmware;
use crate::printable::printable;
use crate::testbench::{Bench, Device, Warning};

/// Plug a simulated chip in, load a firmware over USB, and show what the host sees
#[derive(Args)]
pub struct Sim {
    /// Intel HEX, a raw image or a C2 EEPROM image [default: a bundled example, or with --eeprom none]
    firmware: Option<PathBuf>,

    /// Keep running this much longer, in chip time: 500us, 20ms, 1.5s
    #[arg(long = "for", value_name = "TIME", value_parser = chip_time)]
    extra_time: Option<Duration>,

    /// Print one JSON object
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    simulation: SimulationOptions,
}

impl Sim {
    pub fn run(self) -> Result<ExitCode> {
        let firmware = match &self.firmware {
            Some(path) => Some(Firmware::read(path)?),
            None => (!self.simulation.peripherals.has_eeprom()).then(Firmware::example),
        };
        let interrupts = Interrupts::catch()?;
        let mut run =
            Run::start(&self.simulation, firmware, self.firmware.as_deref(), &interrupts)?;
        let started = Instant::now();
        let result = self.simulate(&mut run);
        let mut report = Report::new(&mut run.bench, started.elapsed());
        let ending = run.finish(result.map(|()| 0));
        if let Some(status) = interrupts.status() {
            return Ok(status.into());
        }
        let Ending { status, warnings } = ending?;
        report.warnings = warnings;
        print_report(&report, self.json)?;
        Ok(status)
    }

    fn simulate(&self, run: &mut Run) -> Result<()> {
        run.bench.host().set_auto_enumerate(true);
        run.bring_up(run.long_patience())?;
        run.bench.run_for(self.extra_time.unwrap_or_default())?;
        if run.bench.host().device().is_none() {
            run.bench.enumerate()?;
        }
        Ok(())
    }
}

/// It has no device only if `--limit` has come between two.
#[derive(Serialize)]
struct Report {
    vid: Option<String>,
    pid: Option<String>,
    speed: Option<String>,
    manufacturer: Option<String>,
    product: Option<String>,
    serial_number: Option<String>,
    renumerations: u32,
    engine: String,
    chip_seconds: f64,
    wall_seconds: f64,
    warnings: Vec<Warning>,
    #[serde(skip)]
    endpoints: Vec<String>,
}

impl Report {
    fn new(bench: &mut Bench, wall_time: Duration) -> Self {
        let device = bench.host().device().cloned();
        let device = device.as_ref();
        let endpoints = device.into_iter().flat_map(Device::endpoints).map(|(_, endpoint)| {
            let direction = if endpoint.address & 0x80 == 0 { "OUT" } else { "IN" };
            let kind = format!("{:?}", endpoint.kind).to_lowercase();
            format!("EP{} {direction} {kind} {}", endpoint.address & 0xF, endpoint.max_packet)
        });
        Self {
            vid: device.map(|it| format!("{:04x}", it.id().0)),
            pid: device.map(|it| format!("{:04x}", it.id().1)),
            speed: device.map(|it| it.speed.to_string()),
            manufacturer: device.and_then(|it| it.manufacturer.clone()),
            product: device.and_then(|it| it.product.clone()),
            serial_number: device.and_then(|it| it.serial_number.clone()),
            renumerations: bench.host().renumerations(),
            engine: bench.engine().to_string(),
            chip_seconds: bench.now().as_secs_f64(),
            wall_seconds: wall_time.as_secs_f64(),
            warnings: Vec::new(),
            endpoints: endpoints.collect(),
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match (&self.vid, &self.pid, &self.speed) {
            (Some(vid), Some(pid), Some(speed)) => {
                writeln!(out, "device         {vid}:{pid} at {speed} speed")?;
            }
            _ => writeln!(out, "device         none")?,
        }
        for (name, text) in [
            ("manufacturer", &self.manufacturer),
            ("product", &self.product),
            ("serial number", &self.serial_number),
        ] {
            if let Some(text) = text {
                writeln!(out, "{name:14} {}", printable(text))?;
            }
        }
        if !self.endpoints.is_empty() {
            writeln!(out, "endpoints      {}", self.endpoints.join(", "))?;
        }
        writeln!(out, "renumerations  {}", self.renumerations)?;
        write!(
            out,
            "simulated      {:.1} ms in {:.1} s on {}",
            self.chip_seconds * 1e3,
            self.wall_seconds,
            self.engine
        )
    }
}
