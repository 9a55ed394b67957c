//! The three simulators, behind one pin-level trait.

mod coverage;
mod lock_step;
mod native;
mod ports;
mod rust_hdl;
mod verilator;

use std::fmt;
use std::mem::offset_of;
use std::sync::LazyLock;

use anyhow::{Result, anyhow, bail};

pub use self::rust_hdl::RustHdl;
use crate::chip::ChipOptions;
use crate::native::{Probes, Simulation};
pub use lock_step::LockStep;
pub use native::Native;
pub(super) use ports::Level;
pub use ports::{Inputs, Outputs};
pub use verilator::{Compiled, Verilator};

/// An input that moves so often that it pays to name it.
#[derive(Clone, Copy)]
pub enum Clock {
    Clk = offset_of!(Inputs, clk) as isize,
    Clk48 = offset_of!(Inputs, clk48) as isize,
    Ifclk = offset_of!(Inputs, ifclk_in) as isize,
}

/// What ends an [`Engine::run`].
#[derive(Clone, Copy)]
pub struct Watch {
    /// The most edges of `clk`: at least one.
    pub edges: u32,
    /// Whether a change of `addr` or of a probed signal does, as that of any other output. They may
    /// move with every fetch.
    pub address: bool,
}

/// A simulated chip, seen from its pins. Each call gets the `outputs` that the last one left.
pub trait Engine {
    /// Applies `inputs`, lets the logic settle and reports the outputs. Returns whether any may
    /// have changed.
    ///
    /// One call moves at most one clock, and none of the inputs which that edge samples. The
    /// asynchronous SLRD, SLWR and PKTEND count as clocks, and the falling edge of `clk` clocks the
    /// 30 MHz IFCLK. The ULPI inputs may change together with that falling edge.
    fn evaluate(&mut self, inputs: &Inputs, outputs: &mut Outputs) -> Result<bool>;

    /// The same, where `clock` is all that has changed.
    fn edge(&mut self, _clock: Clock, inputs: &Inputs, outputs: &mut Outputs) -> Result<bool> {
        self.evaluate(inputs, outputs)
    }

    /// Toggles `clk` in the `inputs` that were last evaluated, and returns how often. It stops at
    /// the first edge that changes an output, and may stop sooner.
    fn run(&mut self, watch: Watch, inputs: &mut Inputs, outputs: &mut Outputs) -> Result<u32> {
        let mut before = *outputs;
        for edges in 1..=watch.edges {
            inputs.clk = !inputs.clk;
            self.evaluate(inputs, outputs)?;
            if !watch.address {
                before.addr = outputs.addr;
            }
            if *outputs != before {
                return Ok(edges);
            }
        }
        Ok(watch.edges)
    }

    /// Sets an input of a user's block, for the next evaluation.
    fn set_port(&mut self, name: &str, _value: u64) -> Result<()> {
        bail!("there is no input `{name}`")
    }

    /// The chip's inner state, which only the native engine shows.
    fn inside(&self) -> Option<&Simulation> {
        None
    }
}

/// Which simulator runs the chip.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EngineKind {
    /// The first that works on this machine of `Native`, `Verilator` and `RustHdl`.
    #[default]
    Auto,
    /// The Rust blocks, in rust-hdl's own simulator. Slow, but it runs anywhere.
    RustHdl,
    /// The exported Verilog, compiled once and kept in the user's cache directory.
    Verilator,
    /// All three, with every output compared after every edge. `Native` is left out where it
    /// cannot run.
    LockStep,
    /// The Rust blocks, compiled to machine code at start-up. The fastest, and it needs no tool.
    Native,
    /// Those two in lock step, which is fast enough for the project's tests.
    #[doc(hidden)]
    NativeAndVerilator,
}

impl EngineKind {
    /// What `Auto` stands for on this machine. Any other kind stands for itself.
    pub fn resolve(self) -> Self {
        let works = |kind: &Self| kind.check().is_ok();
        match self {
            Self::Auto => {
                [Self::Native, Self::Verilator].into_iter().find(works).unwrap_or(Self::RustHdl)
            }
            chosen => chosen,
        }
    }

    /// Fails with the cause if this machine lacks what the engine needs.
    pub(crate) fn check(self) -> Result<()> {
        static MACHINE: LazyLock<Result<()>> = LazyLock::new(crate::native::try_machine);
        match self {
            Self::Native => (MACHINE.as_ref().copied())
                .map_err(|error| anyhow!("the native engine cannot run here: {error:#}")),
            Self::Verilator | Self::LockStep => verilator::toolchain().map(drop),
            Self::NativeAndVerilator => Self::Native.check().and(Self::Verilator.check()),
            Self::Auto | Self::RustHdl => Ok(()),
        }
    }

    /// Whether the engines that it starts have [`Engine::inside`].
    pub(crate) fn sees_inside(self) -> bool {
        !matches!(self.resolve(), Self::Verilator | Self::RustHdl) && Self::Native.check().is_ok()
    }

    /// Only the native engine takes `probes`.
    pub(super) fn start(self, options: &ChipOptions, probes: &Probes) -> Result<Box<dyn Engine>> {
        self.check()?;
        let native = || Native::new(options, probes);
        let verilator = || Compiled::chip(options).map(Compiled::start);
        Ok(match self.resolve() {
            Self::Native => Box::new(native()?),
            Self::Verilator => Box::new(verilator()?),
            Self::NativeAndVerilator => Box::new(LockStep::new(native()?, verilator()?)),
            Self::LockStep => {
                let others = LockStep::new(RustHdl::new(options), verilator()?);
                match Self::Native.check() {
                    Ok(()) => Box::new(LockStep::new(native()?, others)),
                    Err(_) => Box::new(others),
                }
            }
            Self::Auto | Self::RustHdl => Box::new(RustHdl::new(options)),
        })
    }
}

impl fmt::Display for EngineKind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Auto => "auto",
            Self::RustHdl => "rust-hdl",
            Self::Verilator => "verilator",
            Self::LockStep | Self::NativeAndVerilator => "lock-step",
            Self::Native => "native",
        })
    }
}
