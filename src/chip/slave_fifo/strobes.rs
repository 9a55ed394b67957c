//! The asynchronous strobes.
//!
//! Data is valid for only 10 ns on each side of SLWR's edge, and is due 15 ns after SLRD's, which
//! no synchroniser can meet. So the strobes themselves clock the data, and only the fact that there
//! was a strobe is synchronised. A strobe lasts 50 ns, and the address outlasts it.

use crate::cells::Synchronizer;
use crate::cells::kernel::*;
use crate::chip::bus_master::BusInput;
use crate::chip::endpoints::FifoAnswer;

/// The slave FIFO's inputs, active high and with SLCS# applied.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct SlaveControls {
    pub read: Bit,
    pub write: Bit,
    pub packet_end: Bit,
    pub address: Bits<2>,
}

/// Turns each strobe into one access in the interface domain (TRM 9.2.9, 9.2.10).
///
/// A word is taken from its FIFO soon after SLRD asserts, so that the next is ready in time.
#[derive(LogicBlock, Default)]
pub struct AsynchronousStrobes {
    /// IFCLK.
    pub clock: Signal<In, Clock>,
    /// From the pins, at any time.
    pub controls: Signal<In, SlaveControls>,
    /// FD15:0.
    pub data_in: Signal<In, Bits<16>>,
    /// The addressed FIFO's next word, and which FIFOs have one.
    pub fifo: Signal<In, FifoAnswer>,
    /// Two or three edges after the strobe's.
    pub to_fifos: Signal<Out, BusInput>,
    /// The word that was read last.
    pub data_out: Signal<Out, Bits<16>>,

    read_word: DFF<Bits<16>>,
    had_word: DFF<Bit>,
    written_word: DFF<Bits<16>>,
    before: DFF<SlaveControls>,
    /// FIFOADR one edge late, and as it was during the strobe. It stands still whenever it is used.
    address: DFF<Bits<2>>,
    endpoint: DFF<Bits<2>>,
    sampled: Synchronizer<SlaveControls>,
}

impl Logic for AsynchronousStrobes {
    #[hdl_gen]
    fn update(&mut self) {
        self.read_word.clock.next = self.controls.val().read.into();
        self.read_word.d.next = self.fifo.val().next_word;
        self.had_word.clock.next = self.controls.val().read.into();
        self.had_word.d.next =
            self.fifo.val().has_data.get_bit(self.controls.val().address.index());
        self.written_word.clock.next = (!self.controls.val().write).into();
        self.written_word.d.next = self.data_in.val();
        self.data_out.next = self.read_word.q.val();

        dff_setup!(self, clock, before, address, endpoint);
        clock!(self, clock, sampled);
        self.sampled.raw.next = self.controls.val();
        self.before.d.next = self.sampled.synced.val();
        self.to_fifos.next.read =
            self.sampled.synced.val().read && !self.before.q.val().read && self.had_word.q.val();
        self.to_fifos.next.write = self.before.q.val().write && !self.sampled.synced.val().write;
        self.to_fifos.next.write_at_level = 0.into();
        self.to_fifos.next.packet_end =
            self.before.q.val().packet_end && !self.sampled.synced.val().packet_end;
        // On the silicon a read takes its word as the strobe ends, and the flags wait for that.
        self.to_fifos.next.freezes_flags = self.sampled.synced.val().read;
        self.to_fifos.next.uses_earlier = true;
        self.to_fifos.next.earlier = self.written_word.q.val();
        self.to_fifos.next.shown = self.controls.val().address;
        self.to_fifos.next.endpoint = self.endpoint.q.val();
        self.address.d.next = self.controls.val().address;
        self.endpoint.d.next = self.address.q.val();
        // These two act as they end, and FIFOADR may change 10 ns later.
        if self.sampled.synced.val().write || self.sampled.synced.val().packet_end {
            self.endpoint.d.next = self.sampled.synced.val().address;
        }
    }
}
