//! The two simulators, behind one pin-level trait.

mod lock_step;
mod ports;
mod rust_hdl;
mod toolchain;
mod verilator;

use std::fmt;

use anyhow::Result;

pub use self::rust_hdl::RustHdl;
use crate::chip::ChipOptions;
pub use lock_step::LockStep;
pub use ports::{Inputs, Outputs};
pub use verilator::{Compiled, Verilator};

/// A simulated chip, seen from its pins.
pub trait Engine {
    /// Applies `inputs`, lets the logic settle and reports the outputs.
    ///
    /// One call moves at most one clock, and none of the inputs which that edge samples. The
    /// asynchronous SLRD, SLWR and PKTEND count as clocks, and the falling edge of `clk` clocks the
    /// 30 MHz IFCLK. The ULPI inputs may change together with that falling edge.
    fn evaluate(&mut self, inputs: &Inputs, outputs: &mut Outputs) -> Result<()>;
}

/// Which simulator runs the chip.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EngineKind {
    /// Verilator where it and a C++ compiler are installed, otherwise rust-hdl.
    #[default]
    Auto,
    /// The Rust blocks. Slow, but it needs no tool.
    RustHdl,
    /// The exported Verilog, compiled once and kept in the user's cache directory.
    Verilator,
    /// Both, with every output compared after every edge.
    LockStep,
}

impl EngineKind {
    /// What `Auto` stands for on this machine. Any other kind stands for itself.
    pub fn resolve(self) -> Self {
        match self {
            Self::Auto if toolchain::find().is_ok() => Self::Verilator,
            Self::Auto => Self::RustHdl,
            chosen => chosen,
        }
    }

    pub(super) fn start(self, options: &ChipOptions) -> Result<Box<dyn Engine>> {
        Ok(match self.resolve() {
            Self::Verilator => Box::new(Compiled::chip(options)?.start()),
            Self::LockStep => {
                Box::new(LockStep::new(RustHdl::new(options), Compiled::chip(options)?.start()))
            }
            _ => Box::new(RustHdl::new(options)),
        })
    }
}

impl fmt::Display for EngineKind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Auto => "auto",
            Self::RustHdl => "rust-hdl",
            Self::Verilator => "verilator",
            Self::LockStep => "lock-step",
        })
    }
}
