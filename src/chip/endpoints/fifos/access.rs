//! What passes between the FIFOs and their master, which is the slave FIFO's pins or the GPIF.

use crate::cells::kernel::*;

/// What the master does at the coming edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct FifoAccess {
    /// The endpoint whose next word to show.
    pub shown: Bits<2>,
    /// The endpoint of the strobes. It differs from `shown` only with asynchronous strobes.
    pub endpoint: Bits<2>,
    /// Take a word from an OUT endpoint.
    pub read: Bit,
    /// Put `data` into an IN endpoint.
    pub write: Bit,
    pub packet_end: Bit,
    pub data: Bits<16>,
    /// The flags must keep their values.
    pub freezes_flags: Bit,
}

/// What the master finds.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct FifoAnswer {
    /// Follows `shown` combinationally. An 8-bit endpoint has its byte in the lower half.
    pub next_word: Bits<16>,
    /// The IN endpoints that would take a word.
    pub has_room: Bits<4>,
    /// The OUT endpoints that would give one.
    pub has_data: Bits<4>,
    /// The word that the access moves if it can, in either direction.
    pub moved_word: Bits<16>,
}

/// Where one FIFO stands. It does not depend on the strobes.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct FifoPlace {
    /// The master may use it: it is valid, and not locked out.
    pub is_enabled: Bit,
    /// It has an open buffer.
    pub is_open: Bit,
    /// That buffer, as a slot and as a block of the RAM.
    pub slot: Bits<2>,
    pub block: Bits<3>,
    /// The offset of the next transfer, within its group of four bytes.
    pub low_offset: Bits<2>,
    /// That group is not the buffer's first. Only then is the rest of the offset stored.
    pub is_past_start: Bit,
    /// A full IN buffer is waiting for its commit.
    pub has_held: Bit,
}

/// What the coming edge would do to the addressed FIFO. Only the last two depend on SLWR.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct FifoStep {
    /// A transfer would move two bytes.
    pub moves_two: Bit,
    /// After a transfer: the offset within its group, and whether that is a new group.
    pub low_offset: Bits<2>,
    pub leaves_group: Bit,
    /// The transfer after it would be the buffer's last.
    pub next_is_last: Bit,
    /// The open buffer closes if there is a transfer.
    pub closes_if_moved: Bit,
    /// It closes even without one.
    pub closes_anyway: Bit,
    /// A full IN buffer becomes held.
    pub holds: Bit,
    /// PKTEND commits a held buffer, and leaves the open one open.
    pub releases: Bit,
}
