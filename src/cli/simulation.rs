//! The options that every simulating command has, and the bench that they describe.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};

use super::debugging::DebuggingOptions;
use super::peripherals::PeripheralOptions;
use super::without::Without;
use super::{chip_time, note};
use crate::firmware::Symbols;
use crate::logic::Description;
use crate::testbench::engine::Native;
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

    #[command(flatten)]
    without: Without,

    /// Something on the pins; may be repeated
    #[arg(long, value_name = "MODEL", long_help = attach_help())]
    attach: Vec<String>,

    /// Your own logic on the pins: a Verilog file, or a TOML file for it. It needs Verilator
    #[arg(long, value_name = "FILE")]
    logic: Option<PathBuf>,

    /// After the load, run until this device has enumerated, for at most 5 s or to --limit
    #[arg(long, value_name = "VID:PID", value_parser = super::usb_id)]
    pub wait_for: Option<(u16, u16)>,

    /// End with status 124 this long after power-on, in chip time: 500us, 20ms, 1.5s
    #[arg(long, value_name = "TIME", value_parser = chip_time)]
    pub limit: Option<Duration>,

    #[command(flatten)]
    pub peripherals: PeripheralOptions,

    #[command(flatten)]
    debugging: DebuggingOptions,
}

fn attach_help() -> String {
    format!("Something on the pins; may be repeated. The models are {}", models::examples())
}

impl SimulationOptions {
    /// Checks the options and says which engine they select. Nothing is compiled or written yet.
    pub fn builder(&self, firmware: Option<&Path>) -> Result<Builder> {
        let logic = self.logic.as_deref().map(Description::read).transpose()?;
        self.check_files_differ(firmware, logic.as_ref())?;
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
        builder = builder.without(self.without.parts());
        if let Some(id) = self.usb_id {
            builder = builder.usb_id(id);
        }
        for description in &self.attach {
            builder = builder.attach(models::from_description(description)?);
        }
        builder = self.logic.iter().fold(builder, Builder::logic);
        builder = self.peripherals.attach(self.debugging.apply(builder, firmware)?)?;
        note_engine(engine, timers);
        Ok(builder.limit(self.limit).on_warning(|warning| note(warning)))
    }

    /// Whether the chip runs from external memory as soon as it has power.
    pub fn boots_externally(&self) -> bool {
        let has = |model: &str| self.attach.iter().any(|it| it.eq_ignore_ascii_case(model));
        has("ram") && has("level:EA=1") && !self.peripherals.has_eeprom()
    }

    /// No file that is written may be another of the options' files.
    fn check_files_differ(
        &self,
        firmware: Option<&Path>,
        logic: Option<&Description>,
    ) -> Result<()> {
        let inputs = [firmware, self.debugging.symbol_file(), self.peripherals.eeprom_file()];
        let mut taken: Vec<PathBuf> = inputs.into_iter().flatten().map(resolve).collect();
        taken.extend(logic.into_iter().flat_map(Description::paths).map(resolve));
        let beside = firmware.into_iter().flat_map(Symbols::files_beside);
        taken.extend(beside.filter(|path| path.is_file()).map(|path| resolve(&path)));
        for path in self.debugging.outputs().chain(self.peripherals.outputs()) {
            let file = resolve(path);
            let is_device = file.exists() && !file.is_file();
            ensure!(is_device || !taken.contains(&file), "two options name {}", path.display());
            taken.push(file);
        }
        Ok(())
    }
}

/// The file that `path` leads to, through any links, also if that is still to be made.
fn resolve(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let mut path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    for _ in 0..MOST_LINKS {
        let Ok(target) = path.read_link() else { break };
        path.pop();
        path.push(target);
    }
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    in_real_folder().unwrap_or(path)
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
    if let Ok(Some(mutant)) = Native::mutant() {
        note(format_args!("warning: SOFTFX2_MUTANT puts the fault {mutant} into the chip"));
    }
}
