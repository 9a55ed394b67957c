//! GPIFADR, which both firmware and the engine change.
//!
//! Each domain has a copy. The core's follows the engine's reports, so firmware can read and write
//! it with no IFCLK. After a write, a message has the engine take it over.

use crate::cells::kernel::*;
use crate::chip::endpoints::{GpifProgress, MessageKind};
use crate::chip::registers::{RegisterBus, reg};

/// GPIFADRH:L (TRM 10.2.5, 15.12.4, 15.12.5).
#[derive(LogicBlock, Default)]
pub struct GpifAddress {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// GPIFADRH or GPIFADRL while that is addressed, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// The engine must be told to copy the address.
    pub is_new: Signal<Out, Bit>,
    /// `sent` is for this message, if it is due.
    pub progress: Signal<In, GpifProgress>,
    /// One clock for each `steps`, in the core domain.
    pub has_stepped: Signal<In, Bit>,
    /// For the pins, which follow a write at once.
    pub address: Signal<Out, Bits<9>>,

    /// IFCLK. The ports from here on are in its domain.
    pub interface_clock: Signal<In, Clock>,
    /// From the core.
    pub message: Signal<In, MessageKind>,
    /// INCAD acts at this edge.
    pub steps: Signal<In, Bit>,

    adrh: DFF<Bit>,
    adrl: DFF<Bits<8>>,
    unsent: DFF<Bit>,
    shows_own: DFF<Bit>,
    engine_address: DFF<Bits<9>>,

    own: Signal<Local, Bits<9>>,
    /// The engine does not have the core's copy yet, so that must stand still.
    is_ahead: Signal<Local, Bit>,
}

impl Logic for GpifAddress {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, adrh, adrl, unsent, shows_own);
        self.own.next = bits_of::<9>(self.adrl.q.val()).replace_bit(8, self.adrh.q.val());
        self.is_new.next = self.unsent.q.val();
        self.is_ahead.next =
            self.unsent.q.val() || self.progress.val().waiting == MessageKind::LoadAddress;
        self.shows_own.d.next = self.is_ahead.val();
        self.address.next = self.engine_address.q.val();
        if self.shows_own.q.val() {
            self.address.next = self.own.val();
        }

        if self.has_stepped.val() && !self.is_ahead.val() {
            self.adrl.d.next = self.adrl.q.val() + 1;
            self.adrh.d.next = self.adrh.q.val() != self.adrl.q.val().all();
        }
        if self.progress.val().sent {
            self.unsent.d.next = false;
        }
        self.answer.next = 0.into();
        if self.bus.val().address.index() == reg::GPIFADRH {
            self.answer.next = bits_of::<8>(self.adrh.q.val());
            if self.bus.val().write {
                self.adrh.d.next = self.bus.val().data.get_bit(reg::GPIFADRH::GPIFA8);
                self.unsent.d.next = true;
            }
        }
        if self.bus.val().address.index() == reg::GPIFADRL {
            self.answer.next = self.adrl.q.val();
            if self.bus.val().write {
                self.adrl.d.next = self.bus.val().data;
                self.unsent.d.next = true;
            }
        }
        if self.reset.val() {
            self.adrh.d.next = false;
            self.adrl.d.next = 0.into();
            self.unsent.d.next = true;
        }

        dff_setup!(self, interface_clock, engine_address);
        if self.message.val() == MessageKind::LoadAddress {
            self.engine_address.d.next = self.own.val();
        } else if self.steps.val() {
            self.engine_address.d.next = self.engine_address.q.val() + 1;
        }
    }
}
