//! What the interface domain has done, clock by clock, for the core to follow.
//!
//! Counters would have to cross one for each endpoint, and would lose the order between a last
//! word, its commit and the GPIF's DONE. One queue keeps that order. The interface cannot wait, so
//! the queue has no "full": the core is a quarter faster, and `sim/proofs/overflow.sv` shows that
//! its other jobs never let the queue fill.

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
    /// The transaction is over.
    pub finished: Bit,
}

/// What the FIFOs did in one clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Report {
    /// The one that the master addressed.
    pub endpoint: Bits<2>,
    /// Its open buffer.
    pub slot: Bits<2>,
    /// The master made a transfer.
    pub moved: Bit,
    /// That was of two bytes.
    pub is_word: Bit,
    /// The FIFO is done with that buffer.
    pub closed: Bit,
    /// PKTEND committed the oldest closed buffer.
    pub committed: Bit,
    /// After all that, a FIFO has acted on firmware's end of a packet. It may be another FIFO.
    pub answered: Bit,
    /// The packet was the one in its open buffer.
    pub ended_open: Bit,
}

/// A queue of 16 places between unrelated clocks. It is never reset (TRM 15.14).
#[derive(LogicBlock, Default)]
pub struct ReportQueue {
    /// IFCLK.
    pub interface_clock: Signal<In, Clock>,
    /// Queued at each edge at which it or `events` has something to say.
    pub report: Signal<In, Report>,
    /// Queued with `report`.
    pub events: Signal<In, GpifEvents>,

    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// From two or three core clocks after the report's edge, even if that was IFCLK's last.
    pub has_report: Signal<Out, Bit>,
    /// Valid with `has_report`.
    pub oldest: Signal<Out, Report>,
    /// Takes the oldest. Only with `has_report`.
    pub pop: Signal<In, Bit>,
    /// In the clock after `pop`: the events that were queued with that report.
    pub popped_events: Signal<Out, GpifEvents>,

    /// Both pointers count in Gray code, and address the RAM in it.
    written: DFF<Bits<4>>,
    popped: DFF<Bits<4>>,
    latest_events: DFF<GpifEvents>,
    written_sync: Synchronizer<Bits<4>>,
    after_written: GrayStep,
    after_popped: GrayStep,
    fifo_reports: LutRam<Report, 4>,
    gpif_reports: LutRam<GpifEvents, 4>,
}

impl Logic for ReportQueue {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, interface_clock, written);
        clock!(self, interface_clock, fifo_reports, gpif_reports);
        // The free place is written at every edge, and kept if the pointer moves on.
        self.fifo_reports.write.next = true;
        self.fifo_reports.write_address.next = self.written.q.val();
        self.fifo_reports.write_data.next = self.report.val();
        self.gpif_reports.write.next = true;
        self.gpif_reports.write_address.next = self.written.q.val();
        self.gpif_reports.write_data.next = self.events.val();
        self.after_written.code.next = self.written.q.val();
        if self.report.val().moved
            || self.report.val().committed
            || self.report.val().answered
            || self.events.val().stepped
            || self.events.val().interrupted
            || self.events.val().finished
        {
            self.written.d.next = self.after_written.following.val();
        }

        dff_setup!(self, clock, popped, latest_events);
        clock!(self, clock, written_sync);
        self.written_sync.raw.next = self.written.q.val();
        self.has_report.next = self.popped.q.val() != self.written_sync.synced.val();
        self.fifo_reports.read_address.next = self.popped.q.val();
        self.gpif_reports.read_address.next = self.popped.q.val();
        self.oldest.next = self.fifo_reports.read_data.val();
        self.popped_events.next = self.latest_events.q.val();
        self.after_popped.code.next = self.popped.q.val();
        if self.pop.val() {
            self.popped.d.next = self.after_popped.following.val();
            self.latest_events.d.next = self.gpif_reports.read_data.val();
        } else {
            self.latest_events.d.next.counted = false;
            self.latest_events.d.next.stepped = false;
            self.latest_events.d.next.interrupted = false;
            self.latest_events.d.next.finished = false;
        }
    }
}

/// Counts in Gray code, so that a pointer can cross to another clock (TRM 15.14).
#[derive(LogicBlock, Default)]
pub struct GrayStep {
    /// Any of the 16.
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
