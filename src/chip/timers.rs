//! The millisecond timers of USB, and time in core clocks.

use std::time::Duration;

/// The ULPI clock, on which the core runs.
pub const CORE_HZ: u64 = 60_000_000;

/// The number of core clocks that lasts at least `time`.
pub const fn clocks(time: Duration) -> usize {
    (time.as_nanos() * CORE_HZ as u128).div_ceil(1_000_000_000) as usize
}

/// How long the chip waits in each state of the bus. Sections are those of USB 2.0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct UsbTimers {
    /// From the end of RESET# to the first ULPI command. A USB3343 needs 1.2 ms.
    pub phy_startup: Duration,
    /// Silence at high speed before falling back to full speed: 3.0 to 3.125 ms (7.1.7.6).
    pub high_speed_idle: Duration,
    /// From that fall-back to telling reset from suspend: 100 to 875 us (7.1.7.6).
    pub line_settle: Duration,
    /// Silence at full speed that means suspend: 3 ms (7.1.7.6).
    pub full_speed_idle: Duration,
    /// Our chirp K: at least 1 ms (7.1.7.5).
    pub chirp: Duration,
    /// From our chirp to giving up on the host's: 1.0 to 2.5 ms (7.1.7.5).
    pub chirp_wait: Duration,
}

impl UsbTimers {
    /// The values that USB requires, and that all shipped Verilog has.
    pub const REAL: Self = Self {
        phy_startup: Duration::from_micros(1_500),
        high_speed_idle: Duration::from_micros(3_020),
        line_settle: Duration::from_micros(200),
        full_speed_idle: Duration::from_micros(3_020),
        chirp: Duration::from_micros(1_500),
        chirp_wait: Duration::from_micros(1_500),
    };

    /// For slow simulators. The idle times still exceed a microframe and a frame.
    pub const SHORT: Self = Self {
        phy_startup: Duration::from_micros(10),
        high_speed_idle: Duration::from_micros(150),
        line_settle: Duration::from_micros(10),
        full_speed_idle: Duration::from_micros(1_100),
        chirp: Duration::from_micros(20),
        chirp_wait: Duration::from_micros(60),
    };
}
