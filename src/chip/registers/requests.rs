//! A pair of interrupt enable and request registers.

use super::bus::RegisterBus;
use super::reg;
use super::table::Kind;
use crate::cells::kernel::*;

/// Up to eight request latches, which firmware clears by writing 1, and their enables (TRM 15.7.4).
///
/// A request latches whether or not it is enabled, and wins over a clear in the same clock.
#[derive(LogicBlock, Default)]
pub struct RequestRegister {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// Clears only the enables.
    pub disable_all: Signal<In, Bit>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// The requests, and the enables too unless the register shadow has them.
    pub answer: Signal<Out, Bits<8>>,
    /// The requests to latch at this edge.
    pub set: Signal<In, Bits<8>>,
    /// From INT2CLR or INT4CLR.
    pub clear: Signal<In, Bits<8>>,
    /// The enable register.
    pub enabled: Signal<Out, Bits<8>>,
    /// The requests that are enabled.
    pub pending: Signal<Out, Bits<8>>,
    /// A bit of `pending` has just risen.
    pub raised: Signal<Out, Bit>,
    /// A request has just been cleared.
    pub cleared: Signal<Out, Bit>,

    enables: DFF<Bits<8>>,
    requests: DFF<Bits<8>>,
    was_pending: DFF<Bits<8>>,
    was_cleared: DFF<Bit>,

    enable_address: Parameter<Bits<16>>,
    enable_mask: Parameter<Bits<8>>,
    request_mask: Parameter<Bits<8>>,
    answers_enables: Parameter<Bit>,
    at_enables: Signal<Local, Bit>,
    at_requests: Signal<Local, Bit>,
    clearing: Signal<Local, Bits<8>>,
}

impl RequestRegister {
    /// The pair whose enable register is at `address`. The request register follows it.
    pub fn new(address: usize) -> Self {
        let (enables, requests) = (reg::at(address), reg::at(address + 1));
        Self {
            enable_address: Parameter::new(address.to_bits()),
            enable_mask: Parameter::new(enables.bits_with(b'b').to_bits()),
            request_mask: Parameter::new(requests.bits_with(b'c').to_bits()),
            answers_enables: Parameter::new(enables.kind == Kind::Live),
            ..Self::default()
        }
    }
}

impl Logic for RequestRegister {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, enables, requests, was_pending, was_cleared);
        self.at_enables.next = self.bus.val().address == self.enable_address.val();
        self.at_requests.next = self.bus.val().address == (self.enable_address.val() | 1);
        self.enabled.next = self.enables.q.val();
        self.pending.next = self.requests.q.val() & self.enables.q.val();
        self.raised.next = (self.pending.val() & !self.was_pending.q.val()).any();
        self.cleared.next = self.was_cleared.q.val();

        self.answer.next = 0.into();
        if self.at_enables.val() && self.answers_enables.val() {
            self.answer.next = self.enables.q.val();
        }
        if self.at_requests.val() {
            self.answer.next = self.requests.q.val();
        }

        self.clearing.next = self.clear.val();
        if self.bus.val().write && self.at_requests.val() {
            self.clearing.next = self.clear.val() | self.bus.val().data;
        }
        self.requests.d.next = ((self.requests.q.val() & !self.clearing.val()) | self.set.val())
            & self.request_mask.val();
        self.was_pending.d.next = self.pending.val();
        self.was_cleared.d.next = (self.requests.q.val() & self.clearing.val()).any();
        if self.bus.val().write && self.at_enables.val() {
            self.enables.d.next = self.bus.val().data & self.enable_mask.val();
        }

        if self.reset.val() || self.disable_all.val() {
            self.enables.d.next = 0.into();
        }
        if self.reset.val() {
            self.requests.d.next = 0.into();
        }
    }
}
