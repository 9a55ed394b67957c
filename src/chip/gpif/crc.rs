//! The CRC of ATA's Ultra DMA bursts.

use crate::cells::kernel::*;
use crate::chip::registers::{RegisterBus, reg};

/// UDMACRCH:L and its qualifier (TRM 10.5, 15.9).
///
/// Firmware sets the seed, and a transaction's end restores the usual one.
#[derive(LogicBlock, Default)]
pub struct UdmaCrc {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// UDMACRCH or UDMACRCL while that is addressed, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// The DONE bit.
    pub done: Signal<In, Bit>,
    /// The engine has been aborted, and has no clock with which to reach IDLE.
    pub is_stopped: Signal<In, Bit>,

    /// IFCLK. The ports from here on are in its domain.
    pub interface_clock: Signal<In, Clock>,
    /// The engine is in IDLE after this edge, and so the CRC begins again.
    pub restarts: Signal<In, Bit>,
    /// `word` moves at this edge.
    pub moves: Signal<In, Bit>,
    /// The word, in either direction.
    pub word: Signal<In, Bits<16>>,
    /// The OUTPUT byte in force, for the qualifier.
    pub ctl: Signal<In, Bits<8>>,
    /// Has a word from the clock after it.
    pub value: Signal<Out, Bits<16>>,

    seed_high: DFF<Bits<8>>,
    seed_low: DFF<Bits<8>>,
    qualifier: DFF<Bits<8>>,
    was_done: DFF<Bit>,
    /// A word has counted since IDLE. Until then the seed stands for the remainder.
    has_word: DFF<Bit>,
    remainder: DFF<Bits<16>>,

    counts: Signal<Local, Bit>,
    dividend: Signal<Local, Bits<16>>,
    quotient: Signal<Local, Bits<16>>,
}

impl Logic for UdmaCrc {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, seed_high, seed_low, qualifier, was_done);
        self.value.next = (bits_to_shift::<16>(self.seed_high.q.val()) << 8)
            | bits_of::<16>(self.seed_low.q.val());
        if self.has_word.q.val() && !self.is_stopped.val() {
            self.value.next = self.remainder.q.val();
        }
        match self.bus.val().address.index() {
            reg::UDMACRCH => self.answer.next = self.value.val().get_bits::<8>(8),
            reg::UDMACRCL => self.answer.next = self.value.val().get_bits::<8>(0),
            _ => self.answer.next = 0.into(),
        }
        if self.bus.val().write {
            match self.bus.val().address.index() {
                reg::UDMACRCH => self.seed_high.d.next = self.bus.val().data,
                reg::UDMACRCL => self.seed_low.d.next = self.bus.val().data,
                reg::UDMACRCQUALIFIER => self.qualifier.d.next = self.bus.val().data,
                _ => {}
            }
        }
        self.was_done.d.next = self.done.val();
        if self.reset.val() || (self.done.val() && !self.was_done.q.val()) {
            self.seed_high.d.next = reg::UDMACRCH::RESET.to_bits();
            self.seed_low.d.next = reg::UDMACRCL::RESET.to_bits();
        }
        if self.reset.val() {
            self.qualifier.d.next = 0.into();
        }

        dff_setup!(self, interface_clock, has_word, remainder);
        self.counts.next = self.moves.val()
            && (!self.qualifier.q.val().get_bit(reg::UDMACRCQUALIFIER::QENABLE)
                || self.ctl.val().get_bit(
                    self.qualifier.q.val().get_bits::<3>(reg::UDMACRCQUALIFIER::QSIGNAL).index(),
                ) == self.qualifier.q.val().get_bit(reg::UDMACRCQUALIFIER::QSTATE));
        // The word is as wide as the remainder, so all of it can be added before the division.
        // FD0 comes first.
        self.dividend.next = 0.into();
        for i in 0..16 {
            self.dividend.next = self
                .dividend
                .val()
                .replace_bit(i, self.value.val().get_bit(i) != self.word.val().get_bit(15 - i));
        }
        // Sixteen steps of x^16 + x^12 + x^5 + 1 at once: the quotient, and then what it leaves.
        self.quotient.next = self.dividend.val()
            ^ (self.dividend.val() >> 4)
            ^ (self.dividend.val() >> 8)
            ^ (self.dividend.val() >> 11)
            ^ (self.dividend.val() >> 12);
        if self.counts.val() {
            self.remainder.d.next =
                self.quotient.val() ^ (self.quotient.val() << 5) ^ (self.quotient.val() << 12);
        }
        self.has_word.d.next = (self.has_word.q.val() || self.counts.val()) && !self.restarts.val();
    }
}
