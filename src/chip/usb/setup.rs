//! The SETUP packet, and SETUPDAT.

use super::endpoint::Transfer;
use super::receiver::TokenKind;
use crate::cells::LutRam;
use crate::cells::kernel::*;
use crate::chip::registers::{RegisterBus, reg};

/// The eight bytes of a SETUP packet. They last until the next one starts to arrive.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Setup {
    pub request_type: Bits<8>,
    pub request: Bits<8>,
    pub value_low: Bits<8>,
    pub value_high: Bits<8>,
    pub index_low: Bits<8>,
    pub index_high: Bits<8>,
    pub length_low: Bits<8>,
    pub length_high: Bits<8>,
}

/// Collects each SETUP packet (TRM 15.11.21).
///
/// SETUPDAT has two banks, which swap when a packet has proved intact, so firmware never sees a
/// damaged one.
#[derive(LogicBlock, Default)]
pub struct SetupRegister {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The transaction in progress.
    pub transfer: Signal<In, Transfer>,
    /// The latest, whether or not it has proved intact.
    pub setup: Signal<Out, Setup>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// The addressed register if it is live and is one of these, or else zero.
    pub answer: Signal<Out, Bits<8>>,

    bytes: DFF<Setup>,
    visible_bank: DFF<Bit>,
    setupdat: LutRam<Bits<8>, 4>,
    arrives: Signal<Local, Bit>,
}

impl Logic for SetupRegister {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, bytes, visible_bank);
        clock!(self, clock, setupdat);
        self.setup.next = self.bytes.q.val();
        self.arrives.next =
            self.transfer.val().kind == TokenKind::Setup && self.transfer.val().write;
        if self.arrives.val() {
            self.bytes.d.next.request_type = self.bytes.q.val().request;
            self.bytes.d.next.request = self.bytes.q.val().value_low;
            self.bytes.d.next.value_low = self.bytes.q.val().value_high;
            self.bytes.d.next.value_high = self.bytes.q.val().index_low;
            self.bytes.d.next.index_low = self.bytes.q.val().index_high;
            self.bytes.d.next.index_high = self.bytes.q.val().length_low;
            self.bytes.d.next.length_low = self.bytes.q.val().length_high;
            self.bytes.d.next.length_high = self.transfer.val().data;
        }
        if self.transfer.val().kind == TokenKind::Setup && self.transfer.val().complete {
            self.visible_bank.d.next = !self.visible_bank.q.val();
        }

        self.setupdat.write.next = self.arrives.val();
        self.setupdat.write_address.next =
            bits_of::<4>(self.transfer.val().count).replace_bit(3, !self.visible_bank.q.val());
        self.setupdat.write_data.next = self.transfer.val().data;
        self.setupdat.read_address.next =
            bits_of::<4>(self.bus.val().address).replace_bit(3, self.visible_bank.q.val());
        self.answer.next = 0.into();
        if (self.bus.val().address & 0xFFF8).index() == reg::SETUPDAT {
            self.answer.next = self.setupdat.read_data.val();
        }
    }
}
