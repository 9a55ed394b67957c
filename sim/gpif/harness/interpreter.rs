//! What Cypress's documents say of a waveform, as a program that shares nothing with the chip.
//!
//! It takes RDY, FD and the moment of the start from a trace, and predicts all else.

use std::collections::VecDeque;

use crc::{Algorithm, CRC_16_XMODEM, Crc};

use super::*;

/// The most clocks from the end of a transaction to firmware's seeing DONE and acting on it.
const DONE_LATENCY: usize = 60;

/// The CRC of an Ultra DMA burst: x^16 + x^12 + x^5 + 1, with bit 0 of each word first.
pub fn ata_crc(seed: u16, words: &[u16]) -> u16 {
    const ATA: Algorithm<u16> = Algorithm { refin: true, ..CRC_16_XMODEM };
    let crc = Crc::<u16>::new(&ATA);
    let mut digest = crc.digest_with_initial(seed);
    digest.update(&bytes_of(words));
    digest.finalize()
}

/// Two buffers, which the host neither fills nor empties meanwhile.
struct Fifo<'a> {
    setup: &'a Transaction,
    packets: VecDeque<Vec<u8>>,
    /// The IN packet that is being filled.
    open: Vec<u8>,
}

impl Fifo<'_> {
    fn width(&self) -> usize {
        1 + usize::from(self.setup.is_wide)
    }

    fn byte_count(&self) -> usize {
        let is_in = self.setup.kind == Kind::FifoRead;
        if is_in { self.open.len() } else { self.packets.iter().map(Vec::len).sum() }
    }

    fn flag(&self, flag: Flag) -> bool {
        match flag {
            Flag::Programmable => self.byte_count() >= self.setup.threshold.into(),
            Flag::Empty => self.packets.is_empty() && self.open.is_empty(),
            Flag::Full => self.packets.len() == 2,
        }
    }

    fn push(&mut self, word: u16) {
        self.open.extend(&word.to_le_bytes()[..self.width()]);
        if self.open.len() >= self.setup.packet_length.into() {
            self.packets.push_back(std::mem::take(&mut self.open));
        }
    }

    fn head(&self) -> Option<u16> {
        let bytes = &self.packets.front()?[..self.width()];
        Some(bytes.iter().rev().fold(0, |word, &byte| word << 8 | u16::from(byte)))
    }

    fn pop(&mut self) {
        let width = self.width();
        self.packets[0].drain(..width);
        self.packets.retain(|packet| !packet.is_empty());
    }
}

struct Interpreter<'a> {
    setup: &'a Transaction,
    fifo: Fifo<'a>,
    state: u8,
    clocks_in_state: usize,
    has_run: bool,
    is_done: bool,
    count: u32,
    address: u16,
    has_interrupted: bool,
    words_of_this_pass: Vec<u16>,
    sampled_word: Option<u16>,
    is_driving: bool,
    /// What was last driven, where that is defined.
    driven_word: Option<u16>,
}

impl<'a> Interpreter<'a> {
    fn new(setup: &'a Transaction) -> Self {
        Self {
            setup,
            fifo: Fifo { setup, packets: setup.packets.clone().into(), open: Vec::new() },
            state: IDLE,
            clocks_in_state: 0,
            has_run: false,
            is_done: false,
            count: setup.count,
            address: setup.address,
            has_interrupted: false,
            words_of_this_pass: Vec::new(),
            sampled_word: None,
            is_driving: false,
            driven_word: None,
        }
    }

    /// The edge after the clocks in `past`.
    fn edge(&mut self, past: &[Sample]) {
        let data = past[past.len() - 1].data;
        if self.state == IDLE {
            return self.leave_idle(data);
        }
        self.clocks_in_state += 1;
        let state = self.setup.states[usize::from(self.state)];
        let byte = state.length_or_branch;
        if state.has(DP) {
            let next = if self.decide(state.logic, past) { byte >> 3 & 7 } else { byte & 7 };
            if next != self.state || byte & RE_EXECUTE != 0 {
                self.enter(next, data);
            }
        } else if self.clocks_in_state % 256 == usize::from(byte) {
            self.enter(self.state + 1, data);
        }
    }

    fn leave_idle(&mut self, data: u16) {
        let setup = self.setup;
        let must_wait = match setup.kind {
            Kind::FifoRead => self.fifo.flag(Flag::Full),
            Kind::FifoWrite => self.fifo.flag(Flag::Empty),
            _ => false,
        };
        self.is_done |= match (setup.is_single(), setup.stops_on_flag) {
            (true, _) => self.has_run,
            (false, true) => (self.has_run || must_wait) && self.fifo.flag(setup.flag),
            (false, false) => self.has_run && self.count == 0,
        };
        if !self.is_done && !must_wait {
            self.has_run = true;
            self.words_of_this_pass.clear();
            self.enter(0, data);
        }
    }

    fn decide(&self, logic: u8, past: &[Sample]) -> bool {
        let config = self.setup.ready_config;
        let registers = if config & SAS != 0 { 1 } else { 2 };
        let term = |number: u8| match number {
            5 if config & TCXRDY5 != 0 => self.count == 0,
            6 => self.fifo.flag(self.setup.flag),
            7 => config & INTRDY != 0,
            pin => past[past.len() - 1 - registers].ready >> pin & 1 == 1,
        };
        let (a, b) = (term(logic >> 3 & 7), term(logic & 7));
        [a && b, a || b, a != b, !a && b][usize::from(logic >> 6)]
    }

