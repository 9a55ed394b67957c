//! The large endpoints as the CPU sees them, at 0xF000-0xFFFF.

use super::ring::RingState;
use crate::cells::kernel::*;
use crate::chip::endpoints::PerEndpoint;
use crate::chip::endpoints::ram::ByteAccess;
use crate::chip::endpoints::setup::{BufferBlock, FifoSetup};
use crate::chip::memory::DataAccess;

/// Maps each endpoint's kilobyte to the buffer that the CPU has, or will get next.
#[derive(LogicBlock, Default)]
pub struct Window {
    pub clock: Signal<In, Clock>,
    pub setups: PerEndpoint<Signal<In, FifoSetup>>,
    pub rings: PerEndpoint<Signal<In, RingState>>,
    pub movx: Signal<In, DataAccess>,
    pub in_window: Signal<In, Bit>,
    /// From the fifth clock of the MOVX until the next.
    pub data: Signal<Out, Bits<8>>,

    pub access: Signal<Out, ByteAccess>,
    pub served: Signal<In, Bit>,
    pub ram_data: Signal<In, Bits<8>>,

    block: DFF<Bits<3>>,
    reads: DFF<Bit>,
    writes: DFF<Bit>,
    arriving: DFF<Bit>,
    value: DFF<Bits<8>>,

    place: BufferBlock,
    endpoint: Signal<Local, Bits<2>>,
    setup: Signal<Local, FifoSetup>,
    ring: Signal<Local, RingState>,
}

impl Logic for Window {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, block, reads, writes, arriving, value);
        self.endpoint.next = self.movx.val().address.get_bits::<2>(10);
        self.setup.next = self.setups[0].val();
        self.ring.next = self.rings[0].val();
        for i in 1..4 {
            if self.endpoint.val().index() == i {
                self.setup.next = self.setups[i].val();
                self.ring.next = self.rings[i].val();
            }
        }
        self.place.setup.next = self.setup.val();
        self.place.slot.next = self.ring.val().cpu_slot;

        if self.served.val() {
            self.reads.d.next = false;
            self.writes.d.next = false;
        }
        if self.movx.val().begins {
            self.block.d.next = self.place.block.val()
                | bits_of::<3>(self.setup.val().is_large && self.movx.val().address.get_bit(9));
            self.reads.d.next = self.in_window.val() && !self.movx.val().write;
            // An IN buffer that waits to be sent stays as it was committed.
            self.writes.d.next = self.in_window.val()
                && self.movx.val().write
                && (!self.setup.val().is_in
                    || self.ring.val().cpu_count.any()
                    || self.ring.val().interface_count.any());
        }
        self.access.next.read = self.reads.q.val();
        self.access.next.write = self.writes.q.val();
        self.access.next.address = (bits_to_shift::<12>(self.block.q.val()) << 9)
            | bits_of::<12>(self.movx.val().address.get_bits::<9>(0));
        self.access.next.data = self.movx.val().data;

        self.arriving.d.next = self.served.val();
        if self.arriving.q.val() {
            self.value.d.next = self.ram_data.val();
        }
        self.data.next = self.value.q.val();
    }
}
