//! The transaction count and the address, which both firmware and the engine change.
//!
//! Each domain has a copy. The core's follows the engine's through the journal, so firmware can read
//! and write it with no IFCLK. After a write, a message has the engine take that over,
//! and until then it stands still.

use crate::cells::kernel::*;
use crate::chip::endpoints::{GpifEvents, GpifProgress, MessageKind};
use crate::chip::registers::{RegisterBus, reg};

/// GPIFTCB3:0 and GPIFADRH:L. The count stops at zero.
#[derive(LogicBlock, Default)]
pub struct GpifCounters {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, RegisterBus>,
    pub answer: Signal<Out, Bits<8>>,
    /// The copy that the engine must take, or `Nothing`.
    pub request: Signal<Out, MessageKind>,
    pub progress: Signal<In, GpifProgress>,
    pub events: Signal<In, GpifEvents>,
    /// For the pins, which follow a write at once.
    pub address: Signal<Out, Bits<9>>,

    pub interface_clock: Signal<In, Clock>,
    pub message: Signal<In, MessageKind>,
    pub engine_events: Signal<In, GpifEvents>,
    pub expired: Signal<Out, Bit>,

    tcb3: DFF<Bits<8>>,
    tcb2: DFF<Bits<8>>,
    tcb1: DFF<Bits<8>>,
    tcb0: DFF<Bits<8>>,
    adrh: DFF<Bit>,
    adrl: DFF<Bits<8>>,
    /// The bytes of the count that have been written, and those that the latest message is about.
    new_bytes: DFF<Bits<4>>,
    sent_bytes: DFF<Bits<4>>,
    address_is_new: DFF<Bit>,
    shows_core_address: DFF<Bit>,
    engine_tcb3: DFF<Bits<8>>,
    engine_tcb2: DFF<Bits<8>>,
    engine_tcb1: DFF<Bits<8>>,
    engine_tcb0: DFF<Bits<8>>,
    /// The engine's count is lowered a clock after the word, whose strobe settles late.
    owes_one: DFF<Bit>,
    engine_address: DFF<Bits<9>>,

    count: Signal<Local, Bits<32>>,
    lowered: Signal<Local, Bits<32>>,
    unsent: Signal<Local, Bits<4>>,
    written: Signal<Local, Bits<4>>,
    frozen: Signal<Local, Bits<4>>,
    engine_count: Signal<Local, Bits<32>>,
    engine_lowered: Signal<Local, Bits<32>>,
    engine_counts: Signal<Local, Bit>,
    gpifadr: Signal<Local, Bits<9>>,
    raised: Signal<Local, Bits<9>>,
}

