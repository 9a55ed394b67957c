//! Carries out one job in each clock: the one datapath that all four endpoints share.

use super::intent::Intent;
use super::ring::{Moves, RingState};
use super::scheduler::{Job, Task};
use crate::cells::LutRam;
use crate::cells::kernel::*;
use crate::chip::endpoints::crossing::{Entry, Message, MessageKind};
use crate::chip::endpoints::setup::FifoSetup;

/// Keeps each buffer's length and each endpoint's level, and tells the rings what moves.
#[derive(LogicBlock, Default)]
pub struct Ledger {
    pub clock: Signal<In, Clock>,
    pub job: Signal<In, Job>,
    /// This and the next three are those of the job's endpoint.
    pub setup: Signal<In, FifoSetup>,
    pub ring: Signal<In, RingState>,
    pub flushing: Signal<In, Bit>,

    /// Buffers are forwarded as skipped.
    pub arming: Signal<In, Bit>,
    pub intent: Signal<In, Intent>,
    pub has_recalled: Signal<In, Bit>,
    pub entry: Signal<In, Entry>,
    /// The bytes of the packet that USB has delivered.
    pub packet_length: Signal<In, Bits<11>>,
    pub mailbox_is_free: Signal<In, Bit>,

    pub moves: Signal<Out, Moves>,
    pub message: Signal<Out, Message>,
    /// The interface must forget this endpoint's buffers.
    pub flushes: Signal<Out, Bit>,
    /// An `Alone` job does no more than that, since the interface has the buffer that it needs.
    pub recalls: Signal<Out, Bit>,
    /// Before the job: the unread bytes of an OUT endpoint, or those in an IN one's open buffer.
    pub level: Signal<Out, Bits<13>>,
    /// With a `Command` job: what EPxBCH:L reads.
    pub count: Signal<Out, Bits<11>>,
    /// The level after the job.
    pub new_level: Signal<Out, Bits<13>>,
    /// The endpoints whose interface has yet to hear of a commit made without it.
    pub owed: Signal<Out, Bits<4>>,

    /// An endpoint and a slot, for the SIE.
    pub usb_buffer: Signal<In, Bits<4>>,
    /// Follows `usb_buffer` combinationally.
    pub usb_length: Signal<Out, Bits<11>>,

    unreported: DFF<Bits<4>>,
    levels: LutRam<Bits<13>, 2>,
    lengths: LutRam<Bits<11>, 4>,
    /// A copy, so that a token never waits for a job.
    usb_lengths: LutRam<Bits<11>, 4>,

    replays: Signal<Local, Bit>,
    has_held: Signal<Local, Bit>,
    /// The CPU ends an IN packet.
    ends: Signal<Local, Bit>,
    /// That takes the open buffer, once the interface has let go of it.
    wants_open: Signal<Local, Bit>,
    takes_open: Signal<Local, Bit>,
    forwards: Signal<Local, Bit>,
    by_cpu: Signal<Local, Bit>,
    sets_length: Signal<Local, Bit>,
    skips: Signal<Local, Bit>,
    read_slot: Signal<Local, Bits<2>>,
    is_void: Signal<Local, Bit>,
    moved: Signal<Local, Bits<2>>,
    change: Signal<Local, Bits<13>>,
    sum: Signal<Local, Bits<13>>,
    write_slot: Signal<Local, Bits<2>>,
    writes_length: Signal<Local, Bit>,
    new_length: Signal<Local, Bits<11>>,
    reports: Signal<Local, Bit>,
}

