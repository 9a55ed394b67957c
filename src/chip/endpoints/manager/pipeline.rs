//! Carries each job through its three clocks.

use super::byte_counts::{ByteCounts, CountOrder};
use super::job::{Backlog, FirmwareOrder, Job};
use super::ring::Rings;
use super::rules::JobRules;
use super::status::{ByteFlags, StatusRegisters};
use super::summary::{RingSummary, Update, UsbView, WindowView};
use super::threshold::Thresholds;
use crate::cells::kernel::*;
use crate::chip::endpoints::command::Command;
use crate::chip::endpoints::crossing::{Locks, Message, MessageKind, Report};
use crate::chip::endpoints::flags::{Comparisons, FifoFlags};
use crate::chip::endpoints::lengths::LengthAccess;
use crate::chip::endpoints::setup::{EndpointSetup, SetupOf, Setups};
use crate::chip::options::{ChipOptions, OptionalPart};

/// The one datapath that the four endpoints share (TRM 9.3).
#[derive(LogicBlock, Default)]
pub struct JobPipeline {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The endpoints' settings.
    pub setups: Signal<In, Setups>,
    /// The bus's speed.
    pub high_speed: Signal<In, Bit>,

    /// The job in its first clock.
    pub job: Signal<In, Job>,
    /// Valid with the jobs that firmware has caused.
    pub order: Signal<In, FirmwareOrder>,
    /// Valid with `Report` and with `EndAnswered`.
    pub report: Signal<In, Report>,
    /// Valid with `Packet`: the bytes that USB has received.
    pub packet_length: Signal<In, Bits<11>>,
    /// The lockouts in force.
    pub locks: Signal<In, Locks>,
    /// What the jobs so far have left to do.
    pub backlog: Signal<Out, Backlog>,

    /// The job in its second clock: whom the next two are about.
    pub update: Signal<Out, Update>,
    /// For the USB port.
    pub usb: Signal<Out, UsbView>,
    /// For the window.
    pub window: Signal<Out, WindowView>,
    /// To the buffers' lengths.
    pub lengths: Signal<Out, LengthAccess>,
    /// The length of `lengths.buffer`.
    pub length: Signal<In, Bits<11>>,
    /// A `Grant`'s message in its third clock, or else `Nothing`.
    pub grant: Signal<Out, Message>,

    /// The CPU's access to an endpoint's register.
    pub command: Signal<In, Command>,
    /// The register bus's data.
    pub data: Signal<In, Bits<8>>,
    /// The first clock of any MOVX's data cycle.
    pub movx_begins: Signal<In, Bit>,
    /// From three clocks after `command.read` until the next MOVX. Otherwise zero.
    pub late_answer: Signal<Out, Bits<8>>,
    /// The address on the SFR bus.
    pub sfr_address: Signal<In, Bits<8>>,
    /// That SFR if it is one of the endpoints', or else zero.
    pub sfr_answer: Signal<Out, Bits<8>>,
    /// The flags as firmware sees them.
    pub flags: Signal<Out, FifoFlags>,
    /// How the programmable flags compare, for the interface domain.
    pub comparisons: Signal<Out, Comparisons>,
    /// From that domain: the FIFOs whose flag INFM1 or OEP1 has raised.
    pub warnings: Signal<In, Bits<4>>,
    /// IFCLK has stopped.
    pub is_silent: Signal<In, Bit>,

    second_job: DFF<Job>,
    second_setup: DFF<EndpointSetup>,
    second_counting: DFF<CountOrder>,
    second_message: DFF<MessageKind>,
    third_update: DFF<Update>,
    third_message: DFF<Message>,
    was_high_speed: DFF<Bit>,
    had_borrowed: DFF<Bits<4>>,

    setup: SetupOf,
    rules: Part<JobRules>,
    rings: Part<Rings>,
    byte_counts: Part<ByteCounts>,
    summary: Part<RingSummary>,
    status: Part<StatusRegisters>,
    thresholds: Part<Thresholds>,
    byte_flags: Part<ByteFlags>,

    speed_changes: Signal<Local, Bit>,
}

parts!(JobRules, Rings, ByteCounts, RingSummary, StatusRegisters, Thresholds, ByteFlags);

impl JobPipeline {
    pub fn new(options: &ChipOptions) -> Self {
        let has_flags = options.has(OptionalPart::ProgrammableFlags);
        Self { thresholds: Part::only_if(has_flags, Thresholds::new(options)), ..Self::default() }
    }
}

