//! Reads the records that the generated code has made.

use super::code::layout::{Layout, Slot};
use super::netlist::graph::mask;
use super::netlist::probes::{LOG_BITS, RECORD_WORDS, Ring};

/// What a log has seen at one edge of its clock.
pub struct Record {
    /// The edges before that one, or 0 if the log is not stamped.
    pub stamp: u64,
    words: [u64; RECORD_WORDS],
    taken: usize,
}

impl Record {
    /// The next field, which has `width` bits.
    #[inline]
    pub fn take(&mut self, width: usize) -> u64 {
        let (word, shift) = (self.taken / 64, self.taken % 64);
        let pair = [word, word + 1].map(|at| u128::from(*self.words.get(at).unwrap_or(&0)));
        self.taken += width;
        ((pair[1] << 64 | pair[0]) >> shift) as u64 & mask(width as u32)
    }
}

/// Where a log is in a simulation's memory.
pub(super) struct LogSlots {
    count: Slot,
    words: Vec<Slot>,
    stamps: Option<Slot>,
}

impl LogSlots {
    pub fn of(ring: &Ring, layout: &Layout) -> Self {
        let first = |memory: &usize| layout.memories[*memory];
        Self {
            count: layout.slots[ring.count],
            words: ring.words.iter().map(first).collect(),
            stamps: ring.stamps.as_ref().map(first),
        }
    }

    /// The records after the first `read`, which is moved past them.
    ///
    /// # Panics
    ///
    /// If some have been overwritten.
    #[inline]
    pub fn read<'a>(
        &'a self,
        memory: &'a [u64],
        read: &mut u64,
    ) -> impl Iterator<Item = Record> + use<'a> {
        let unread = std::mem::replace(read, memory[self.count])..*read;
        assert!(unread.end - unread.start <= 1 << LOG_BITS, "a log was not read in time");
        unread.map(move |number| {
            let at = |first: &Slot| memory[first + (number & mask(LOG_BITS)) as usize];
            let words = std::array::from_fn(|word| self.words.get(word).map_or(0, at));
            Record { stamp: self.stamps.as_ref().map_or(0, at), words, taken: 0 }
        })
    }
}
