//! Who owns each buffer. Nothing else in the chip decides that.
//!
//! An endpoint's buffers go round three owners, strictly in order:
//!
//! ```text
//! OUT:  USB (to fill)  -> CPU (received) -> FIFO (to drain) -> USB
//! IN:   FIFO (to fill) -> CPU (held)     -> USB (to send)   -> FIFO
//! ```
//!
//! Each owner hands on its oldest buffer. A skipped one cannot jump the queue, so it goes round
//! with no packet in it, and the ring itself passes it on. That needs no IFCLK and no host.

use crate::cells::LutRam;
use crate::cells::kernel::*;
use crate::chip::endpoints::setup::EndpointSetup;

/// One endpoint's buffers. Each field of four bits is a set of slots.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct RingState {
    /// USB owns these.
    pub usb: Bits<4>,
    /// The CPU owns these. The FIFO owns all the rest.
    pub cpu: Bits<4>,
    /// Each owner's oldest buffer, or else the next that it will get.
    pub usb_slot: Bits<2>,
    pub cpu_slot: Bits<2>,
    pub fifo_slot: Bits<2>,
    /// These hold a packet that is still wanted. Any other passes its reader by.
    pub filled: Bits<4>,
    /// The FIFO has yet to be told of these.
    pub to_grant: Bits<4>,
    /// IN: the open buffer has bytes. OUT: a buffer has been committed since the reset. Without
    /// this the level is zero, whatever `ByteCounts` has stored.
    pub has_level: Bit,
    /// Without this its total of granted bytes is zero, likewise.
    pub has_granted: Bit,
}

/// What one job does to a ring. A hand-over by an owner with no buffer is ignored.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct RingMoves {
    /// The job may move buffers. Without this, no `from_` may be set.
    pub is_moving: Bit,
    pub reset: Bit,
    pub from_usb: Bit,
    /// With `from_fifo` on an IN endpoint, this may move the same buffer on.
    pub from_cpu: Bit,
    pub from_fifo: Bit,
    /// The buffer that the next three concern.
    pub slot: Bits<2>,
    pub fills: Bit,
    pub empties: Bit,
    pub grants: Bit,
    /// All of the CPU's buffers are emptied.
    pub empties_cpu: Bit,
    /// The FIFO is locked out, and has forgotten what it was told.
    pub is_locked: Bit,
    pub has_level: Bit,
    pub has_granted: Bit,
}

/// What follows from a ring's state (TRM 9.3.2).
#[derive(LogicBlock, Default)]
pub struct RingView {
    /// An endpoint's settings.
    pub setup: Signal<In, EndpointSetup>,
    /// Its ring.
    pub state: Signal<In, RingState>,
    /// The buffers that the FIFO owns.
    pub fifo: Signal<Out, Bits<4>>,
    /// The oldest buffer of the ring's reader, which is USB or the FIFO, has nothing to read.
    pub has_empty_head: Signal<Out, Bit>,
}

impl Logic for RingView {
    #[hdl_gen]
    fn update(&mut self) {
        self.fifo.next = self.setup.val().slots & !self.state.val().usb & !self.state.val().cpu;
        if self.setup.val().is_in {
            self.has_empty_head.next = (self.state.val().usb & !self.state.val().filled)
                .get_bit(self.state.val().usb_slot.index());
        } else {
            self.has_empty_head.next = (self.fifo.val() & !self.state.val().filled)
                .get_bit(self.state.val().fifo_slot.index());
        }
    }
}

/// One owner's hand-over of its oldest buffer (TRM 9.3.2).
#[derive(LogicBlock, Default)]
pub struct HandOver {
    /// The slots that the ring has.
    pub slots: Signal<In, Bits<4>>,
    /// The owner's oldest.
    pub oldest: Signal<In, Bits<2>>,
    /// The owner gives it up.
    pub happens: Signal<In, Bit>,
    /// That buffer as a set, or else the empty set.
    pub leaving: Signal<Out, Bits<4>>,
    /// The owner's oldest afterwards.
    pub following: Signal<Out, Bits<2>>,

    successor: Signal<Local, Bits<2>>,
}

impl Logic for HandOver {
    #[hdl_gen]
    fn update(&mut self) {
        self.successor.next = self.oldest.val() + 1;
        self.leaving.next = 0.into();
        self.following.next = self.oldest.val();
        if self.happens.val() {
            self.leaving.next = bits::<4>(1) << self.oldest.val();
            self.following.next = 0.into();
            if self.slots.val().get_bit(self.successor.val().index()) {
                self.following.next = self.successor.val();
            }
        }
    }
}

