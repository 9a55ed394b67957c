//! The master's part of the [`Rig`]: cycles on the pins, each compared with the model.

use std::time::Duration;

use softfx2::testbench::Bench;

use super::asynchronous;
use super::master::{Cycle, Sample};
use crate::endpoints::model::ENDPOINTS;
use crate::endpoints::rig::Rig;

impl Rig {
    /// Writes a word in every cycle.
    #[track_caller]
    pub fn master_writes(&mut self, endpoint: u8, bytes: &[u8]) {
        let cycles = self.write_cycles(endpoint, bytes);
        self.master_plays(&cycles);
    }

    pub fn write_cycles(&self, endpoint: u8, bytes: &[u8]) -> Vec<Cycle> {
        let word = |bytes: &[u8]| u16::from_le_bytes([bytes[0], *bytes.get(1).unwrap_or(&0xA5)]);
        let words = bytes.chunks(self.fifo(endpoint).width()).map(word);
        words.map(|word| Cycle::write(endpoint, word)).collect()
    }

    #[track_caller]
    pub fn master_ends_packet(&mut self, endpoint: u8) {
        self.master_plays(&[Cycle::end(endpoint)]);
    }

    /// Asserts SLRD for `transfers` cycles, and returns the bytes that there were to read.
    #[track_caller]
    pub fn master_reads(&mut self, endpoint: u8, mut transfers: usize) -> Vec<u8> {
        let mut bytes = Vec::new();
        while transfers > 0 {
            let burst = self.fifo(endpoint).transfers_before_gap().unwrap_or(transfers);
            let burst = burst.min(transfers);
            bytes.extend(self.master_plays(&vec![Cycle::read(endpoint); burst]));
            transfers -= burst;
        }
        bytes
    }

    /// Reads until the endpoint is empty, and a little longer.
    #[track_caller]
    pub fn master_drains(&mut self, endpoint: u8) -> Vec<u8> {
        let fifo = self.fifo(endpoint);
        self.master_reads(endpoint, fifo.byte_count() / fifo.width() + 8)
    }

    /// Plays `cycles` with no pause, and returns the bytes that they have read.
    #[track_caller]
    pub fn master_plays(&mut self, cycles: &[Cycle]) -> Vec<u8> {
        println!("{} cycles up to {:?}", cycles.len(), cycles[cycles.len() - 1]);
        let endpoint = cycles[cycles.len() - 1].endpoint;
        let mut cycles = cycles.to_vec();
        if self.fifo(endpoint).transfers_before_gap().is_none() {
            cycles.push(Cycle::idle(endpoint));
        }
        self.pause();
        let samples = match self.model.ifconfig & 0x08 {
            0 => self.play(&cycles),
            _ => asynchronous::play(self, &cycles),
        };
        let mut bytes = Vec::new();
        for (index, (cycle, sample)) in cycles.iter().zip(samples).enumerate() {
            self.compare(index, cycle, &sample);
            bytes.extend(&sample.data.to_le_bytes()[..self.note_cycle(cycle)]);
        }
        self.pause();
        self.check(endpoint);
        bytes
    }

    /// Plays `cycles` to the chip alone.
    #[track_caller]
    pub fn play(&mut self, cycles: &[Cycle]) -> Vec<Sample> {
        let master = self.master;
        self.chip.model_mut(master).cycles.extend(cycles);
        let is_done = |bench: &mut Bench| bench.model(master).is_done();
        self.chip.run_until(Duration::from_millis(2), is_done).expect("IFCLK should run");
        std::mem::take(&mut self.chip.model_mut(master).samples)
    }

    fn is_selected(&self, cycle: &Cycle) -> bool {
        !cycle.is_deselected || self.model.port_a & 0xC0 != 0x40
    }

    /// Plays `cycle` to the model alone, and returns how many bytes it has read.
    pub fn note_cycle(&mut self, cycle: &Cycle) -> usize {
        let counts = self.is_selected(cycle) && self.fifo(cycle.endpoint).is_valid();
        let fifo = self.model.fifo_mut(cycle.endpoint);
        if counts && fifo.is_in() {
            fifo.write(cycle.data.filter(|_| cycle.slwr), cycle.pktend);
        } else if counts && cycle.slrd {
            let length = fifo.head().len();
            fifo.read();
            return length;
        }
        0
    }

    #[track_caller]
    fn compare(&self, index: usize, cycle: &Cycle, sample: &Sample) {
        let expected = self.model.flag_pins(cycle.endpoint);
        let agree = (0..4).all(|pin| expected[pin].is_none_or(|level| level == sample.flags[pin]));
        assert!(agree, "cycle {index}: FLAGA to D are {:?}, not {expected:?}", sample.flags);
        let is_wide = ENDPOINTS.iter().any(|endpoint| self.fifo(*endpoint).width() == 2);
        let is_on = cycle.sloe && self.is_selected(cycle);
        let driven = [0, if is_wide { 0xFFFF } else { 0xFF }][usize::from(is_on)];
        assert_eq!(sample.driven, driven, "cycle {index}: the bits of FD that are driven");
        let fifo = self.fifo(cycle.endpoint);
        let shows_head = cycle.slrd || self.model.ifconfig & 0x08 == 0;
        if is_on && shows_head && fifo.is_valid() && !fifo.is_in() {
            let head = fifo.head();
            let agree = (head.iter().zip(sample.data.to_le_bytes()))
                .all(|(expected, found)| expected.is_none_or(|byte| byte == found));
            assert!(agree, "cycle {index}: FD is {:#06x}, not {head:02x?}", sample.data);
        }
    }
}
