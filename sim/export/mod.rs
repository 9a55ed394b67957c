//! The export: that the Verilog means what the Rust means, and what it refuses.

mod expressions;
pub mod icarus;
mod kernels;
mod reading;
mod refusals;
mod scan;
mod users;
mod widgets;
