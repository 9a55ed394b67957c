//! The transaction count and the address, which both firmware and the engine change.
//!
//! Each domain has a copy. The core's follows the engine's through the journal, so firmware can read
//! and write it with no IFCLK. After a write, a message has the engine take it over whole,
//! and until then the core's copy stands still.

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
    count_is_new: DFF<Bit>,
    address_is_new: DFF<Bit>,
    shows_core_address: DFF<Bit>,
    engine_count: DFF<Bits<32>>,
    engine_address: DFF<Bits<9>>,

    count: Signal<Local, Bits<32>>,
    lowered: Signal<Local, Bits<32>>,
    gpifadr: Signal<Local, Bits<9>>,
    raised: Signal<Local, Bits<9>>,
}

impl Logic for GpifCounters {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, tcb3, tcb2, tcb1, tcb0, adrh, adrl);
        dff_setup!(self, clock, count_is_new, address_is_new, shows_core_address);
        self.count.next = (bits_of::<32>(self.tcb3.q.val()) << 24)
            | (bits_of::<32>(self.tcb2.q.val()) << 16)
            | (bits_of::<32>(self.tcb1.q.val()) << 8)
            | bits_of::<32>(self.tcb0.q.val());
        self.gpifadr.next = bits_of::<9>(self.adrl.q.val()).replace_bit(8, self.adrh.q.val());
        self.request.next = MessageKind::Nothing;
        if self.address_is_new.q.val() {
            self.request.next = MessageKind::LoadAddress;
            self.address_is_new.d.next = !self.progress.val().sent;
        } else if self.count_is_new.q.val() {
            self.request.next = MessageKind::LoadCount;
            self.count_is_new.d.next = !self.progress.val().sent;
        }
        self.shows_core_address.d.next =
            self.address_is_new.q.val() || self.progress.val().waiting == MessageKind::LoadAddress;
        self.address.next = self.engine_address.q.val();
        if self.shows_core_address.q.val() {
            self.address.next = self.gpifadr.val();
        }

        self.lowered.next = self.count.val() - 1;
        if self.events.val().counted
            && self.count.val().any()
            && !self.count_is_new.q.val()
            && self.progress.val().waiting != MessageKind::LoadCount
        {
            self.tcb3.d.next = self.lowered.val().get_bits::<8>(24);
            self.tcb2.d.next = self.lowered.val().get_bits::<8>(16);
            self.tcb1.d.next = self.lowered.val().get_bits::<8>(8);
            self.tcb0.d.next = self.lowered.val().get_bits::<8>(0);
        }
        self.raised.next = self.gpifadr.val() + 1;
        if self.events.val().stepped
            && !self.address_is_new.q.val()
            && self.progress.val().waiting != MessageKind::LoadAddress
        {
            self.adrh.d.next = self.raised.val().get_bit(8);
            self.adrl.d.next = bits_of::<8>(self.raised.val());
        }
        if self.bus.val().write {
            match self.bus.val().address.index() {
                reg::GPIFTCB3 => {
                    self.tcb3.d.next = self.bus.val().data;
                    self.count_is_new.d.next = true;
                }
                reg::GPIFTCB2 => {
                    self.tcb2.d.next = self.bus.val().data;
                    self.count_is_new.d.next = true;
                }
                reg::GPIFTCB1 => {
                    self.tcb1.d.next = self.bus.val().data;
                    self.count_is_new.d.next = true;
                }
                reg::GPIFTCB0 => {
                    self.tcb0.d.next = self.bus.val().data;
                    self.count_is_new.d.next = true;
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
        if self.reset.val() {
            self.tcb3.d.next = 0.into();
            self.tcb2.d.next = 0.into();
            self.tcb1.d.next = 0.into();
            self.tcb0.d.next = reg::GPIFTCB0::RESET.to_bits();
            self.adrh.d.next = false;
            self.adrl.d.next = 0.into();
            self.count_is_new.d.next = true;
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

        dff_setup!(self, interface_clock, engine_count, engine_address);
        self.expired.next = !self.engine_count.q.val().any();
        if self.message.val() == MessageKind::LoadCount {
            self.engine_count.d.next = self.count.val();
        } else if self.engine_events.val().counted && !self.expired.val() {
            self.engine_count.d.next = self.engine_count.q.val() - 1;
        }
        if self.message.val() == MessageKind::LoadAddress {
            self.engine_address.d.next = self.gpifadr.val();
        } else if self.engine_events.val().stepped {
            self.engine_address.d.next = self.engine_address.q.val() + 1;
        }
    }
}
