//! The options that show what the firmware does.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::Args;

use super::{chip_time, note};
use crate::firmware::Symbols;
use crate::testbench::{Builder, WaveOptions};

#[derive(Args)]
#[command(next_help_heading = "Debugging options")]
pub struct DebuggingOptions {
    /// Write a line for each instruction: chip time, address, disassembly and symbol
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,

    /// SDCC's .map or .cdb [default: those beside the firmware]
    #[arg(long, value_name = "FILE")]
    symbols: Option<PathBuf>,

    /// Write the firmware's line coverage in lcov's format. Compile with `sdcc --debug`
    #[arg(long, value_name = "FILE")]
    coverage: Option<PathBuf>,

    /// Also report what works here but not on the silicon, and exit with 3 if there is any
    #[arg(long)]
    lint: bool,

    /// Record the USB packets in a pcap file
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,

    /// Record the pins in a VCD file, or in the far smaller FST if its name ends in .fst
    #[arg(long, value_name = "FILE")]
    wave: Option<PathBuf>,

    /// Record only these, such as 'p?,scl,sda' or 'cpu.registers.*'; may be repeated
    ///
    /// A glob that matches no pin is for the chip's inner signals, which only the native engine has.
    #[arg(long, value_name = "GLOB", value_delimiter = ',', requires = "wave")]
    wave_signals: Vec<String>,

    /// Record from this chip time on
    #[arg(long, value_name = "TIME", value_parser = chip_time, requires = "wave")]
    wave_from: Option<Duration>,

    /// Record until this chip time
    #[arg(long, value_name = "TIME", value_parser = chip_time, requires = "wave")]
    wave_to: Option<Duration>,
}

impl DebuggingOptions {
    pub fn symbol_file(&self) -> Option<&Path> {
        self.symbols.as_deref()
    }

    pub fn outputs(&self) -> impl Iterator<Item = &Path> {
        [&self.trace, &self.coverage, &self.pcap, &self.wave]
            .into_iter()
            .filter_map(Option::as_deref)
    }

    pub fn apply(&self, mut builder: Builder, firmware: Option<&Path>) -> Result<Builder> {
        let (from, to) = (self.wave_from.unwrap_or_default(), self.wave_to);
        ensure!(to.is_none_or(|to| to > from), "--wave-to must be later than --wave-from");
        builder =
            builder.wave_options(WaveOptions { signals: self.wave_signals.clone(), from, to });
        builder = self.trace.iter().fold(builder, Builder::trace);
        builder = self.coverage.iter().fold(builder, Builder::coverage);
        builder = self.pcap.iter().fold(builder, Builder::pcap);
        builder = self.wave.iter().fold(builder, Builder::wave);
        if self.lint {
            builder = builder.lint();
        }
        Ok(builder.symbols(self.symbols(firmware)?))
    }

    /// A file that was not asked for may well be another compiler's, and is no reason to stop.
    fn symbols(&self, firmware: Option<&Path>) -> Result<Symbols> {
        if let Some(path) = &self.symbols {
            return Symbols::read(path);
        }
        let (symbols, errors) = firmware.map(Symbols::beside).unwrap_or_default();
        errors.iter().for_each(|error| note(format_args!("warning: not using {error}")));
        Ok(symbols)
    }
}
