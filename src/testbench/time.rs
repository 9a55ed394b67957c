//! Time on the bench, in a unit that divides the half periods of both 60 and 48 MHz.

use std::time::Duration;

use crate::chip::{self, CORE_HZ};

/// A tick is a third of a picosecond.
pub const TICKS_PER_PICOSECOND: u64 = 3;
pub const TICKS_PER_SECOND: u64 = TICKS_PER_PICOSECOND * 1_000_000_000_000;
pub const CORE_HALF_PERIOD: u64 = TICKS_PER_SECOND / CORE_HZ / 2;

/// The number of core clocks that lasts at least `time`, or more than any run could reach.
pub const fn clocks(time: Duration) -> u64 {
    const FOR_EVER: Duration = Duration::from_secs(1 << 32);
    chip::clocks(if time.as_secs() < FOR_EVER.as_secs() { time } else { FOR_EVER }) as u64
}

/// `count` microseconds, in core clocks.
pub const fn micros(count: u64) -> u64 {
    clocks(Duration::from_micros(count))
}

/// How long `count` core clocks last, rounded down to a nanosecond.
pub const fn duration(count: u64) -> Duration {
    Duration::new(count / CORE_HZ, (count % CORE_HZ * 1_000_000_000 / CORE_HZ) as u32)
}

/// A square wave for the IFCLK pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExternalClock {
    period: u64,
    delay: u64,
}

impl ExternalClock {
    /// A clock of this frequency, with its period rounded to a third of a picosecond.
    ///
    /// # Panics
    ///
    /// If `hz` is zero.
    pub fn from_hz(hz: u32) -> Self {
        assert!(hz > 0, "a clock needs a frequency");
        Self { period: (TICKS_PER_SECOND + u64::from(hz) / 2) / u64::from(hz), delay: 0 }
    }

    /// The same clock, with its first edge this much later.
    pub fn delayed_ps(self, picoseconds: u32) -> Self {
        Self { delay: u64::from(picoseconds) * TICKS_PER_PICOSECOND, ..self }
    }

    pub(super) fn first_edge(self, now: u64) -> u64 {
        now + self.delay + self.phase_length(false)
    }

    /// How many ticks the clock stays at `level`.
    pub(super) fn phase_length(self, level: bool) -> u64 {
        (self.period + u64::from(level)) / 2
    }
}
