//! The transaction count, which both firmware and the engine change.
//!
//! Firmware must reach it with no IFCLK, and the engine must see it expire at the very word. So the
//! core has all 32 bits, and follows the engine's reports. The engine has a copy of the lowest byte,
//! and is told whether the rest is zero. That changes only as the byte wraps, 255 words before it
//! matters.

use crate::cells::Synchronizer;
use crate::cells::kernel::*;
use crate::chip::endpoints::{GpifProgress, MessageKind};
use crate::chip::registers::{RegisterBus, reg};

/// GPIFTCB3:0. The count stops at zero (TRM 10.4.3, 15.12.7).
#[derive(LogicBlock, Default)]
pub struct TransactionCount {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// The addressed byte of the count, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// The engine must be told to copy GPIFTCB0.
    pub is_new: Signal<Out, Bit>,
    /// `sent` must be for this message.
    pub progress: Signal<In, GpifProgress>,
    /// One clock for each `counts`, in the core domain.
    pub has_counted: Signal<In, Bit>,

    /// IFCLK. The ports from here on are in its domain.
    pub interface_clock: Signal<In, Clock>,
    /// From the core.
    pub message: Signal<In, MessageKind>,
    /// The engine moves a word at this edge.
    pub moves: Signal<In, Bit>,
    /// That lowers the count.
    pub counts: Signal<Out, Bit>,
    /// The count is zero.
    pub expired: Signal<Out, Bit>,

    bytes: [DFF<Bits<8>>; 4],
    unsent: DFF<Bit>,
    rest_is_zero: DFF<Bit>,
    engine_byte: DFF<Bits<8>>,
    rest_sync: Synchronizer<Bit>,

    /// One bit for each byte: it goes down at this edge.
    lowers: Signal<Local, Bits<4>>,
    writes: Signal<Local, Bits<4>>,
}

impl Logic for TransactionCount {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, unsent, rest_is_zero);
        self.is_new.next = self.unsent.q.val();
        // What the engine counts before it has taken a new byte belongs to the old one.
        self.lowers.next = bits_of::<4>(
            self.has_counted.val()
                && !self.unsent.q.val()
                && self.progress.val().waiting != MessageKind::LoadCount,
        );
        for i in 0..3 {
            self.lowers.next = self
                .lowers
                .val()
                .replace_bit(i + 1, self.lowers.val().get_bit(i) && !self.bytes[i].q.val().any());
        }
        self.answer.next = 0.into();
        self.writes.next = 0.into();
        for i in 0..4 {
            if self.bus.val().address.index() == reg::GPIFTCB0 - i {
                self.answer.next = self.bytes[i].q.val();
                self.writes.next = self.writes.val().replace_bit(i, self.bus.val().write);
            }
        }
        for i in 0..4 {
            self.bytes[i].clock.next = self.clock.val();
            self.bytes[i].d.next = self.bytes[i].q.val();
            if self.reset.val() {
                self.bytes[i].d.next = 0.into();
            } else if self.writes.val().get_bit(i) {
                self.bytes[i].d.next = self.bus.val().data;
            } else if self.lowers.val().get_bit(i) {
                self.bytes[i].d.next = self.bytes[i].q.val() - 1;
            }
        }
        self.rest_is_zero.d.next = !self.bytes[1].q.val().any()
            && !self.bytes[2].q.val().any()
            && !self.bytes[3].q.val().any();
        self.unsent.d.next =
            (self.unsent.q.val() && !self.progress.val().sent) || self.writes.val().get_bit(0);
        if self.reset.val() {
            self.bytes[0].d.next = reg::GPIFTCB0::RESET.to_bits();
            self.unsent.d.next = true;
        }

        dff_setup!(self, interface_clock, engine_byte);
        clock!(self, interface_clock, rest_sync);
        self.rest_sync.raw.next = self.rest_is_zero.q.val();
        self.expired.next = self.rest_sync.synced.val() && !self.engine_byte.q.val().any();
        self.counts.next = self.moves.val() && !self.expired.val();
        if self.message.val() == MessageKind::LoadCount {
            self.engine_byte.d.next = self.bytes[0].q.val();
        } else if self.counts.val() {
            self.engine_byte.d.next = self.engine_byte.q.val() - 1;
        }
    }
}
