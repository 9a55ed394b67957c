//! What the two masters of the parallel bus, the slave FIFO logic and the GPIF, have in common.
//!
//! Neither passes FD through itself. Each only says when to use another word in its place, so the
//! pins are one multiplexer from the FIFOs in either direction.

use crate::cells::kernel::*;

/// What a master does to the FIFOs at the coming edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct BusInput {
    /// The endpoint whose next word to show.
    pub shown: Bits<2>,
    /// The endpoint of the strobes.
    pub endpoint: Bits<2>,
    /// Take a word from an OUT endpoint.
    pub read: Bit,
    /// Put FD into an IN endpoint.
    pub write: Bit,
    /// Do so also if the SLWR pin is low, for bit 0, or high, for bit 1. The pin settles last.
    pub write_at_level: Bits<2>,
    pub packet_end: Bit,
    /// The flags must keep their values.
    pub freezes_flags: Bit,
    /// Write `earlier`, which FD had at the strobe, and not what it has now.
    pub uses_earlier: Bit,
    pub earlier: Bits<16>,
}

/// What a master wants on FD.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct BusOutput {
    pub drives: Bit,
    /// The FIFO's next word, and not `other`.
    pub shows_fifo: Bit,
    pub other: Bits<16>,
}
