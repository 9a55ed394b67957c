//! The GPIF and the ECC, through firmware, the host and the pins.

mod control;
pub mod ecc;
mod examples;
mod fifo;
pub mod flow;
mod fx2lafw;
pub mod harness;
pub mod outputs;
mod random;
mod single;
mod states;
pub mod udma;
