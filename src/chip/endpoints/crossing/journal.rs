//! What the interface has done, clock by clock, for the core to replay.
//!
//! Counters would have to cross one for each endpoint, and would lose the order between a last
//! word, its commit and the GPIF's DONE. One queue keeps that order. The interface cannot wait, but
//! the core is a quarter faster, and pauses for fewer clocks than the queue has places.

use crate::cells::kernel::*;
use crate::cells::{LutRam, Synchronizer};

/// What the GPIF did in one clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct GpifEvents {
    /// The transaction count went down.
    pub counted: Bit,
    /// INCAD.
    pub stepped: Bit,
    /// GINT.
    pub interrupted: Bit,
    pub finished: Bit,
}

/// What happened to the FIFOs in one clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Entry {
    pub endpoint: Bits<2>,
    /// The master moved so many.
    pub bytes: Bits<2>,
    /// It is done with the buffer.
    pub closed: Bit,
    /// Its PKTEND committed the oldest closed buffer.
    pub committed: Bit,
    /// After all that, the interface has acted on the CPU's end of a packet.
    pub answered: Bit,
    /// It gave up the open buffer for that.
    pub reclaimed: Bit,
}

/// A queue of 16 entries between unrelated clocks. It is never reset.
#[derive(LogicBlock, Default)]
pub struct Journal {
    pub interface_clock: Signal<In, Clock>,
    /// Noted at each edge at which it or `events` has something to say.
    pub entry: Signal<In, Entry>,
    pub events: Signal<In, GpifEvents>,

    pub clock: Signal<In, Clock>,
    pub is_empty: Signal<Out, Bit>,
    /// Valid unless `is_empty`.
    pub oldest: Signal<Out, Entry>,
    pub oldest_events: Signal<Out, GpifEvents>,
    pub pop: Signal<In, Bit>,

    /// Both pointers count in Gray code, and address the RAM in it.
    written: DFF<Bits<4>>,
    replayed: DFF<Bits<4>>,

    written_sync: Synchronizer<Bits<4>>,
    after_written: GrayStep,
    after_replayed: GrayStep,
    entries: LutRam<Entry, 4>,
    all_events: LutRam<GpifEvents, 4>,
}

impl Logic for Journal {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, interface_clock, written);
        clock!(self, interface_clock, entries, all_events);
        // The free place is written at every edge, and kept if the pointer moves on.
        self.entries.write.next = true;
        self.entries.write_address.next = self.written.q.val();
        self.entries.write_data.next = self.entry.val();
        self.all_events.write.next = true;
        self.all_events.write_address.next = self.written.q.val();
        self.all_events.write_data.next = self.events.val();
        self.after_written.code.next = self.written.q.val();
        if self.entry.val().bytes.any()
            || self.entry.val().committed
            || self.entry.val().answered
            || self.events.val().stepped
            || self.events.val().interrupted
            || self.events.val().finished
        {
            self.written.d.next = self.after_written.following.val();
        }

        dff_setup!(self, clock, replayed);
        clock!(self, clock, written_sync);
        self.written_sync.raw.next = self.written.q.val();
        self.is_empty.next = self.replayed.q.val() == self.written_sync.synced.val();
        self.entries.read_address.next = self.replayed.q.val();
        self.all_events.read_address.next = self.replayed.q.val();
        self.oldest.next = self.entries.read_data.val();
        self.oldest_events.next = self.all_events.read_data.val();
        self.after_replayed.code.next = self.replayed.q.val();
        if self.pop.val() {
            self.replayed.d.next = self.after_replayed.following.val();
        }
    }
}

/// Counts in Gray code.
#[derive(LogicBlock, Default)]
pub struct GrayStep {
    pub code: Signal<In, Bits<4>>,
    /// Differs from `code` in one bit.
    pub following: Signal<Out, Bits<4>>,
}

impl Logic for GrayStep {
    #[hdl_gen]
    fn update(&mut self) {
        if !self.code.val().xor() {
            self.following.next = self.code.val() ^ 0b0001;
        } else if self.code.val().get_bit(0) {
            self.following.next = self.code.val() ^ 0b0010;
        } else if self.code.val().get_bit(1) {
            self.following.next = self.code.val() ^ 0b0100;
        } else {
            self.following.next = self.code.val() ^ 0b1000;
        }
    }
}
