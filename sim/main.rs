//! The test suite.

mod board;
mod boot;
#[cfg(target_os = "linux")]
mod bridge;
mod cli;
mod cpu;
mod crossings;
mod export;
mod firmware;
mod gpif;
mod peripherals;
mod proofs;
mod registers;
mod endpoints;
mod firmware;
mod slave_fifo;
pub mod support;