impl Logic for Ledger {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, unreported);
        clock!(self, clock, levels, lengths, usb_lengths);
        self.levels.read_address.next = self.job.val().endpoint;
        self.level.next = self.levels.read_data.val();
        self.has_held.next = self.ring.val().cpu_count.any();
        self.replays.next = self.job.val().task == Task::Replay
            && (!self.flushing.val() || self.has_recalled.val());
        self.forwards.next = self.job.val().task == Task::Forward;
        self.ends.next = self.job.val().task == Task::Answer || self.job.val().task == Task::Alone;
        self.by_cpu.next = self.ends.val()
            || (self.job.val().task == Task::Command && self.intent.val().commits_out);
        self.sets_length.next = self.by_cpu.val() && self.intent.val().sets_length;
        self.skips.next = (self.by_cpu.val() && self.intent.val().skips)
            || (self.forwards.val() && self.arming.val());
        // After a recall, any word in the open buffer must be kept, even behind a held one.
        self.wants_open.next = self.job.val().task == Task::Alone
            && self.ring.val().interface_count.any()
            && ((self.level.val().any() && (self.has_recalled.val() || !self.has_held.val()))
                || (!self.has_held.val()
                    && (self.intent.val().sets_length || self.setup.val().zero_length)));
        self.recalls.next = self.wants_open.val() && self.ring.val().has_lent;
        self.takes_open.next = (self.wants_open.val() && !self.ring.val().has_lent)
            || (self.job.val().task == Task::Answer && self.entry.val().reclaimed);

        // The length that the job concerns. With no packet to show, EPxBCH:L gives the latest.
        self.read_slot.next = self.ring.val().cpu_slot;
        if self.job.val().task == Task::Visit {
            self.read_slot.next = self.ring.val().slot_to_lend;
        } else if self.job.val().task == Task::Command
            && (self.setup.val().is_in || !self.has_held.val())
        {
            self.read_slot.next = self.ring.val().cpu_slot - 1;
            if !self.ring.val().cpu_slot.any() {
                self.read_slot.next = self.setup.val().last_slot;
            }
        }
        self.lengths.read_address.next =
            (bits_to_shift::<4>(self.job.val().endpoint) << 2) | bits_of::<4>(self.read_slot.val());
        self.is_void.next = self.ring.val().voids.get_bit(self.read_slot.val().index());
        self.count.next = self.lengths.read_data.val();
        if self.is_void.val() {
            self.count.next = 0.into();
        }

        self.moves.next.reset = self.job.val().task == Task::Reset;
        self.moves.next.from_usb = self.job.val().task == Task::Packet;
        self.moves.next.from_interface = (self.replays.val() && self.entry.val().closed)
            || (self.takes_open.val() && !self.skips.val());
        self.moves.next.from_cpu = self.by_cpu.val()
            || self.forwards.val()
            || (self.replays.val()
                && self.setup.val().is_in
                && (self.entry.val().committed
                    || (self.entry.val().closed && self.setup.val().automatic)));
        if self.job.val().task == Task::Packet {
            self.moves.next.void = !self.packet_length.val().any();
        } else if self.setup.val().is_in {
            self.moves.next.void = self.skips.val();
        } else if self.sets_length.val() {
            self.moves.next.void = self.skips.val() || !self.intent.val().length.any();
        } else {
            self.moves.next.void = self.skips.val() || self.is_void.val();
        }
        self.flushes.next = self.moves.val().reset || self.wants_open.val();

        self.moved.next = 0.into();
        if self.job.val().task == Task::Replay {
            self.moved.next = self.entry.val().bytes;
        }
        self.change.next = 0.into();
        if self.replays.val() && self.setup.val().is_in {
            self.change.next = bits_of::<13>(self.entry.val().bytes);
        } else if self.replays.val() {
            self.change.next = bits::<13>(0) - bits_of::<13>(self.entry.val().bytes);
        } else if !self.setup.val().is_in && self.has_held.val() && !self.skips.val() {
            if self.sets_length.val() {
                self.change.next = bits_of::<13>(self.intent.val().length);
            } else if self.by_cpu.val() || self.forwards.val() {
                self.change.next = bits_of::<13>(self.count.val());
            }
        }
        self.sum.next = self.level.val() + self.change.val();
        self.new_level.next = self.sum.val();
        if self.moves.val().reset
            || self.takes_open.val()
            || (self.setup.val().is_in && self.replays.val() && self.entry.val().closed)
        {
            self.new_level.next = 0.into();
        }
        self.levels.write.next = true;
        self.levels.write_address.next = self.job.val().endpoint;
        self.levels.write_data.next = self.new_level.val();

        if self.job.val().task == Task::Packet {
            self.write_slot.next = self.ring.val().usb_slot;
            self.new_length.next = self.packet_length.val();
            self.writes_length.next = !self.setup.val().is_in;
        } else if self.sets_length.val() {
            self.write_slot.next = self.ring.val().cpu_slot;
            self.new_length.next = self.intent.val().length;
            self.writes_length.next = self.has_held.val() || self.takes_open.val();
        } else {
            self.write_slot.next = self.ring.val().interface_slot;
            // Not `sum`, which is the same here but comes by way of a length.
            self.new_length.next =
                bits_of::<11>(self.level.val()) + bits_of::<11>(self.moved.val());
            self.writes_length.next = self.setup.val().is_in && self.moves.val().from_interface;
        }
        self.lengths.write.next = self.writes_length.val();
        self.lengths.write_address.next = (bits_to_shift::<4>(self.job.val().endpoint) << 2)
            | bits_of::<4>(self.write_slot.val());
        self.lengths.write_data.next = self.new_length.val();
        self.usb_lengths.write.next = self.writes_length.val();
        self.usb_lengths.write_address.next = (bits_to_shift::<4>(self.job.val().endpoint) << 2)
            | bits_of::<4>(self.write_slot.val());
        self.usb_lengths.write_data.next = self.new_length.val();
        self.usb_lengths.read_address.next = self.usb_buffer.val();
        self.usb_length.next = self.usb_lengths.read_data.val();

        self.owed.next = self.unreported.q.val();
        self.reports.next = self.unreported.q.val().get_bit(self.job.val().endpoint.index());
        self.message.next.endpoint = self.job.val().endpoint;
        self.message.next.slot = self.ring.val().slot_to_lend;
        self.message.next.length = self.lengths.read_data.val();
        if self.setup.val().is_in {
            self.message.next.length =
                (self.lengths.read_data.val() & 0x7F8) | bits_of::<11>(self.ring.val().cpu_count);
        }
        self.message.next.kind = MessageKind::Nothing;
        self.moves.next.lend = false;
        if self.job.val().task == Task::Visit && self.mailbox_is_free.val() && !self.flushing.val()
        {
            if self.reports.val() {
                self.message.next.kind = MessageKind::Waiting;
                self.unreported.d.next =
                    self.unreported.q.val().replace_bit(self.job.val().endpoint.index(), false);
            } else if self.ring.val().can_lend {
                self.message.next.kind = MessageKind::Lend;
                self.moves.next.lend = true;
            }
        }
        if self.job.val().task == Task::Alone || self.moves.val().reset {
            self.unreported.d.next = self.unreported.q.val().replace_bit(
                self.job.val().endpoint.index(),
                self.has_held.val() && !self.moves.val().reset,
            );
        }
    }
}
