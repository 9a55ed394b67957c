//! The FIFO flags, which each clock domain works out for itself.

use crate::cells::kernel::*;

/// The three flags, active high, with one bit for each endpoint.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct FifoFlags {
    pub full: Bits<4>,
    pub empty: Bits<4>,
    pub programmable: Bits<4>,
}

/// How the programmable flags compare, with one bit for each endpoint.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Comparisons {
    /// DECIS: the flag means at least the threshold, not at most.
    pub at_least: Bits<4>,
    /// An IN endpoint's level has its packets above its bytes: PKTSTAT is clear.
    pub counts_packets: Bits<4>,
}
