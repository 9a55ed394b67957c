//! The PHY's reset pin, and how it comes back from that.

use std::time::Duration;

use super::registers::Registers;
use super::turnaround::Turnaround;
use super::ulpi::State;
use super::{Line, Mode, Phy};
use crate::testbench::time::clocks;

/// A PHY that has stopped the clock gives this many before it lets go of `dir`.
const CLOCKS_BEFORE_READY: u64 = 100;

/// What a PHY does in and after a reset by its pin.
#[derive(Clone, Copy, Debug)]
pub struct StartUp {
    /// From the end of the reset until `dir` falls.
    pub time: Duration,
    /// It supplies the 60 MHz, and stops that until just before then.
    pub stops_clock: bool,
}

impl Phy {
    /// For all later resets. The default is the time of its first start, with a running clock.
    pub fn set_start_up(&mut self, start_up: StartUp) {
        self.start_up = start_up;
    }

    /// Asserts or releases the reset pin, which clears the registers and so detaches the device.
    pub fn set_reset(&mut self, is_asserted: bool) {
        if is_asserted == matches!(self.state, State::Reset) {
            return;
        }
        let StartUp { time, stops_clock } = self.start_up;
        if is_asserted {
            self.state = State::Reset;
            (self.ready_at, self.deaf_until) = (u64::MAX, u64::MAX);
            (self.registers, self.turnaround) = (Registers::default(), Turnaround::default());
            self.cable.end_packet(self.now, false);
            self.cable.set_device_line(Line::Released);
            self.change_mode(Mode::Detached);
        } else {
            self.ready_at = self.now + clocks(time);
            self.deaf_until = self.now + clocks(time) / 4;
            self.state = State::Starting { from: self.deaf_until, until: self.ready_at };
        }
        if stops_clock {
            self.clock_from = self.ready_at.saturating_sub(CLOCKS_BEFORE_READY);
        }
        self.quiet_until = 0;
    }

    /// Whether the core gets no edge in the coming clock.
    #[inline]
    pub(in crate::testbench) fn has_stopped_clock(&self) -> bool {
        self.now < self.clock_from
    }

    /// Whether it takes no notice of the link's pins.
    pub(super) fn is_deaf(&self) -> bool {
        self.now < self.deaf_until
    }
}
