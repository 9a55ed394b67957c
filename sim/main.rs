//! The test suite.

mod firmware;
pub mod support;
