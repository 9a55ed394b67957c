//! One endpoint, as the master sees it.
//!
//! A master may strobe in every clock and must see its own effect on the flags at once, so nothing
//! here can wait for the core. The FIFO keeps the buffers that it has been granted, and goes from
//! one to the next without a gap. Each flag is a flip-flop, so that it reaches its pin in time.

use super::access::{FifoAccess, FifoPlace, FifoStep};
use super::held::HeldBuffers;
use super::programmable_flag::ProgrammableFlag;
use crate::cells::kernel::*;
use crate::chip::endpoints::crossing::{Locks, Message, MessageKind};
use crate::chip::endpoints::flags::Comparisons;
use crate::chip::endpoints::setup::{EndpointSetup, SetupOf, Setups};
use crate::chip::endpoints::slots::{BufferBlock, FirstSlot, SlotCount};
use crate::chip::options::{ChipOptions, OptionalPart};

/// The buffers that one endpoint's master may use, and its flags (TRM 9.2.4, 9.3.2).
#[derive(LogicBlock, Default)]
pub struct Fifo {
    /// IFCLK.
    pub clock: Signal<In, Clock>,
    /// The settings of all endpoints.
    pub setups: Signal<In, Setups>,
    /// Likewise for the programmable flags.
    pub comparisons: Signal<In, Comparisons>,
    /// They may rise at any time.
    pub locks: Signal<In, Locks>,
    /// From the core, for any endpoint.
    pub message: Signal<In, Message>,
    /// What the master does, to any endpoint.
    pub access: Signal<In, FifoAccess>,
    /// What that would do to the addressed FIFO.
    pub step: Signal<In, FifoStep>,
    /// For the datapath, which uses the addressed FIFO's.
    pub place: Signal<Out, FifoPlace>,
    /// A transfer would take place.
    pub is_ready: Signal<Out, Bit>,
    /// Firmware's end of a packet has come, and this FIFO is not locked out.
    pub is_asked: Signal<Out, Bit>,
    /// The packet is the one in the open buffer.
    pub ends_open: Signal<Out, Bit>,
    /// FF, active high.
    pub full: Signal<Out, Bit>,
    /// EF, active high.
    pub empty: Signal<Out, Bit>,
    /// PF, active high.
    pub programmable: Signal<Out, Bit>,
    /// For the core, from a flip-flop: INFM1 or OEP1 is set, and its flag is up.
    pub warning: Signal<Out, Bit>,

    endpoint: Parameter<Bits<2>>,
    /// The slots that this endpoint can ever have.
    possible_slots: Parameter<Bits<4>>,

    /// The buffers that have been granted. The open one leaves a clock after it was opened.
    granted: DFF<Bits<4>>,
    is_open: DFF<Bit>,
    slot: DFF<Bits<2>>,
    block: DFF<Bits<3>>,
    low_offset: DFF<Bits<2>>,
    is_past_start: DFF<Bit>,
    /// Once the open buffer has had a transfer: the next one is its last.
    is_at_last: DFF<Bit>,
    /// The length of the latest OUT packet. An early flag depends on no other's.
    latest_is_tiny: DFF<Bit>,
    latest_is_odd: DFF<Bit>,
    /// The flag that stops the master: FF of an IN endpoint, EF of an OUT one.
    is_blocked: DFF<Bit>,
    /// The other flag: the FIFO has every buffer, and has put nothing into an IN one.
    has_all: DFF<Bit>,
    warned: DFF<Bit>,

    own: SetupOf,
    next_slot: FirstSlot,
    next_block: BufferBlock,
    elsewhere: SlotCount,
    held: HeldBuffers,
    level: Part<ProgrammableFlag>,

    setup: Signal<Local, EndpointSetup>,
    is_locked: Signal<Local, Bit>,
    is_cleared: Signal<Local, Bit>,
    is_addressed: Signal<Local, Bit>,
    has_message: Signal<Local, Bit>,
    is_granted: Signal<Local, Bit>,
    open: Signal<Local, Bits<4>>,
    /// The buffers behind the open one.
    waiting: Signal<Local, Bits<4>>,
    /// The buffers that USB and the CPU have.
    missing: Signal<Local, Bits<4>>,
    one_is_waiting: Signal<Local, Bit>,
    has_begun: Signal<Local, Bit>,
    /// The latest buffer closes at its first transfer.
    first_is_last: Signal<Local, Bit>,
    /// The next transfer is its buffer's last.
    is_last: Signal<Local, Bit>,
    can_write: Signal<Local, Bit>,
    reads: Signal<Local, Bit>,
    moves: Signal<Local, Bit>,
    write_closes: Signal<Local, Bit>,
    closes_otherwise: Signal<Local, Bit>,
    closes: Signal<Local, Bit>,
    restarts: Signal<Local, Bit>,
}

parts!(ProgrammableFlag);

