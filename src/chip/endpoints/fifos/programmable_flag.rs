//! One FIFO's programmable flag, as the pins and the GPIF see it.
//!
//! The core has the threshold and knows what it has granted, but hears of the master's words too
//! late. So it sends the one number that stands for both, and the FIFO adds what has moved.

use crate::cells::kernel::*;
use crate::chip::endpoints::setup::EndpointSetup;

/// What happens to a FIFO at the coming edge, as far as its level goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct LevelChange {
    pub moves: Bit,
    /// That is two bytes.
    pub moves_two: Bit,
    /// The open buffer closes.
    pub closes: Bit,
    /// The count of bytes begins anew: with each IN buffer, and with a reset.
    pub restarts: Bit,
    /// The FIFO is being reset.
    pub is_cleared: Bit,
    /// The core has sent a new bias.
    pub has_bias: Bit,
    pub freezes_flag: Bit,
}

/// Compares a FIFO's level with its threshold, a clock ahead (TRM 9.3.3).
#[derive(LogicBlock, Default)]
pub struct ProgrammableFlag {
    /// IFCLK.
    pub clock: Signal<In, Clock>,
    /// The endpoint's settings.
    pub setup: Signal<In, EndpointSetup>,
    /// DECIS.
    pub at_least: Signal<In, Bit>,
    /// PKTSTAT is clear.
    pub counts_packets: Signal<In, Bit>,
    /// The buffers that the FIFO does not have.
    pub packets: Signal<In, Bits<3>>,
    /// What the coming edge does.
    pub change: Signal<In, LevelChange>,
    /// Valid with `change.has_bias`.
    pub new_bias: Signal<In, Bits<15>>,
    /// From a flip-flop.
    pub flag: Signal<Out, Bit>,

    /// The inverse of the latest bias. Zero is therefore a bias of -1: nothing has been granted.
    inverse_bias: DFF<Bits<15>>,
    /// IN: the bytes in the open buffer. OUT: zero less all the bytes that have been read.
    moved: DFF<Bits<15>>,
    raised: DFF<Bit>,

    is_in: Signal<Local, Bit>,
    counts: Signal<Local, Bit>,
    counted_packets: Signal<Local, Bits<3>>,
    /// The level less the least that reaches the threshold. Negative if it is not reached.
    margin: Signal<Local, Bits<15>>,
    /// Its upper bits once an IN buffer has closed, when the lower ones add nothing.
    closed_margin: Signal<Local, Bits<4>>,
    /// A transfer takes the margin across zero.
    crosses: Signal<Local, Bit>,
    stride: Signal<Local, Bits<15>>,
}

impl ProgrammableFlag {
    /// `at_reset` is what the flag shows if this block is left out.
    pub fn new(at_reset: bool) -> Self {
        Self { flag: Signal::new_with_default(at_reset), ..Self::default() }
    }
}

impl Logic for ProgrammableFlag {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, inverse_bias, moved, raised);
        self.flag.next = self.raised.q.val();
        self.is_in.next = self.setup.val().is_in;
        self.counts.next = self.is_in.val() && self.counts_packets.val();
        self.counted_packets.next = 0.into();
        if self.counts.val() {
            self.counted_packets.next = self.packets.val();
        }
        self.margin.next = !self.inverse_bias.q.val()
            + (self.moved.q.val() | (bits_to_shift::<15>(self.counted_packets.val()) << 10));
        self.closed_margin.next = !self.inverse_bias.q.val().get_bits::<4>(10)
            + bits_of::<4>(self.counted_packets.val())
            + bits_of::<4>(self.counts.val());
        if self.is_in.val() {
            self.crosses.next = self.margin.val().get_bits::<14>(1).all()
                && (self.change.val().moves_two || self.margin.val().get_bit(0));
            self.stride.next = bits_of::<15>(!self.change.val().moves_two)
                .replace_bit(1, self.change.val().moves_two);
        } else {
            self.crosses.next = !self.margin.val().get_bits::<14>(1).any()
                && (self.change.val().moves_two || !self.margin.val().get_bit(0));
            self.stride.next = bits::<15>(0x7FFE).replace_bit(0, !self.change.val().moves_two);
        }

        if !self.change.val().freezes_flag {
            if self.change.val().closes && self.is_in.val() {
                self.raised.d.next = self.closed_margin.val().get_bit(3) != self.at_least.val();
            } else {
                self.raised.d.next = (self.margin.val().get_bit(14) != self.at_least.val())
                    != (self.change.val().moves && self.crosses.val());
            }
        }
        if self.change.val().restarts {
            self.moved.d.next = 0.into();
        } else if self.change.val().moves {
            self.moved.d.next = self.moved.q.val() + self.stride.val();
        }
        if self.change.val().is_cleared && !self.is_in.val() {
            self.inverse_bias.d.next = 0.into();
        } else if self.change.val().has_bias {
            self.inverse_bias.d.next = !self.new_bias.val();
        }
    }
}