impl Logic for GpifCounters {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, tcb3, tcb2, tcb1, tcb0, adrh, adrl);
        dff_setup!(self, clock, new_bytes, sent_bytes, address_is_new, shows_core_address);
        self.count.next = (bits_to_shift::<32>(self.tcb3.q.val()) << 24)
            | (bits_to_shift::<32>(self.tcb2.q.val()) << 16)
            | (bits_to_shift::<32>(self.tcb1.q.val()) << 8)
            | bits_of::<32>(self.tcb0.q.val());
        self.gpifadr.next = bits_of::<9>(self.adrl.q.val()).replace_bit(8, self.adrh.q.val());
        self.request.next = MessageKind::Nothing;
        self.unsent.next = self.new_bytes.q.val();
        if self.address_is_new.q.val() {
            self.request.next = MessageKind::LoadAddress;
            self.address_is_new.d.next = !self.progress.val().sent;
        } else if self.new_bytes.q.val().any() {
            self.request.next = MessageKind::LoadCount;
            if self.progress.val().sent {
                self.unsent.next = 0.into();
                self.sent_bytes.d.next = self.new_bytes.q.val();
            }
        }
        self.shows_core_address.d.next =
            self.address_is_new.q.val() || self.progress.val().waiting == MessageKind::LoadAddress;
        self.address.next = self.engine_address.q.val();
        if self.shows_core_address.q.val() {
            self.address.next = self.gpifadr.val();
        }

        self.lowered.next = self.count.val() - 1;
        self.frozen.next = self.new_bytes.q.val();
        if self.progress.val().waiting == MessageKind::LoadCount {
            self.frozen.next = self.new_bytes.q.val() | self.sent_bytes.q.val();
        }
        if self.events.val().counted && self.count.val().any() {
            if !self.frozen.val().get_bit(3) {
                self.tcb3.d.next = self.lowered.val().get_bits::<8>(24);
            }
            if !self.frozen.val().get_bit(2) {
                self.tcb2.d.next = self.lowered.val().get_bits::<8>(16);
            }
            if !self.frozen.val().get_bit(1) {
                self.tcb1.d.next = self.lowered.val().get_bits::<8>(8);
            }
            if !self.frozen.val().get_bit(0) {
                self.tcb0.d.next = self.lowered.val().get_bits::<8>(0);
            }
        }
        self.raised.next = self.gpifadr.val() + 1;
        if self.events.val().stepped
            && !self.address_is_new.q.val()
            && self.progress.val().waiting != MessageKind::LoadAddress
        {
            self.adrh.d.next = self.raised.val().get_bit(8);
            self.adrl.d.next = bits_of::<8>(self.raised.val());
        }
        self.written.next = 0.into();
        if self.bus.val().write {
            match self.bus.val().address.index() {
                reg::GPIFTCB3 => {
                    self.tcb3.d.next = self.bus.val().data;
                    self.written.next = 0b1000.into();
                }
                reg::GPIFTCB2 => {
                    self.tcb2.d.next = self.bus.val().data;
                    self.written.next = 0b0100.into();
                }
                reg::GPIFTCB1 => {
                    self.tcb1.d.next = self.bus.val().data;
                    self.written.next = 0b0010.into();
                }
                reg::GPIFTCB0 => {
                    self.tcb0.d.next = self.bus.val().data;
                    self.written.next = 0b0001.into();
                }
                reg::GPIFADRH => {
                    self.adrh.d.next = self.bus.val().data.get_bit(reg::GPIFADRH::GPIFA8);
                    self.address_is_new.d.next = true;
                }
                reg::GPIFADRL => {
                    self.adrl.d.next = self.bus.val().data;
                    self.address_is_new.d.next = true;
                }
                _ => {}
            }
        }
        self.new_bytes.d.next = self.unsent.val() | self.written.val();
        if self.reset.val() {
            self.tcb3.d.next = 0.into();
            self.tcb2.d.next = 0.into();
            self.tcb1.d.next = 0.into();
            self.tcb0.d.next = reg::GPIFTCB0::RESET.to_bits();
            self.adrh.d.next = false;
            self.adrl.d.next = 0.into();
            self.new_bytes.d.next = 0b1111.into();
            self.address_is_new.d.next = true;
        }
        match self.bus.val().address.index() {
            reg::GPIFTCB3 => self.answer.next = self.tcb3.q.val(),
            reg::GPIFTCB2 => self.answer.next = self.tcb2.q.val(),
            reg::GPIFTCB1 => self.answer.next = self.tcb1.q.val(),
            reg::GPIFTCB0 => self.answer.next = self.tcb0.q.val(),
            reg::GPIFADRH => self.answer.next = bits_of::<8>(self.adrh.q.val()),
            reg::GPIFADRL => self.answer.next = self.adrl.q.val(),
            _ => self.answer.next = 0.into(),
        }

        dff_setup!(self, interface_clock, engine_tcb3, engine_tcb2, engine_tcb1, engine_tcb0);
        dff_setup!(self, interface_clock, owes_one, engine_address);
        self.engine_count.next = (bits_to_shift::<32>(self.engine_tcb3.q.val()) << 24)
            | (bits_to_shift::<32>(self.engine_tcb2.q.val()) << 16)
            | (bits_to_shift::<32>(self.engine_tcb1.q.val()) << 8)
            | bits_of::<32>(self.engine_tcb0.q.val());
        self.owes_one.d.next = self.engine_events.val().counted;
        self.expired.next = !self.engine_count.val().get_bits::<31>(1).any()
            && (self.owes_one.q.val() || !self.engine_count.val().get_bit(0));
        self.engine_lowered.next = self.engine_count.val() - 1;
        self.engine_counts.next = self.owes_one.q.val() && self.engine_count.val().any();
        if self.message.val() == MessageKind::LoadCount && self.sent_bytes.q.val().get_bit(3) {
            self.engine_tcb3.d.next = self.tcb3.q.val();
        } else if self.engine_counts.val() {
            self.engine_tcb3.d.next = self.engine_lowered.val().get_bits::<8>(24);
        }
        if self.message.val() == MessageKind::LoadCount && self.sent_bytes.q.val().get_bit(2) {
            self.engine_tcb2.d.next = self.tcb2.q.val();
        } else if self.engine_counts.val() {
            self.engine_tcb2.d.next = self.engine_lowered.val().get_bits::<8>(16);
        }
        if self.message.val() == MessageKind::LoadCount && self.sent_bytes.q.val().get_bit(1) {
            self.engine_tcb1.d.next = self.tcb1.q.val();
        } else if self.engine_counts.val() {
            self.engine_tcb1.d.next = self.engine_lowered.val().get_bits::<8>(8);
        }
        if self.message.val() == MessageKind::LoadCount && self.sent_bytes.q.val().get_bit(0) {
            self.engine_tcb0.d.next = self.tcb0.q.val();
        } else if self.engine_counts.val() {
            self.engine_tcb0.d.next = self.engine_lowered.val().get_bits::<8>(0);
        }
        if self.message.val() == MessageKind::LoadAddress {
            self.engine_address.d.next = self.gpifadr.val();
        } else if self.engine_events.val().stepped {
            self.engine_address.d.next = self.engine_address.q.val() + 1;
        }
    }
}
