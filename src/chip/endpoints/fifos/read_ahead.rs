//! The word that each OUT FIFO shows.
//!
//! FD must have the next word 11 ns after the edge that took the last, and 14 ns after FIFOADR has
//! changed. Block RAM is too slow for the first, and needs an edge for the second. So each FIFO's
//! next two words are at hand in RAM that reads combinationally.

use super::access::FifoPlace;
use crate::cells::LutRam;
use crate::cells::kernel::*;

/// Keeps the two words ahead of each FIFO's master, and picks the one for FD (TRM 9.2.8).
#[derive(LogicBlock, Default)]
pub struct ReadAhead {
    /// IFCLK.
    pub clock: Signal<In, Clock>,
    /// The block RAM is read at this edge.
    pub fetches: Signal<In, Bit>,
    /// That is for this endpoint.
    pub fetches_for: Signal<In, Bits<2>>,
    /// The word is the odd one of its group.
    pub fetches_odd: Signal<In, Bit>,
    /// It is here in the clock after.
    pub fetched: Signal<In, Bits<16>>,
    /// The endpoint to show.
    pub shown: Signal<In, Bits<2>>,
    /// Where its FIFO stands.
    pub place: Signal<In, FifoPlace>,
    /// The word that it wants if it is in its buffer's first group, which is never fetched.
    pub start_address: Signal<Out, Bits<4>>,
    /// That word.
    pub start_word: Signal<In, Bits<16>>,
    /// Follows `shown` combinationally. An 8-bit endpoint has its byte in the lower half.
    pub next_word: Signal<Out, Bits<16>>,

    is_arriving: DFF<Bit>,
    arrival: DFF<Bits<3>>,
    words: LutRam<Bits<16>, 3>,

    whole_word: Signal<Local, Bits<16>>,
}

impl Logic for ReadAhead {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_arriving, arrival);
        clock!(self, clock, words);
        // A word replaces the one whose read fetched it, an edge later. The master takes the word
        // between them at that edge at the soonest, so the new one is just in time.
        self.is_arriving.d.next = self.fetches.val();
        self.arrival.d.next = (bits_to_shift::<3>(self.fetches_for.val()) << 1)
            .replace_bit(0, self.fetches_odd.val());
        self.words.write.next = self.is_arriving.q.val();
        self.words.write_address.next = self.arrival.q.val();
        self.words.write_data.next = self.fetched.val();

        self.words.read_address.next = (bits_to_shift::<3>(self.shown.val()) << 1)
            .replace_bit(0, self.place.val().low_offset.get_bit(1));
        self.start_address.next = (bits_to_shift::<4>(self.place.val().block) << 1)
            .replace_bit(0, self.place.val().low_offset.get_bit(1));
        self.whole_word.next = self.start_word.val();
        if self.place.val().is_past_start {
            self.whole_word.next = self.words.read_data.val();
        }
        self.next_word.next = self.whole_word.val();
        if self.place.val().low_offset.get_bit(0) {
            self.next_word.next = (bits_to_shift::<16>(self.whole_word.val().get_bits::<8>(8))
                << 8)
                | bits_of::<16>(self.whole_word.val().get_bits::<8>(8));
        }
    }
}
