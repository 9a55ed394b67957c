//! The choices that are made before a bench starts.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};

use super::{Bench, Observer};
use crate::chip::{ChipOptions, RamContent};
use crate::firmware::Firmware;
use crate::output::OutputFiles;
use crate::testbench::capture::Capture;
use crate::testbench::circuit::Circuit;
use crate::testbench::engine::{Engine, EngineKind, Inputs};
use crate::testbench::host::{Host, Timers};
use crate::testbench::phy::Phy;
use crate::testbench::wave::Wave;
use crate::testbench::{Pin, PinModel, Speed};

/// How long RESET# is held at power-on.
const POWER_ON_CLOCKS: u64 = 16;

/// Describes a [`Bench`].
#[derive(Default)]
#[must_use]
pub struct Builder {
    engine: EngineKind,
    custom_engine: Option<Box<dyn Engine>>,
    chip: ChipOptions,
    timers: Timers,
    speed: Speed,
    seed: u64,
    inputs: Inputs,
    models: Vec<Box<dyn PinModel>>,
    wave: Option<PathBuf>,
    pcap: Option<PathBuf>,
    observer: Option<Box<Observer>>,
}

impl Builder {
    /// Which simulator runs the chip. The default is [`EngineKind::Auto`].
    pub fn engine(self, engine: EngineKind) -> Self {
        Self { engine, ..self }
    }

    /// The default is [`Timers::Short`].
    pub fn timers(self, timers: Timers) -> Self {
        Self { timers, ..self }
    }

    /// The fastest that the host can do. The default is high speed.
    pub fn speed(self, speed: Speed) -> Self {
        Self { speed, ..self }
    }

    /// Varies the PHY's delays. The same seed gives the same run.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Builds another vendor and product ID into the default device.
    pub fn usb_id(mut self, id: (u16, u16)) -> Self {
        self.chip.usb_id = id;
        self
    }

    /// Builds `firmware` into the chip's RAM, from where it starts as after a C2 boot.
    pub fn built_in_firmware(mut self, firmware: &Firmware) -> Self {
        let (main, scratch) = (firmware.main_ram(), firmware.scratch_ram());
        self.chip.firmware = Some(RamContent { main, scratch });
        self
    }

    /// Has `model` on the pins from power-on. [`Bench::attach`] also gives a handle to it.
    pub fn attach(mut self, model: impl PinModel) -> Self {
        self.models.push(Box::new(model));
        self
    }

    /// Records the pins in a VCD file.
    pub fn wave(self, path: impl Into<PathBuf>) -> Self {
        Self { wave: Some(path.into()), ..self }
    }

    /// Records the USB packets in a pcap file.
    pub fn pcap(self, path: impl Into<PathBuf>) -> Self {
        Self { pcap: Some(path.into()), ..self }
    }

    /// Tells `observer` the chip's time every few thousand clocks. Its error ends the simulation.
    pub fn observer(self, observer: impl FnMut(Duration) -> Result<()> + 'static) -> Self {
        Self { observer: Some(Box::new(observer)), ..self }
    }

    /// Runs this engine, whose chip must have the timers that the bench is given.
    #[doc(hidden)]
    pub fn custom_engine(self, engine: impl Engine + 'static) -> Self {
        Self { custom_engine: Some(Box::new(engine)), ..self }
    }

    /// The levels on `phy_setup_address` and `phy_setup_value`.
    #[doc(hidden)]
    pub fn phy_setup(mut self, address: u8, value: u8) -> Self {
        (self.inputs.phy_setup_address, self.inputs.phy_setup_value) = (address & 0x3F, value);
        self
    }

    /// Powers the chip up and releases RESET#. On Verilator, the first chip of a kind is compiled.
    ///
    /// # Errors
    ///
    /// If the engine's tools are missing, a trace cannot be written, or a model cannot start.
    pub fn build(self) -> Result<Bench> {
        let kind = self.engine.resolve();
        let engine = match self.custom_engine {
            Some(engine) => engine,
            None => kind.start(&ChipOptions { timers: self.timers.of_chip(), ..self.chip })?,
        };
        let (wave, capture) = open_traces(self.wave, self.pcap)?;
        let timing = self.timers.of_host();
        let mut bench = Bench {
            circuit: Circuit::new(engine, self.inputs, wave)?,
            phy: Phy::new(self.timers, self.seed),
            host: Host::new(self.speed, self.timers, capture),
            engine: kind,
            timing,
            timeout: timing.timeout,
            observer: self.observer,
            failure: None,
        };
        for model in self.models {
            bench.circuit.attach(model)?;
        }
        bench.run_clocks(POWER_ON_CLOCKS)?;
        bench.with_pins(|pins| pins.release(Pin::RESET))?;
        Ok(bench)
    }
}

/// Replaces both files or neither. They have their names at once, so that a run which is cut
/// short still leaves its traces.
fn open_traces(
    wave: Option<PathBuf>,
    pcap: Option<PathBuf>,
) -> Result<(Option<Wave>, Option<Capture>)> {
    ensure!(wave.is_none() || wave != pcap, "the waveform and the capture need a file each");
    let mut files = OutputFiles::default();
    let wave = wave.map(|path| Wave::new(files.create(&path)?, &path)).transpose()?;
    let capture = pcap.map(|path| Capture::new(files.create(&path)?, &path)).transpose()?;
    files.commit()?;
    Ok((wave, capture))
}
