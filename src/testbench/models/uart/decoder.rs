//! Turns the edges of a serial line into bytes, and finds the bit time if it is not given.
//!
//! A burst starts with a low pulse of one to ten whole bits, which leaves ten possible bit times.
//! The one that puts the most edges on bit boundaries wins. Where several do, the time of the
//! previous burst wins, and then the longest. Any printable character leaves only the right one,
//! but a first burst of just 0x00 or 0xF0, say, looks exactly like 0xFF at a lower rate.

use super::NEVER;

/// Start, eight data bits and a ninth that is 0.
const LONGEST_LOW_BITS: u32 = 10;
/// In bits from the start of a frame: the middle of the bit after the data.
const FRAME_END: f64 = 9.5;
/// A line that stays high this many times longer than its shortest pulse is idle.
const IDLE_PULSES: u64 = 12;
/// A burst is decoded at this length without waiting for its end.
const MAX_EDGES: usize = 64;
/// How far from a bit boundary an edge may be, in bits.
const TOLERANCE: f64 = 1.0 / 16.0;

/// Times are in core clocks.
#[derive(Clone, Debug)]
pub struct Decoder {
    /// Those not yet decoded. The first one falls.
    edges: Vec<u64>,
    bit_time: Option<f64>,
    is_fixed: bool,
    due: u64,
    unread_pulses: u64,
}

impl Decoder {
    pub fn new(bit_time: Option<f64>) -> Self {
        Self {
            edges: Vec::new(),
            bit_time,
            is_fixed: bit_time.is_some(),
            due: NEVER,
            unread_pulses: 0,
        }
    }

    pub fn bit_time(&self) -> Option<f64> {
        self.bit_time
    }

    /// How many low pulses have fitted no bit time.
    pub fn unread_pulses(&self) -> u64 {
        self.unread_pulses
    }

    /// When [`Decoder::decode`] has something to do.
    pub fn due(&self) -> u64 {
        self.due
    }

    pub fn edge(&mut self, now: u64, rising: bool) {
        if rising == self.is_low() {
            self.edges.push(now);
            self.schedule(now);
        }
    }

    /// Forgets a low pulse that has begun, because it is no frame.
    pub fn cancel_pulse(&mut self, now: u64) {
        if self.is_low() {
            self.edges.pop();
            self.schedule(now);
        }
    }

    /// Appends the bytes of all frames that have ended.
    pub fn decode(&mut self, now: u64, bytes: &mut Vec<u8>) {
        while self.edges.len() >= 2 {
            let Some(bit_time) = self.best_bit_time() else {
                self.edges.drain(..2);
                self.unread_pulses += 1;
                continue;
            };
            let frame = Frame::first_of(&self.edges, bit_time);
            if now < frame.time_at(FRAME_END) || frame.edges.len() % 2 == 1 {
                break;
            }
            bytes.push(frame.byte());
            self.bit_time = Some(bit_time);
            self.edges.drain(..frame.edges.len());
        }
        self.schedule(now);
    }

    fn is_low(&self) -> bool {
        self.edges.len() % 2 == 1
    }

    fn schedule(&mut self, now: u64) {
        let shortest_pulse = self.edges.windows(2).map(|pair| pair[1] - pair[0]).min();
        self.due = match (shortest_pulse, self.bit_time) {
            _ if self.is_low() => NEVER,
            (None, _) => NEVER,
            (_, Some(bit_time)) if self.is_fixed => {
                Frame::first_of(&self.edges, bit_time).time_at(FRAME_END)
            }
            _ if self.edges.len() >= MAX_EDGES => now,
            (Some(pulse), _) => now + IDLE_PULSES * pulse,
        };
    }

    /// `None` if no bit time makes a frame of the first edges.
    fn best_bit_time(&self) -> Option<f64> {
        if self.is_fixed {
            return self.bit_time;
        }
        let first_pulse = (self.edges[1] - self.edges[0]) as f64;
        let rising_times = (1..=LONGEST_LOW_BITS).rev().map(|bits| first_pulse / f64::from(bits));
        // Of equal scores, the last one wins.
        (rising_times.chain(self.bit_time))
            .map(|bit_time| (bit_time, edges_that_fit(&self.edges, bit_time)))
            .max_by_key(|&(_, score)| score)
            .and_then(|(bit_time, score)| (score > 0).then_some(bit_time))
    }
}

/// How many of `edges`, from the first, belong to well-formed frames.
fn edges_that_fit(edges: &[u64], bit_time: f64) -> usize {
    let mut count = 0;
    while count < edges.len() {
        let frame = Frame::first_of(&edges[count..], bit_time);
        if !frame.is_well_formed() {
            break;
        }
        count += frame.edges.len();
    }
    count
}

struct Frame<'a> {
    /// From the start bit's edge to the one that returns the line to idle, if that has come.
    edges: &'a [u64],
    bit_time: f64,
}

impl<'a> Frame<'a> {
    fn first_of(edges: &'a [u64], bit_time: f64) -> Self {
        let end = Self { edges, bit_time }.time_at(FRAME_END);
        let count = edges.partition_point(|&edge| edge < end).next_multiple_of(2);
        Self { edges: &edges[..count.min(edges.len())], bit_time }
    }

    fn time_at(&self, bits: f64) -> u64 {
        self.edges[0] + (bits * self.bit_time).ceil() as u64
    }

    fn byte(&self) -> u8 {
        let is_high_at = |time| self.edges.partition_point(|&edge| edge < time) % 2 == 0;
        (0..8).map(|bit| u8::from(is_high_at(self.time_at(f64::from(bit) + 1.5))) << bit).sum()
    }

    fn is_well_formed(&self) -> bool {
        let position = |edge: u64| (edge - self.edges[0]) as f64 / self.bit_time;
        self.edges.windows(2).all(|pair| {
            let boundary = position(pair[1]).round();
            (position(pair[1]) - boundary).abs() <= TOLERANCE
                && boundary > position(pair[0]).round()
                && boundary <= f64::from(LONGEST_LOW_BITS)
        })
    }
}
