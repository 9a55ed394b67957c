//! Stops a FIFO or the GPIF from the core, with or without IFCLK.
//!
//! A message could not do this, since it might wait for ever. A reset bridge acts at once. But a
//! message sent before the lockout must not arrive after it, and the core must have every report
//! from before it. So a lockout lasts until both ways have emptied.

use crate::cells::ResetBridge;
use crate::cells::kernel::*;

constants! {
    /// The least length of a lockout.
    pub mod lock_time {
        /// Until a report written as it began has crossed, and a grant under way is in the mailbox.
        CLOCKS = 6,
    }
}

/// The lockouts in force.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Locks {
    /// These FIFOs forget their grants, and refuse the master.
    pub locked: Bits<4>,
    /// Of those, these also forget their place in the open buffer. Their reports no longer count.
    pub cleared: Bits<4>,
    /// The GPIF goes to IDLE.
    pub gpif: Bit,
}

/// The lockouts to begin at one edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct LockRequests {
    pub lock: Bits<4>,
    /// These are locked too.
    pub clear: Bits<4>,
    pub abort_gpif: Bit,
    /// Those in force must not end yet.
    pub prolong: Bit,
}

/// Holds the lockouts, for FIFORESET, GPIFABORT and a commit without IFCLK (TRM 15.5.4, 15.12.16).
#[derive(LogicBlock, Default)]
pub struct Lockout {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Each lasts one clock or more.
    pub requests: Signal<In, LockRequests>,
    /// Nothing is under way between the clocks.
    pub may_end: Signal<In, Bit>,
    /// From the clock after a request. All end together.
    pub locks: Signal<Out, Locks>,
    /// Every report from before the latest request has crossed.
    pub has_waited: Signal<Out, Bit>,

    /// IFCLK.
    pub interface_clock: Signal<In, Clock>,
    /// They rise with `locks`, and fall two edges of IFCLK after them.
    pub interface_locks: Signal<Out, Locks>,

    active: DFF<Locks>,
    /// A copy that drives nothing but the bridges' asynchronous inputs.
    asserted: DFF<Locks>,
    elapsed: DFF<Bits<3>>,
    lock_bridges: [ResetBridge; 4],
    clear_bridges: [ResetBridge; 4],
    gpif_bridge: ResetBridge,

    begins: Signal<Local, Bit>,
    following: Signal<Local, Locks>,
}

impl Logic for Lockout {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, active, asserted, elapsed);
        self.locks.next = self.active.q.val();
        self.has_waited.next = self.elapsed.q.val().index() == lock_time::CLOCKS;
        self.begins.next = (self.requests.val().lock | self.requests.val().clear).any()
            || self.requests.val().abort_gpif;

        self.following.next.locked =
            self.active.q.val().locked | self.requests.val().lock | self.requests.val().clear;
        self.following.next.cleared = self.active.q.val().cleared | self.requests.val().clear;
        self.following.next.gpif = self.active.q.val().gpif || self.requests.val().abort_gpif;
        if self.begins.val() {
            self.elapsed.d.next = 0.into();
        } else if !self.has_waited.val() {
            self.elapsed.d.next = self.elapsed.q.val() + 1;
        } else if self.may_end.val() && !self.requests.val().prolong {
            self.following.next.locked = 0.into();
            self.following.next.cleared = 0.into();
            self.following.next.gpif = false;
        }
        self.active.d.next = self.following.val();
        self.asserted.d.next = self.following.val();

        clock!(self, interface_clock, gpif_bridge);
        self.gpif_bridge.request.next = self.asserted.q.val().gpif;
        self.interface_locks.next.gpif = self.gpif_bridge.reset.val();
        self.interface_locks.next.locked = 0.into();
        self.interface_locks.next.cleared = 0.into();
        for i in 0..4 {
            self.lock_bridges[i].clock.next = self.interface_clock.val();
            self.lock_bridges[i].request.next = self.asserted.q.val().locked.get_bit(i);
            self.interface_locks.next.locked =
                self.interface_locks.val().locked.replace_bit(i, self.lock_bridges[i].reset.val());
            self.clear_bridges[i].clock.next = self.interface_clock.val();
            self.clear_bridges[i].request.next = self.asserted.q.val().cleared.get_bit(i);
            self.interface_locks.next.cleared = self
                .interface_locks
                .val()
                .cleared
                .replace_bit(i, self.clear_bridges[i].reset.val());
        }
    }
}
