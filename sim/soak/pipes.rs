//! The layouts of the large endpoints, and the data that each endpoint carries.

use softfx2::testbench::{Endpoint, Speed, TransferType};

use crate::support::random::Random;

/// The manual's twelve (TRM 1.18): each endpoint, the size of its buffers, and their number.
pub const LAYOUTS: [&[(u8, usize, u8)]; 12] = [
    &[(2, 512, 2), (4, 512, 2), (6, 512, 2), (8, 512, 2)],
    &[(2, 512, 2), (4, 512, 2), (6, 512, 4)],
    &[(2, 512, 2), (4, 512, 2), (6, 1024, 2)],
    &[(2, 512, 4), (6, 512, 2), (8, 512, 2)],
    &[(2, 512, 4), (6, 512, 4)],
    &[(2, 512, 4), (6, 1024, 2)],
    &[(2, 1024, 2), (6, 512, 2), (8, 512, 2)],
    &[(2, 1024, 2), (6, 512, 4)],
    &[(2, 1024, 2), (6, 1024, 2)],
    &[(2, 512, 3), (6, 512, 3), (8, 512, 2)],
    &[(2, 1024, 3), (8, 512, 2)],
    &[(2, 1024, 4)],
];

#[derive(Clone, Copy, Debug)]
pub struct Pipe {
    pub number: u8,
    pub is_in: bool,
    pub kind: TransferType,
    pub buffer_size: usize,
    pub buffers: u8,
    pub packet_size: usize,
}

impl Pipe {
    pub fn random(
        (number, buffer_size, buffers): (u8, usize, u8),
        speed: Speed,
        random: &mut Random,
    ) -> Self {
        use TransferType::*;
        let kind = random.pick(&[Bulk, Bulk, Bulk, Interrupt, Isochronous]);
        let packet_size = match (speed, kind) {
            (Speed::High, Bulk) => 512,
            (Speed::High, _) => buffer_size,
            (_, Isochronous) => 192,
            _ => 64,
        };
        Self { number, is_in: random.one_in(2), kind, buffer_size, buffers, packet_size }
    }

    /// FIFOADR.
    pub fn index(&self) -> u8 {
        self.number / 2 - 1
    }

    pub fn may_lose_packets(&self) -> bool {
        self.kind == TransferType::Isochronous
    }

    pub fn endpoint(&self) -> Endpoint {
        Endpoint::new(self.number | u8::from(self.is_in) << 7, self.kind, self.packet_size as u16)
    }

    /// EPxCFG.
    pub fn configuration(&self) -> u8 {
        let kind = match self.kind {
            TransferType::Isochronous => 0x10,
            TransferType::Bulk => 0x20,
            _ => 0x30,
        };
        0x80 | u8::from(self.is_in) << 6
            | kind
            | u8::from(self.buffer_size == 1024) << 3
            | (self.buffers % 4)
    }

    /// The word at `position` in its data.
    pub fn word(&self, position: usize) -> u16 {
        ((position as u64 + (u64::from(self.number) << 40)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
            >> 48) as u16
    }
}

/// The receiving end of a pipe.
#[derive(Default)]
pub struct Receiver {
    /// In words. Those of lost packets count too.
    pub position: usize,
    packet: Vec<u16>,
}

impl Receiver {
    /// Only whole isochronous packets may be missing, and nothing may be repeated or out of order.
    pub fn take(&mut self, pipe: &Pipe, word: u16) {
        const MOST_LOST: usize = 1000;
        let length = if pipe.may_lose_packets() { pipe.packet_size / 2 } else { 1 };
        self.packet.push(word);
        if self.packet.len() < length {
            return;
        }
        let starts =
            (self.position..).step_by(length).take(if length == 1 { 1 } else { MOST_LOST });
        let fits = |start: &usize| {
            self.packet.iter().zip(*start..).all(|(&word, at)| word == pipe.word(at))
        };
        let start = starts.into_iter().find(fits);
        self.position =
            length + start.unwrap_or_else(|| panic!("word {} is wrong: {pipe:?}", self.position));
        self.packet.clear();
    }
}
