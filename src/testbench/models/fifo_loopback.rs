//! A synchronous slave FIFO master that copies EP2 to EP6.

use std::collections::VecDeque;

use anyhow::Result;

use crate::testbench::{Bus, ExternalClock, Needs, Pin, PinModel, Pins};

/// FIFOADR of EP2 and of EP6.
const SOURCE: u16 = 0;
const SINK: u16 = 2;
/// The most transfers that are read before they are written.
const CAPACITY: usize = 512;
const OWN_CLOCK_HZ: u32 = 48_000_000;

/// Reads EP2 and writes EP6 in turn, and ends the packet wherever EP2 has run empty.
///
/// The firmware must select the synchronous slave FIFO, give both endpoints the same width, and
/// leave PINFLAGSAB, PINFLAGSCD and FIFOPINPOLAR at 0. It may put the internal clock on the IFCLK
/// pin or take the clock from there: if the chip does not drive that pin, the model does, at 48 MHz.
#[derive(Clone, Debug, Default)]
pub struct FifoLoopback {
    phase: Phase,
    words: VecDeque<u16>,
    /// EP2 had nothing after the last of `words`.
    ends_packet: bool,
    drives_clock: bool,
    has_found_fifo: bool,
}

/// What the pins ask of the next edge. FIFOADR is given a clock to settle before any strobe.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Phase {
    #[default]
    AddressSource,
    Read,
    AddressSink,
    Write,
}

impl FifoLoopback {
    /// In any other mode the flags mean nothing, and SLOE does not turn FD on.
    fn chip_answers(pins: &Pins) -> bool {
        !pins.get(Pin::SLOE) && pins.driven_by_chip(Bus::PB) == 0xFF
    }

    fn read(&mut self, pins: &Pins) -> Phase {
        let has_data = Self::chip_answers(pins) && pins.get(Pin::FLAGC);
        if has_data && !pins.get(Pin::SLRD) {
            self.words.push_back(pins.read(Bus::FD));
            return Phase::Read;
        }
        self.ends_packet = !has_data;
        if self.words.is_empty() { Phase::Read } else { Phase::AddressSink }
    }

    fn write(&mut self, pins: &Pins) -> Phase {
        if pins.get(Pin::FLAGB) {
            self.words.pop_front();
        }
        if self.words.is_empty() { Phase::AddressSource } else { Phase::Write }
    }

    /// PKTEND comes with the last word, so that a packet which that word fills is not followed by
    /// an empty one. It waits for FLAGB, since a full FIFO ignores the word but not PKTEND.
    fn drive(&self, pins: &mut Pins) {
        let at_source = matches!(self.phase, Phase::AddressSource | Phase::Read);
        let writes = self.phase == Phase::Write;
        let is_last = self.ends_packet && self.words.len() == 1;
        pins.write(Bus::FIFOADR, if at_source { SOURCE } else { SINK });
        pins.set(Pin::SLCS, false);
        pins.set(Pin::SLOE, !at_source);
        pins.set(Pin::SLRD, self.phase != Phase::Read || self.words.len() == CAPACITY);
        pins.set(Pin::SLWR, !writes);
        pins.set(Pin::PKTEND, !(writes && is_last && pins.get(Pin::FLAGB)));
        match self.words.front() {
            Some(word) if writes => pins.write(Bus::FD, *word),
            _ => pins.release(Bus::FD),
        }
    }
}

impl PinModel for FifoLoopback {
    fn start(&mut self, pins: &mut Pins) -> Result<()> {
        self.drive(pins);
        Ok(())
    }

    fn ifclk_edge(&mut self, rising: bool, pins: &mut Pins) -> Result<()> {
        if rising {
            self.phase = match self.phase {
                Phase::AddressSource => Phase::Read,
                Phase::Read => self.read(pins),
                Phase::AddressSink => Phase::Write,
                Phase::Write => self.write(pins),
            };
        }
        Ok(())
    }

    fn pins_changed(&mut self, pins: &mut Pins) -> Result<()> {
        self.has_found_fifo |= Self::chip_answers(pins);
        let chip_drives_clock = pins.driven_by_chip(Pin::IFCLK) != 0;
        let drives_clock = !chip_drives_clock && (self.drives_clock || Self::chip_answers(pins));
        if drives_clock != self.drives_clock {
            self.drives_clock = drives_clock;
            pins.set_ifclk(drives_clock.then(|| ExternalClock::from_hz(OWN_CLOCK_HZ)));
        }
        self.drive(pins);
        Ok(())
    }

    fn complaint(&self) -> Option<String> {
        let text = "fifo-loopback has copied nothing: the chip never drove FD for SLOE. It needs \
                    the slave FIFO in IFCONFIG, and FIFOPINPOLAR at 0";
        (!self.has_found_fifo).then(|| text.into())
    }

    fn needs(&self) -> Needs {
        [Pin::IFCLK, Pin::SLOE, Pin::FLAGB]
            .into_iter()
            .fold(Needs::NOTHING.changes_of(Bus::PB), Needs::changes_of)
    }
}