impl Fifo {
    /// The FIFO of EP2, EP4, EP6 or EP8, as `index` is 0 to 3.
    pub fn new(index: usize, options: &ChipOptions) -> Self {
        let is_in = index >= 2;
        let has_level = options.has(OptionalPart::ProgrammableFlags);
        Self {
            endpoint: Parameter::new(index.to_bits()),
            possible_slots: Parameter::new(bits([0b1111, 0b0011][index % 2])),
            level: Part::only_if(has_level, ProgrammableFlag::new(is_in)),
            // A FIFO that is left out has neither room nor data.
            full: Signal::new_with_default(true),
            empty: Signal::new_with_default(true),
            ..Self::default()
        }
    }
}

impl Logic for Fifo {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, granted, is_open, slot, block, low_offset, is_past_start);
        dff_setup!(self, clock, is_at_last, latest_is_tiny, latest_is_odd);
        dff_setup!(self, clock, is_blocked, has_all, warned);
        clock!(self, clock, held, level);
        self.own.setups.next = self.setups.val();
        self.own.endpoint.next = self.endpoint.val();
        self.setup.next = self.own.setup.val();
        self.is_locked.next = self.locks.val().locked.get_bit(self.endpoint.val().index());
        self.is_cleared.next = self.locks.val().cleared.get_bit(self.endpoint.val().index());
        self.is_addressed.next = self.access.val().endpoint == self.endpoint.val();
        self.has_message.next =
            self.message.val().endpoint == self.endpoint.val() && !self.is_locked.val();
        self.is_granted.next =
            self.has_message.val() && self.message.val().kind == MessageKind::Grant;

        self.place.next.is_enabled = self.setup.val().valid && !self.is_locked.val();
        self.place.next.is_open = self.is_open.q.val();
        self.place.next.slot = self.slot.q.val();
        self.place.next.block = self.block.q.val();
        self.place.next.low_offset = self.low_offset.q.val();
        self.place.next.is_past_start = self.is_past_start.q.val();
        self.place.next.has_held = self.held.has_any.val();
        self.is_ready.next = self.place.val().is_enabled && self.is_open.q.val();
        self.has_begun.next = self.is_past_start.q.val() || self.low_offset.q.val().any();

        self.is_asked.next = self.has_message.val()
            && (self.message.val().kind == MessageKind::EndPacket
                || self.message.val().kind == MessageKind::ForcePacket
                || self.message.val().kind == MessageKind::DiscardPacket);
        // A word that comes at this very edge belongs to the packet, but does not make one.
        self.ends_open.next = self.is_asked.val()
            && self.is_open.q.val()
            && !self.held.has_any.val()
            && (self.has_begun.val()
                || self.setup.val().zero_length
                || self.message.val().kind == MessageKind::ForcePacket);

        self.can_write.next =
            self.is_addressed.val() && self.is_ready.val() && self.setup.val().is_in;
        self.reads.next = self.access.val().read
            && (self.is_addressed.val() && self.is_ready.val() && !self.setup.val().is_in);
        // SLWR has the least time of all. So each of these is one gate on it, and on what has
        // settled before it.
        self.moves.next = (self.access.val().write && self.can_write.val()) || self.reads.val();
        self.write_closes.next =
            self.access.val().write && (self.can_write.val() && self.step.val().closes_if_moved);
        self.closes_otherwise.next = (self.reads.val() && self.step.val().closes_if_moved)
            || ((self.is_addressed.val() && self.step.val().closes_anyway)
                || (self.ends_open.val() && self.message.val().kind != MessageKind::DiscardPacket));
        self.closes.next = self.write_closes.val() || self.closes_otherwise.val();
        self.restarts.next = self.write_closes.val()
            || (self.closes_otherwise.val() || (self.ends_open.val() || self.is_cleared.val()));

        if self.restarts.val() {
            self.low_offset.d.next = 0.into();
            self.is_past_start.d.next = false;
        } else if self.moves.val() {
            self.low_offset.d.next = self.step.val().low_offset;
            self.is_past_start.d.next = self.is_past_start.q.val() || self.step.val().leaves_group;
        }
        if self.moves.val() {
            self.is_at_last.d.next = self.step.val().next_is_last;
        }

        self.open.next = 0.into();
        if self.is_open.q.val() {
            self.open.next = bits::<4>(1) << self.slot.q.val();
        }
        self.waiting.next = self.granted.q.val() & !self.open.val() & self.possible_slots.val();
        self.missing.next = self.setup.val().slots & !self.granted.q.val() & !self.open.val();
        self.one_is_waiting.next = self.waiting.val() == 0b0001
            || self.waiting.val() == 0b0010
            || self.waiting.val() == 0b0100
            || self.waiting.val() == 0b1000;
        self.granted.d.next = self.waiting.val();
        if self.is_granted.val() {
            self.granted.d.next = self.waiting.val() | (bits::<4>(1) << self.message.val().slot);
            self.latest_is_tiny.d.next = self.message.val().is_tiny;
            self.latest_is_odd.d.next = self.message.val().is_odd;
        }
        // Grants come in the ring's order, and an idle FIFO opens one before the next can arrive.
        // So the oldest is the next round the ring, even if empty buffers have passed it by.
        self.next_slot.slots.next = self.waiting.val();
        self.next_slot.start.next = self.slot.q.val();
        self.next_block.endpoint.next = self.endpoint.val();
        self.next_block.setup.next = self.setup.val();
        self.next_block.slot.next = self.next_slot.first.val();
        if self.write_closes.val() || (self.closes_otherwise.val() || !self.is_open.q.val()) {
            self.is_open.d.next = self.waiting.val().any();
            self.slot.d.next = self.next_slot.first.val();
            self.block.d.next = self.next_block.block.val();
        }
        // The offset survives a lockout: the core grants the open buffer again unless it clears it.
        if self.is_locked.val() {
            self.granted.d.next = 0.into();
            self.is_open.d.next = false;
        }

        if self.setup.val().is_in {
            self.first_is_last.next = self.setup.val().has_tiny_packets;
        } else {
            self.first_is_last.next = self.latest_is_tiny.q.val()
                && (self.latest_is_odd.q.val() || self.setup.val().wide);
        }
        self.is_last.next = self.first_is_last.val();
        if self.has_begun.val() {
            self.is_last.next = self.is_at_last.q.val();
        }
        if !self.access.val().freezes_flags {
            // INFM1 and OEP1 raise the flag when the FIFO's last buffer has one transfer left.
            if self.closes.val() {
                self.is_blocked.d.next = !self.waiting.val().any()
                    || (self.setup.val().flags_early
                        && self.one_is_waiting.val()
                        && self.first_is_last.val());
            } else if self.moves.val() {
                self.is_blocked.d.next = self.setup.val().flags_early
                    && !self.waiting.val().any()
                    && self.step.val().next_is_last;
            } else if self.is_open.q.val() {
                self.is_blocked.d.next =
                    self.setup.val().flags_early && !self.waiting.val().any() && self.is_last.val();
            } else {
                self.is_blocked.d.next = !self.waiting.val().any()
                    || (self.setup.val().flags_early
                        && self.one_is_waiting.val()
                        && self.is_last.val());
            }
            self.has_all.d.next = !(self.closes.val()
                || (self.moves.val() && self.setup.val().is_in)
                || (self.missing.val().any() || (self.has_begun.val() && self.setup.val().is_in)));
        }
        // A lockout shows at once, so the flag tells the truth even at the first edge after a pause.
        if self.setup.val().is_in {
            self.full.next = self.is_blocked.q.val() || self.is_locked.val();
            self.empty.next = self.has_all.q.val() && !self.is_locked.val();
        } else {
            self.full.next = self.has_all.q.val() && !self.is_locked.val();
            self.empty.next = self.is_blocked.q.val() || self.is_locked.val();
        }
        self.warned.d.next = self.is_blocked.q.val() && self.setup.val().flags_early;
        self.warning.next = self.warned.q.val();

        self.held.forget.next =
            !self.setup.val().is_in || self.setup.val().auto_commits || self.is_locked.val();
        self.held.gain.next = (self.is_addressed.val() && self.step.val().holds)
            || (self.has_message.val() && self.message.val().kind == MessageKind::Held);
        // Firmware's end waits a clock if the master closes a buffer or commits one at this edge.
        self.held.lose.next = (self.is_addressed.val() && self.step.val().releases)
            || (self.is_asked.val() && self.held.has_any.val() && !self.closes.val());

        self.elsewhere.members.next = self.missing.val();
        self.level.setup.next = self.setup.val();
        self.level.at_least.next =
            self.comparisons.val().at_least.get_bit(self.endpoint.val().index());
        self.level.counts_packets.next =
            self.comparisons.val().counts_packets.get_bit(self.endpoint.val().index());
        self.level.packets.next = self.elsewhere.count.val();
        self.level.change.next.moves = self.moves.val();
        self.level.change.next.moves_two = self.step.val().moves_two;
        self.level.change.next.closes = self.closes.val();
        self.level.change.next.restarts = self.write_closes.val()
            || (self.is_cleared.val()
                || (self.setup.val().is_in
                    && ((self.is_addressed.val() && self.step.val().closes_anyway)
                        || self.ends_open.val())));
        self.level.change.next.is_cleared = self.is_cleared.val();
        self.level.change.next.has_bias = self.is_granted.val()
            || (self.has_message.val()
                && (self.message.val().kind == MessageKind::Threshold
                    || self.message.val().kind == MessageKind::Held));
        self.level.change.next.freezes_flag = self.access.val().freezes_flags;
        self.level.new_bias.next = self.message.val().bias;
        self.programmable.next = self.level.flag.val();
    }
}
