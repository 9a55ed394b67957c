//! How long the host takes over things.

use std::time::Duration;

use crate::chip::UsbTimers;
use crate::testbench::time::micros;

/// Which millisecond timers the chip, the PHY and the host work to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timers {
    /// Those of USB 2.0, as in the shipped Verilog.
    Real,
    /// Reset, chirp, suspend and the host's pauses take tens or hundreds of microseconds. Frames,
    /// packets and the CPU keep their timing.
    #[default]
    Short,
}

impl Timers {
    pub(crate) fn of_chip(self) -> UsbTimers {
        match self {
            Self::Real => UsbTimers::REAL,
            Self::Short => UsbTimers::SHORT,
        }
    }

    pub(crate) fn of_host(self) -> &'static HostTiming {
        match self {
            Self::Real => &HostTiming::REAL,
            Self::Short => &HostTiming::SHORT,
        }
    }
}

/// In core clocks. Sections are those of USB 2.0.
pub struct HostTiming {
    /// From attach to the first reset (7.1.7.3).
    pub debounce: u64,
    /// A reset (7.1.7.5).
    pub reset: u64,
    /// The same for a device that must first notice the silence at high speed.
    pub reset_from_high_speed: u64,
    /// Each of the host's chirps, and the pause before the first.
    pub chirp: u64,
    /// From the last chirp to the end of the reset.
    pub after_chirps: u64,
    /// From the end of a reset to the first request (9.2.6.2).
    pub reset_recovery: u64,
    /// From SET_ADDRESS to the next request (9.2.6.3).
    pub address_recovery: u64,
    /// The host's resume signalling (7.1.7.7).
    pub resume: u64,
    /// How long a transfer may move no data before the host gives up.
    pub timeout: Duration,
    /// How soon after its start firmware must disconnect for `boot` to follow it.
    pub renumeration: Duration,
}

impl HostTiming {
    const REAL: Self = Self {
        debounce: micros(100_000),
        reset: micros(10_000),
        reset_from_high_speed: micros(10_000),
        chirp: micros(50),
        after_chirps: micros(200),
        reset_recovery: micros(10_000),
        address_recovery: micros(2_000),
        resume: micros(20_000),
        timeout: Duration::from_secs(1),
        renumeration: Duration::from_millis(100),
    };

    const SHORT: Self = Self {
        debounce: micros(300),
        reset: micros(100),
        reset_from_high_speed: micros(265),
        chirp: micros(4),
        after_chirps: micros(30),
        reset_recovery: micros(125),
        address_recovery: 0,
        resume: micros(50),
        timeout: Duration::from_millis(50),
        renumeration: Duration::from_millis(10),
    };
}

/// From one control transfer to the next. Common firmware loses a SETUP that comes sooner.
pub const CONTROL_GAP: u64 = micros(125);

/// The pauses that give firmware time are this many times shorter while the CPU is held.
pub const HELD_CPU_SPEED_UP: u64 = 20;

/// The wait after a first NAK. It doubles with each further one, up to the second value, so that
/// firmware with an interrupt for NAKs still gets to its main loop.
pub const NAK_PAUSES: (u64, u64) = (micros(2), micros(32));
