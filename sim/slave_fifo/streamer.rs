//! A synchronous master that serves several endpoints as their flags allow, with random stalls.

use std::collections::VecDeque;

use anyhow::Result;
use softfx2::testbench::{Bus, Pin, PinModel, Pins};

use super::master::Cycle;
use crate::support::random::Random;

/// The master's work on one endpoint.
#[derive(Default)]
pub struct Lane {
    pub endpoint: u8,
    /// For an IN endpoint: each cycle, and whether it has to wait until the FIFO is not full.
    pub to_write: VecDeque<(Cycle, bool)>,
    /// For an OUT endpoint: how many more transfers to read, and those that have been.
    pub to_read: usize,
    pub words: Vec<u16>,
}

pub struct Streamer {
    pub lanes: Vec<Lane>,
    pub uses_falling_edge: bool,
    /// It stalls, and then changes lanes, after one cycle in this many. With `None` it never does.
    pub restlessness: Option<usize>,

    /// The cycles in which it had work, but the flag held it up.
    pub waits: usize,
    random: Random,
    lane: usize,
    stall: usize,
}

impl Streamer {
    pub fn new(name: &str) -> Self {
        let (random, lanes) = (Random::new(name), Vec::new());
        Self {
            lanes,
            uses_falling_edge: false,
            restlessness: None,

            waits: 0,
            random,
            lane: 0,
            stall: 0,
        }
    }

    pub fn is_done(&self) -> bool {
        self.lanes.iter().all(|lane| lane.to_write.is_empty() && lane.to_read == 0)
    }

    /// A reader keeps SLRD asserted while the FIFO is empty, as Glasgow's gateware does.
    fn cycle(&self, pins: &Pins) -> Option<Cycle> {
        let lane = self.lanes.get(self.lane)?;
        Some(match lane.to_write.front() {
            _ if self.stall > 0 => Cycle::idle(lane.endpoint),
            Some((cycle, needs_room)) if !needs_room || pins.get(Pin::FLAGB) => *cycle,
            None if lane.to_read > 0 => Cycle::read(lane.endpoint),
            _ => Cycle::idle(lane.endpoint),
        })
    }
}

impl PinModel for Streamer {
    fn ifclk_edge(&mut self, rising: bool, pins: &mut Pins) -> Result<()> {
        if rising == self.uses_falling_edge || self.lanes.is_empty() {
            return Ok(());
        }

        self.lane %= self.lanes.len();
        let lane = &mut self.lanes[self.lane];
        if !pins.get(Pin::SLWR) || !pins.get(Pin::PKTEND) {
            lane.to_write.pop_front();
        } else if !pins.get(Pin::SLRD) && pins.get(Pin::FLAGC) {
            lane.words.push(pins.read(Bus::FD));
            lane.to_read -= 1;
        } else if self.stall == 0 && (lane.to_read > 0 || !lane.to_write.is_empty()) {
            self.waits += 1;
        }
        self.stall = self.stall.saturating_sub(1);
        if self.stall == 0 && self.restlessness.is_some_and(|odds| self.random.one_in(odds)) {
            self.lane = self.random.range(0..=self.lanes.len() - 1);
            self.stall = if self.random.one_in(20) { self.random.range(1..=200) } else { 1 };
        }
        Ok(())
    }

    fn pins_changed(&mut self, pins: &mut Pins) -> Result<()> {
        if let Some(cycle) = self.cycle(pins) {
            cycle.drive(pins, 0);
        }
        Ok(())
    }
}
