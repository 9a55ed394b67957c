//! What passes between the transaction layer and an endpoint.

use super::receiver::TokenKind;
use crate::cells::kernel::*;

constants! {
    /// Bits of a set of endpoints other than EP0, in the order of EPIRQ.
    pub mod member {
        EP1IN = 0,
        EP1OUT = 1,
        EP2 = 2,
        EP4 = 3,
        EP6 = 4,
        EP8 = 5,
    }
}

constants! {
    /// The TYPE field of EPxCFG.
    pub mod transfer_type {
        ISOCHRONOUS = 1,
        BULK = 2,
    }
}

/// Where a packet's bytes come from or go.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum Space {
    /// Not memory: the endpoint watches the bytes go by, or supplies them itself.
    Nowhere,
    /// Main or scratch RAM, at an address that firmware or the host chose.
    Ram,
    /// The buffers of EP0 and EP1, or a constant table.
    Internal,
    /// The 4 KB of EP2 to EP8.
    Fifo,
}

/// An endpoint's answer to a token. It is taken with `Transfer::begin` and held from then on.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Offer {
    /// Without this the token is ignored.
    pub exists: Bit,
    pub isochronous: Bit,
    pub stalled: Bit,
    /// There is a packet to send, or a buffer to fill.
    pub ready: Bit,
    /// It is the last such buffer, and the endpoint is of a type that says NYET.
    pub last: Bit,
    /// DATA1 is due.
    pub toggle: Bit,
    pub space: Space,
    pub address: Bits<16>,
    /// The bytes to send, or the room in the buffer.
    pub length: Bits<11>,
}

/// The transaction in progress.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Transfer {
    /// The token. Valid from `begin` until `complete`.
    pub kind: TokenKind,
    pub endpoint: Bits<4>,
    pub begin: Bit,
    /// Fetch the byte at `address` for the next clock.
    pub read: Bit,
    /// Store `data` at `address`. The packet may yet turn out damaged or be sent again.
    pub write: Bit,
    pub data: Bits<8>,
    pub space: Space,
    /// Steps with each byte.
    pub address: Bits<16>,
    /// The bytes so far.
    pub count: Bits<11>,
    /// The packet has been delivered, for the first and only time.
    pub complete: Bit,
    /// We have answered NAK.
    pub refused: Bit,
}

/// Names one of the endpoints other than EP0 as a set, which is empty if there is no such endpoint
/// (TRM 8.2).
#[derive(LogicBlock, Default)]
pub struct EndpointSelect {
    /// 0 to 15.
    pub number: Signal<In, Bits<4>>,
    /// Matters only for EP1.
    pub is_in: Signal<In, Bit>,
    /// In the order of `member`, combinationally.
    pub selected: Signal<Out, Bits<6>>,
}

impl Logic for EndpointSelect {
    #[hdl_gen]
    fn update(&mut self) {
        self.selected.next = bits::<6>(0)
            .replace_bit(member::EP1IN, self.number.val() == 1 && self.is_in.val())
            .replace_bit(member::EP1OUT, self.number.val() == 1 && !self.is_in.val())
            .replace_bit(member::EP2, self.number.val() == 2)
            .replace_bit(member::EP4, self.number.val() == 4)
            .replace_bit(member::EP6, self.number.val() == 6)
            .replace_bit(member::EP8, self.number.val() == 8);
    }
}
