//! `softfx2 selftest`: tests a board over USB.

use std::fmt;
use std::process::ExitCode;

use anyhow::Result;
use clap::Args;

use super::{print_report, usb_id};
use crate::selftest::{self, Report};

/// Test a board that has no firmware yet: load some into RAM, check data both ways, and time it
///
/// It talks only to the device with the given IDs, and refuses to choose among several.
#[derive(Args)]
pub struct Selftest {
    /// The device's identity
    #[arg(long, value_name = "VID:PID", value_parser = usb_id, default_value = "04b4:8613")]
    usb_id: (u16, u16),

    /// The length of each stream, in MiB
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u16).range(1..=2048))]
    mib: u16,

    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

impl Selftest {
    pub fn run(self) -> Result<ExitCode> {
        print_report(&selftest::run(self.usb_id, self.mib.into())?, self.json)?;
        Ok(ExitCode::SUCCESS)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { time_out_frames, time_out_ms, stream_bytes, .. } = self;
        writeln!(out, "Speed     {}", self.speed)?;
        writeln!(out, "Firmware  {} bytes loaded and read back", self.firmware_bytes)?;
        writeln!(out, "Loopback  {} bytes are right", self.loopback_bytes)?;
        writeln!(out, "Time-out  {time_out_frames} frames in {time_out_ms:.1} ms")?;
        writeln!(out, "IN        {:.1} MB/s over {stream_bytes} bytes", self.in_mb_s)?;
        writeln!(out, "OUT       {:.1} MB/s over {stream_bytes} bytes", self.out_mb_s)?;
        write!(out, "Passed")
    }
}
