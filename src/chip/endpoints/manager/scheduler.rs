//! Decides whose turn it is.
//!
//! Firmware, USB and the master all act at their own times. With one job in each clock, no two
//! hand-overs ever meet, whatever their offset, and the four endpoints can share one datapath.

use super::job::{FinishedPacket, Job, Task};
use crate::cells::kernel::*;
use crate::chip::endpoints::crossing::Report;

/// Picks the next job, by a fixed order of urgency (TRM 9.3).
///
/// Firmware is first, since it cannot wait. The last two kinds come only in clocks with no report,
/// and each is needed only a few times for each packet, so none starves another.
#[derive(LogicBlock, Default)]
pub struct Scheduler {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Resets each endpoint in turn, so it must last four clocks.
    pub reset: Signal<In, Bit>,
    /// Firmware accesses a register, which it does at most once in ten clocks.
    pub is_firmwares_turn: Signal<In, Bit>,
    /// The job for that access. It is decoded too late to give up its turn if it is `Idle`.
    pub firmware: Signal<In, Job>,
    /// From the USB port.
    pub packet: Signal<In, FinishedPacket>,
    /// Its job is given at this edge.
    pub takes_packet: Signal<Out, Bit>,
    /// Firmware is waiting for the end of an IN packet.
    pub is_ending: Signal<In, Bit>,
    /// That packet's endpoint, with `EndLocked` once that is due.
    pub ending: Signal<In, Job>,
    /// Either job that ends it is given at this edge.
    pub finishes_end: Signal<Out, Bit>,
    /// The queue is not empty.
    pub has_report: Signal<In, Bit>,
    /// The queue's oldest report.
    pub oldest: Signal<In, Report>,
    /// Its job is given at this edge.
    pub pop: Signal<Out, Bit>,
    /// The endpoints that need a `Visit`.
    pub to_visit: Signal<In, Bits<4>>,
    /// Those that need a `Grant`, while the mailbox is free for one.
    pub to_grant: Signal<In, Bits<4>>,
    /// From flip-flops.
    pub job: Signal<Out, Job>,
    /// Valid with `Report` and with `EndAnswered`.
    pub report: Signal<Out, Report>,

    current: DFF<Job>,
    latest: DFF<Report>,
    /// The latest report needs a second job, for its answer.
    has_answer: DFF<Bit>,

    wanting: Signal<Local, Bits<4>>,
}

impl Logic for Scheduler {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, current, latest, has_answer);
        self.job.next = self.current.q.val();
        self.report.next = self.latest.q.val();
        self.wanting.next = self.to_grant.val();
        if self.to_visit.val().any() {
            self.wanting.next = self.to_visit.val();
        }

        self.takes_packet.next = false;
        self.finishes_end.next = false;
        self.pop.next = false;
        self.current.d.next.task = Task::Idle;
        if self.reset.val() {
            self.current.d.next.task = Task::Reset;
            self.current.d.next.endpoint = self.current.q.val().endpoint + 1;
            // Reports that come now count for nothing, but the queue must not fill.
            self.pop.next = self.has_report.val();
        } else if self.is_firmwares_turn.val() {
            self.current.d.next = self.firmware.val();
        } else if self.packet.val().is_waiting {
            self.current.d.next.task = Task::Packet;
            self.current.d.next.endpoint = self.packet.val().endpoint;
            self.takes_packet.next = true;
        } else if self.has_answer.q.val() {
            self.current.d.next.task = Task::EndAnswered;
            self.current.d.next.endpoint = self.ending.val().endpoint;
            self.finishes_end.next = true;
        } else if self.has_report.val() {
            self.current.d.next.task = Task::Report;
            self.current.d.next.endpoint = self.oldest.val().endpoint;
            self.pop.next = true;
        } else if self.ending.val().task != Task::Idle {
            self.current.d.next = self.ending.val();
            self.finishes_end.next = true;
        } else if self.wanting.val().any() {
            self.current.d.next.task = Task::Grant;
            if self.to_visit.val().any() {
                self.current.d.next.task = Task::Visit;
            }
            for i in 0..4 {
                if self.wanting.val().get_bit(3 - i) {
                    self.current.d.next.endpoint = (3 - i).to_bits();
                }
            }
        }

        if self.pop.val() {
            self.latest.d.next = self.oldest.val();
            self.has_answer.d.next = self.oldest.val().answered && self.is_ending.val();
        }
        if self.finishes_end.val() || self.reset.val() {
            self.has_answer.d.next = false;
        }
    }
}
