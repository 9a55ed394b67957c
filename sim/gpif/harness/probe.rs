//! A logic analyser and pattern generator on the GPIF's pins.

use anyhow::Result;
use softfx2::testbench::{Bus, Pin, PinModel, Pins};

use super::IDLE;

/// Firmware raises this pin to mark a moment in the trace.
const MARK: Pin = Bus::PA.pin(2);

/// The pins just before an edge of IFCLK. A floating pin reads 1, unless a model drives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sample {
    pub state: u8,
    pub ctl: u8,
    pub ctl_driven: u8,
    pub data: u16,
    pub data_driven: u16,
    pub address: u16,
    pub ready: u8,
    pub is_marked: bool,
}

impl Sample {
    fn of(pins: &Pins) -> Self {
        Self {
            state: pins.read(Bus::PE) as u8 & 7,
            ctl: pins.read(Bus::CTL) as u8,
            ctl_driven: pins.driven_by_chip(Bus::CTL) as u8,
            data: pins.read(Bus::FD),
            data_driven: pins.driven_by_chip(Bus::FD),
            address: u16::from(pins.get(Pin::GPIFADR8)) << 8 | pins.read(Bus::PC),
            ready: pins.read(Bus::RDY) as u8,
            is_marked: pins.get(MARK),
        }
    }

    /// What the chip drives on FD.
    pub fn driven_word(&self) -> Option<u16> {
        (self.data_driven != 0).then_some(self.data & self.data_driven)
    }

    pub fn ctl_pin(&self, number: u8) -> bool {
        self.ctl >> number & 1 == 1
    }
}

/// A recording of the pins.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    /// The end of each clock.
    pub clocks: Vec<Sample>,
    /// The middle and the end of each clock.
    pub halves: Vec<Sample>,
    /// The first clock outside IDLE.
    pub start: Option<usize>,
}

impl Trace {
    /// From the first clock outside IDLE to the last.
    pub fn active(&self) -> &[Sample] {
        let end = self.clocks.iter().rposition(|clock| clock.state != IDLE);
        self.start.zip(end).map_or(&[], |(start, end)| &self.clocks[start..=end])
    }

    /// One field of [`Trace::active`].
    pub fn column<T>(&self, field: impl Fn(&Sample) -> T) -> Vec<T> {
        self.active().iter().map(field).collect()
    }

    pub fn states(&self) -> Vec<u8> {
        self.column(|clock| clock.state)
    }

    /// The half clocks from the first one outside IDLE.
    pub fn halves_from_start(&self) -> &[Sample] {
        &self.halves[2 * self.start.expect("the waveform has run")..]
    }

    /// What FD carried just before the edge that begins each of these active clocks.
    pub fn data_before(&self, clocks: impl IntoIterator<Item = usize>) -> Vec<u16> {
        let start = self.start.expect("the waveform has run");
        clocks.into_iter().map(|clock| self.clocks[start + clock - 1].data).collect()
    }

    pub fn last(&self) -> Sample {
        *self.clocks.last().expect("IFCLK has run")
    }
}

/// Drives the pins for a clock, given its number: 0 up to and in the waveform's first clock.
pub type Stimulus = dyn FnMut(usize, &mut Pins);

pub struct Probe {
    pub stimulus: Box<Stimulus>,
    /// The GPIF acts on the falling edge of the pin.
    pub is_inverted: bool,
    /// `None` while not recording.
    pub trace: Option<Trace>,
}

impl PinModel for Probe {
    fn ifclk_edge(&mut self, rising: bool, pins: &mut Pins) -> Result<()> {
        let Some(trace) = &mut self.trace else { return Ok(()) };
        let sample = Sample::of(pins);
        if rising == self.is_inverted {
            trace.halves.push(sample);
        } else if !trace.halves.is_empty() {
            if sample.state != IDLE {
                trace.start.get_or_insert(trace.clocks.len());
            }
            trace.halves.push(sample);
            trace.clocks.push(sample);
            (self.stimulus)(trace.start.map_or(0, |start| trace.clocks.len() - start), pins);
        }
        Ok(())
    }
}
