//! What the GPIF can test, and the logic functions that combine it.

use super::trigger::GpifTransaction;
use crate::cells::Synchronizer;
use crate::cells::kernel::*;
use crate::chip::endpoints::{FifoFlags, PerEndpoint};
use crate::chip::registers::reg;

constants! {
    /// The terms after RDY0 to RDY4.
    pub mod term {
        RDY5_OR_EXPIRED = 5,
        FLAG = 6,
        INTRDY = 7,
    }
}

/// Gathers the eight terms.
#[derive(LogicBlock, Default)]
pub struct Terms {
    pub clock: Signal<In, Clock>,
    pub readycfg: Signal<In, Bits<8>>,
    pub transaction: Signal<In, GpifTransaction>,
    pub rdy: Signal<In, Bits<6>>,
    pub expired: Signal<In, Bit>,
    pub flags: PerEndpoint<Signal<In, FifoFlags>>,
    pub terms: Signal<Out, Bits<8>>,
    /// RDY5:0, one edge late.
    pub sampled_rdy: Signal<Out, Bits<6>>,
    /// RDY5:0, two edges late.
    pub synced_rdy: Signal<Out, Bits<6>>,

    sampled: DFF<Bits<6>>,
    synced: Synchronizer<Bits<6>>,
    intrdy: Synchronizer<Bit>,
    endpoint: Signal<Local, FifoFlags>,
    flag: Signal<Local, Bit>,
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

        self.endpoint.next = self.flags[0].val();
        for i in 1..4 {
            if self.transaction.val().endpoint.index() == i {
                self.endpoint.next = self.flags[i].val();
            }
        }
        match self.transaction.val().flag.index() {
            0 => self.flag.next = self.endpoint.val().programmable,
            1 => self.flag.next = self.endpoint.val().empty,
            _ => self.flag.next = self.endpoint.val().full,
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
            .replace_bit(term::FLAG, self.flag.val())
            .replace_bit(term::INTRDY, self.intrdy.synced.val());
    }
}

/// Evaluates a LOGIC byte.
///
/// The FIFO flag settles last, so the function is worked out for both of its values.
#[derive(LogicBlock, Default)]
pub struct LogicFunction {
    pub function: Signal<In, Bits<8>>,
    pub terms: Signal<In, Bits<8>>,
    pub result: Signal<Out, Bit>,
    /// Bit 0 of this and of the operands is for a flag of 0, and bit 1 for a flag of 1.
    pub outcomes: Signal<Out, Bits<2>>,
    a: Signal<Local, Bits<2>>,
    b: Signal<Local, Bits<2>>,

    if_0: Signal<Local, Bits<8>>,
    if_1: Signal<Local, Bits<8>>,
}

impl Logic for LogicFunction {
    #[hdl_gen]
    fn update(&mut self) {
        self.if_0.next = self.terms.val().replace_bit(term::FLAG, false);
        self.if_1.next = self.terms.val().replace_bit(term::FLAG, true);
        self.a.next = bits_of::<2>(
            self.if_0
                .val()
                .get_bit(self.function.val().get_bits::<3>(reg::FLOWLOGIC::TERMA).index()),
        )
        .replace_bit(
            1,
            self.if_1
                .val()
                .get_bit(self.function.val().get_bits::<3>(reg::FLOWLOGIC::TERMA).index()),
        );
        self.b.next = bits_of::<2>(
            self.if_0
                .val()
                .get_bit(self.function.val().get_bits::<3>(reg::FLOWLOGIC::TERMB).index()),
        )
        .replace_bit(
            1,
            self.if_1
                .val()
                .get_bit(self.function.val().get_bits::<3>(reg::FLOWLOGIC::TERMB).index()),
        );
        match self.function.val().get_bits::<2>(reg::FLOWLOGIC::LFUNC).index() {
            0 => self.outcomes.next = self.a.val() & self.b.val(),
            1 => self.outcomes.next = self.a.val() | self.b.val(),
            2 => self.outcomes.next = self.a.val() ^ self.b.val(),
            _ => self.outcomes.next = !self.a.val() & self.b.val(),
        }
        self.result.next = self.outcomes.val().get_bit(0);
        if self.terms.val().get_bit(term::FLAG) {
            self.result.next = self.outcomes.val().get_bit(1);
        }
    }
}
