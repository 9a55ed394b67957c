//! The asynchronous strobes.
//!
//! Data is valid for only 10 ns on each side of SLWR's edge, and is due 15 ns after SLRD's, which
//! no synchroniser can meet. So the strobes themselves clock the data, and only the fact that there
//! was a strobe is synchronised. A strobe lasts 50 ns, and the address outlasts it.

use crate::cells::Synchronizer;
use crate::cells::kernel::*;
use crate::chip::endpoints::FifoAccess;

/// The slave FIFO's inputs, active high and with SLCS# applied.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct SlaveControls {
    pub read: Bit,
    pub write: Bit,
    pub packet_end: Bit,
    pub address: Bits<2>,
}

/// Turns each strobe into one access in the interface domain.
///
/// A word is taken from its FIFO soon after SLRD asserts, so that the next is ready in time.
#[derive(LogicBlock, Default)]
pub struct AsynchronousStrobes {
    pub clock: Signal<In, Clock>,
    pub controls: Signal<In, SlaveControls>,
    pub data_in: Signal<In, Bits<16>>,
    pub next_word: Signal<In, Bits<16>>,
    /// The addressed FIFO has a word.
    pub has_word: Signal<In, Bit>,
    pub access: Signal<Out, FifoAccess>,
    /// The word that was read last.
    pub data_out: Signal<Out, Bits<16>>,
    /// A read has been noticed and has not ended, so the flags must not show it yet.
    pub is_reading: Signal<Out, Bit>,

    read_word: DFF<Bits<16>>,
    had_word: DFF<Bit>,
    written_word: DFF<Bits<16>>,
    before: DFF<SlaveControls>,
    sampled: Synchronizer<SlaveControls>,
}

impl Logic for AsynchronousStrobes {
    #[hdl_gen]
    fn update(&mut self) {
        self.read_word.clock.next = self.controls.val().read.into();
        self.read_word.d.next = self.next_word.val();
        self.had_word.clock.next = self.controls.val().read.into();
        self.had_word.d.next = self.has_word.val();
        self.written_word.clock.next = (!self.controls.val().write).into();
        self.written_word.d.next = self.data_in.val();
        self.data_out.next = self.read_word.q.val();

        dff_setup!(self, clock, before);
        clock!(self, clock, sampled);
        self.sampled.raw.next = self.controls.val();
        self.before.d.next = self.sampled.synced.val();
        self.is_reading.next = self.before.q.val().read;
        self.access.next.read =
            self.sampled.synced.val().read && !self.before.q.val().read && self.had_word.q.val();
        self.access.next.write = self.before.q.val().write && !self.sampled.synced.val().write;
        self.access.next.packet_end =
            self.before.q.val().packet_end && !self.sampled.synced.val().packet_end;
        self.access.next.data = self.written_word.q.val();
        self.access.next.shown = self.controls.val().address;
        self.access.next.endpoint = self.sampled.synced.val().address;
        if self.before.q.val().write || self.before.q.val().packet_end {
            self.access.next.endpoint = self.before.q.val().address;
        }
    }
}
