//! The slave FIFO pins and IFCLK, as an external master sees them.

pub mod asynchronous;
pub mod clocks;
mod loopback;
pub mod master;
mod pauses;
mod pins;
mod rig;
pub mod streamer;
mod synchronous;
