//! Resolves the pins, and passes each change on to the chip and the models.

use anyhow::{Result, bail};

use super::{Circuit, NEVER};
use crate::testbench::engine::Clock;
use crate::testbench::model::View;
use crate::testbench::pins::{Bus, Drive, Levels, Pin};
use crate::testbench::wave::Sample;

/// The inputs that clock the asynchronous slave FIFO.
const STROBES: u128 = Pin::SLRD.mask() | Pin::SLWR.mask() | Pin::PKTEND.mask();

/// More rounds than this within one instant are an oscillation.
const MAX_ROUNDS: usize = 200;

impl Circuit {
    pub(super) fn apply(&mut self, levels: Levels) -> Result<bool> {
        self.applied = levels;
        levels.apply(&mut self.inputs);
        self.evaluate(None)
    }

    fn apply_ifclk_edge(&mut self) -> Result<bool> {
        self.applied.0 ^= Pin::IFCLK.mask();
        self.inputs.ifclk_in = self.applied.get(Pin::IFCLK);
        self.evaluate(Some(Clock::Ifclk))
    }

    #[inline]
    fn levels(&self) -> Levels {
        Levels::UNDRIVEN
            .with(self.outside.enable, self.outside.level)
            .with(self.chip.enable, self.chip.level)
    }

    #[inline]
    pub(super) fn present(&self, before: Levels) -> View {
        View {
            levels: self.levels(),
            before,
            driven_by_chip: self.chip.enable,
            held_low: self.held_low,
            ticks: self.ticks,
            status_running: self.outputs.status_running,
        }
    }

    /// The bits of FD whose change must wait for that of CTL, as it does on the pins of an FPGA.
    #[inline]
    fn data_to_hold(&self, levels: Levels) -> u128 {
        let has_strobed = (levels.0 ^ self.shown.levels.0) & Bus::CTL.mask() != 0;
        if has_strobed { self.shown.driven_by_chip & Bus::FD.mask() } else { 0 }
    }

    /// Passes changes back and forth between the chip and the models until there are none.
    ///
    /// The chip gets an edge of IFCLK before what changes with it, then all data, then each
    /// asynchronous strobe by itself.
    pub(super) fn settle(&mut self) -> Result<()> {
        let mut levels = self.levels();
        for _ in 0..MAX_ROUNDS {
            let unseen = (levels.0 ^ self.applied.0) & !Drive::UNREAD;
            let is_driven_anew = if unseen & Pin::IFCLK.mask() != 0 {
                self.apply_ifclk_edge()?
            } else if (levels, self.chip.enable, self.held_low)
                != (self.shown.levels, self.shown.driven_by_chip, self.shown.held_low)
            {
                let held = self.data_to_hold(levels);
                let driven = self.chip.enable | held;
                self.show(levels.with(held, self.shown.levels.0), driven)?
            } else if unseen != 0 {
                let next =
                    if unseen & !STROBES != 0 { !STROBES } else { 1 << unseen.trailing_zeros() };
                self.apply(self.applied.with(next, levels.0))?
            } else {
                return self.record();
            };
            if is_driven_anew {
                levels = self.levels();
            }
        }
        bail!("the pins do not settle: the pin models and the chip form a loop")
    }

    #[inline]
    fn record(&mut self) -> Result<()> {
        let Some(wave) = &mut self.wave else { return Ok(()) };
        if !wave.is_open(self.ticks) {
            return Ok(());
        }
        let has_clk48 = self.next_clk48_edge != NEVER;
        let sample = Sample::new(self.shown.levels, &self.inputs, &self.outputs, has_clk48);
        wave.record(self.ticks, self.inputs.clk, sample, self.engine.inside())
    }

    #[inline]
    pub(super) fn note_next_edge(&mut self) {
        self.next_outer_edge = self.next_ifclk_edge.min(self.requests.alarm.unwrap_or(NEVER));
    }

    /// Takes up what the models and the test have driven and asked for.
    pub(super) fn gather(&mut self) {
        if let Some(clock) = self.requests.ifclk.take() {
            self.ifclk = clock;
            self.next_ifclk_edge = clock.map_or(NEVER, |clock| clock.first_edge(self.ticks));
            if clock.is_some() && self.oscillator.enable == 0 {
                self.oscillator.write(Pin::IFCLK.into(), 1);
            }
        }
        self.start_clk48_if_wanted();
        let drives = self.attached.iter().map(|attached| attached.drive);
        self.outside = drives.fold(self.direct.and(self.oscillator), Drive::and);
        if self.attached.iter().any(|attached| attached.is_logic) {
            let others = self.attached.iter().filter(|it| !it.is_logic).map(|it| it.drive);
            let others = others.fold(self.direct.and(self.oscillator), Drive::and);
            self.held_low = others.enable & !others.level;
        }
        self.note_next_edge();
        self.ever_driven |= self.outside.enable;
    }
}
