//! Who owns each buffer of one endpoint.
//!
//! Buffers go round three owners, strictly in order, so each owner needs only a count and the slot
//! of its oldest:
//!
//! ```text
//! OUT:  USB (to fill)       -> CPU (received)        -> interface (to drain) -> USB
//! IN:   interface (to fill) -> CPU (full, in manual) -> USB (to send)        -> interface
//! ```
//!
//! A skipped buffer cannot jump the queue. It goes round marked void, and the ring itself passes it
//! on, so that this works with no IFCLK and no host.

use crate::cells::kernel::*;
use crate::chip::endpoints::setup::FifoSetup;

/// The hand-overs at one edge. One from an owner that has no buffer is ignored.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Moves {
    pub reset: Bit,
    pub from_usb: Bit,
    /// With `from_interface` on an IN endpoint, this may move the same buffer.
    pub from_cpu: Bit,
    pub from_interface: Bit,
    /// The buffer that leaves the CPU, or an OUT buffer that leaves USB, has nothing to pass on.
    pub void: Bit,
    /// The buffer `slot_to_lend` is sent to the interface.
    pub lend: Bit,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct RingState {
    pub usb_count: Bits<3>,
    pub usb_slot: Bits<2>,
    pub cpu_count: Bits<3>,
    /// The CPU's oldest buffer, or else the next that it will get.
    pub cpu_slot: Bits<2>,
    pub interface_count: Bits<3>,
    pub interface_slot: Bits<2>,
    /// The interface has been told of at least one of its buffers.
    pub has_lent: Bit,
    /// It has one of which it has not been told.
    pub can_lend: Bit,
    pub slot_to_lend: Bits<2>,
    pub voids: Bits<4>,
    /// The ring is passing a void buffer on at this edge.
    pub is_tidying: Bit,
}

/// One owner's part of a ring.
#[derive(LogicBlock, Default)]
pub struct Share {
    pub clock: Signal<In, Clock>,
    pub last_slot: Signal<In, Bits<2>>,
    pub reset: Signal<In, Bit>,
    /// A reset gives this owner every buffer.
    pub is_first_owner: Signal<In, Bit>,
    pub gains: Signal<In, Bit>,
    pub loses: Signal<In, Bit>,
    pub count: Signal<Out, Bits<3>>,
    pub slot: Signal<Out, Bits<2>>,
    /// What `slot` becomes at this edge.
    pub new_slot: Signal<Out, Bits<2>>,

    buffers: DFF<Bits<3>>,
    oldest: DFF<Bits<2>>,
}

impl Logic for Share {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, buffers, oldest);
        self.count.next = self.buffers.q.val();
        self.slot.next = self.oldest.q.val();
        if self.gains.val() && !self.loses.val() {
            self.buffers.d.next = self.buffers.q.val() + 1;
        } else if self.loses.val() && !self.gains.val() {
            self.buffers.d.next = self.buffers.q.val() - 1;
        }
        self.new_slot.next = self.oldest.q.val();
        if self.reset.val() || (self.loses.val() && self.oldest.q.val() == self.last_slot.val()) {
            self.new_slot.next = 0.into();
        } else if self.loses.val() {
            self.new_slot.next = self.oldest.q.val() + 1;
        }
        self.oldest.d.next = self.new_slot.val();
        if self.reset.val() {
            self.buffers.d.next = 0.into();
            if self.is_first_owner.val() {
                self.buffers.d.next = bits_of::<3>(self.last_slot.val()) + 1;
            }
        }
    }
}

/// The books of one endpoint.
#[derive(LogicBlock, Default)]
pub struct Ring {
    pub clock: Signal<In, Clock>,
    /// A change of direction or of buffers must be followed by a reset.
    pub setup: Signal<In, FifoSetup>,
    /// `moves` are meant for this ring.
    pub selected: Signal<In, Bit>,
    pub moves: Signal<In, Moves>,
    /// The interface forgets its buffers, which must be lent again.
    pub flushing: Signal<In, Bit>,
    pub state: Signal<Out, RingState>,

    voids: DFF<Bits<4>>,
    /// Those of the interface's buffers that have been lent, or passed over as void.
    lent: DFF<Bits<3>>,
    slot_to_lend: DFF<Bits<2>>,

    usb: Share,
    cpu: Share,
    bus: Share,
    resets: Signal<Local, Bit>,
    drops_in: Signal<Local, Bit>,
    drops_out: Signal<Local, Bit>,
    leaves_usb: Signal<Local, Bit>,
    leaves_cpu: Signal<Local, Bit>,
    leaves_interface: Signal<Local, Bit>,
    marked: Signal<Local, Bits<4>>,
    has_unlent: Signal<Local, Bit>,
    next_is_void: Signal<Local, Bit>,
    lends: Signal<Local, Bit>,
}

