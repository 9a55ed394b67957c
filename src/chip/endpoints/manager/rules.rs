//! What each kind of job does to a ring and to the byte counts.

use super::byte_counts::CountOrder;
use super::job::{FirmwareOrder, Job, Task};
use super::ring::{RingMoves, RingState};
use crate::cells::kernel::*;
use crate::chip::endpoints::crossing::{Locks, MessageKind, Report};
use crate::chip::endpoints::setup::EndpointSetup;
use crate::chip::endpoints::slots::FirstSlot;

/// The manual's rules for commits, skips and the automatic modes (TRM 9.3.4 to 9.3.8).
///
/// It has no state. All of its outputs follow its inputs combinationally.
#[derive(LogicBlock, Default)]
pub struct JobRules {
    /// This clock's job.
    pub job: Signal<In, Job>,
    /// Its endpoint's settings.
    pub setup: Signal<In, EndpointSetup>,
    /// That endpoint's ring before the job.
    pub ring: Signal<In, RingState>,
    /// Its FIFO owns a buffer.
    pub fifo_has_buffer: Signal<In, Bit>,
    /// The lockouts in force.
    pub locks: Signal<In, Locks>,
    /// Valid with the jobs that firmware has caused.
    pub order: Signal<In, FirmwareOrder>,
    /// Valid with `Report` and with `EndAnswered`.
    pub report: Signal<In, Report>,
    /// Valid with `Packet`: the bytes that USB has received.
    pub packet_length: Signal<In, Bits<11>>,
    /// For the ring, at this edge.
    pub moves: Signal<Out, RingMoves>,
    /// For the byte counts, in the next clock.
    pub counting: Signal<Out, CountOrder>,
    /// What a `Grant` sends. Otherwise `Nothing`.
    pub message: Signal<Out, MessageKind>,
    /// The FIFO must forget its buffers, and its place in the open one.
    pub clears_fifo: Signal<Out, Bit>,

    next_grant: FirstSlot,

    is_in: Signal<Local, Bit>,
    cpu_has_buffer: Signal<Local, Bit>,
    /// A `Report`, unless the FIFO has been cleared since.
    follows_master: Signal<Local, Bit>,
    by_firmware: Signal<Local, Bit>,
    skips: Signal<Local, Bit>,
    sets_length: Signal<Local, Bit>,
    auto_commits: Signal<Local, Bit>,
    /// Firmware ends the packet in the FIFO's open buffer.
    ends_open: Signal<Local, Bit>,
    /// An IN buffer leaves the FIFO.
    closes: Signal<Local, Bit>,
    receives: Signal<Local, Bit>,
    /// An OUT buffer leaves the CPU.
    commits_out: Signal<Local, Bit>,
    /// It goes with the length that it came with.
    keeps_length: Signal<Local, Bit>,
    reads_length: Signal<Local, Bit>,
    /// With no OUT packet in the window, EPxBCH:L shows the length that was committed last.
    shows_previous: Signal<Local, Bit>,
}

