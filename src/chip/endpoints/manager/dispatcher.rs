//! Gathers the work for the pipeline, and shares the mailbox out.

use super::firmware::FirmwareDecoder;
use super::job::{Backlog, FinishedPacket, FirmwareOrder, Job};
use super::packet_end::PacketEnd;
use super::scheduler::Scheduler;
use crate::cells::kernel::*;
use crate::chip::endpoints::command::Command;
use crate::chip::endpoints::crossing::{
    CrossingStatus, LockRequests, Locks, Message, MessageKind, Report,
};
use crate::chip::endpoints::setup::SetupChanges;
use crate::chip::options::ChipOptions;
use crate::chip::registers::RegisterBus;

/// Turns what firmware, USB and the master do into one job in each clock (TRM 9.3).
///
/// Grants have the mailbox first. So firmware's end of a packet and the GPIF's trigger find every
/// buffer and threshold in place.
#[derive(LogicBlock, Default)]
pub struct Dispatcher {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#, for at least eight clocks.
    pub reset: Signal<In, Bit>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// The same access, decoded.
    pub command: Signal<In, Command>,
    /// The endpoints' directions.
    pub is_in: Signal<In, Bits<4>>,
    /// What the bus's data would change in their settings.
    pub changes: Signal<In, SetupChanges>,
    /// The CPU must not go on yet.
    pub hold: Signal<Out, Bit>,
    /// From the USB port.
    pub packet: Signal<In, FinishedPacket>,
    /// Its job is given at this edge.
    pub takes_packet: Signal<Out, Bit>,

    /// The state of the mailbox, the reports and IFCLK.
    pub crossing: Signal<In, CrossingStatus>,
    /// The queue's oldest report.
    pub oldest: Signal<In, Report>,
    /// Takes it.
    pub pop: Signal<Out, Bit>,
    /// The lockouts in force.
    pub locks: Signal<In, Locks>,
    /// The lockouts that begin at this edge.
    pub lock: Signal<Out, LockRequests>,
    /// What enters the mailbox at this edge.
    pub message: Signal<Out, Message>,
    /// The GPIF must stop.
    pub abort_gpif: Signal<In, Bit>,
    /// The GPIF's next message, or `Nothing`.
    pub gpif_message: Signal<In, MessageKind>,
    /// It is the GPIF's turn, so that is sent at this edge.
    pub sends_for_gpif: Signal<Out, Bit>,

    /// The job in its first clock.
    pub job: Signal<Out, Job>,
    /// Valid with the jobs that firmware has caused.
    pub order: Signal<Out, FirmwareOrder>,
    /// Valid with `Report` and with `EndAnswered`.
    pub report: Signal<Out, Report>,
    /// What earlier jobs have left.
    pub backlog: Signal<In, Backlog>,
    /// A `Grant`'s message in its third clock, or else `Nothing`.
    pub grant: Signal<In, Message>,

    firmware: Part<FirmwareDecoder>,
    packet_end: Part<PacketEnd>,
    scheduler: Part<Scheduler>,

    mailbox_is_free: Signal<Local, Bit>,
    /// That, and the FIFOs have been told everything.
    is_settled: Signal<Local, Bit>,
}

parts!(FirmwareDecoder, PacketEnd, Scheduler);

impl Dispatcher {
    pub fn new(options: &ChipOptions) -> Self {
        Self { firmware: FirmwareDecoder::new(options).into(), ..Self::default() }
    }
}

impl Logic for Dispatcher {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, firmware, packet_end, scheduler);
        self.mailbox_is_free.next = self.crossing.val().in_mailbox == MessageKind::Nothing
            && !self.backlog.val().is_granting;
        self.is_settled.next = self.mailbox_is_free.val()
            && !(self.backlog.val().to_visit
                | self.backlog.val().to_grant
                | self.locks.val().locked)
                .any();
        self.sends_for_gpif.next =
            self.is_settled.val() && !self.packet_end.is_ending.val() && !self.locks.val().gpif;
        self.message.next = self.grant.val();
        if self.sends_for_gpif.val() {
            self.message.next.kind = self.gpif_message.val();
        } else if self.is_settled.val() {
            self.message.next.kind = self.packet_end.request.val();
            self.message.next.endpoint = self.firmware.order.val().endpoint;
        }

        self.lock.next.lock = self.packet_end.lock.val();
        self.lock.next.clear = self.backlog.val().to_clear;
        self.lock.next.abort_gpif = self.abort_gpif.val();
        self.lock.next.prolong = self.packet_end.prolongs.val();

        self.firmware.reset.next = self.reset.val();
        self.firmware.bus.next = self.bus.val();
        self.firmware.command.next = self.command.val();
        self.firmware.is_in.next = self.is_in.val();
        self.firmware.changes.next = self.changes.val();
        self.order.next = self.firmware.order.val();

        self.packet_end.reset.next = self.reset.val();
        self.packet_end.begins.next = self.firmware.ends_packet.val();
        self.packet_end.order.next = self.order.val();
        self.packet_end.may_send.next = self.is_settled.val();
        self.packet_end.crossing.next = self.crossing.val();
        self.packet_end.locked.next = self.locks.val().locked;
        self.packet_end.finishes.next = self.scheduler.finishes_end.val();
        self.hold.next = self.packet_end.is_ending.val();

        self.scheduler.reset.next = self.reset.val();
        self.scheduler.is_firmwares_turn.next = self.bus.val().read || self.bus.val().write;
        self.scheduler.firmware.next = self.firmware.job.val();
        self.scheduler.packet.next = self.packet.val();
        self.scheduler.is_ending.next = self.hold.val();
        self.scheduler.ending.next = self.packet_end.job.val();
        self.scheduler.has_report.next = self.crossing.val().has_report;
        self.scheduler.oldest.next = self.oldest.val();
        self.scheduler.to_visit.next = self.backlog.val().to_visit;
        self.scheduler.to_grant.next = 0.into();
        if self.mailbox_is_free.val() {
            self.scheduler.to_grant.next = self.backlog.val().to_grant & !self.locks.val().locked;
        }
        self.takes_packet.next = self.scheduler.takes_packet.val();
        self.pop.next = self.scheduler.pop.val();
        self.job.next = self.scheduler.job.val();
        self.report.next = self.scheduler.report.val();
    }
}