impl Logic for Ring {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, voids, lent, slot_to_lend);
        clock!(self, clock, usb, cpu, bus);
        self.resets.next = self.selected.val() && self.moves.val().reset;
        self.drops_in.next = self.setup.val().is_in
            && self.usb.count.val().any()
            && self.voids.q.val().get_bit(self.usb.slot.val().index());
        self.drops_out.next = !self.setup.val().is_in
            && self.bus.count.val().any()
            && self.voids.q.val().get_bit(self.bus.slot.val().index());
        self.leaves_usb.next = self.drops_in.val()
            || (self.selected.val() && self.moves.val().from_usb && self.usb.count.val().any());
        self.leaves_interface.next = self.drops_out.val()
            || (self.selected.val()
                && self.moves.val().from_interface
                && self.bus.count.val().any());
        self.leaves_cpu.next = self.selected.val()
            && self.moves.val().from_cpu
            && (self.cpu.count.val().any()
                || (self.setup.val().is_in && self.leaves_interface.val()));

        self.usb.loses.next = self.leaves_usb.val();
        self.cpu.loses.next = self.leaves_cpu.val();
        self.bus.loses.next = self.leaves_interface.val();
        if self.setup.val().is_in {
            self.usb.gains.next = self.leaves_cpu.val();
            self.cpu.gains.next = self.leaves_interface.val();
            self.bus.gains.next = self.leaves_usb.val();
        } else {
            self.usb.gains.next = self.leaves_interface.val();
            self.cpu.gains.next = self.leaves_usb.val();
            self.bus.gains.next = self.leaves_cpu.val();
        }
        self.marked.next = self.voids.q.val();
        for i in 0..4 {
            if (self.leaves_cpu.val() && self.cpu.slot.val().index() == i)
                || (self.leaves_usb.val()
                    && !self.setup.val().is_in
                    && self.usb.slot.val().index() == i)
            {
                self.marked.next = self.marked.val().replace_bit(i, self.moves.val().void);
            }
        }
        self.voids.d.next = self.marked.val();
        if self.resets.val() {
            self.voids.d.next = 0xF.into();
        }

        self.has_unlent.next = self.lent.q.val() != self.bus.count.val();
        self.next_is_void.next = !self.setup.val().is_in
            && self.voids.q.val().get_bit(self.slot_to_lend.q.val().index());
        self.lends.next = (self.has_unlent.val() && self.next_is_void.val())
            || (self.selected.val() && self.moves.val().lend);
        if self.lends.val() && !self.leaves_interface.val() {
            self.lent.d.next = self.lent.q.val() + 1;
        } else if self.leaves_interface.val() && !self.lends.val() {
            self.lent.d.next = self.lent.q.val() - 1;
        }
        if self.lends.val() {
            self.slot_to_lend.d.next = self.slot_to_lend.q.val() + 1;
            if self.slot_to_lend.q.val() == self.setup.val().last_slot {
                self.slot_to_lend.d.next = 0.into();
            }
        }
        if self.flushing.val() {
            self.lent.d.next = 0.into();
            self.slot_to_lend.d.next = self.bus.new_slot.val();
        }

        self.state.next.usb_count = self.usb.count.val();
        self.state.next.usb_slot = self.usb.slot.val();
        self.state.next.cpu_count = self.cpu.count.val();
        self.state.next.cpu_slot = self.cpu.slot.val();
        self.state.next.interface_count = self.bus.count.val();
        self.state.next.interface_slot = self.bus.slot.val();
        self.state.next.has_lent = self.lent.q.val().any() && !self.flushing.val();
        self.state.next.can_lend = self.has_unlent.val()
            && !self.next_is_void.val()
            && self.setup.val().valid
            && !self.flushing.val();
        self.state.next.slot_to_lend = self.slot_to_lend.q.val();
        self.state.next.voids = self.voids.q.val();
        self.state.next.is_tidying = self.drops_in.val() || self.drops_out.val();

        self.usb.reset.next = self.resets.val();
        self.usb.last_slot.next = self.setup.val().last_slot;
        self.usb.is_first_owner.next = false;
        self.cpu.reset.next = self.resets.val();
        self.cpu.last_slot.next = self.setup.val().last_slot;
        self.cpu.is_first_owner.next = !self.setup.val().is_in;
        self.bus.reset.next = self.resets.val();
        self.bus.last_slot.next = self.setup.val().last_slot;
        self.bus.is_first_owner.next = self.setup.val().is_in;
    }
}
