//! A logic analyser for a few pins, which also hands its capture to sigrok's decoders.

use std::fs;

use anyhow::Result;
use softfx2::internals::CORE_HZ;
use softfx2::testbench::{Bench, Handle, Levels, Pin, PinModel, Pins};

use crate::support::tools::{run, tool};

/// Times are in core clocks.
pub struct Probe {
    pins: Vec<Pin>,
    /// The levels at the start, and after each change.
    samples: Vec<(u64, Levels)>,
    end: u64,
}

impl Probe {
    pub fn attach(bench: &mut Bench, pins: &[Pin]) -> Handle<Self> {
        bench.attach(Self { pins: pins.to_vec(), samples: Vec::new(), end: 0 }).unwrap()
    }

    /// When `pin` went to `level`.
    pub fn edges(&self, pin: Pin, level: bool) -> Vec<u64> {
        let pairs = self.samples.windows(2);
        let edges = pairs.filter(|pair| pair[0].1.get(pin) != level && pair[1].1.get(pin) == level);
        edges.map(|pair| pair[1].0).collect()
    }

    /// The times from each edge to `level` until the next one.
    pub fn periods(&self, pin: Pin, level: bool) -> Vec<u64> {
        self.edges(pin, level).windows(2).map(|pair| pair[1] - pair[0]).collect()
    }

    /// The length of each complete pulse to `level`.
    pub fn widths(&self, pin: Pin, level: bool) -> Vec<u64> {
        let ends = self.edges(pin, !level);
        let width = |start| ends.iter().find(|&&end| end >= start).map(|end| end - start);
        self.edges(pin, level).into_iter().filter_map(width).collect()
    }

    pub fn level_at(&self, pin: Pin, time: u64) -> bool {
        self.samples[self.samples.partition_point(|sample| sample.0 <= time) - 1].1.get(pin)
    }

    /// The texts of `annotations` from sigrok's `decoder`, for which the pins are channels 0, 1...
    pub fn decode(&self, decoder: &str, annotations: &str) -> Vec<String> {
        let mut capture = Vec::new();
        let ends = self.samples.iter().skip(1).map(|sample| sample.0).chain([self.end]);
        for ((start, levels), end) in self.samples.iter().zip(ends) {
            let byte =
                self.pins.iter().rfold(0, |byte, &pin| byte << 1 | u8::from(levels.get(pin)));
            capture.resize(capture.len() + (end - start) as usize, byte);
        }
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, capture).unwrap();
        let format = format!("binary:numchannels={}:samplerate={CORE_HZ}", self.pins.len());
        let options = ["-I", &format, "-P", decoder, "-A", annotations, "-i"];
        let output = run(tool("sigrok-cli").args(options).arg(file.path()));
        output.lines().map(|line| line.split_once(": ").unwrap().1.into()).collect()
    }

    /// The traffic that sigrok sees on SCL and SDA, which must be the first two pins.
    pub fn decode_i2c(&self) -> String {
        let annotations = "i2c=start:repeat-start:stop:ack:nack:address-read:address-write:\
                           data-read:data-write:warnings";
        let texts = self.decode("i2c:scl=0:sda=1", annotations);
        let words = texts.iter().filter_map(|text| match text.split_once(": ") {
            Some(("Address read", address)) => Some(format!("read@{address}")),
            Some(("Address write", address)) => Some(format!("write@{address}")),
            Some((_, byte)) => Some(byte.into()),
            None if text == "Read" || text == "Write" => None,
            None => Some(text.to_lowercase().replace("start repeat", "restart")),
        });
        words.collect::<Vec<_>>().join(" ")
    }
}

impl PinModel for Probe {
    fn start(&mut self, pins: &mut Pins) -> Result<()> {
        self.samples.push((pins.clocks(), pins.levels()));
        self.core_clock(pins)
    }

    fn core_clock(&mut self, pins: &mut Pins) -> Result<()> {
        self.end = pins.clocks();
        Ok(())
    }

    fn pins_changed(&mut self, pins: &mut Pins) -> Result<()> {
        if self.pins.iter().any(|&pin| pins.rose(pin) || pins.fell(pin)) {
            self.samples.push((pins.clocks(), pins.levels()));
        }
        self.core_clock(pins)
    }
}

/// Asserts that there are several `values`, and that all are `expected`.
#[track_caller]
pub fn assert_all(values: &[u64], expected: u64, what: &str) {
    let holds = values.len() >= 2 && values.iter().all(|&value| value == expected);
    assert!(holds, "{what}: expected {expected} each, got {values:?}");
}
