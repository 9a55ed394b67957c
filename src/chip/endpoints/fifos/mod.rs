//! The four FIFOs: the endpoints as the master sees them, in the interface domain.

mod access;
mod fifo;
mod held;
mod mover;
mod programmable_flag;
mod read_ahead;

use access::FifoPlace;
pub use access::{FifoAccess, FifoAnswer};
use fifo::Fifo;
use mover::Mover;
use read_ahead::ReadAhead;

use super::crossing::{Locks, Message, Report};
use super::flags::{Comparisons, FifoFlags};
use super::ram::WordAccess;
use super::setup::{SetupOf, Setups};
use crate::cells::kernel::*;
use crate::chip::options::{ChipOptions, OptionalPart};

/// Serves one master from the buffers that the core has granted (TRM 9.2).
#[derive(LogicBlock, Default)]
pub struct Fifos {
    /// IFCLK.
    pub clock: Signal<In, Clock>,
    /// The endpoints' settings, from the core domain.
    pub setups: Signal<In, Setups>,
    /// Likewise for the programmable flags.
    pub comparisons: Signal<In, Comparisons>,
    /// The addressed endpoint's AUTOINLEN.
    pub auto_length: Signal<In, Bits<11>>,
    /// That endpoint and its open buffer's slot.
    pub buffer: Signal<Out, Bits<4>>,
    /// That buffer's length.
    pub length: Signal<In, Bits<11>>,

    /// They may rise at any time.
    pub locks: Signal<In, Locks>,
    /// From the core.
    pub message: Signal<In, Message>,
    /// The message must come again in the next clock.
    pub postpones: Signal<Out, Bit>,
    /// What happens at this edge, for the core.
    pub report: Signal<Out, Report>,
    /// For the core, from flip-flops: INFM1 or OEP1 is set, and its flag is up.
    pub warnings: Signal<Out, Bits<4>>,

    /// What the master does at the coming edge.
    pub access: Signal<In, FifoAccess>,
    /// What it finds.
    pub answer: Signal<Out, FifoAnswer>,
    /// They show an access right after its edge.
    pub flags: Signal<Out, FifoFlags>,

    /// To the endpoint RAM.
    pub word: Signal<Out, WordAccess>,
    /// What it has read.
    pub fetched: Signal<In, Bits<16>>,
    /// The word that `word.start_word` names.
    pub start_word: Signal<In, Bits<16>>,

    each: [Part<Fifo>; 4],
    addressed: SetupOf,
    mover: Part<Mover>,
    read_ahead: Part<ReadAhead>,

    target: Signal<Local, FifoPlace>,
    shown: Signal<Local, FifoPlace>,
    ready: Signal<Local, Bits<4>>,
    is_asked: Signal<Local, Bit>,
}

parts!(Fifo, Mover, ReadAhead);

impl Fifos {
    pub fn new(options: &ChipOptions) -> Self {
        let has = |index| index % 2 == 0 || options.has(OptionalPart::Ep4Ep8);
        let fifo = |index| Part::only_if(has(index), Fifo::new(index, options));
        Self { each: std::array::from_fn(fifo), ..Self::default() }
    }
}

impl Logic for Fifos {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, mover, read_ahead);
        match self.access.val().endpoint.index() {
            0 => self.target.next = self.each[0].place.val(),
            1 => self.target.next = self.each[1].place.val(),
            2 => self.target.next = self.each[2].place.val(),
            _ => self.target.next = self.each[3].place.val(),
        }
        // Two choices in a row fit one wide LUT, which FD's path needs. A `match` would not.
        self.shown.next = self.each[0].place.val();
        if self.access.val().shown.get_bit(1) {
            self.shown.next = self.each[2].place.val();
            if self.access.val().shown.get_bit(0) {
                self.shown.next = self.each[3].place.val();
            }
        } else if self.access.val().shown.get_bit(0) {
            self.shown.next = self.each[1].place.val();
        }
        self.addressed.setups.next = self.setups.val();
        self.addressed.endpoint.next = self.access.val().endpoint;
        self.buffer.next = (bits_to_shift::<4>(self.access.val().endpoint) << 2)
            | bits_of::<4>(self.target.val().slot);
        self.mover.access.next = self.access.val();
        self.mover.setup.next = self.addressed.setup.val();
        self.mover.place.next = self.target.val();
        self.mover.length.next = self.length.val();
        self.mover.auto_length.next = self.auto_length.val();
        self.word.next = self.mover.word.val();
        self.word.next.start_word = self.read_ahead.start_address.val();

        self.read_ahead.fetches.next = self.mover.word.val().read;
        self.read_ahead.fetches_for.next = self.access.val().endpoint;
        self.read_ahead.fetches_odd.next = self.target.val().low_offset.get_bit(1);
        self.read_ahead.fetched.next = self.fetched.val();
        self.read_ahead.shown.next = self.access.val().shown;
        self.read_ahead.place.next = self.shown.val();
        self.read_ahead.start_word.next = self.start_word.val();
        self.answer.next.next_word = self.read_ahead.next_word.val();
        self.answer.next.moved_word = self.answer.val().next_word;
        if self.addressed.setup.val().is_in {
            self.answer.next.moved_word = self.access.val().data;
        }

        self.report.next = self.mover.report.val();
        self.is_asked.next = false;
        self.ready.next = 0.into();
        self.warnings.next = 0.into();
        self.flags.next.full = 0.into();
        self.flags.next.empty = 0.into();
        self.flags.next.programmable = 0.into();
        for i in 0..4 {
            self.each[i].clock.next = self.clock.val();
            self.each[i].setups.next = self.setups.val();
            self.each[i].comparisons.next = self.comparisons.val();
            self.each[i].locks.next = self.locks.val();
            self.each[i].message.next = self.message.val();
            self.each[i].access.next = self.access.val();
            self.each[i].step.next = self.mover.step.val();
            self.is_asked.next = self.is_asked.val() || self.each[i].is_asked.val();
            self.report.next.ended_open =
                self.report.val().ended_open || self.each[i].ends_open.val();
            self.ready.next = self.ready.val().replace_bit(i, self.each[i].is_ready.val());
            self.warnings.next = self.warnings.val().replace_bit(i, self.each[i].warning.val());
            self.flags.next.full = self.flags.val().full.replace_bit(i, self.each[i].full.val());
            self.flags.next.empty = self.flags.val().empty.replace_bit(i, self.each[i].empty.val());
            self.flags.next.programmable =
                self.flags.val().programmable.replace_bit(i, self.each[i].programmable.val());
        }
        self.answer.next.has_room = self.ready.val() & self.setups.val().is_in;
        self.answer.next.has_data = self.ready.val() & !self.setups.val().is_in;

        // If the master ends a packet at the edge at which firmware would, the master is first.
        // Whatever the FIFO does for firmware at that edge, it does for the master anyway.
        self.postpones.next = (self.is_asked.val()
            && self.message.val().endpoint == self.access.val().endpoint)
            && (self.mover.report.val().closed || self.mover.report.val().committed);
        self.report.next.answered = self.is_asked.val() && !self.postpones.val();
    }
}
