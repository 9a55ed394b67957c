//! Memories, synchronisers, clock logic and a counter: what the chip is built from.
//!
//! Only here is Verilog written by hand. Such a cell gives the body of its module. The export writes
//! the header, in which every port is a wire and a bundle is one packed vector.

mod absent;
mod block_ram;
mod clock_buffer;
mod clock_bypass;
mod clock_gate;
pub mod kernel;
mod lut_ram;
mod part;
mod pin_lag;
mod reset_bridge;
mod rom;
mod stopwatch;
mod strap;
mod synchronizer;
mod wide_ram;

pub use block_ram::BlockRam;
pub use clock_buffer::ClockBuffer;
pub use clock_bypass::{ClockBypass, DIRECT_IFCLK};
pub use clock_gate::ClockGate;
pub use lut_ram::LutRam;
pub use pin_lag::PinLag;
pub use reset_bridge::ResetBridge;
pub use rom::Rom;
pub use stopwatch::Stopwatch;
pub use strap::Strap;
pub use synchronizer::Synchronizer;
pub use wide_ram::WideRam;
