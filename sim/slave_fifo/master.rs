//! A slave FIFO master that plays a list of cycles, and records what it sees in each.

use std::collections::VecDeque;

use anyhow::Result;
use softfx2::testbench::{Bus, Pin, PinModel, Pins};

use crate::endpoints::model::address_of;

/// What the master drives for one period of the IFCLK pin. Strobes are `true` when asserted.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cycle {
    pub endpoint: u8,
    pub data: Option<u16>,
    pub sloe: bool,
    pub slrd: bool,
    pub slwr: bool,
    pub pktend: bool,
    /// SLCS# is high.
    pub is_deselected: bool,
}

impl Cycle {
    pub fn idle(endpoint: u8) -> Self {
        Self { endpoint, ..Self::default() }
    }

    pub fn look(endpoint: u8) -> Self {
        Self { sloe: true, ..Self::idle(endpoint) }
    }

    pub fn read(endpoint: u8) -> Self {
        Self { slrd: true, ..Self::look(endpoint) }
    }

    pub fn write(endpoint: u8, word: u16) -> Self {
        Self { slwr: true, data: Some(word), ..Self::idle(endpoint) }
    }

    pub fn end(endpoint: u8) -> Self {
        Self::idle(endpoint).ending()
    }

    pub fn ending(self) -> Self {
        Self { pktend: true, ..self }
    }

    pub fn deselected(self) -> Self {
        Self { is_deselected: true, ..self }
    }

    /// `polarity` is FIFOPINPOLAR.
    pub fn drive(self, pins: &mut Pins, polarity: u8) {
        pins.write(Bus::FIFOADR, address_of(self.endpoint).into());
        pins.set(Pin::SLCS, self.is_deselected);
        pins.set(Pin::PKTEND, self.pktend == (polarity & 0x20 != 0));
        pins.set(Pin::SLOE, self.sloe == (polarity & 0x10 != 0));
        pins.set(Pin::SLRD, self.slrd == (polarity & 0x08 != 0));
        pins.set(Pin::SLWR, self.slwr == (polarity & 0x04 != 0));
        match self.data {
            Some(word) => pins.write(Bus::FD, word),
            None => pins.release(Bus::FD),
        }
    }
}

/// The pins just before the edge that ends a cycle.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub data: u16,
    /// The bits of FD that the chip drives.
    pub driven: u16,
    /// FLAGA to FLAGD.
    pub flags: [bool; 4],
}

/// Between lists it drives nothing but the released strobes.
#[derive(Default)]
pub struct Master {
    pub polarity: u8,
    pub uses_falling_edge: bool,
    pub cycles: VecDeque<Cycle>,
    pub samples: Vec<Sample>,
    is_playing: bool,
}

impl Master {
    pub fn is_done(&self) -> bool {
        self.cycles.is_empty() && !self.is_playing
    }
}

impl PinModel for Master {
    fn ifclk_edge(&mut self, rising: bool, pins: &mut Pins) -> Result<()> {
        if rising == self.uses_falling_edge {
            return Ok(());
        }
        if self.is_playing {
            self.samples.push(Sample {
                data: pins.read(Bus::FD),
                driven: pins.driven_by_chip(Bus::FD),
                flags: [Pin::FLAGA, Pin::FLAGB, Pin::FLAGC, Pin::FLAGD].map(|pin| pins.get(pin)),
            });
        }
        let cycle = self.cycles.pop_front();
        self.is_playing = cycle.is_some();
        cycle.unwrap_or(Cycle::idle(2)).drive(pins, self.polarity);
        if !self.is_playing {
            pins.release(Bus::FIFOADR);
            pins.release(Pin::SLCS);
        }
        Ok(())
    }
}
