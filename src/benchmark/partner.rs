//! The logic at the far side of the 16-bit bus, which is never the slower party.

use anyhow::{Result, ensure};

use super::Interface;
use crate::testbench::{Bus, Needs, Pin, PinModel, Pins};

/// The GPIF holds it low for a clock after each edge at which a word has moved.
const CTL0: Pin = Bus::CTL.pin(0);

/// Word `index` of the data. It needs about as much bit stuffing as random data, and comes again
/// only after 128 KB.
pub fn word(index: usize) -> u16 {
    (index as u16).wrapping_mul(0x9E37)
}

/// Supplies the data of an IN stream, or checks that of an OUT stream.
#[derive(Default)]
pub struct Partner {
    /// With `None` it leaves the pins alone.
    pub interface: Option<Interface>,
    pub is_source: bool,
    pub words_moved: usize,
    /// What was on FD at the latest rising edge.
    sampled: u16,
}

impl Partner {
    pub fn new(interface: Interface, is_source: bool) -> Self {
        Self { interface: Some(interface), is_source, ..Self::default() }
    }

    fn count_word(&mut self) -> Result<()> {
        let (index, found) = (self.words_moved, self.sampled);
        ensure!(found == word(index), "word {index} on FD is {found:#x}, not {:#x}", word(index));
        self.words_moved += 1;
        Ok(())
    }

    /// As a slave FIFO master it strobes all the time, and learns from the flag what has moved.
    fn drive(&self, pins: &mut Pins) {
        let is_master = self.interface == Some(Interface::SlaveFifo);
        pins.write(Bus::FIFOADR, 0);
        pins.set(Pin::SLWR, !is_master || !self.is_source);
        pins.set(Pin::SLRD, !is_master || self.is_source);
        pins.set(Pin::SLOE, !is_master || self.is_source);
        if self.is_source {
            pins.write(Bus::FD, word(self.words_moved));
        } else {
            pins.release(Bus::FD);
        }
    }
}

impl PinModel for Partner {
    fn ifclk_edge(&mut self, rising: bool, pins: &mut Pins) -> Result<()> {
        if rising {
            self.sampled = pins.read(Bus::FD);
        }
        let (strobe, flag) =
            if self.is_source { (Pin::SLWR, Pin::FLAGB) } else { (Pin::SLRD, Pin::FLAGC) };
        let has_moved = match self.interface {
            Some(Interface::SlaveFifo) => rising && !pins.get(strobe) && pins.get(flag),
            Some(Interface::Gpif) => !rising && !pins.get(CTL0),
            None => false,
        };
        if has_moved {
            self.count_word()?;
        }
        self.drive(pins);
        Ok(())
    }

    fn needs(&self) -> Needs {
        Needs::NOTHING
    }
}
