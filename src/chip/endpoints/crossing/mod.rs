//! Everything that changes while it passes between the core and the interface domain.
//!
//! IFCLK may be slow, or stop at any moment, and firmware must not notice. Two counters that chase
//! each other, as in the usual two-clock FIFO, would not do: the core must be able to reset a FIFO,
//! and to commit its bytes, with no help from the other side. So the core decides who owns each
//! buffer. It grants buffers through the `mailbox`, and learns what became of them from `reports`.
//! To make a FIFO forget its grants it uses a `lockout`, which needs no IFCLK.

mod heartbeat;
mod lockout;
mod mailbox;
mod reports;

use heartbeat::Heartbeat;
pub use heartbeat::silence;
use lockout::Lockout;
pub use lockout::{LockRequests, Locks, lock_time};
use mailbox::Mailbox;
pub use mailbox::{Message, MessageKind};
use reports::ReportQueue;
pub use reports::{GpifEvents, Report};

use crate::cells::kernel::*;

/// What the core domain knows of the crossing.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct CrossingStatus {
    /// The message that has not been taken yet. Another may be sent while this is `Nothing`.
    pub in_mailbox: MessageKind,
    pub has_report: Bit,
    /// IFCLK has stopped.
    pub is_silent: Bit,
    /// Every report from before the latest lockout began has crossed.
    pub has_waited: Bit,
}

/// The three ways between the clocks, which stand in for the silicon's SYNCDELAY (TRM 15.14).
#[derive(LogicBlock, Default)]
pub struct Crossing {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// From flip-flops of the core domain.
    pub status: Signal<Out, CrossingStatus>,
    /// Sent at this edge, unless it is `Nothing`. The mailbox must be empty.
    pub message: Signal<In, Message>,
    /// The oldest, while `status.has_report`.
    pub report: Signal<Out, Report>,
    /// Takes it.
    pub pop: Signal<In, Bit>,
    /// In the clock after `pop`: what the GPIF did with that report.
    pub gpif_events: Signal<Out, GpifEvents>,
    /// The lockouts that begin at this edge.
    pub lock: Signal<In, LockRequests>,
    /// Those in force, as the core sees them.
    pub locks: Signal<Out, Locks>,

    /// IFCLK. The ports from here on are in its domain.
    pub interface_clock: Signal<In, Clock>,
    /// `Nothing`, but for the clock in which a message arrives.
    pub delivered: Signal<Out, Message>,
    /// Deliver it again in the next clock.
    pub postpone: Signal<In, Bit>,
    /// What the FIFOs do at this edge.
    pub fifo_report: Signal<In, Report>,
    /// What the GPIF does at this edge.
    pub engine_events: Signal<In, GpifEvents>,
    /// They rise with `locks`, at any time, and fall two edges after them.
    pub interface_locks: Signal<Out, Locks>,

    mailbox: Part<Mailbox>,
    reports: Part<ReportQueue>,
    lockout: Part<Lockout>,
    heartbeat: Part<Heartbeat>,
}

parts!(Mailbox, ReportQueue, Lockout, Heartbeat);

impl Logic for Crossing {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, mailbox, reports, lockout, heartbeat);
        self.mailbox.interface_clock.next = self.interface_clock.val();
        self.reports.interface_clock.next = self.interface_clock.val();
        self.lockout.interface_clock.next = self.interface_clock.val();
        self.heartbeat.interface_clock.next = self.interface_clock.val();

        self.status.next.in_mailbox = self.mailbox.waiting.val();
        self.status.next.has_report = self.reports.has_report.val();
        self.status.next.is_silent = self.heartbeat.is_silent.val();
        self.status.next.has_waited = self.lockout.has_waited.val();

        self.mailbox.message.next = self.message.val();
        self.mailbox.postpone.next = self.postpone.val();
        self.delivered.next = self.mailbox.delivered.val();

        self.reports.report.next = self.fifo_report.val();
        self.reports.events.next = self.engine_events.val();
        self.reports.pop.next = self.pop.val();
        self.report.next = self.reports.oldest.val();
        self.gpif_events.next = self.reports.popped_events.val();

        self.lockout.requests.next = self.lock.val();
        // While IFCLK is silent a lockout costs nothing, and saves the next commit from waiting.
        self.lockout.may_end.next = self.mailbox.waiting.val() == MessageKind::Nothing
            && !self.reports.has_report.val()
            && !self.heartbeat.is_silent.val();
        self.locks.next = self.lockout.locks.val();
        self.interface_locks.next = self.lockout.interface_locks.val();
    }
}
