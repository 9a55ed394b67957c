//! The four FIFOs, in the interface domain.

mod packet_end;
mod queue;

pub use queue::Position;
use queue::Queue;

use super::crossing::{Entry, Message};
use super::level::FifoFlags;
use super::ram::WordAccess;
use super::setup::FifoSetup;
use crate::cells::LutRam;
use crate::cells::kernel::*;
use crate::chip::endpoints::{PerEndpoint, i};

/// What the slave FIFO logic or the GPIF does at this edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct FifoAccess {
    /// The endpoint whose next word to show.
    pub shown: Bits<2>,
    /// The endpoint of the strobes.
    pub endpoint: Bits<2>,
    /// Take a word from an OUT endpoint.
    pub read: Bit,
    /// Put `data` into an IN endpoint.
    pub write: Bit,
    pub packet_end: Bit,
    pub data: Bits<16>,
}

/// Serves one master from the four queues and the RAM.
///
/// Each OUT endpoint's next word is at hand without a clock. A buffer's first word has its own RAM.
/// Any other was fetched as the one before it was taken, and is still at the RAM's output or has
/// been put aside.
#[derive(LogicBlock, Default)]
pub struct Fifos {
    pub clock: Signal<In, Clock>,
    pub resets: Signal<In, Bits<4>>,
    pub setups: PerEndpoint<Signal<In, FifoSetup>>,
    pub message: Signal<In, Message>,
    pub entry: Signal<Out, Entry>,
    pub warnings: Signal<Out, Bits<4>>,

    pub access: Signal<In, FifoAccess>,
    /// Follows `access.shown` combinationally.
    pub next_word: Signal<Out, Bits<16>>,
    /// One bit for each endpoint: a transfer in its direction would take place.
    pub ready: Signal<Out, Bits<4>>,
    pub flags: PerEndpoint<Signal<Out, FifoFlags>>,
    /// The access moves a word.
    pub moves: Signal<Out, Bit>,

    pub word: Signal<Out, WordAccess>,
    pub fetched: Signal<In, Bits<16>>,
    pub first_word: Signal<In, Bits<16>>,

    /// The endpoint whose word is at the RAM's output.
    fetched_for: DFF<Bits<2>>,

    queues: PerEndpoint<Queue>,
    put_aside: LutRam<Bits<16>, 2>,
    shown: Signal<Local, Position>,
    target: Signal<Local, Position>,
    whole_word: Signal<Local, Bits<16>>,
    offset: Signal<Local, Bits<10>>,
    is_odd: Signal<Local, Bit>,
}

impl Logic for Fifos {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, fetched_for);
        clock!(self, clock, put_aside);
        self.shown.next = self.queues[0].position.val();
        self.target.next = self.queues[0].position.val();
        for i in 1..4 {
            if self.access.val().shown.index() == i {
                self.shown.next = self.queues[i].position.val();
            }
            if self.access.val().endpoint.index() == i {
                self.target.next = self.queues[i].position.val();
            }
        }

        self.ready.next = 0.into();
        self.warnings.next = 0.into();
        self.entry.next.endpoint = self.access.val().endpoint;
        self.moves.next = self.target.val().is_ready
            && self.target.val().is_valid
            && ((self.access.val().write && self.target.val().is_in)
                || (self.access.val().read && !self.target.val().is_in));
        self.entry.next.bytes = 0.into();
        if self.moves.val() {
            self.entry.next.bytes = self.target.val().bytes;
        }
        self.entry.next.closed = false;
        self.entry.next.committed = false;
        self.entry.next.answered = false;
        self.entry.next.reclaimed = false;
        for i in 0..4 {
            self.queues[i].clock.next = self.clock.val();
            self.queues[i].reset.next = self.resets.val().get_bit(i);
            self.queues[i].setup.next = self.setups[i].val();
            self.queues[i].message.next = self.message.val();
            self.queues[i].is_addressed.next = self.message.val().endpoint.index() == i;
            self.queues[i].strobe.next = self.access.val().endpoint.index() == i
                && self.setups[i].val().valid
                && ((self.access.val().write && self.setups[i].val().is_in)
                    || (self.access.val().read && !self.setups[i].val().is_in));
            self.queues[i].packet_end.next = self.access.val().endpoint.index() == i
                && self.setups[i].val().valid
                && self.access.val().packet_end;
            self.flags[i].next = self.queues[i].flags.val();
            self.ready.next =
                self.ready.val().replace_bit(i, self.queues[i].position.val().is_ready);
            self.warnings.next = self.warnings.val().replace_bit(i, self.queues[i].warning.val());

            self.entry.next.closed = self.entry.val().closed || self.queues[i].entry.val().closed;
            self.entry.next.committed =
                self.entry.val().committed || self.queues[i].entry.val().committed;
            self.entry.next.answered =
                self.entry.val().answered || self.queues[i].entry.val().answered;
            self.entry.next.reclaimed =
                self.entry.val().reclaimed || self.queues[i].entry.val().reclaimed;
        }

        // A write goes to where the queue stands. A read fetches the word after that.
        self.offset.next = self.target.val().reach
            - bits_of::<10>(self.target.val().is_in && !self.target.val().wide)
                .replace_bit(1, self.target.val().is_in && self.target.val().wide);
        self.is_odd.next = self.offset.val().get_bit(0);
        self.word.next.address = (bits_to_shift::<11>(
            self.target.val().block
                | bits_of::<3>(self.target.val().is_large && self.offset.val().get_bit(9)),
        ) << 8)
            | bits_of::<11>(self.offset.val().get_bits::<8>(1));
        self.word.next.read =
            self.access.val().read && self.target.val().is_ready && !self.target.val().is_in;
        self.word.next.write = 0.into();
        if self.access.val().write && self.target.val().is_ready && self.target.val().is_in {
            self.word.next.write = bits_of::<2>(self.target.val().wide || !self.is_odd.val())
                .replace_bit(1, self.target.val().wide || self.is_odd.val());
        }
        self.word.next.data = self.access.val().data;
        if !self.target.val().wide {
            self.word.next.data = (self.access.val().data << 8) | (self.access.val().data & 0x00FF);
        }
        self.word.next.first_of = self.shown.val().block;

        if self.word.val().read {
            self.fetched_for.d.next = self.access.val().endpoint;
        }
        self.put_aside.write.next = true;
        self.put_aside.write_address.next = self.fetched_for.q.val();
        self.put_aside.write_data.next = self.fetched.val();
        self.put_aside.read_address.next = self.access.val().shown;
        if self.shown.val().is_fresh {
            self.whole_word.next = self.first_word.val();
        } else if self.fetched_for.q.val() == self.access.val().shown {
            self.whole_word.next = self.fetched.val();
        } else {
            self.whole_word.next = self.put_aside.read_data.val();
        }
        self.next_word.next = self.whole_word.val();
        if !self.shown.val().wide
            && !self.shown.val().is_fresh
            && !self.shown.val().reach.get_bit(0)
        {
            self.next_word.next = (self.whole_word.val() & 0xFF00)
                | bits_of::<16>(self.whole_word.val().get_bits::<8>(8));
        }
    }
}
