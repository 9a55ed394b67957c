//! The large endpoints as the CPU sees them, at 0xF000-0xFFFF.

use super::manager::{Update, WindowView};
use super::ram::ByteAccess;
use crate::cells::LutRam;
use crate::cells::kernel::*;
use crate::chip::memory::DataAccess;

/// Maps each endpoint's kilobyte to the buffer that the CPU has, or will get next (TRM 8.5).
#[derive(LogicBlock, Default)]
pub struct Window {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The endpoints whose buffers are 1024 bytes.
    pub is_large: Signal<In, Bits<4>>,
    /// The endpoint whose ring has just changed.
    pub update: Signal<In, Update>,
    /// What its window shows from now on.
    pub view: Signal<In, WindowView>,
    /// The MOVX in progress.
    pub movx: Signal<In, DataAccess>,
    /// With `movx.begins`: its address is in the window.
    pub in_window: Signal<In, Bit>,
    /// From the fifth clock of the MOVX until the next.
    pub data: Signal<Out, Bits<8>>,
    /// To the endpoint RAM. Held until `served`.
    pub access: Signal<Out, ByteAccess>,
    /// That takes place at this edge.
    pub served: Signal<In, Bit>,
    /// Valid in the clock after `served`.
    pub ram_data: Signal<In, Bits<8>>,

    block: DFF<Bits<3>>,
    reads: DFF<Bit>,
    writes: DFF<Bit>,
    arriving: DFF<Bit>,
    value: DFF<Bits<8>>,
    views: LutRam<WindowView, 2>,

    endpoint: Signal<Local, Bits<2>>,
}

impl Logic for Window {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, block, reads, writes, arriving, value);
        clock!(self, clock, views);
        self.endpoint.next = self.movx.val().address.get_bits::<2>(10);
        self.views.write.next = self.update.val().is_due;
        self.views.write_address.next = self.update.val().endpoint;
        self.views.write_data.next = self.view.val();
        self.views.read_address.next = self.endpoint.val();

        if self.served.val() {
            self.reads.d.next = false;
            self.writes.d.next = false;
        }
        if self.movx.val().begins {
            self.block.d.next = self.views.read_data.val().block
                | bits_of::<3>(
                    self.is_large.val().get_bit(self.endpoint.val().index())
                        && self.movx.val().address.get_bit(9),
                );
            self.reads.d.next = self.in_window.val() && !self.movx.val().write;
            self.writes.d.next = self.in_window.val()
                && self.movx.val().write
                && self.views.read_data.val().is_writable;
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
