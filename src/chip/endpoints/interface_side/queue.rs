//! One endpoint, as the master on the pins sees it.
//!
//! A master may strobe in every clock and must see its own effect on the flags at once, so nothing
//! here can wait for the core. The queue holds the buffers that it has been lent, and goes from one
//! to the next without a gap.

use super::packet_end::PacketEnd;
use crate::cells::LutRam;
use crate::cells::kernel::*;
use crate::chip::endpoints::crossing::{Entry, Message, MessageKind};
use crate::chip::endpoints::level::{FifoFlags, ProgrammableFlag};
use crate::chip::endpoints::setup::{BufferBlock, FifoSetup};

/// A buffer on loan.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Loan {
    pub slot: Bits<2>,
    /// Of an OUT packet.
    pub length: Bits<11>,
}

/// Where a queue stands. It does not depend on the strobes.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Position {
    pub is_in: Bit,
    pub wide: Bit,
    pub is_large: Bit,
    /// A transfer would take place.
    pub is_ready: Bit,
    pub is_valid: Bit,
    /// What it would move.
    pub bytes: Bits<2>,
    pub block: Bits<3>,
    /// The offset just past the next transfer.
    pub reach: Bits<10>,
    /// That transfer is the buffer's first.
    pub is_fresh: Bit,
}

/// The interface's place in one ring, and its flags.
#[derive(LogicBlock, Default)]
pub struct Queue {
    pub clock: Signal<In, Clock>,
    /// May rise at any time.
    pub reset: Signal<In, Bit>,
    pub setup: Signal<In, FifoSetup>,
    pub message: Signal<In, Message>,
    /// The message is for this endpoint.
    pub is_addressed: Signal<In, Bit>,
    /// The master reads or writes, whichever the direction allows.
    pub strobe: Signal<In, Bit>,
    /// PKTEND.
    pub packet_end: Signal<In, Bit>,
    pub position: Signal<Out, Position>,
    pub flags: Signal<Out, FifoFlags>,
    /// What happens at this edge, but for the endpoint's number.
    pub entry: Signal<Out, Entry>,
    /// For the core, from a flip-flop: INFM1 or OEP1 is set, and its flag is up.
    pub warning: Signal<Out, Bit>,

    head: DFF<Bits<3>>,
    tail: DFF<Bits<3>>,
    reach: DFF<Bits<11>>,
    /// The head buffer has had a transfer.
    begun: DFF<Bit>,
    /// Bytes lent and bytes moved. Their difference is the level, and each needs only one adder.
    given: DFF<Bits<13>>,
    taken: DFF<Bits<13>>,

    warned: DFF<Bit>,

    loans: LutRam<Loan, 2>,
    place: BufferBlock,
    comparator: ProgrammableFlag,
    ending: PacketEnd,

    owned: Signal<Local, Bits<3>>,
    is_ready: Signal<Local, Bit>,
    step: Signal<Local, Bits<2>>,
    limit: Signal<Local, Bits<11>>,
    /// The next transfer is the buffer's last.
    is_last: Signal<Local, Bit>,
    bytes: Signal<Local, Bits<2>>,
    change: Signal<Local, Bits<13>>,
    is_nearly_out: Signal<Local, Bit>,
    has_all: Signal<Local, Bit>,
    lends: Signal<Local, Bit>,
    moves: Signal<Local, Bit>,
    /// The open buffer starts again from its first byte, and perhaps is another.
    restarts: Signal<Local, Bit>,
}

