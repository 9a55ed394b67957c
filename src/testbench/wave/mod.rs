//! Streams the pins and any inner signals into a waveform file.

mod fst;
mod pins;
mod selection;
mod vcd;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};

use super::time::{CORE_HALF_PERIOD, TICKS_PER_PICOSECOND, clocks};
use crate::native::Simulation;
pub use pins::Sample;
use selection::Declaration;
pub use selection::{Selection, Watched};

/// How long `clk` is drawn after any other change. Drawn all the time, it would add gigabytes for
/// each second in which firmware only waits.
const CLOCK_TRAIL: u64 = 64 * CORE_HALF_PERIOD;

/// What to record. The default is all pins, all the time.
#[derive(Clone, Default)]
pub struct WaveOptions {
    /// Globs for the signals' names.
    pub signals: Vec<String>,
    pub from: Duration,
    pub to: Option<Duration>,
}

/// A file format. Its signals are numbered in the order of their declarations.
trait Format {
    /// In picoseconds, and later than any before.
    fn time(&mut self, time: u64) -> Result<()>;
    /// `bits` are `0`, `1` or `x`, the highest first.
    fn change(&mut self, signal: usize, bits: &[u8]) -> Result<()>;
    fn finish(self: Box<Self>) -> Result<()>;
}

/// A waveform that is being written.
pub struct Wave {
    path: PathBuf,
    file: Box<dyn Format>,
    selection: Selection,
    /// In ticks.
    from: u64,
    to: u64,
    state: State,
    /// Each signal's width, and the value last written.
    signals: Vec<(usize, Option<Option<u64>>)>,
    last_sample: Option<Sample>,
    is_drawing_clock: bool,
    changed_at: u64,
    stamped_at: Option<u64>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Early,
    Open,
    Over,
}

impl Wave {
    pub fn new(
        file: File,
        path: &Path,
        options: &WaveOptions,
        selection: Selection,
    ) -> Result<Self> {
        let declarations = selection.declarations();
        let file: Result<Box<dyn Format>> = match path.extension() {
            Some(it) if it.eq_ignore_ascii_case("fst") => fst::create(file, &declarations),
            _ => vcd::create(file, &declarations),
        };
        let ticks = |time| clocks(time).saturating_mul(2 * CORE_HALF_PERIOD);
        Ok(Self {
            file: file.with_context(|| cannot_write(path))?,
            path: path.into(),
            from: ticks(options.from),
            to: options.to.map_or(u64::MAX, ticks),
            state: State::Early,
            signals: declarations
                .iter()
                .filter_map(Declaration::width)
                .map(|it| (it, None))
                .collect(),
            selection,
            last_sample: None,
            is_drawing_clock: false,
            changed_at: 0,
            stamped_at: None,
        })
    }

    /// Whether `ticks` is in the stretch of time that is recorded.
    #[inline]
    pub fn is_open(&mut self, ticks: u64) -> bool {
        if ticks >= self.from {
            self.state = if ticks <= self.to { State::Open } else { State::Over };
        }
        self.state == State::Open
    }

    /// The tick at which it must be given the first sample, if that is still to come.
    pub fn opens_at(&self) -> u64 {
        if self.state == State::Early { self.from } else { u64::MAX }
    }

    /// Whether the next edge of `clk` must be recorded even if nothing else changes.
    pub fn is_drawing_clock(&self) -> bool {
        self.is_drawing_clock && self.state == State::Open
    }

    /// Whether it must see each change of `addr` and of the inner signals.
    pub fn follows_fetches(&self) -> bool {
        self.selection.follows_fetches && self.state == State::Open
    }

    pub fn record(
        &mut self,
        ticks: u64,
        clk: bool,
        sample: Sample,
        chip: Option<&Simulation>,
    ) -> Result<()> {
        self.write(ticks, clk, sample, chip).with_context(|| cannot_write(&self.path))
    }

    pub fn finish(mut self, ticks: u64) -> Result<()> {
        let stamped = self.stamp(ticks.min(self.to));
        stamped.and(self.file.finish()).with_context(|| cannot_write(&self.path))
    }

    fn write(
        &mut self,
        ticks: u64,
        clk: bool,
        sample: Sample,
        chip: Option<&Simulation>,
    ) -> Result<()> {
        let (mut has_changed, first_pin) = (false, usize::from(self.selection.has_clk));
        if self.last_sample.replace(sample) != Some(sample) {
            let pins = self.selection.pins;
            let chosen = sample.signals().enumerate().filter(|(index, _)| pins >> index & 1 == 1);
            for (signal, (_, (.., value))) in (first_pin..).zip(chosen) {
                has_changed |= self.change(ticks, signal, value.map(u64::from))?;
            }
        }
        let first_inner = first_pin + self.selection.pins.count_ones() as usize;
        let first_of_logic = self.signals.len() - self.selection.of_logic.len();
        for (signal, value) in
            (first_inner..first_of_logic).zip(chip.into_iter().flat_map(Simulation::probed))
        {
            has_changed |= self.change(ticks, signal, Some(value))?;
        }
        for index in 0..self.selection.of_logic.len() {
            let value = (self.selection.of_logic[index].read)();
            has_changed |= self.change(ticks, first_of_logic + index, Some(value))?;
        }
        if has_changed || self.signals.len() == first_pin {
            self.changed_at = ticks;
        }
        if self.selection.has_clk {
            self.is_drawing_clock = ticks - self.changed_at < CLOCK_TRAIL;
            self.change(ticks, 0, self.is_drawing_clock.then_some(clk.into()))?;
        }
        Ok(())
    }

    /// Returns whether the value is new.
    #[inline]
    fn change(&mut self, ticks: u64, signal: usize, value: Option<u64>) -> Result<bool> {
        let (width, written) = &mut self.signals[signal];
        if written.replace(value) == Some(value) {
            return Ok(false);
        }
        let mut bits = [b'x'; u64::BITS as usize];
        let bits = &mut bits[..*width];
        if let Some(value) = value {
            (0..)
                .zip(bits.iter_mut().rev())
                .for_each(|(at, bit)| *bit = b'0' + (value >> at & 1) as u8);
        }
        self.stamp(ticks)?;
        self.file.change(signal, bits).map(|()| true)
    }

    fn stamp(&mut self, ticks: u64) -> Result<()> {
        let picoseconds = ticks / TICKS_PER_PICOSECOND;
        match self.stamped_at.replace(picoseconds) == Some(picoseconds) {
            true => Ok(()),
            false => self.file.time(picoseconds),
        }
    }
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write the waveform to {}", path.display())
}