impl Logic for JobRules {
    #[hdl_gen]
    fn update(&mut self) {
        self.is_in.next = self.setup.val().is_in;
        self.cpu_has_buffer.next = self.ring.val().cpu.any();
        self.follows_master.next = self.job.val().task == Task::Report
            && !self.locks.val().cleared.get_bit(self.job.val().endpoint.index());
        self.by_firmware.next = self.job.val().task == Task::Commit
            || self.job.val().task == Task::EndAnswered
            || self.job.val().task == Task::EndLocked;
        self.skips.next = self.by_firmware.val() && self.order.val().skips;
        self.sets_length.next =
            self.by_firmware.val() && self.order.val().sets_length && !self.order.val().skips;
        self.auto_commits.next =
            self.job.val().task == Task::Visit && self.setup.val().auto_commits;

        if self.job.val().task == Task::EndLocked {
            // The same rule as the FIFO's own. A held buffer is older, and would be meant instead.
            self.ends_open.next = self.fifo_has_buffer.val()
                && !self.cpu_has_buffer.val()
                && (self.ring.val().has_level
                    || self.order.val().sets_length
                    || self.setup.val().zero_length);
        } else {
            self.ends_open.next =
                self.job.val().task == Task::EndAnswered && self.report.val().ended_open;
        }
        self.closes.next = self.is_in.val()
            && ((self.follows_master.val() && self.report.val().closed)
                || (self.ends_open.val() && !self.order.val().skips));
        self.receives.next =
            self.job.val().task == Task::Packet && !self.is_in.val() && self.ring.val().usb.any();
        self.commits_out.next = !self.is_in.val()
            && self.cpu_has_buffer.val()
            && (self.by_firmware.val() || self.auto_commits.val());
        self.reads_length.next = self.job.val().task == Task::Read && self.order.val().reads_length;
        self.shows_previous.next = self.is_in.val() || !self.cpu_has_buffer.val();
        self.clears_fifo.next = self.job.val().task == Task::Reset
            || (self.job.val().task == Task::EndLocked && self.ends_open.val());

        // The FIFO hears of its buffers in the order of the ring, and of held ones first.
        self.next_grant.start.next = self.ring.val().fifo_slot;
        if self.is_in.val() {
            self.next_grant.start.next = self.ring.val().cpu_slot;
        }
        self.next_grant.slots.next = self.ring.val().to_grant;
        if self.job.val().task != Task::Grant {
            self.message.next = MessageKind::Nothing;
        } else if (self.ring.val().to_grant & self.ring.val().cpu).any() {
            self.message.next = MessageKind::Held;
        } else if self.ring.val().to_grant.any() {
            self.message.next = MessageKind::Grant;
        } else {
            self.message.next = MessageKind::Threshold;
        }

        match self.job.val().task {
            Task::Packet => self.moves.next.slot = self.ring.val().usb_slot,
            Task::Report => self.moves.next.slot = self.report.val().slot,
            Task::Grant => self.moves.next.slot = self.next_grant.first.val(),
            _ => self.moves.next.slot = self.ring.val().cpu_slot,
        }
        self.moves.next.is_moving = self.job.val().task != Task::Idle
            && self.job.val().task != Task::Read
            && self.job.val().task != Task::Grant;
        self.moves.next.reset = self.job.val().task == Task::Reset;
        self.moves.next.from_usb = self.job.val().task == Task::Packet;
        self.moves.next.from_fifo = self.closes.val();
        self.moves.next.from_cpu = self.by_firmware.val()
            || self.auto_commits.val()
            || (self.follows_master.val()
                && (self.report.val().committed
                    || (self.closes.val() && self.setup.val().auto_commits)));
        // An IN packet counts even with no bytes. An OUT packet with none is nothing to the FIFO.
        self.moves.next.fills = self.closes.val()
            || self.receives.val()
            || (self.sets_length.val() && self.cpu_has_buffer.val());
        // A drained OUT buffer is only emptied. The ring passes it on when it is the oldest.
        self.moves.next.empties = (self.skips.val() && self.cpu_has_buffer.val())
            || (!self.is_in.val() && self.follows_master.val() && self.report.val().closed)
            || (self.receives.val() && !self.packet_length.val().any())
            || (self.commits_out.val() && self.sets_length.val() && !self.order.val().length.any());
        self.moves.next.empties_cpu = self.job.val().task == Task::SkipAll;
        self.moves.next.grants = self.job.val().task == Task::Grant;
        self.moves.next.is_locked =
            self.locks.val().locked.get_bit(self.job.val().endpoint.index());

        self.counting.next.ends_level =
            self.moves.val().reset || self.closes.val() || self.ends_open.val();
        self.moves.next.has_level = !self.counting.val().ends_level
            && (self.ring.val().has_level
                || self.commits_out.val()
                || (self.follows_master.val() && self.report.val().moved));
        self.moves.next.has_granted =
            !self.moves.val().reset && (self.ring.val().has_granted || self.moves.val().grants);

        self.counting.next.slot = self.moves.val().slot;
        if self.reads_length.val() && self.shows_previous.val() {
            self.counting.next.slot = self.ring.val().cpu_slot - 1;
            if !self.ring.val().cpu_slot.any() {
                self.counting.next.slot = bits_of::<2>(
                    self.setup.val().slots.get_bit(3) || !self.setup.val().slots.get_bit(2),
                )
                .replace_bit(1, self.setup.val().slots.get_bit(2));
            }
        }
        self.counting.next.is_negative =
            self.job.val().task == Task::Report && !self.is_in.val() && self.report.val().moved;
        if self.job.val().task == Task::Packet {
            self.counting.next.amount = self.packet_length.val();
        } else if self.sets_length.val() {
            self.counting.next.amount = self.order.val().length;
        } else if self.counting.val().is_negative {
            self.counting.next.amount =
                bits::<11>(0x7FE).replace_bit(0, !self.report.val().is_word);
        } else if self.job.val().task == Task::Report && self.report.val().moved {
            self.counting.next.amount =
                bits_of::<11>(!self.report.val().is_word).replace_bit(1, self.report.val().is_word);
        } else {
            self.counting.next.amount = 0.into();
        }

        self.keeps_length.next = self.commits_out.val()
            && self.ring.val().filled.get_bit(self.ring.val().cpu_slot.index())
            && !self.skips.val()
            && !self.sets_length.val();
        self.counting.next.adds_amount = self.follows_master.val() || self.commits_out.val();
        // A buffer that was never filled has an old length, which must read as 0. A drained one's
        // is still the length that was committed last.
        self.counting.next.adds_length = self.keeps_length.val()
            || (self.message.val() == MessageKind::Grant && !self.is_in.val())
            || (self.reads_length.val()
                && (self.ring.val().filled.get_bit(self.counting.val().slot.index())
                    || (self.shows_previous.val() && !self.is_in.val())));
        self.counting.next.stores_amount = self.receives.val()
            || (self.commits_out.val() && !self.keeps_length.val())
            || (self.sets_length.val() && (self.cpu_has_buffer.val() || self.closes.val()));
        self.counting.next.stores_sum = self.closes.val();
        self.counting.next.from_zero = !self.ring.val().has_level || self.reads_length.val();
        if self.moves.val().grants {
            self.counting.next.from_zero = !self.ring.val().has_granted;
        }
    }
}
