//! Frame numbers, and the SOFs that stand in for lost ones.

use std::time::Duration;

use super::bus_state::BusStatus;
use super::receiver::Packet;
use crate::cells::kernel::*;
use crate::chip::registers::{RegisterBus, reg};
use crate::chip::timers::clocks;

constants! {
    /// When an SOF is overdue, in clocks since the last.
    pub mod overdue {
        /// Twice the 500 ppm by which the host's clock may differ over a frame (USB 2.0, 7.1.12).
        MARGIN = 64,
        MICROFRAME = clocks(Duration::from_micros(125)) + MARGIN - 1,
        FRAME = clocks(Duration::from_millis(1)) + MARGIN - 1,
    }
}

/// Holds USBFRAMEH, USBFRAMEL and MICROFRAME (TRM 15.10.5 to 15.10.7).
#[derive(LogicBlock, Default)]
pub struct Frames {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The state of the bus.
    pub status: Signal<In, BusStatus>,
    /// From the receiver.
    pub packet: Signal<In, Packet>,
    /// USBCS.NOSYNSOF.
    pub no_synthesis: Signal<In, Bit>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// The addressed register if it is live and is one of these, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// One clock for each SOF, real or synthesized, once the numbers have moved.
    pub sof: Signal<Out, Bit>,

    frame: DFF<Bits<11>>,
    microframe: DFF<Bits<3>>,
    /// A real SOF has come since the last reset.
    locked: DFF<Bit>,
    timer: DFF<Bits<16>>,
    began: DFF<Bit>,
    missed: Signal<Local, Bit>,
}

impl Logic for Frames {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, frame, microframe, locked, timer, began);
        self.sof.next = self.began.q.val();
        self.missed.next = self.timer.q.val().index() == overdue::FRAME
            || (self.status.val().high_speed && self.timer.q.val().index() == overdue::MICROFRAME);

        self.began.d.next = false;
        if self.packet.val().sof {
            self.locked.d.next = true;
            self.timer.d.next = 0.into();
            self.began.d.next = true;
            self.frame.d.next = self.packet.val().frame;
            self.microframe.d.next = 0.into();
            // An SOF has no microframe number: the eight of a frame repeat its number.
            if self.status.val().high_speed && self.packet.val().frame == self.frame.q.val() {
                self.microframe.d.next = self.microframe.q.val() + 1;
            }
        } else if self.missed.val() {
            // The SOF was due a margin ago, and the next is counted from then.
            self.timer.d.next = overdue::MARGIN.to_bits();
            if !self.no_synthesis.val() {
                self.began.d.next = true;
                self.microframe.d.next = 0.into();
                if self.status.val().high_speed && !self.microframe.q.val().all() {
                    self.microframe.d.next = self.microframe.q.val() + 1;
                } else {
                    self.frame.d.next = self.frame.q.val() + 1;
                }
            }
        } else if self.locked.q.val() {
            self.timer.d.next = self.timer.q.val() + 1;
        }
        if self.status.val().reset || self.status.val().disconnect {
            self.locked.d.next = false;
            self.timer.d.next = 0.into();
        }
        if self.reset.val() {
            self.frame.d.next = 0.into();
            self.microframe.d.next = 0.into();
        }

        match self.bus.val().address.index() {
            reg::USBFRAMEH => self.answer.next = bits_of::<8>(self.frame.q.val().get_bits::<3>(8)),
            reg::USBFRAMEL => self.answer.next = bits_of::<8>(self.frame.q.val()),
            reg::MICROFRAME => self.answer.next = bits_of::<8>(self.microframe.q.val()),
            _ => self.answer.next = 0.into(),
        }
    }
}
