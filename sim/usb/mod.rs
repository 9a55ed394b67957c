//! The USB side of the chip, seen from the cable and from firmware.

mod control;
mod default_device;
mod endpoint1;
pub mod faults;
pub mod frames;
pub mod interrupts;
pub mod load;
mod monitor;
mod packets;
mod phy_start;
mod pointer;
mod random_firmware;
mod real_firmware;
pub mod resets;
pub mod suspend;
mod test_modes;

use std::fmt::Debug;
use std::time::Duration;

use softfx2::testbench::{Bench, Builder, Speed, Status};

use crate::support::engine::chip_builder;
pub use crate::support::pattern::pattern;
use crate::support::random::Random;

pub const SPEEDS: [Speed; 2] = [Speed::High, Speed::Full];

pub const fn micros(count: u64) -> Duration {
    Duration::from_micros(count)
}

/// A bench with short timers, whose PHY behaves differently in each test.
pub fn builder(speed: Speed) -> Builder {
    let mut random = Random::new(std::thread::current().name().unwrap_or("usb"));
    chip_builder().speed(speed).seed(random.range(0..=1 << 30) as u64)
}

/// The default device, with an address.
pub fn connected(speed: Speed) -> Bench {
    let mut bench = builder(speed).build().unwrap();
    bench.connect().unwrap();
    bench
}

/// How a transfer has failed.
#[track_caller]
pub fn failure<T: Debug>(result: anyhow::Result<T>) -> Status {
    let error = result.unwrap_err();
    *error.downcast_ref().unwrap_or_else(|| panic!("{error:#}"))
}
