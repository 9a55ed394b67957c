//! The user's own logic beside the chip: as Verilog through `--logic`, and as a rust-hdl block.

mod embedded;
mod example;
mod faults;
pub mod masters;
mod simulation;