impl Logic for Queue {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, head, tail, reach, begun, given, taken, warned);
        clock!(self, clock, loans, ending);
        self.lends.next = self.is_addressed.val() && self.message.val().kind == MessageKind::Lend;
        self.loans.write.next = self.lends.val();
        self.loans.write_address.next = bits_of::<2>(self.tail.q.val());
        self.loans.write_data.next.slot = self.message.val().slot;
        self.loans.write_data.next.length = self.message.val().length;
        self.loans.read_address.next = bits_of::<2>(self.head.q.val());
        self.place.setup.next = self.setup.val();
        self.place.slot.next = self.loans.read_data.val().slot;

        self.owned.next = self.tail.q.val() - self.head.q.val();
        self.is_ready.next = self.owned.val().any() && !self.reset.val();
        self.step.next = bits_of::<2>(!self.setup.val().wide).replace_bit(1, self.setup.val().wide);
        self.limit.next = self.loans.read_data.val().length;
        if self.setup.val().is_in {
            self.limit.next = self.setup.val().packet_length;
        }
        self.is_last.next = self.reach.q.val() >= self.limit.val();
        if self.setup.val().is_in {
            self.is_last.next = (self.is_last.val()
                && self.setup.val().automatic
                && self.setup.val().packet_length.any())
                || self.reach.q.val().get_bit(10)
                || (self.reach.q.val().get_bit(9) && !self.setup.val().is_large);
        }
        // The last word of an odd OUT packet is half empty.
        self.bytes.next = self.step.val();
        if !self.setup.val().is_in
            && self.is_last.val()
            && self.reach.q.val().get_bit(0) != self.limit.val().get_bit(0)
        {
            self.bytes.next = 1.into();
        }

        self.position.next.is_in = self.setup.val().is_in;
        self.position.next.wide = self.setup.val().wide;
        self.position.next.is_large = self.setup.val().is_large;
        self.position.next.is_ready = self.is_ready.val();
        self.position.next.is_valid = self.setup.val().valid;
        self.position.next.bytes = self.bytes.val();
        self.position.next.block = self.place.block.val();
        self.position.next.reach = bits_of::<10>(self.reach.q.val());
        self.position.next.is_fresh = !self.begun.q.val();

        self.comparator.setup.next = self.setup.val();
        self.comparator.bytes.next = self.given.q.val() - self.taken.q.val();
        self.comparator.buffers.next = self.owned.val();
        self.is_nearly_out.next = !self.is_ready.val()
            || (self.setup.val().early && self.owned.val() == 1 && self.is_last.val());
        self.has_all.next =
            self.owned.val() > bits_of::<3>(self.setup.val().last_slot) && !self.reset.val();
        self.flags.next.programmable = self.comparator.flag.val();
        if self.setup.val().is_in {
            self.flags.next.full = self.is_nearly_out.val();
            self.flags.next.empty = self.has_all.val() && !self.begun.q.val();
        } else {
            self.flags.next.full = self.has_all.val();
            self.flags.next.empty = self.is_nearly_out.val();
        }
        self.warned.d.next =
            self.is_nearly_out.val() && self.setup.val().early && !self.reset.val();
        self.warning.next = self.warned.q.val();

        self.moves.next = self.strobe.val() && self.is_ready.val();
        self.ending.reset.next = self.reset.val();
        self.ending.setup.next = self.setup.val();
        self.ending.message.next = self.message.val();
        self.ending.is_addressed.next = self.is_addressed.val();
        self.ending.is_ready.next = self.is_ready.val();
        self.ending.has_begun.next = self.begun.q.val();
        self.ending.is_last.next = self.is_last.val();
        self.ending.moves.next = self.moves.val();
        self.ending.packet_end.next = self.packet_end.val();
        self.entry.next = self.ending.entry.val();
        if self.moves.val() {
            self.entry.next.bytes = self.bytes.val();
        }
        self.restarts.next =
            self.entry.val().closed || self.entry.val().reclaimed || self.reset.val();

        if self.lends.val() {
            self.tail.d.next = self.tail.q.val() + 1;
            self.given.d.next = self.given.q.val() + bits_of::<13>(self.message.val().length);
        }
        if self.entry.val().closed
            || (self.entry.val().reclaimed && self.message.val().kind != MessageKind::DiscardPacket)
        {
            self.head.d.next = self.head.q.val() + 1;
        }
        if self.restarts.val() || !(self.begun.q.val() || self.moves.val()) {
            self.reach.d.next = bits_of::<11>(self.step.val());
        } else if self.moves.val() {
            self.reach.d.next = self.reach.q.val() + bits_of::<11>(self.step.val());
        }
        self.begun.d.next = (self.begun.q.val() || self.moves.val()) && !self.restarts.val();

        // An IN endpoint is lent no bytes, and counts down from that.
        self.change.next = bits_of::<13>(self.bytes.val());
        if self.setup.val().is_in {
            self.change.next = bits::<13>(0x1FFF).replace_bit(0, !self.setup.val().wide);
        }
        if self.reset.val() || (self.restarts.val() && self.setup.val().is_in) {
            self.taken.d.next = 0.into();
        } else if self.moves.val() {
            self.taken.d.next = self.taken.q.val() + self.change.val();
        }
        if self.reset.val() || self.setup.val().is_in {
            self.given.d.next = 0.into();
        }

        if self.reset.val() {
            self.head.d.next = 0.into();
            self.tail.d.next = 0.into();
        }
    }
}
