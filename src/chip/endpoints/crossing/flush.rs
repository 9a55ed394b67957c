//! Resets parts of the interface, with or without IFCLK.
//!
//! A message could not do this, since it might wait for ever. A reset bridge acts at once. But a
//! message sent before the flush must not arrive after it, nor may an entry written before it be
//! believed. So a flush lasts until both the mailbox and the journal have emptied.

use crate::cells::ResetBridge;
use crate::cells::kernel::*;

constants! {
    /// The least length of a flush.
    pub mod flush_time {
        /// Until an entry written as it began has crossed.
        CLOCKS = 6,
    }
}

/// Bits 3:0 are the endpoints' queues, and bit 4 is the GPIF.
#[derive(LogicBlock, Default)]
pub struct Flush {
    pub clock: Signal<In, Clock>,
    pub begin: Signal<In, Bits<5>>,
    /// The mailbox and the journal are empty.
    pub is_drained: Signal<In, Bit>,
    /// From the clock after `begin`.
    pub flushing: Signal<Out, Bits<5>>,
    /// Every entry from before the latest `begin` has crossed.
    pub has_waited: Signal<Out, Bit>,
    pub interface_clock: Signal<In, Clock>,
    /// Rises with `flushing`, and falls two interface clocks after it.
    pub resets: Signal<Out, Bits<5>>,

    active: DFF<Bits<5>>,
    /// A copy that drives nothing but the bridges' asynchronous inputs.
    requests: DFF<Bits<5>>,
    elapsed: DFF<Bits<3>>,
    bridges: [ResetBridge; 5],
    following: Signal<Local, Bits<5>>,
}

impl Logic for Flush {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, active, requests, elapsed);
        self.flushing.next = self.active.q.val();
        self.has_waited.next = self.elapsed.q.val().index() == flush_time::CLOCKS;
        self.following.next = self.active.q.val() | self.begin.val();
        if self.begin.val().any() {
            self.elapsed.d.next = 0.into();
        } else if !self.has_waited.val() {
            self.elapsed.d.next = self.elapsed.q.val() + 1;
        } else if self.is_drained.val() {
            self.following.next = 0.into();
        }
        self.active.d.next = self.following.val();
        self.requests.d.next = self.following.val();

        self.resets.next = 0.into();
        for i in 0..5 {
            self.bridges[i].clock.next = self.interface_clock.val();
            self.bridges[i].request.next = self.requests.q.val().get_bit(i);
            self.resets.next = self.resets.val().replace_bit(i, self.bridges[i].reset.val());
        }
    }
}
