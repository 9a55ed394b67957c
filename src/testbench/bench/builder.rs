//! The choices that are made before a bench starts.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};
use rust_hdl::prelude::Block;

use super::traces::Traces;
use super::{Bench, Observer};
use crate::chip::{ChipOptions, OptionalPart, RamContent, Softfx2};
use crate::export::lowered::Scope;
use crate::firmware::{Firmware, Symbols};
use crate::testbench::circuit::Circuit;
use crate::testbench::debug::{self, Debugger, Lint};
use crate::testbench::engine::{Engine, EngineKind, Inputs, Native};
use crate::testbench::host::{Host, Timers};
use crate::testbench::logic::UsersLogic;
use crate::testbench::phy::Phy;
use crate::testbench::time::clocks;
use crate::testbench::warning::{Listener, Warnings};
use crate::testbench::{Pin, PinModel, Speed, WaveOptions};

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
    logic: Option<PathBuf>,
    design: Option<Box<dyn FnOnce(Softfx2) -> Scope>>,
    built_in_firmware: Option<Firmware>,
    traces: Traces,
    symbols: Symbols,
    has_lint: bool,
    limit: Option<Duration>,
    listener: Option<Listener>,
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

    /// Leaves parts out of the chip. On the native engine, the first write to each is a warning.
    pub fn without(mut self, parts: impl IntoIterator<Item = OptionalPart>) -> Self {
        self.chip.without.extend(parts);
        self
    }

    /// Builds `firmware` into the chip's RAM, from where it starts as after a C2 boot.
    pub fn built_in_firmware(mut self, firmware: &Firmware) -> Self {
        self.chip.firmware = Some(RamContent::of(firmware));
        Self { built_in_firmware: Some(firmware.clone()), ..self }
    }

    /// Has `model` on the pins from power-on. [`Bench::attach`] also gives a handle to it.
    pub fn attach(mut self, model: impl PinModel) -> Self {
        self.models.push(Box::new(model));
        self
    }

    /// Puts Verilog on the pins, as `--logic` does: a Verilog file, or a TOML file for it. That
    /// needs Verilator.
    pub fn logic(self, path: impl Into<PathBuf>) -> Self {
        Self { logic: Some(path.into()), ..self }
    }

    /// Runs a rust-hdl block in place of the bare chip, on the native engine. `around` gets the
    /// chip that this builder describes, and must put that into the block.
    ///
    /// The block has the chip's `clk` and its six `ulpi_` ports under their own names. Any other
    /// port with a name of the chip's is on the bench's pins. [`Bench::port`] reaches the rest.
    pub fn design<B: Block>(self, around: impl FnOnce(Softfx2) -> B + 'static) -> Self {
        Self { design: Some(Box::new(|chip| Scope::of_users(&around(chip), "top"))), ..self }
    }

    /// Records the pins in a VCD file, or in an FST file if its name ends in `.fst`.
    pub fn wave(mut self, path: impl Into<PathBuf>) -> Self {
        self.traces.wave = Some(path.into());
        self
    }

    pub(crate) fn wave_options(mut self, options: WaveOptions) -> Self {
        self.traces.wave_options = options;
        self
    }

    /// Records the USB packets in a pcap file.
    pub fn pcap(mut self, path: impl Into<PathBuf>) -> Self {
        self.traces.pcap = Some(path.into());
        self
    }

    /// Writes a line for each instruction to a file. This needs the native engine.
    pub fn trace(mut self, path: impl Into<PathBuf>) -> Self {
        self.traces.instructions = Some(path.into());
        self
    }

    /// Writes the firmware's line coverage in lcov's format, at the end. This needs the native
    /// engine, and symbols from a `.cdb`.
    pub fn coverage(mut self, path: impl Into<PathBuf>) -> Self {
        self.traces.coverage = Some(path.into());
        self
    }

    /// Names the firmware's code in the trace, the coverage and the warnings.
    pub fn symbols(self, symbols: Symbols) -> Self {
        Self { symbols, ..self }
    }

    /// Also warns of what works here but not on the silicon. This needs the native engine.
    pub fn lint(self) -> Self {
        Self { has_lint: true, ..self }
    }

    /// Whatever would run the chip beyond this time since power-on fails instead.
    pub(crate) fn limit(self, limit: Option<Duration>) -> Self {
        Self { limit, ..self }
    }

    /// Tells `listener` of each warning as it arises.
    pub(crate) fn on_warning(self, listener: Listener) -> Self {
        Self { listener: Some(listener), ..self }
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
        let (kind, traces) = (self.engine.resolve(), self.traces);
        let sees_inside = self.custom_engine.is_none() && kind.sees_inside();
        ensure!(
            sees_inside || !(self.has_lint || traces.follow_cpu()),
            "a trace, coverage and lint need the native engine, which alone shows inner signals"
        );
        ensure!(
            kind == EngineKind::Native || self.design.is_none(),
            "a design needs the native engine"
        );
        let chip = ChipOptions { timers: self.timers.of_chip(), ..self.chip };
        let design = self.design.map(|around| around(Softfx2::new(&chip)));
        let logic =
            self.logic.map(|path| UsersLogic::load(&path, traces.wave.is_some())).transpose()?;
        let list_inner = || Native::signals(design.as_ref());
        let of_logic = logic.as_ref().map(UsersLogic::signals).unwrap_or_default();
        let signals = traces.wave_options.select(sees_inside.then_some(&list_inner), of_logic)?;
        let mut probes = debug::probes(&chip, traces.instructions.is_some(), self.has_lint);
        probes.signals = signals.inner_names();
        let engine = match (self.custom_engine, design) {
            (Some(engine), _) => engine,
            (None, Some(top)) => Box::new(Native::of_users(&top, probes)?),
            (None, None) => kind.start(&chip, &probes)?,
        };
        let (open, lint) =
            (traces.open(signals, &self.symbols)?, self.has_lint.then(Lint::default));
        let (mut models, ifclk_polarity) =
            (self.models, logic.as_ref().and_then(UsersLogic::ifclk_polarity));
        models.extend(logic.map(|logic| Box::new(logic) as Box<dyn PinModel>));
        models.extend(lint.iter().map(|lint| Box::new(lint.pin_model()) as Box<dyn PinModel>));
        let debugger = (engine.inside().is_some_and(|chip| chip.has_logs()))
            .then(|| Debugger::new(&chip, self.symbols, open.trace, open.coverage, lint));
        let timing = self.timers.of_host();
        let mut bench = Bench {
            circuit: Circuit::new(engine, self.inputs, open.wave)?,
            phy: Phy::new(self.timers, self.seed),
            host: Host::new(self.speed, self.timers, open.capture),
            engine: kind,
            timing,
            timeout: timing.timeout,
            observer: self.observer,
            failure: None,
            limit: self.limit.map_or(u64::MAX, |limit| clocks(limit).max(POWER_ON_CLOCKS)),
            debugger,
            ifclk_polarity,
            warnings: Warnings::new(self.listener),
        };
        for model in models {
            bench.circuit.attach(model)?;
        }
        self.built_in_firmware.inspect(|firmware| bench.load_external(firmware));
        bench.run_clocks(POWER_ON_CLOCKS)?;
        bench.with_pins(|pins| pins.release(Pin::RESET))?;
        Ok(bench)
    }
}
