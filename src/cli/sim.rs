//! `softfx2 sim`: boots a firmware, and reports what the host sees.

use std::fmt;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::Args;
use serde::Serialize;

use super::print;
use super::simulation::{SimulationOptions, progress};
use crate::firmware::Firmware;
use crate::testbench::{Bench, Device};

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
        let firmware = self.firmware.map(Firmware::read).transpose()?;
        let mut bench = self.simulation.builder()?.observer(progress()).build()?;
        let started = Instant::now();
        bench.host().set_auto_enumerate(true);
        match firmware {
            None if self.simulation.peripherals.has_eeprom() => bench.enumerate()?,
            _ => bench.boot(&firmware.unwrap_or_else(Firmware::example))?,
        };
        bench.run_for(self.extra_time.unwrap_or_default())?;
        let device = match bench.host().device() {
            Some(device) => device.clone(),
            None => bench.enumerate()?,
        };
        let report = Report::new(&device, &mut bench, started.elapsed());
        bench.finish()?;
        if self.json {
            print(serde_json::to_string_pretty(&report)?)?;
        } else {
            print(report)?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

#[derive(Serialize)]
struct Report {
    vid: String,
    pid: String,
    speed: String,
    manufacturer: Option<String>,
    product: Option<String>,
    serial_number: Option<String>,
    renumerations: u32,
    engine: String,
    chip_seconds: f64,
    wall_seconds: f64,
    #[serde(skip)]
    endpoints: Vec<String>,
}

impl Report {
    fn new(device: &Device, bench: &mut Bench, wall_time: Duration) -> Self {
        let endpoints = device.endpoints().into_iter().map(|(_, endpoint)| {
            let direction = if endpoint.address & 0x80 == 0 { "OUT" } else { "IN" };
            let kind = format!("{:?}", endpoint.kind).to_lowercase();
            format!("EP{} {direction} {kind} {}", endpoint.address & 0xF, endpoint.max_packet)
        });
        Self {
            vid: format!("{:04x}", device.id().0),
            pid: format!("{:04x}", device.id().1),
            speed: device.speed.to_string(),
            manufacturer: device.manufacturer.clone(),
            product: device.product.clone(),
            serial_number: device.serial_number.clone(),
            renumerations: bench.host().renumerations(),
            engine: bench.engine().to_string(),
            chip_seconds: bench.now().as_secs_f64(),
            wall_seconds: wall_time.as_secs_f64(),
            endpoints: endpoints.collect(),
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "device         {}:{} at {} speed", self.vid, self.pid, self.speed)?;
        for (name, text) in [
            ("manufacturer", &self.manufacturer),
            ("product", &self.product),
            ("serial number", &self.serial_number),
        ] {
            if let Some(text) = text {
                writeln!(out, "{name:14} {}", text.replace(char::is_control, "\u{FFFD}"))?;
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

/// Parses the value of `--for`.
fn chip_time(text: &str) -> Result<Duration, &'static str> {
    const UNITS: [(&str, f64); 5] =
        [("ns", 1e-9), ("us", 1e-6), ("µs", 1e-6), ("ms", 1e-3), ("s", 1.0)];
    let time = |(unit, seconds): (&str, f64)| {
        let count: f64 = text.trim().strip_suffix(unit)?.trim().parse().ok()?;
        Duration::try_from_secs_f64(count * seconds).ok()
    };
    UNITS
        .into_iter()
        .find_map(time)
        .ok_or("expected a time with its unit, as in 500us, 20ms or 1.5s")
}
