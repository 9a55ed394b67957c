//! The test suite.

mod board;
#[cfg(target_os = "linux")]
mod bridge;
mod cli;
mod cpu;
mod crossings;
mod export;
mod firmware;
mod proofs;
mod gpif;
pub mod support;
