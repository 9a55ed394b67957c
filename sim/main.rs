//! The test suite.

mod board;
mod boot;
#[cfg(target_os = "linux")]
mod bridge;
mod cli;
mod cpu;
mod crossings;
mod debug;
mod endpoints;
mod export;
mod firmware;
mod fuzz;
mod gpif;
mod logic;
mod native;
mod peripherals;
mod proofs;
mod registers;
mod slave_fifo;
mod soak;
pub mod support;
mod testbench;
mod usb;
mod without;
