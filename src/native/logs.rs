//! Reads the records that the generated code has made.

use super::code::layout::{Layout, Slot};
use super::netlist::graph::mask;
use super::netlist::probes::{LOG_BITS, Ring};

/// What a log has seen at one edge of its clock.
pub struct Record<'a> {
    /// The edges before that one, or 0 if the log is not stamped.
    pub stamp: u64,
    /// From the record's place in the ring on, so that the first slot of a ring is an index.
    memory: &'a [u64],
    words: &'a [Slot],
    taken: usize,
}

impl Record<'_> {
    /// The next field, which has `width` bits.
    #[inline(always)]
    pub fn take(&mut self, width: usize) -> u64 {
        let (word, shift) = (self.taken / 64, self.taken % 64);
        self.taken += width;
        let mut bits = self.memory[self.words[word]] >> shift;
        if shift + width > 64 {
            bits |= self.memory[self.words[word + 1]] << (64 - shift);
        }
        bits & mask(width as u32)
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
    ) -> impl Iterator<Item = Record<'a>> + use<'a> {
        let unread = std::mem::replace(read, memory[self.count])..*read;
        assert!(unread.end - unread.start <= 1 << LOG_BITS, "a log was not read in time");
        unread.map(move |number| {
            let memory = &memory[(number & mask(LOG_BITS)) as usize..];
            let stamp = self.stamps.map_or(0, |first| memory[first]);
            Record { stamp, memory, words: &self.words, taken: 0 }
        })
    }
}
