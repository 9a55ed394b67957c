//! The UTMI-like interface between a PHY's link and the rest of the SIE.

use crate::cells::kernel::*;

constants! {
    /// The state of D+ and D-. With high-speed terminations, SE0 is squelch.
    pub mod line {
        SE0 = 0,
        J = 1,
        K = 2,
    }
}

/// How the PHY's transceiver and terminations are set.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum PhyMode {
    Detached,
    FullSpeed,
    Chirp,
    HighSpeed,
    /// Raw levels at full speed.
    Resume,
    /// Raw levels at high speed.
    TestLevel,
}

/// What the PHY receives.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Received {
    /// A packet is arriving.
    pub active: Bit,
    /// `data` is its next byte, starting with the PID.
    pub valid: Bit,
    /// It is damaged.
    pub error: Bit,
    pub data: Bits<8>,
    pub line: Bits<2>,
}

/// What the PHY is to send.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Transmit {
    /// Held until the link reports that it is done.
    pub request: Bit,
    /// Zero sends raw levels rather than a packet.
    pub pid: Bits<4>,
    /// `data` is the next byte. The transmission ends when there is none.
    pub more: Bit,
    pub data: Bits<8>,
}