impl Logic for JobPipeline {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, second_job, second_setup, second_counting, second_message);
        dff_setup!(self, clock, third_update, third_message, was_high_speed, had_borrowed);
        clock!(self, clock, rings, byte_counts, summary, status, thresholds, byte_flags);

        self.setup.setups.next = self.setups.val();
        self.setup.endpoint.next = self.job.val().endpoint;
        self.rules.job.next = self.job.val();
        self.rules.setup.next = self.setup.setup.val();
        self.rules.ring.next = self.rings.state.val();
        self.rules.fifo_has_buffer.next = self.rings.fifo.val().any();
        self.rules.locks.next = self.locks.val();
        self.rules.order.next = self.order.val();
        self.rules.report.next = self.report.val();
        self.rules.packet_length.next = self.packet_length.val();
        self.rings.endpoint.next = self.job.val().endpoint;
        self.rings.setup.next = self.setup.setup.val();
        self.rings.moves.next = self.rules.moves.val();

        self.second_job.d.next = self.job.val();
        self.second_setup.d.next = self.setup.setup.val();
        self.second_counting.d.next = self.rules.counting.val();
        self.second_message.d.next = self.rules.message.val();
        self.byte_counts.job.next = self.second_job.q.val();
        self.byte_counts.order.next = self.second_counting.q.val();
        self.byte_counts.length.next = self.length.val();
        self.lengths.next = self.byte_counts.access.val();
        self.summary.job.next = self.second_job.q.val();
        self.summary.setup.next = self.second_setup.q.val();
        self.summary.ring.next = self.rings.result.val();
        self.update.next = self.summary.update.val();
        self.usb.next = self.summary.usb.val();
        self.window.next = self.summary.window.val();
        self.status.job.next = self.second_job.q.val();
        self.status.update.next = self.update.val();
        self.status.setup.next = self.second_setup.q.val();
        self.status.counts.next = self.summary.counts.val();
        self.status.bytes.next = bits_of::<13>(self.byte_counts.sum.val());
        self.status.register.next = self.command.val().register;
        self.status.movx_begins.next = self.movx_begins.val();
        self.status.sfr_address.next = self.sfr_address.val();
        self.late_answer.next = self.status.late_answer.val();
        self.sfr_answer.next = self.status.sfr_answer.val();

        self.third_update.d.next = self.update.val();
        self.third_message.d.next.kind = self.second_message.q.val();
        self.third_message.d.next.endpoint = self.second_job.q.val().endpoint;
        self.third_message.d.next.slot = self.second_counting.q.val().slot;
        if self.second_message.q.val() != MessageKind::Nothing {
            self.third_message.d.next.is_tiny = !self.length.val().get_bits::<9>(2).any()
                && !self.length.val().get_bits::<2>(0).all();
            self.third_message.d.next.is_odd = self.length.val().get_bit(0);
        }
        self.grant.next = self.third_message.q.val();
        self.grant.next.bias = self.thresholds.difference.val();
        self.thresholds.reset.next = self.reset.val();
        self.thresholds.command.next = self.command.val();
        self.thresholds.data.next = self.data.val();
        self.thresholds.high_speed.next = self.high_speed.val();
        self.thresholds.job.next = self.second_job.q.val();
        self.thresholds.setup.next = self.second_setup.q.val();
        self.thresholds.packets.next = self.summary.counts.val().outside_fifo;
        self.thresholds.update.next = self.third_update.q.val();
        self.thresholds.total.next = self.byte_counts.total.val();
        self.comparisons.next = self.thresholds.comparisons.val();
        self.byte_flags.is_in.next = self.setups.val().is_in;
        self.byte_flags.job_is_in.next = self.second_setup.q.val().is_in;
        self.byte_flags.counts.next = self.summary.counts.val();
        self.byte_flags.update.next = self.third_update.q.val();
        self.byte_flags.has_bytes.next = self.byte_counts.total.val().get_bits::<13>(0).any();
        self.byte_flags.warnings.next = self.warnings.val();
        self.byte_flags.is_silent.next = self.is_silent.val();
        self.flags.next.full = self.byte_flags.full.val();
        self.flags.next.empty = self.byte_flags.empty.val();
        self.flags.next.programmable = self.thresholds.flags.val();
        self.status.flags.next = self.flags.val();

        // These two change what an endpoint's settings mean, with no write to them.
        self.was_high_speed.d.next = self.high_speed.val();
        self.had_borrowed.d.next = self.setups.val().borrows_block;
        self.speed_changes.next = self.high_speed.val() != self.was_high_speed.q.val();
        self.summary.revisit_all.next = self.speed_changes.val()
            || self.setups.val().borrows_block != self.had_borrowed.q.val();
        self.thresholds.forgotten.next = self.locks.val().locked;
        if self.speed_changes.val() {
            self.thresholds.forgotten.next = 0b1111.into();
        }

        self.backlog.next.to_visit = self.summary.to_visit.val();
        self.backlog.next.to_grant = self.summary.to_grant.val() | self.thresholds.unsent.val();
        self.backlog.next.is_granting = self.rules.moves.val().grants
            || self.second_message.q.val() != MessageKind::Nothing
            || self.grant.val().kind != MessageKind::Nothing;
        self.backlog.next.to_clear = 0.into();
        if self.rules.clears_fifo.val() {
            self.backlog.next.to_clear = bits::<4>(1) << self.job.val().endpoint;
        }
    }
}