    fn enter(&mut self, number: u8, data: u16) {
        (self.state, self.clocks_in_state, self.is_driving) = (number, 0, false);
        if number == IDLE {
            return;
        }
        let state = self.setup.states[usize::from(number)];
        self.address = (self.address + u16::from(state.has(INCAD))) % 512;
        self.has_interrupted |= state.has(GINT);
        match (self.setup.kind, state.has(SGL)) {
            (Kind::FifoRead | Kind::FifoWrite, true) if state.has(NEXT) => {
                let crc = ata_crc(0x4ABA, &self.words_of_this_pass);
                self.drive(state, self.setup.is_wide.then_some(crc));
            }
            (Kind::SingleRead, _) | (Kind::FifoRead, true) if state.has(DATA) => {
                self.sampled_word = Some(data);
            }
            (Kind::SingleWrite, _) => self.drive(state, Some(self.setup.single_word)),
            // Only a single write sets the low byte.
            (Kind::FifoWrite, true) => self.drive(state, None),
            (Kind::FifoRead, false) if state.has(DATA) && !self.fifo.flag(Flag::Full) => {
                self.fifo.push(data);
                self.count_word(data);
            }
            (Kind::FifoWrite, false) => {
                if let Some(word) = self.fifo.head().filter(|_| state.has(NEXT)) {
                    self.fifo.pop();
                    self.count_word(word);
                }
                self.drive(state, self.fifo.head());
            }
            _ => {}
        }
    }

    fn drive(&mut self, state: State, word: Option<u16>) {
        if state.has(DATA) {
            (self.is_driving, self.driven_word) = (true, word);
        }
    }

    fn count_word(&mut self, word: u16) {
        self.count = self.count.saturating_sub(1);
        self.words_of_this_pass.push(word);
    }

    fn data_mask(&self) -> u16 {
        if self.setup.is_wide { 0xFFFF } else { 0x00FF }
    }

    /// `seen`, with every output that is defined replaced by what it should be.
    fn predict(&self, seen: Sample) -> Sample {
        let setup = self.setup;
        let (output, is_driving) = match self.state {
            IDLE => (setup.idle_ctl, setup.drives_in_idle),
            number => (setup.states[usize::from(number)].output, self.is_driving),
        };
        let ctl_driven = match setup.ctl_config & TRICTL {
            0 => !(setup.ctl_config & output) & 0x3F,
            _ => output >> 4,
        };
        let data_driven = if is_driving { self.data_mask() } else { 0 };
        let word = self.driven_word.unwrap_or(seen.data);
        Sample {
            state: self.state,
            ctl: (output | !ctl_driven) & 0x3F,
            ctl_driven,
            data: word & data_driven | seen.data & !data_driven,
            data_driven,
            address: self.address,
            ..seen
        }
    }

    /// Follows the pins to the end, and returns the clock at which the transaction was over.
    fn follow(&mut self, trace: &Trace, abort: Option<usize>) -> Option<usize> {
        let start = trace.start.unwrap_or(3);
        // An abort may act at any time after the mark.
        let end = abort.map(|mark| mark.max(start + trace.active().len()));
        let mut done_at = None;
        for clock in start..trace.clocks.len() {
            if end.is_some_and(|end| clock >= end) {
                self.state = IDLE;
            } else {
                self.edge(&trace.clocks[..clock]);
            }
            if self.is_done {
                done_at.get_or_insert(clock);
            }
            for &seen in &trace.halves[2 * clock..2 * clock + 2] {
                let before = &trace.clocks[clock - 3..clock];
                let number = clock - start;
                assert_eq!(seen, self.predict(seen), "clock {number}, after {before:x?}");
            }
        }
        done_at
    }

    fn compare(mut self, outcome: &Outcome) {
        let abort = outcome.trace.clocks.iter().position(|clock| clock.is_marked);
        match (self.follow(&outcome.trace, abort), abort) {
            (None, None) => panic!("DONE rose too early"),
            (Some(done), Some(abort)) if outcome.trace.start.is_some() => {
                assert!(abort < done + DONE_LATENCY, "DONE did not rise");
            }
            (Some(_), Some(_)) => panic!("DONE did not rise"),
            _ => {}
        }

        let results = outcome.results;
        assert_eq!(results.count, self.count, "count");
        assert_eq!(results.address, self.address, "address");
        assert_eq!(results.requests, u8::from(self.has_interrupted) << 1 | 1, "GPIFIRQ");
        assert_eq!(usize::from(results.fifo_bytes), self.fifo.byte_count(), "bytes in the FIFO");
        if let Some(word) = self.sampled_word {
            assert_eq!(results.single_word & self.data_mask(), word & self.data_mask(), "SGLDAT");
        }
        if self.setup.kind == Kind::FifoRead {
            let open = Some(self.fifo.open).filter(|open| !open.is_empty());
            assert_eq!(outcome.packets, Vec::from_iter(self.fifo.packets.into_iter().chain(open)));
        }
    }
}

impl Rig {
    /// Performs `transaction`, which must agree with the interpreter in every half clock.
    pub fn check(&mut self, transaction: &Transaction) -> Outcome {
        println!("{transaction:x?}");
        let outcome = self.perform(transaction);
        Interpreter::new(transaction).compare(&outcome);
        outcome
    }
}
