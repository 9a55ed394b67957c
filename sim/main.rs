//! The test suite.

mod board;
#[cfg(target_os = "linux")]
mod bridge;
mod cli;
mod cpu;
mod export;
mod firmware;
pub mod support;
