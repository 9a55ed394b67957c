//! The two register buses.
//!
//! Both are broadcast. A block answers with the addressed register on its own read port, and with
//! zero for any other address, so that its parent can OR the answers together.

use crate::cells::kernel::*;

/// MOVX accesses to the waveforms and the registers, 0xE400-0xE6FF.
///
/// A block answers combinationally, and only for registers that the table marks `Live`.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct RegisterBus {
    /// Stable from the clock before a strobe until the next access.
    pub address: Bits<16>,
    /// Stable from the clock before `write` until the next access.
    pub data: Bits<8>,
    /// One clock for each write, however far the MOVX is stretched.
    pub write: Bit,
    /// One clock for each read: the clock in which the answer is taken.
    pub read: Bit,
}

/// Accesses to the special function registers.
///
/// An instruction reads in step 1 of a cycle and writes in step 4 of the same cycle, together with
/// the `cycle` tick. A flag that hardware sets only on that tick, with priority over the write,
/// therefore survives every read-modify-write.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct SfrBus {
    /// Valid with either strobe.
    pub address: Bits<8>,
    /// Valid with `write`.
    pub data: Bits<8>,
    /// One clock for each write.
    pub write: Bit,
    /// One clock for each read: the clock in which the answer is taken.
    pub read: Bit,
    /// With `read`: the instruction modifies what it reads, so a port answers with its latch.
    pub modify: Bit,
}
