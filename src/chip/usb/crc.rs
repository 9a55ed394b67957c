//! USB's two CRCs.

use crate::cells::kernel::*;

/// The CRC5 register after the two bytes of a token.
const fn crc5(token: usize) -> usize {
    let (mut remainder, mut bit) = (0x1F, 0);
    while bit < 16 {
        let feedback = (remainder ^ token >> bit) & 1;
        remainder = remainder >> 1 ^ (feedback * 0x14);
        bit += 1;
    }
    remainder
}

/// The bits of a token on which bit `check` of that register depends.
const fn taps(check: usize) -> usize {
    let (mut mask, mut bit) = (0, 0);
    while bit < 16 {
        mask |= ((crc5(1 << bit) ^ crc5(0)) >> check & 1) << bit;
        bit += 1;
    }
    mask
}

constants! {
    /// A token is intact if its parities under the five masks spell `PARITIES`.
    pub mod token_crc {
        TAPS0 = taps(0),
        TAPS1 = taps(1),
        TAPS2 = taps(2),
        TAPS3 = taps(3),
        TAPS4 = taps(4),
        PARITIES = crc5(0) ^ 0x06,
    }
}

constants! {
    /// The CRC16 register, least significant bit first.
    pub mod data_crc {
        SEED = 0xFFFF,
        /// What an intact packet leaves, its own CRC included.
        RESIDUE = 0xB001,
    }
}

/// Accumulates the CRC16 of a data packet, a byte a clock (USB 2.0, 8.3.5.2).
#[derive(LogicBlock, Default)]
pub struct DataCrc {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Go back to the seed.
    pub restart: Signal<In, Bit>,
    /// `data` counts at this edge.
    pub valid: Signal<In, Bit>,
    /// The packet's next byte.
    pub data: Signal<In, Bits<8>>,
    /// Covers every byte up to the previous clock's.
    pub value: Signal<Out, Bits<16>>,

    remainder: DFF<Bits<16>>,
    feedback: Signal<Local, Bits<16>>,
    /// The term that the feedback's parity contributes.
    fold: Signal<Local, Bits<16>>,
}

impl Logic for DataCrc {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, remainder);
        self.value.next = self.remainder.q.val();
        self.feedback.next = bits_of::<16>(bits_of::<8>(self.remainder.q.val()) ^ self.data.val());
        self.fold.next = 0.into();
        if self.feedback.val().xor() {
            self.fold.next = 0xC001.into();
        }
        if self.restart.val() {
            self.remainder.d.next = data_crc::SEED.to_bits();
        } else if self.valid.val() {
            // Eight steps of x^16 + x^15 + x^2 + 1 at once.
            self.remainder.d.next = (self.remainder.q.val() >> 8)
                ^ (self.feedback.val() << 6)
                ^ (self.feedback.val() << 7)
                ^ self.fold.val();
        }
    }
}
