//! The one datapath that the four FIFOs share: only one of them moves in a clock.
//!
//! SLWR arrives late in the clock, and the flags must show its effect right after the edge. So all
//! is worked out beforehand for "a word moves" and for "none does", and the strobe only chooses.

use super::access::{FifoAccess, FifoPlace, FifoStep};
use crate::cells::LutRam;
use crate::cells::kernel::*;
use crate::chip::endpoints::crossing::Report;
use crate::chip::endpoints::ram::WordAccess;
use crate::chip::endpoints::setup::EndpointSetup;

/// Steps through the addressed FIFO's open buffer, and finds its end (TRM 9.2.5, 9.3.4).
///
/// It has only the upper bits of each offset. Its outputs follow its inputs combinationally.
#[derive(LogicBlock, Default)]
pub struct Mover {
    /// IFCLK.
    pub clock: Signal<In, Clock>,
    /// What the master does.
    pub access: Signal<In, FifoAccess>,
    /// The addressed endpoint's settings.
    pub setup: Signal<In, EndpointSetup>,
    /// Where its FIFO stands.
    pub place: Signal<In, FifoPlace>,
    /// The length of its open buffer, if it is an OUT endpoint.
    pub length: Signal<In, Bits<11>>,
    /// Its AUTOINLEN.
    pub auto_length: Signal<In, Bits<11>>,
    /// For that FIFO.
    pub step: Signal<Out, FifoStep>,
    /// For the core, without the answer to firmware.
    pub report: Signal<Out, Report>,
    /// For the endpoint RAM, without `start_word`.
    pub word: Signal<Out, WordAccess>,

    /// Each FIFO's offset, in groups of four bytes.
    groups: LutRam<Bits<8>, 2>,

    is_in: Signal<Local, Bit>,
    is_ready: Signal<Local, Bit>,
    group: Signal<Local, Bits<8>>,
    next_group: Signal<Local, Bits<8>>,
    low_sum: Signal<Local, Bits<3>>,
    /// The offset at which the buffer closes by itself.
    limit: Signal<Local, Bits<11>>,
    /// Bytes from the offset to there. Negative if AUTOINLEN has been lowered past the offset.
    left: Signal<Local, Bits<12>>,
    is_near_end: Signal<Local, Bit>,
    is_last: Signal<Local, Bit>,
    has_begun: Signal<Local, Bit>,
    by_pktend: Signal<Local, Bit>,
    /// PKTEND has something to commit even without a word.
    has_packet: Signal<Local, Bit>,
    writes: Signal<Local, Bit>,
    reads: Signal<Local, Bit>,
    moves: Signal<Local, Bit>,
    accessed_group: Signal<Local, Bits<8>>,
}

