//! What the GPIF can test, and the logic functions that combine it.

use super::trigger::GpifTransaction;
use crate::cells::Synchronizer;
use crate::cells::kernel::*;
use crate::chip::endpoints::FifoFlags;
use crate::chip::registers::reg;

constants! {
    /// The terms after RDY0 to RDY4.
    pub mod term {
        RDY5_OR_EXPIRED = 5,
        FLAG = 6,
        INTRDY = 7,
    }
}

/// Gathers the eight terms (TRM 10.2.4, 10.4.4).
#[derive(LogicBlock, Default)]
pub struct Terms {
    /// IFCLK.
    pub clock: Signal<In, Clock>,
    /// GPIFREADYCFG, from the core domain.
    pub readycfg: Signal<In, Bits<8>>,
    /// Names the FIFO and its flag.
    pub transaction: Signal<In, GpifTransaction>,
    /// The pins.
    pub rdy: Signal<In, Bits<6>>,
    /// The transaction count is zero.
    pub expired: Signal<In, Bit>,
    /// The FIFOs' flags.
    pub flags: Signal<In, FifoFlags>,
    /// By the numbers that a LOGIC byte gives them.
    pub terms: Signal<Out, Bits<8>>,
    /// RDY5:0, one edge late.
    pub sampled_rdy: Signal<Out, Bits<6>>,
    /// RDY5:0, two edges late.
    pub synced_rdy: Signal<Out, Bits<6>>,

    sampled: DFF<Bits<6>>,
    synced: Synchronizer<Bits<6>>,
    intrdy: Synchronizer<Bit>,

    selected_flags: Signal<Local, Bits<4>>,
}

impl Logic for Terms {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sampled);
        clock!(self, clock, synced, intrdy);
        self.sampled.d.next = self.rdy.val();
        self.synced.raw.next = self.rdy.val();
        self.intrdy.raw.next = self.readycfg.val().get_bit(reg::GPIFREADYCFG::INTRDY);
        self.sampled_rdy.next = self.sampled.q.val();
        self.synced_rdy.next = self.synced.synced.val();

        match self.transaction.val().flag.index() {
            0 => self.selected_flags.next = self.flags.val().programmable,
            1 => self.selected_flags.next = self.flags.val().empty,
            _ => self.selected_flags.next = self.flags.val().full,
        }
        self.terms.next = bits_of::<8>(self.synced_rdy.val());
        if self.readycfg.val().get_bit(reg::GPIFREADYCFG::SAS) {
            self.terms.next = bits_of::<8>(self.sampled_rdy.val());
        }
        if self.readycfg.val().get_bit(reg::GPIFREADYCFG::TCXRDY5) {
            self.terms.next =
                self.terms.val().replace_bit(term::RDY5_OR_EXPIRED, self.expired.val());
        }
        self.terms.next = self
            .terms
            .val()
            .replace_bit(
                term::FLAG,
                self.selected_flags.val().get_bit(self.transaction.val().endpoint.index()),
            )
            .replace_bit(term::INTRDY, self.intrdy.synced.val());
    }
}

/// Evaluates a LOGIC byte (TRM 10.3.4).
#[derive(LogicBlock, Default)]
pub struct LogicFunction {
    /// The byte: an operation and two terms.
    pub function: Signal<In, Bits<8>>,
    /// The values of the eight terms.
    pub terms: Signal<In, Bits<8>>,
    /// Follows both combinationally.
    pub result: Signal<Out, Bit>,

    a: Signal<Local, Bit>,
    b: Signal<Local, Bit>,
}

impl Logic for LogicFunction {
    #[hdl_gen]
    fn update(&mut self) {
        self.a.next = self
            .terms
            .val()
            .get_bit(self.function.val().get_bits::<3>(reg::FLOWLOGIC::TERMA).index());
        self.b.next = self
            .terms
            .val()
            .get_bit(self.function.val().get_bits::<3>(reg::FLOWLOGIC::TERMB).index());
        match self.function.val().get_bits::<2>(reg::FLOWLOGIC::LFUNC).index() {
            0 => self.result.next = self.a.val() && self.b.val(),
            1 => self.result.next = self.a.val() || self.b.val(),
            2 => self.result.next = self.a.val() != self.b.val(),
            _ => self.result.next = !self.a.val() && self.b.val(),
        }
    }
}
