//! The test suite.

mod board;
#[cfg(target_os = "linux")]
mod bridge;
mod cli;
mod firmware;
pub mod support;
