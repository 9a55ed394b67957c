//! When the interface is done with a buffer.

use crate::cells::kernel::*;
use crate::chip::endpoints::crossing::{Entry, Message, MessageKind};
use crate::chip::endpoints::setup::FifoSetup;

/// Closes a buffer at its last word, at PKTEND, or for the CPU, in that order within one clock.
///
/// An end of a packet commits the oldest buffer that has none, which in manual mode may be a full
/// one before the open one. The GPIF's strobe settles late, so `moves` only picks between results.
#[derive(LogicBlock, Default)]
pub struct PacketEnd {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub setup: Signal<In, FifoSetup>,
    pub message: Signal<In, Message>,
    pub is_addressed: Signal<In, Bit>,
    /// There is a buffer.
    pub is_ready: Signal<In, Bit>,
    /// It has had a transfer.
    pub has_begun: Signal<In, Bit>,
    /// Its next transfer is its last.
    pub is_last: Signal<In, Bit>,
    pub moves: Signal<In, Bit>,
    /// PKTEND.
    pub packet_end: Signal<In, Bit>,
    /// Without the endpoint and the bytes.
    pub entry: Signal<Out, Entry>,

    /// `held` as it was a clock ago, and what has changed it since.
    held_before: DFF<Bits<3>>,
    previous: DFF<Entry>,

    /// Full IN buffers that have been closed and not committed.
    held: Signal<Local, Bits<3>>,
    /// The open buffer is the oldest without a commit.
    is_current: Signal<Local, Bit>,
    /// Ending it makes a packet even without a word in this clock.
    is_packet: Signal<Local, Bit>,
    by_pin: Signal<Local, Bit>,
    by_cpu: Signal<Local, Bit>,
    is_forced: Signal<Local, Bit>,
    is_manual: Signal<Local, Bit>,
}

impl Logic for PacketEnd {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held_before, previous);
        self.held.next = self.held_before.q.val();
        if self.previous.q.val().closed && !self.previous.q.val().committed {
            self.held.next = self.held_before.q.val() + 1;
        } else if self.previous.q.val().committed && !self.previous.q.val().closed {
            self.held.next = self.held_before.q.val() - 1;
        }
        if self.previous.q.val().answered && self.held.val().any() {
            self.held.next = self.held.val() - 1;
        }

        self.is_current.next = self.is_ready.val() && !self.held.val().any();
        self.is_packet.next = self.has_begun.val() || self.setup.val().zero_length;
        self.is_forced.next = self.message.val().kind == MessageKind::ForcePacket;
        self.by_pin.next = self.packet_end.val() && self.setup.val().is_in && !self.reset.val();
        self.by_cpu.next = self.is_addressed.val()
            && (self.is_forced.val()
                || self.message.val().kind == MessageKind::EndPacket
                || self.message.val().kind == MessageKind::DiscardPacket);

        self.entry.next.endpoint = 0.into();
        self.entry.next.bytes = 0.into();
        self.entry.next.answered = self.by_cpu.val();
        if self.moves.val() {
            self.entry.next.closed =
                self.is_last.val() || (self.by_pin.val() && self.is_current.val());
            self.entry.next.committed = self.by_pin.val();
            self.entry.next.reclaimed = self.by_cpu.val()
                && self.is_current.val()
                && !self.is_last.val()
                && !self.by_pin.val();
        } else {
            self.entry.next.closed =
                self.by_pin.val() && self.is_current.val() && self.is_packet.val();
            self.entry.next.committed = self.by_pin.val()
                && (self.held.val().any() || (self.is_ready.val() && self.is_packet.val()));
            self.entry.next.reclaimed = self.by_cpu.val()
                && self.is_current.val()
                && ((self.is_packet.val() && !self.by_pin.val())
                    || (self.is_forced.val() && !self.is_packet.val()));
        }

        self.is_manual.next =
            self.setup.val().is_in && !self.setup.val().automatic && !self.reset.val();
        self.held_before.d.next = self.held.val();
        self.previous.d.next = self.entry.val();
        if self.is_addressed.val() && self.message.val().kind == MessageKind::Waiting {
            self.held_before.d.next = bits_of::<3>(self.message.val().length);
        }
        if !self.is_manual.val() {
            self.held_before.d.next = 0.into();
            self.previous.d.next.closed = false;
            self.previous.d.next.committed = false;
        }
    }
}
