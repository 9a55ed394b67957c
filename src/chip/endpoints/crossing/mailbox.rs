//! Messages from the core to the interface domain, one at a time and in order.
//!
//! A message stands still in the core's flip-flops while a toggle crosses over and comes back, so
//! only the toggle needs a synchroniser.

use crate::cells::Synchronizer;
use crate::cells::kernel::*;

/// The three that follow `Nothing` also bring the FIFO its threshold.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum MessageKind {
    Nothing,
    /// Only the threshold has changed.
    Threshold,
    /// The buffer in `slot` is the FIFO's.
    Grant,
    /// After a lockout: an IN buffer that the FIFO filled before it is still held.
    Held,
    /// INPKTEND.
    EndPacket,
    /// EPxBCL: as INPKTEND, even if the buffer is empty.
    ForcePacket,
    /// INPKTEND with its skip bit.
    DiscardPacket,
    /// For the GPIF: copy GPIFTCB0.
    LoadCount,
    /// Copy GPIFADRH:L.
    LoadAddress,
    /// Begin the transaction that the core describes.
    Trigger,
}

/// What the core tells a FIFO, or the GPIF.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Message {
    pub kind: MessageKind,
    pub endpoint: Bits<2>,
    pub slot: Bits<2>,
    /// The OUT packet in that slot has one byte or two.
    pub is_tiny: Bit,
    /// Its length is odd.
    pub is_odd: Bit,
    /// The OUT bytes granted so far, less the level from which the threshold counts as reached.
    pub bias: Bits<15>,
}

/// Carries one message at a time, with no SYNCDELAY (TRM 15.14).
#[derive(LogicBlock, Default)]
pub struct Mailbox {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Sent at this edge, unless it is `Nothing`. The sender must have seen `waiting` empty.
    pub message: Signal<In, Message>,
    /// The kind that has not been taken yet, or `Nothing`.
    pub waiting: Signal<Out, MessageKind>,

    /// IFCLK.
    pub interface_clock: Signal<In, Clock>,
    /// Its kind is `Nothing`, but for the clock in which it arrives.
    pub delivered: Signal<Out, Message>,
    /// Deliver it again in the next clock.
    pub postpone: Signal<In, Bit>,

    letter: DFF<Message>,
    sent: DFF<Bit>,
    taken: DFF<Bit>,
    sent_sync: Synchronizer<Bit>,
    taken_sync: Synchronizer<Bit>,
}

impl Logic for Mailbox {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, letter, sent);
        clock!(self, clock, taken_sync);
        self.taken_sync.raw.next = self.taken.q.val();
        self.waiting.next = MessageKind::Nothing;
        if self.sent.q.val() != self.taken_sync.synced.val() {
            self.waiting.next = self.letter.q.val().kind;
        }
        if self.message.val().kind != MessageKind::Nothing {
            self.letter.d.next = self.message.val();
            self.sent.d.next = !self.sent.q.val();
        }

        dff_setup!(self, interface_clock, taken);
        clock!(self, interface_clock, sent_sync);
        self.sent_sync.raw.next = self.sent.q.val();
        self.delivered.next = self.letter.q.val();
        if self.sent_sync.synced.val() == self.taken.q.val() {
            self.delivered.next.kind = MessageKind::Nothing;
        }
        if !self.postpone.val() {
            self.taken.d.next = self.sent_sync.synced.val();
        }
    }
}
