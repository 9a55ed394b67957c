//! The test suite.

#[cfg(target_os = "linux")]
mod bridge;
mod firmware;
pub mod support;
