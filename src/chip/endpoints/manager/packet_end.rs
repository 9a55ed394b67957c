//! Firmware's end of an IN packet: the one command that cannot be carried out at once.
//!
//! The open buffer is the FIFO's, and the master may be writing to it in this very clock. If the
//! core just took it, words would be lost. So the FIFO is asked to close it, and the CPU is held
//! until the answer comes.
//!
//! Without IFCLK no answer comes, and the clock may return at any moment. So the core does not
//! guess. It locks the FIFO out, and then reads every report from before the lockout. Either the
//! answer is among them, or the FIFO has not acted and never will, and the core acts in its place.

use super::job::{FirmwareOrder, Job, Task};
use crate::cells::kernel::*;
use crate::chip::endpoints::crossing::{CrossingStatus, MessageKind};

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum EndPhase {
    Idle,
    /// The FIFO must first have all the buffers that are due to it.
    AwaitMailbox,
    AwaitAnswer,
    LockedOut,
}

/// Follows INPKTEND, or EPxBCL on an IN endpoint, until its job is given (TRM 9.3.7, 9.3.8).
#[derive(LogicBlock, Default)]
pub struct PacketEnd {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// One clock, as firmware writes.
    pub begins: Signal<In, Bit>,
    /// Valid from the clock after `begins`, since the CPU is then held.
    pub order: Signal<In, FirmwareOrder>,
    /// From the clock after `begins`: the CPU must wait.
    pub is_ending: Signal<Out, Bit>,
    /// The mailbox is empty, and the FIFOs have been told everything.
    pub may_send: Signal<In, Bit>,
    /// The message to send at this edge, or `Nothing`.
    pub request: Signal<Out, MessageKind>,
    /// The state of IFCLK and of the lockout's wait.
    pub crossing: Signal<In, CrossingStatus>,
    /// The FIFOs that are locked out.
    pub locked: Signal<In, Bits<4>>,
    /// The FIFO to lock out at this edge, if any.
    pub lock: Signal<Out, Bits<4>>,
    /// The lockout must last.
    pub prolongs: Signal<Out, Bit>,
    /// `EndLocked` once that is due. The scheduler gives it only after the last report.
    pub job: Signal<Out, Job>,
    /// That job or `EndAnswered` is given at this edge.
    pub finishes: Signal<In, Bit>,

    phase: DFF<EndPhase>,

    gives_up: Signal<Local, Bit>,
}

impl Logic for PacketEnd {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase);
        self.is_ending.next = self.phase.q.val() != EndPhase::Idle;
        self.gives_up.next = self.is_ending.val() && self.crossing.val().is_silent;
        self.prolongs.next = self.phase.q.val() == EndPhase::LockedOut;
        self.lock.next = 0.into();
        if self.gives_up.val() {
            // A FIFO that is locked out already need not be waited for again.
            self.lock.next = (bits::<4>(1) << self.order.val().endpoint) & !self.locked.val();
        }
        self.job.next.endpoint = self.order.val().endpoint;
        self.job.next.task = Task::Idle;
        if self.prolongs.val() && self.crossing.val().has_waited {
            self.job.next.task = Task::EndLocked;
        }

        if self.phase.q.val() != EndPhase::AwaitMailbox || !self.may_send.val() {
            self.request.next = MessageKind::Nothing;
        } else if self.order.val().skips {
            self.request.next = MessageKind::DiscardPacket;
        } else if self.order.val().sets_length {
            self.request.next = MessageKind::ForcePacket;
        } else {
            self.request.next = MessageKind::EndPacket;
        }

        if self.finishes.val() || self.reset.val() {
            self.phase.d.next = EndPhase::Idle;
        } else if self.gives_up.val() {
            self.phase.d.next = EndPhase::LockedOut;
        } else if self.phase.q.val() == EndPhase::AwaitMailbox && self.may_send.val() {
            self.phase.d.next = EndPhase::AwaitAnswer;
        } else if self.begins.val() {
            self.phase.d.next = EndPhase::AwaitMailbox;
        }
    }
}
