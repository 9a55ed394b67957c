//! Messages from the core to the interface, one at a time and in order.
//!
//! A message stands still in the core's flip-flops while a toggle crosses over and comes back, so
//! only the toggle needs a synchroniser.

use crate::cells::Synchronizer;
use crate::cells::kernel::*;

constants! {
    /// When IFCLK counts as stopped.
    pub mod silence {
        /// The counter's bit for 32 core clocks: over two periods of the slowest IFCLK, and time
        /// for the journal to empty.
        LONG_ENOUGH = 5,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum MessageKind {
    Nothing,
    /// Take the buffer `slot`, which for OUT holds `length` bytes.
    Lend,
    /// `length` of the IN buffers that you filled still wait for their commit.
    Waiting,
    /// INPKTEND.
    EndPacket,
    /// EPxBCL: as INPKTEND, even if the buffer is empty.
    ForcePacket,
    /// INPKTEND with its skip bit.
    DiscardPacket,
    /// Copy GPIFTCB3:0.
    LoadCount,
    /// Copy GPIFADRH:L.
    LoadAddress,
    /// Begin the GPIF transaction that the core describes.
    Trigger,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Message {
    pub kind: MessageKind,
    pub endpoint: Bits<2>,
    pub slot: Bits<2>,
    pub length: Bits<11>,
}

/// Carries messages, and tells the core when IFCLK has stopped.
#[derive(LogicBlock, Default)]
pub struct Mailbox {
    pub clock: Signal<In, Clock>,
    /// Sent at this edge, if `is_free` and it is not `Nothing`.
    pub message: Signal<In, Message>,
    pub is_free: Signal<Out, Bit>,
    /// The kind that has not been taken yet, or `Nothing`.
    pub waiting: Signal<Out, MessageKind>,
    /// Turns that message into `Nothing`. Only while `is_silent`.
    pub withdraw: Signal<In, Bit>,
    pub is_silent: Signal<Out, Bit>,

    pub interface_clock: Signal<In, Clock>,
    /// Its kind is `Nothing` except for one clock.
    pub delivered: Signal<Out, Message>,

    letter: DFF<Message>,
    sent: DFF<Bit>,
    last_beat: DFF<Bit>,
    quiet_for: DFF<Bits<6>>,
    /// A clock later than need be, so that a flush that ended before the message has ended here too.
    arrived: DFF<MessageKind>,
    noticed: DFF<Bit>,
    taken: DFF<Bit>,
    beat: DFF<Bit>,

    sent_sync: Synchronizer<Bit>,
    taken_sync: Synchronizer<Bit>,
    beat_sync: Synchronizer<Bit>,
}

impl Logic for Mailbox {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, letter, sent, last_beat, quiet_for);
        clock!(self, clock, taken_sync, beat_sync);
        self.taken_sync.raw.next = self.taken.q.val();
        self.is_free.next = self.sent.q.val() == self.taken_sync.synced.val();
        self.waiting.next = self.letter.q.val().kind;
        if self.is_free.val() {
            self.waiting.next = MessageKind::Nothing;
            self.letter.d.next = self.message.val();
            self.sent.d.next =
                self.sent.q.val() ^ (self.message.val().kind != MessageKind::Nothing);
        } else if self.withdraw.val() {
            self.letter.d.next.kind = MessageKind::Nothing;
        }

        self.beat_sync.raw.next = self.beat.q.val();
        self.last_beat.d.next = self.beat_sync.synced.val();
        self.is_silent.next = self.quiet_for.q.val().get_bit(silence::LONG_ENOUGH);
        if self.last_beat.q.val() != self.beat_sync.synced.val() {
            self.quiet_for.d.next = 0.into();
        } else if !self.is_silent.val() {
            self.quiet_for.d.next = self.quiet_for.q.val() + 1;
        }

        dff_setup!(self, interface_clock, arrived, noticed, taken, beat);
        clock!(self, interface_clock, sent_sync);
        self.sent_sync.raw.next = self.sent.q.val();
        self.beat.d.next = !self.beat.q.val();
        self.noticed.d.next = self.sent_sync.synced.val();
        self.taken.d.next = self.noticed.q.val();
        self.arrived.d.next = MessageKind::Nothing;
        if self.sent_sync.synced.val() != self.noticed.q.val() {
            self.arrived.d.next = self.letter.q.val().kind;
        }
        self.delivered.next = self.letter.q.val();
        self.delivered.next.kind = self.arrived.q.val();
        // IFCLK may have stopped with the message half way in.
        if self.letter.q.val().kind == MessageKind::Nothing {
            self.delivered.next.kind = MessageKind::Nothing;
        }
    }
}