/// The rings of all four endpoints, of which one is read and rewritten in each clock (TRM 9.3.2).
#[derive(LogicBlock, Default)]
pub struct Rings {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The job's endpoint.
    pub endpoint: Signal<In, Bits<2>>,
    /// Its settings. A change of direction or of buffers must come with a reset.
    pub setup: Signal<In, EndpointSetup>,
    /// Its ring before the job, combinationally.
    pub state: Signal<Out, RingState>,
    /// The buffers that its FIFO owns in that state.
    pub fifo: Signal<Out, Bits<4>>,
    /// What the job does, which may follow from those two.
    pub moves: Signal<In, RingMoves>,
    /// The ring as the previous clock's job left it.
    pub result: Signal<Out, RingState>,

    latest: DFF<RingState>,
    states: LutRam<RingState, 2>,
    view: RingView,
    from_usb: HandOver,
    from_cpu: HandOver,
    from_fifo: HandOver,

    passes: Signal<Local, Bit>,
    closes: Signal<Local, Bit>,
    chosen: Signal<Local, Bits<4>>,
    after: Signal<Local, RingState>,
}

impl Logic for Rings {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, latest);
        clock!(self, clock, states);
        self.states.read_address.next = self.endpoint.val();
        self.state.next = self.states.read_data.val();
        self.view.setup.next = self.setup.val();
        self.view.state.next = self.state.val();
        self.fifo.next = self.view.fifo.val();

        self.passes.next = self.moves.val().is_moving && self.view.has_empty_head.val();
        self.closes.next = self.moves.val().from_fifo && self.fifo.val().any();
        self.from_usb.slots.next = self.setup.val().slots;
        self.from_usb.oldest.next = self.state.val().usb_slot;
        self.from_usb.happens.next = (self.moves.val().from_usb && self.state.val().usb.any())
            || (self.passes.val() && self.setup.val().is_in);
        self.from_fifo.slots.next = self.setup.val().slots;
        self.from_fifo.oldest.next = self.state.val().fifo_slot;
        self.from_fifo.happens.next =
            self.closes.val() || (self.passes.val() && !self.setup.val().is_in);
        self.from_cpu.slots.next = self.setup.val().slots;
        self.from_cpu.oldest.next = self.state.val().cpu_slot;
        self.from_cpu.happens.next = self.moves.val().from_cpu
            && (self.state.val().cpu.any() || (self.closes.val() && self.setup.val().is_in));
        self.after.next.usb_slot = self.from_usb.following.val();
        self.after.next.cpu_slot = self.from_cpu.following.val();
        self.after.next.fifo_slot = self.from_fifo.following.val();

        self.chosen.next = bits::<4>(1) << self.moves.val().slot;
        if self.moves.val().reset {
            self.after.next.filled = 0.into();
        } else if self.moves.val().empties_cpu {
            self.after.next.filled = self.state.val().filled & !self.state.val().cpu;
        } else if self.moves.val().empties {
            self.after.next.filled = self.state.val().filled & !self.chosen.val();
        } else if self.moves.val().fills {
            self.after.next.filled = self.state.val().filled | self.chosen.val();
        } else {
            self.after.next.filled = self.state.val().filled;
        }

        if self.setup.val().is_in {
            self.after.next.cpu = (self.state.val().cpu | self.from_fifo.leaving.val())
                & !self.from_cpu.leaving.val();
            self.after.next.usb =
                (self.state.val().usb | self.from_cpu.leaving.val()) & !self.from_usb.leaving.val();
        } else {
            self.after.next.cpu =
                (self.state.val().cpu | self.from_usb.leaving.val()) & !self.from_cpu.leaving.val();
            self.after.next.usb = (self.state.val().usb | self.from_fifo.leaving.val())
                & !self.from_usb.leaving.val();
        }
        if self.moves.val().reset {
            // An IN endpoint is ready to be filled. An OUT endpoint waits for firmware to arm it.
            self.after.next.cpu = self.setup.val().slots;
            if self.setup.val().is_in {
                self.after.next.cpu = 0.into();
            }
            self.after.next.usb = 0.into();
            self.after.next.usb_slot = 0.into();
            self.after.next.cpu_slot = 0.into();
            self.after.next.fifo_slot = 0.into();
        }

        if self.setup.val().is_in && (self.moves.val().is_locked || self.moves.val().reset) {
            // The held buffers are included: PKTEND must know that they come before the open one.
            self.after.next.to_grant = self.setup.val().slots & !self.after.val().usb;
        } else if self.moves.val().reset {
            self.after.next.to_grant = 0.into();
        } else if self.moves.val().grants {
            self.after.next.to_grant = self.state.val().to_grant & !self.chosen.val();
        } else if self.setup.val().is_in {
            self.after.next.to_grant = self.state.val().to_grant | self.from_usb.leaving.val();
        } else {
            self.after.next.to_grant =
                self.state.val().to_grant | (self.from_cpu.leaving.val() & self.after.val().filled);
        }
        self.after.next.has_level = self.moves.val().has_level;
        self.after.next.has_granted = self.moves.val().has_granted;

        self.states.write.next = true;
        self.states.write_address.next = self.endpoint.val();
        self.states.write_data.next = self.after.val();
        self.latest.d.next = self.after.val();
        self.result.next = self.latest.q.val();
    }
}
