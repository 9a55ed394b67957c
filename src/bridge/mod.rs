//! Lets real host programs use the simulated chip: through usbfs on Linux, and through USB/IP.
//!
//! The bridge keeps only what a kernel would keep. Every transfer goes through the bench's host.

#![cfg_attr(not(preload), allow(dead_code, reason = "some of this serves only `exec`"))]

mod descriptors;
#[cfg(preload)]
pub mod exec;
mod interrupts;
mod port;
pub mod usbip;

pub use interrupts::Interrupts;
pub use port::Port;

/// Where messages for the user go.
pub type Log = fn(&str);
