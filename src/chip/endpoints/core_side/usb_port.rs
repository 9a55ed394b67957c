//! The large endpoints as the SIE sees them.

use super::ring::RingState;
use super::scheduler::{Job, Task};
use crate::cells::kernel::*;
use crate::chip::endpoints::PerEndpoint;
use crate::chip::endpoints::ram::ByteAccess;
use crate::chip::endpoints::setup::{BufferBlock, FifoSetup};
use crate::chip::registers::{RegisterBus, reg};
use crate::chip::usb::{Offer, Space, TokenKind, Transfer, transfer_type};

/// Offers each token the oldest buffer that USB owns, and reports the packet once it is delivered.
///
/// If firmware resets the endpoint in mid-packet, the buffer is no longer ours: the rest of the
/// packet is then neither stored nor reported.
#[derive(LogicBlock, Default)]
pub struct UsbPort {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, RegisterBus>,
    pub answer: Signal<Out, Bits<8>>,
    pub nak_all: Signal<Out, Bit>,
    pub setups: PerEndpoint<Signal<In, FifoSetup>>,
    pub rings: PerEndpoint<Signal<In, RingState>>,
    pub job: Signal<In, Job>,

    pub transfer: Signal<In, Transfer>,
    pub offer: Signal<Out, Offer>,
    /// The packets that the addressed endpoint has ready, up to 3.
    pub committed: Signal<Out, Bits<2>>,
    pub access: Signal<Out, ByteAccess>,
    /// The addressed endpoint and its slot, whose length the ledger looks up.
    pub buffer: Signal<Out, Bits<4>>,
    pub length: Signal<In, Bits<11>>,

    /// Until the ledger has the job, which is before the next token can have arrived.
    pub has_packet: Signal<Out, Bit>,
    pub packet_endpoint: Signal<Out, Bits<2>>,

    refuses_all: DFF<Bit>,
    endpoint: DFF<Bits<2>>,
    owns_buffer: DFF<Bit>,
    delivered: DFF<Bit>,

    place: BufferBlock,
    addressed: Signal<Local, Bits<2>>,
    setup: Signal<Local, FifoSetup>,
    ring: Signal<Local, RingState>,
    is_reset: Signal<Local, Bit>,
}

impl Logic for UsbPort {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, refuses_all, endpoint, owns_buffer, delivered);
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
        self.setup.next = self.setups[0].val();
        self.ring.next = self.rings[0].val();
        for i in 1..4 {
            if self.addressed.val().index() == i {
                self.setup.next = self.setups[i].val();
                self.ring.next = self.rings[i].val();
            }
        }
        self.place.setup.next = self.setup.val();
        self.place.slot.next = self.ring.val().usb_slot;
        self.buffer.next = (bits_to_shift::<4>(self.addressed.val()) << 2)
            | bits_of::<4>(self.ring.val().usb_slot);
        self.committed.next = bits_of::<2>(self.ring.val().usb_count);
        if self.ring.val().usb_count.get_bit(2) {
            self.committed.next = 3.into();
        }

        self.offer.next.exists = self.setup.val().valid
            && self.setup.val().is_in == (self.transfer.val().kind == TokenKind::In);
        self.offer.next.isochronous =
            self.setup.val().transfer_type.index() == transfer_type::ISOCHRONOUS;
        self.offer.next.stalled = false;
        self.offer.next.toggle = false;
        self.offer.next.ready = self.ring.val().usb_count.any()
            && !(self.setup.val().is_in && self.ring.val().is_tidying);
        self.offer.next.last = self.ring.val().usb_count == 1
            && self.setup.val().transfer_type.index() == transfer_type::BULK;
        self.offer.next.space = Space::Fifo;
        self.offer.next.address = bits_to_shift::<16>(self.place.block.val()) << 9;
        if self.setup.val().is_in {
            self.offer.next.length = self.length.val();
        } else if self.setup.val().is_large {
            self.offer.next.length = 1024.into();
        } else {
            self.offer.next.length = 512.into();
        }

        self.access.next.read =
            self.transfer.val().read && self.transfer.val().space == Space::Fifo;
        self.access.next.write = self.transfer.val().write
            && self.transfer.val().space == Space::Fifo
            && self.owns_buffer.q.val();
        self.access.next.address = bits_of::<12>(self.transfer.val().address);
        self.access.next.data = self.transfer.val().data;

        self.is_reset.next =
            self.job.val().task == Task::Reset && self.job.val().endpoint == self.endpoint.q.val();
        self.has_packet.next = self.delivered.q.val() && !self.is_reset.val();
        self.packet_endpoint.next = self.endpoint.q.val();
        if self.job.val().task == Task::Packet {
            self.delivered.d.next = false;
        }
        if self.transfer.val().complete
            && self.transfer.val().space == Space::Fifo
            && self.owns_buffer.q.val()
        {
            self.delivered.d.next = true;
        }
        if self.is_reset.val() {
            self.owns_buffer.d.next = false;
            self.delivered.d.next = false;
        }
        if self.transfer.val().begin {
            self.endpoint.d.next = self.addressed.val();
            self.owns_buffer.d.next = self.job.val().task != Task::Reset
                || self.job.val().endpoint != self.addressed.val();
        }
    }
}
