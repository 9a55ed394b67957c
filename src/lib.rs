//! The Cypress EZ-USB FX2 as FPGA logic behind a ULPI PHY.

mod benchmark;
mod board;
mod bridge;
mod cache;
mod cells;
mod chip;
#[doc(hidden)]
pub mod cli;
pub mod export;
pub mod firmware;
mod fx2_pins;
mod logic;
mod native;
mod output;
mod printable;
mod selftest;
pub mod testbench;
mod toml_file;
mod verilator;
mod wiring;

/// The release of rust-hdl whose block the chip is.
pub use rust_hdl;

pub use chip::{ChipOptions, OptionalPart, Softfx2};

/// What the project's own tests need beyond the API. Any release may change it.
#[doc(hidden)]
pub mod internals {
    pub use crate::board::{Board, pinouts};
    pub use crate::cells::*;
    pub use crate::chip::*;
    pub use crate::export::{chip_verilog, file, modules};
    pub use crate::logic::Description;
    pub use crate::native::{
        Change, Design, Log, Mutant, Plan, Points, Probes, Simulation, points,
    };
}
