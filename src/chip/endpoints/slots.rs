//! Arithmetic on slots: the places, 0 to 3, of an endpoint's buffers in its ring.

use super::setup::EndpointSetup;
use crate::cells::kernel::*;

/// Finds a buffer in the endpoint RAM (TRM 1.18).
#[derive(LogicBlock, Default)]
pub struct BufferBlock {
    /// 0 to 3 for EP2 to EP8.
    pub endpoint: Signal<In, Bits<2>>,
    /// That endpoint's settings.
    pub setup: Signal<In, EndpointSetup>,
    /// One of its buffers.
    pub slot: Signal<In, Bits<2>>,
    /// The block of 512 bytes at which that buffer starts.
    pub block: Signal<Out, Bits<3>>,

    base: Signal<Local, Bits<3>>,
}

impl Logic for BufferBlock {
    #[hdl_gen]
    fn update(&mut self) {
        self.base.next = bits_to_shift::<3>(self.endpoint.val()) << 1;
        // No configuration carries from the slot into the base, so an XOR does for the sum.
        if self.setup.val().is_large {
            self.block.next = self.base.val() ^ (bits_to_shift::<3>(self.slot.val()) << 1);
        } else if self.setup.val().borrows_block && self.slot.val().get_bit(1) {
            self.block.next = 3.into();
        } else {
            self.block.next = self.base.val() ^ bits_of::<3>(self.slot.val());
        }
    }
}

/// Goes round a ring to the first slot of a set (TRM 9.3.2).
#[derive(LogicBlock, Default)]
pub struct FirstSlot {
    /// The set, one bit for each slot.
    pub slots: Signal<In, Bits<4>>,
    /// The slot to look at first.
    pub start: Signal<In, Bits<2>>,
    /// Slot 0 if the set is empty.
    pub first: Signal<Out, Bits<2>>,
}

impl Logic for FirstSlot {
    #[hdl_gen]
    fn update(&mut self) {
        // The lowest slot from `start` on wins. Failing that, the ring wraps to the lowest of all.
        self.first.next = 0.into();
        for i in 0..4 {
            if self.slots.val().get_bit(3 - i) {
                self.first.next = (3 - i).to_bits();
            }
        }
        if self.slots.val().get_bit(3) {
            self.first.next = 3.into();
        }
        for i in 0..2 {
            if self.slots.val().get_bit(2 - i) && self.start.val().index() <= 2 - i {
                self.first.next = (2 - i).to_bits();
            }
        }
        if self.slots.val().get_bit(0) && !self.start.val().any() {
            self.first.next = 0.into();
        }
    }
}

/// Counts a set of slots, as NPAK does (TRM 15.11.9).
#[derive(LogicBlock, Default)]
pub struct SlotCount {
    /// The set, one bit for each slot.
    pub members: Signal<In, Bits<4>>,
    /// 0 to 4.
    pub count: Signal<Out, Bits<3>>,
}

impl Logic for SlotCount {
    #[hdl_gen]
    fn update(&mut self) {
        self.count.next = 0.into();
        for i in 0..4 {
            self.count.next =
                self.count.val() + bits::<3>(0).replace_bit(0, self.members.val().get_bit(i));
        }
    }
}
