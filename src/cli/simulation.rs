//! The options that every simulating command has, and the bench that they describe.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::{Args, ValueEnum};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::note;
use super::peripherals::PeripheralOptions;
use crate::testbench::{Bench, Builder, EngineKind, Speed, Timers, models};

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    /// The first of the others that works on this machine
    Auto,
    /// The Rust blocks, compiled to machine code at start-up: the fastest, and needs no tool
    Native,
    /// The exported Verilog, compiled once and cached
    Verilator,
    /// The Rust blocks in rust-hdl's own simulator: very slow
    RustHdl,
}

#[derive(Clone, Copy, ValueEnum)]
enum TimersName {
    /// As USB 2.0 demands
    Real,
    /// Reset, chirp and the host's pauses take microseconds
    Short,
}

#[derive(Clone, Copy, ValueEnum)]
enum SpeedName {
    High,
    Full,
}

#[derive(Args)]
#[command(next_help_heading = "Simulation options")]
pub struct SimulationOptions {
    /// Which simulator runs the chip
    #[arg(long, value_enum, default_value = "auto")]
    engine: EngineName,

    /// USB's long timers [default: real, and short on the rust-hdl engine]
    #[arg(long, value_enum)]
    timers: Option<TimersName>,

    /// The speed of the host
    #[arg(long, value_enum, default_value = "high")]
    speed: SpeedName,

    /// The default device's identity
    #[arg(long, value_name = "VID:PID", value_parser = super::usb_id)]
    usb_id: Option<(u16, u16)>,

    /// Something on the pins; may be repeated
    #[arg(long, value_name = "MODEL", long_help = attach_help())]
    attach: Vec<String>,

    /// Record the pins in a VCD file
    #[arg(long, value_name = "FILE")]
    wave: Option<PathBuf>,

    /// Record the USB packets in a pcap file
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,

    #[command(flatten)]
    pub peripherals: PeripheralOptions,
}

fn attach_help() -> String {
    format!("Something on the pins; may be repeated. The models are {}", models::examples())
}

impl SimulationOptions {
    /// Checks the options and says which engine they select. Nothing is compiled or written yet.
    pub fn builder(&self) -> Result<Builder> {
        let engine = match self.engine {
            EngineName::Auto | EngineName::Native => best_engine(),
            EngineName::RustHdl => EngineKind::RustHdl,
            EngineName::Verilator => EngineKind::Verilator,
        };
        let timers = match self.timers {
            Some(TimersName::Short) => Timers::Short,
            None if engine == EngineKind::RustHdl => Timers::Short,
            Some(TimersName::Real) | None => Timers::Real,
        };
        let mut builder = Bench::builder().engine(engine).timers(timers).speed(match self.speed {
            SpeedName::High => Speed::High,
            SpeedName::Full => Speed::Full,
        });
        if let Some(id) = self.usb_id {
            builder = builder.usb_id(id);
        }
        for description in &self.attach {
            builder = builder.attach(models::from_description(description)?);
        }
        if let Some(path) = &self.wave {
            builder = builder.wave(path);
        }
        if let Some(path) = &self.pcap {
            builder = builder.pcap(path);
        }
        builder = self.peripherals.attach(builder, &[&self.wave, &self.pcap])?;
        note_engine(engine, timers);
        Ok(builder)
    }
}

/// The native engine, or else the next best with a warning.
pub fn best_engine() -> EngineKind {
    let engine = EngineKind::Auto.resolve();
    if let Err(cause) = EngineKind::Native.check() {
        note(format_args!("warning: {cause}; falling back to {engine}"));
    }
    engine
}

pub fn note_engine(engine: EngineKind, timers: Timers) {
    let timers = if timers == Timers::Short { ", with shortened USB timers" } else { "" };
    let wait = match engine {
        EngineKind::Verilator => " (compiling a chip for the first time takes up to a minute)",
        _ => "",
    };
    note(format_args!("engine: {engine}{timers}{wait}"));
}

/// An observer for the bench: a line that counts on a terminal, and elsewhere a line now and then.
pub fn progress() -> impl FnMut(Duration) -> Result<()> {
    let is_terminal = io::stderr().is_terminal();
    let interval = Duration::from_millis(if is_terminal { 200 } else { 10_000 });
    let line = ProgressBar::no_length().with_finish(ProgressFinish::AndClear);
    line.set_style(ProgressStyle::default_spinner());
    let mut shown_at = None;
    move |chip_time| {
        let last = shown_at.get_or_insert_with(Instant::now);
        if last.elapsed() >= interval {
            *last = Instant::now();
            let text = format!("{:.1} ms of chip time", chip_time.as_secs_f64() * 1e3);
            if is_terminal {
                line.set_message(text);
                line.tick();
            } else {
                note(text);
            }
        }
        Ok(())
    }
}
