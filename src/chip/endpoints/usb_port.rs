//! The large endpoints as the SIE sees them.

use super::manager::{FinishedPacket, Update, UsbView};
use super::ram::ByteAccess;
use super::setup::{SetupOf, Setups};
use crate::cells::LutRam;
use crate::cells::kernel::*;
use crate::chip::registers::{RegisterBus, reg};
use crate::chip::usb::{Offer, Space, TokenKind, Transfer};

/// Offers each token the oldest buffer that USB owns. Holds NAKALL (TRM 8.6.2, 15.5.4).
///
/// If firmware resets the endpoint in mid-packet, the buffer is no longer USB's: the rest of the
/// packet is then neither stored nor reported.
#[derive(LogicBlock, Default)]
pub struct UsbPort {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// FIFORESET while that is addressed, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// FIFORESET.NAKALL.
    pub nak_all: Signal<Out, Bit>,
    /// The endpoints' settings.
    pub setups: Signal<In, Setups>,
    /// The endpoint whose ring has just changed.
    pub update: Signal<In, Update>,
    /// What a token to it will find from now on.
    pub view: Signal<In, UsbView>,
    /// The SIE's transaction.
    pub transfer: Signal<In, Transfer>,
    /// For the transaction's token, combinationally. The toggle and the stall are not kept here.
    pub offer: Signal<Out, Offer>,
    /// How many of the addressed endpoint's buffers USB owns, up to 3.
    pub buffers: Signal<Out, Bits<2>>,
    /// The transaction's access to the endpoint RAM.
    pub access: Signal<Out, ByteAccess>,
    /// The addressed endpoint and its slot.
    pub buffer: Signal<Out, Bits<4>>,
    /// That buffer's length.
    pub length: Signal<In, Bits<11>>,
    /// For the buffer manager, which takes it before the next token can have arrived.
    pub packet: Signal<Out, FinishedPacket>,
    /// It does so at this edge.
    pub packet_is_taken: Signal<In, Bit>,

    refuses_all: DFF<Bit>,
    endpoint: DFF<Bits<2>>,
    /// The endpoint has not been reset since the token.
    is_undisturbed: DFF<Bit>,
    delivered: DFF<Bit>,
    views: LutRam<UsbView, 2>,
    of_token: SetupOf,

    addressed: Signal<Local, Bits<2>>,
}

impl Logic for UsbPort {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, refuses_all, endpoint, is_undisturbed, delivered);
        clock!(self, clock, views);
        self.nak_all.next = self.refuses_all.q.val();
        self.answer.next = 0.into();
        if self.bus.val().address.index() == reg::FIFORESET {
            self.answer.next =
                bits::<8>(0).replace_bit(reg::FIFORESET::NAKALL, self.refuses_all.q.val());
            if self.bus.val().write {
                self.refuses_all.d.next = self.bus.val().data.get_bit(reg::FIFORESET::NAKALL);
            }
        }
        if self.reset.val() {
            self.refuses_all.d.next = false;
        }

        self.addressed.next = self.transfer.val().endpoint.get_bits::<2>(1) - 1;
        self.views.write.next = self.update.val().is_due;
        self.views.write_address.next = self.update.val().endpoint;
        self.views.write_data.next = self.view.val();
        self.views.read_address.next = self.addressed.val();
        self.of_token.setups.next = self.setups.val();
        self.of_token.endpoint.next = self.addressed.val();
        self.buffer.next = (bits_to_shift::<4>(self.addressed.val()) << 2)
            | bits_of::<4>(self.views.read_data.val().slot);
        self.buffers.next = self.views.read_data.val().buffers;

        self.offer.next.exists = self.of_token.setup.val().valid
            && self.of_token.setup.val().is_in == (self.transfer.val().kind == TokenKind::In);
        self.offer.next.isochronous = self.of_token.setup.val().is_isochronous;
        self.offer.next.stalled = false;
        self.offer.next.toggle = false;
        self.offer.next.ready = self.views.read_data.val().is_ready;
        self.offer.next.last = self.buffers.val() == 1 && self.of_token.setup.val().is_bulk;
        self.offer.next.space = Space::Fifo;
        self.offer.next.address = bits_to_shift::<16>(self.views.read_data.val().block) << 9;
        // A token in the wrong direction finds no endpoint, so its own direction will do.
        if self.transfer.val().kind == TokenKind::In {
            self.offer.next.length = self.length.val();
        } else if self.of_token.setup.val().is_large {
            self.offer.next.length = 1024.into();
        } else {
            self.offer.next.length = 512.into();
        }

        self.access.next.read =
            self.transfer.val().read && self.transfer.val().space == Space::Fifo;
        self.access.next.write = self.transfer.val().write
            && self.transfer.val().space == Space::Fifo
            && self.is_undisturbed.q.val();
        self.access.next.address = bits_of::<12>(self.transfer.val().address);
        self.access.next.data = self.transfer.val().data;

        self.packet.next.is_waiting = self.delivered.q.val();
        self.packet.next.endpoint = self.endpoint.q.val();
        if self.packet_is_taken.val() {
            self.delivered.d.next = false;
        }
        if self.transfer.val().complete
            && self.transfer.val().space == Space::Fifo
            && self.is_undisturbed.q.val()
        {
            self.delivered.d.next = true;
        }
        if self.update.val().is_reset && self.update.val().endpoint == self.endpoint.q.val() {
            self.is_undisturbed.d.next = false;
            self.delivered.d.next = false;
        }
        if self.transfer.val().begin {
            self.endpoint.d.next = self.addressed.val();
            // A token in the reset's own clock has still seen the old view.
            self.is_undisturbed.d.next =
                !self.update.val().is_reset || self.update.val().endpoint != self.addressed.val();
        }
    }
}
