//! The gaps between the packets of a transaction.

use super::utmi::{Received, line};
use crate::cells::kernel::*;

constants! {
    /// Limits of USB 2.0, 7.1.18 and 7.1.19, in clocks as this timer counts them.
    pub mod gap {
        /// Two full-speed bit times before we may answer, less our own pipeline.
        FULL_SPEED_TURNAROUND = 6,
        /// 16 to 18 bit times for the host to answer.
        FULL_SPEED_TIMEOUT = 86,
        /// 736 bit times, and the PHY's delays in ending our packet and in showing the next.
        HIGH_SPEED_TIMEOUT = 106,
    }
}

/// Measures how long the bus has been idle (USB 2.0, 7.1.18).
#[derive(LogicBlock, Default)]
pub struct GapTimer {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The bus's speed.
    pub high_speed: Signal<In, Bit>,
    /// From the link, one clock behind the pins.
    pub received: Signal<In, Received>,
    /// The link has just handed the PHY the end of a packet.
    pub sent: Signal<In, Bit>,
    /// Our answer may begin.
    pub clear_to_send: Signal<Out, Bit>,
    /// The host has not answered in time. Low from the clock after any packet.
    pub timed_out: Signal<Out, Bit>,

    idle_for: DFF<Bits<7>>,
    /// Our full-speed packet is still on the wire, whatever the line last read.
    draining: DFF<Bit>,
}

impl Logic for GapTimer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, idle_for, draining);
        self.clear_to_send.next =
            self.high_speed.val() || self.idle_for.q.val().index() >= gap::FULL_SPEED_TURNAROUND;
        self.timed_out.next = self.idle_for.q.val().index() == gap::HIGH_SPEED_TIMEOUT
            || (!self.high_speed.val() && self.idle_for.q.val().index() == gap::FULL_SPEED_TIMEOUT);

        if self.received.val().line.index() == line::SE0 || self.received.val().valid {
            self.draining.d.next = false;
        }
        if self.sent.val() {
            self.draining.d.next = true;
        }
        if self.received.val().active
            || self.sent.val()
            || (!self.high_speed.val()
                && (self.draining.q.val() || self.received.val().line.index() != line::J))
        {
            self.idle_for.d.next = 0.into();
        } else if !self.timed_out.val() {
            self.idle_for.d.next = self.idle_for.q.val() + 1;
        }
    }
}