impl Logic for Mover {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, groups);
        self.is_in.next = self.setup.val().is_in;
        self.is_ready.next = self.place.val().is_enabled && self.place.val().is_open;
        self.writes.next = self.access.val().write && (self.is_ready.val() && self.is_in.val());
        self.reads.next = self.access.val().read && (self.is_ready.val() && !self.is_in.val());
        self.moves.next = self.writes.val() || self.reads.val();

        self.groups.read_address.next = self.access.val().endpoint;
        self.group.next = 0.into();
        if self.place.val().is_past_start {
            self.group.next = self.groups.read_data.val();
        }
        self.next_group.next = self.group.val() + 1;
        self.low_sum.next = bits_of::<3>(self.place.val().low_offset)
            + bits_of::<3>(!self.setup.val().wide).replace_bit(1, self.setup.val().wide);
        self.step.next.low_offset = bits_of::<2>(self.low_sum.val());
        self.step.next.leaves_group = self.low_sum.val().get_bit(2);
        self.groups.write.next = self.moves.val() && self.step.val().leaves_group;
        self.groups.write_address.next = self.access.val().endpoint;
        self.groups.write_data.next = self.next_group.val();

        if !self.is_in.val() {
            self.limit.next = self.length.val();
        } else if self.setup.val().has_auto_length {
            self.limit.next = self.auto_length.val().replace_bit(10, false);
        } else if self.setup.val().is_large {
            self.limit.next = 1024.into();
        } else {
            self.limit.next = 512.into();
        }
        self.left.next = bits_of::<12>(self.limit.val())
            - ((bits_to_shift::<12>(self.group.val()) << 2)
                | bits_of::<12>(self.place.val().low_offset));
        self.is_near_end.next = !self.left.val().get_bits::<8>(3).any();
        if self.setup.val().wide {
            self.is_last.next = self.is_near_end.val() && bits_of::<3>(self.left.val()) <= 2;
            self.step.next.next_is_last =
                self.is_near_end.val() && bits_of::<3>(self.left.val()) <= 4;
        } else {
            self.is_last.next = self.is_near_end.val() && bits_of::<3>(self.left.val()) <= 1;
            self.step.next.next_is_last =
                self.is_near_end.val() && bits_of::<3>(self.left.val()) <= 2;
        }
        self.is_last.next = self.is_last.val() || self.left.val().get_bit(11);
        // The last word of an odd OUT packet is half empty.
        self.step.next.moves_two = self.setup.val().wide
            && (self.is_in.val() || !self.is_last.val() || !self.left.val().get_bit(0));

        // PKTEND commits the oldest buffer that has no commit, which may be a held one.
        self.by_pktend.next =
            self.access.val().packet_end && (self.place.val().is_enabled && self.is_in.val());
        self.has_begun.next = self.place.val().is_past_start || self.place.val().low_offset.any();
        self.has_packet.next =
            self.place.val().is_open && (self.has_begun.val() || self.setup.val().zero_length);
        self.step.next.closes_if_moved =
            self.is_last.val() || (self.by_pktend.val() && !self.place.val().has_held);
        self.step.next.closes_anyway =
            self.by_pktend.val() && (!self.place.val().has_held && self.has_packet.val());
        self.step.next.holds = self.moves.val() && (self.is_last.val() && !self.by_pktend.val());
        self.step.next.releases = (self.by_pktend.val() && self.place.val().has_held)
            && !(self.moves.val() && self.is_last.val());

        self.report.next.endpoint = self.access.val().endpoint;
        self.report.next.slot = self.place.val().slot;
        self.report.next.moved = self.moves.val();
        self.report.next.is_word = self.step.val().moves_two;
        self.report.next.closed =
            (self.moves.val() && self.step.val().closes_if_moved) || self.step.val().closes_anyway;
        self.report.next.committed = self.by_pktend.val()
            && (self.writes.val() || (self.place.val().has_held || self.has_packet.val()));
        self.report.next.answered = false;
        self.report.next.ended_open = false;

        // A write goes to where the FIFO stands. The read that finishes a word fetches the next
        // but one, which is the same word of the next group.
        self.accessed_group.next = self.next_group.val();
        if self.is_in.val() {
            self.accessed_group.next = self.group.val();
        }
        self.word.next.address = (bits_to_shift::<11>(
            self.place.val().block
                | bits_of::<3>(self.setup.val().is_large && self.accessed_group.val().get_bit(7)),
        ) << 8)
            | (bits_to_shift::<11>(self.accessed_group.val().get_bits::<7>(0)) << 1)
            | bits_of::<11>(self.place.val().low_offset.get_bit(1));
        self.word.next.read =
            self.reads.val() && (self.setup.val().wide || self.place.val().low_offset.get_bit(0));
        self.word.next.write = 0.into();
        if self.writes.val() {
            self.word.next.write =
                bits_of::<2>(self.setup.val().wide || !self.place.val().low_offset.get_bit(0))
                    .replace_bit(
                        1,
                        self.setup.val().wide || self.place.val().low_offset.get_bit(0),
                    );
        }
        self.word.next.data = self.access.val().data;
        if !self.setup.val().wide {
            self.word.next.data = (bits_to_shift::<16>(self.access.val().data) << 8)
                | bits_of::<16>(self.access.val().data.get_bits::<8>(0));
        }
        self.word.next.start_word = 0.into();
    }
}
