//! One of the five I/O ports.

use crate::cells::Synchronizer;
use crate::cells::kernel::*;
use crate::chip::registers::SfrBus;

/// The pins that other functions have taken from a port.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Alternate {
    pub taken: Bits<8>,
    pub level: Bits<8>,
    pub drive: Bits<8>,
}

/// Eight pins with their latch IOx and their enables OEx (TRM 13.2).
#[derive(LogicBlock, Default)]
pub struct Port {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU's accesses to SFRs.
    pub bus: Signal<In, SfrBus>,
    /// The addressed SFR if it is one of these, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// What other functions want of the pins.
    pub alternate: Signal<In, Alternate>,
    /// The pins, unsynchronised.
    pub pin_in: Signal<In, Bits<8>>,
    /// Their levels, where they are driven.
    pub pin_out: Signal<Out, Bits<8>>,
    /// Which of them are.
    pub pin_oe: Signal<Out, Bits<8>>,
    /// The pins, synchronised. One that the port drives reads its latch, even if the board lacks it.
    pub levels: Signal<Out, Bits<8>>,

    latch: DFF<Bits<8>>,
    enables: DFF<Bits<8>>,

    latch_address: Parameter<Bits<8>>,
    enables_address: Parameter<Bits<8>>,
    sampled: Synchronizer<Bits<8>>,
    driven: Signal<Local, Bits<8>>,
}

impl Port {
    /// The port whose IOx and OEx are at these addresses.
    pub fn new(latch: usize, enables: usize) -> Self {
        Self {
            latch_address: Parameter::new(latch.to_bits()),
            enables_address: Parameter::new(enables.to_bits()),
            ..Self::default()
        }
    }
}

impl Logic for Port {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, latch, enables);
        clock!(self, clock, sampled);
        self.sampled.raw.next = self.pin_in.val();
        self.driven.next = self.enables.q.val() & !self.alternate.val().taken;
        self.pin_oe.next =
            self.driven.val() | (self.alternate.val().drive & self.alternate.val().taken);
        self.pin_out.next = (self.latch.q.val() & !self.alternate.val().taken)
            | (self.alternate.val().level & self.alternate.val().taken);
        self.levels.next = (self.latch.q.val() & self.driven.val())
            | (self.sampled.synced.val() & !self.driven.val());

        self.answer.next = 0.into();
        if self.bus.val().address == self.latch_address.val() {
            self.answer.next = self.levels.val();
            if self.bus.val().modify {
                self.answer.next = self.latch.q.val();
            }
            if self.bus.val().write {
                self.latch.d.next = self.bus.val().data;
            }
        }
        if self.bus.val().address == self.enables_address.val() {
            self.answer.next = self.enables.q.val();
            if self.bus.val().write {
                self.enables.d.next = self.bus.val().data;
            }
        }
        if self.reset.val() {
            self.latch.d.next = 0.into();
            self.enables.d.next = 0.into();
        }
    }
}
