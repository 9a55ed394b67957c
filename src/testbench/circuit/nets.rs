//! Resolves the pins, and passes each change on to the chip and the models.

use anyhow::{Result, bail};

use super::{Attached, Circuit, NEVER};
use crate::testbench::model::{PinModel, Pins, View};
use crate::testbench::pins::{Drive, Levels, Pin};

/// The inputs that clock the asynchronous slave FIFO.
const STROBES: u128 = Pin::SLRD.mask() | Pin::SLWR.mask() | Pin::PKTEND.mask();

/// More rounds than this within one instant are an oscillation.
const MAX_ROUNDS: usize = 200;

impl Circuit {
    pub(super) fn apply(&mut self, levels: Levels) -> Result<()> {
        self.applied = levels;
        levels.apply(&mut self.inputs);
        self.evaluate()
    }

    fn levels(&self) -> Levels {
        Levels::UNDRIVEN
            .with(self.outside.enable, self.outside.level)
            .with(self.chip.enable, self.chip.level)
    }

    pub(super) fn present(&self, before: Levels) -> View {
        View {
            levels: self.levels(),
            before,
            driven_by_chip: self.chip.enable,
            ticks: self.ticks,
            status_running: self.outputs.status_running,
        }
    }

    /// Passes changes back and forth between the chip and the models until there are none.
    ///
    /// The chip gets an edge of IFCLK before what changes with it, then all data, then each
    /// asynchronous strobe by itself.
    pub(super) fn settle(&mut self) -> Result<()> {
        for _ in 0..MAX_ROUNDS {
            let view = self.present(self.shown.levels);
            let unseen = (view.levels.0 ^ self.applied.0) & !Drive::UNREAD;
            let is_news = view.levels != self.shown.levels
                || view.driven_by_chip != self.shown.driven_by_chip;
            let next = if unseen & Pin::IFCLK.mask() != 0 {
                Pin::IFCLK.mask()
            } else if is_news {
                self.show(view)?;
                continue;
            } else if unseen & !STROBES != 0 {
                !STROBES
            } else if unseen != 0 {
                1 << unseen.trailing_zeros()
            } else {
                return self.record(&view);
            };
            self.apply(self.applied.with(next, view.levels.0))?;
        }
        bail!("the pins do not settle: the pin models and the chip form a loop")
    }

    fn record(&mut self, view: &View) -> Result<()> {
        let Some(wave) = &mut self.wave else { return Ok(()) };
        wave.record(view, &self.inputs, &self.outputs, self.next_clk48_edge != NEVER)
    }

    fn show(&mut self, view: View) -> Result<()> {
        let earlier = std::mem::replace(&mut self.shown, view);
        if self.attached.is_empty() {
            return Ok(());
        }
        let rising = view.levels.get(Pin::IFCLK);
        if rising != earlier.levels.get(Pin::IFCLK) {
            let before = std::mem::replace(&mut self.at_ifclk_edge, earlier.levels);
            let earlier = View { before, ticks: self.ticks, ..earlier };
            self.call_models(&earlier, |model, pins| model.ifclk_edge(rising, pins))?;
        }
        self.call_models(&view, |model, pins| model.pins_changed(pins))?;
        Ok(())
    }

    pub(super) fn clock_models(&mut self) -> Result<()> {
        let view = self.present(self.at_core_clock);
        self.at_core_clock = view.levels;
        if self.call_models(&view, |model, pins| model.core_clock(pins))? {
            self.settle()?;
        }
        Ok(())
    }

    /// Returns whether any model has changed what it drives.
    #[inline]
    fn call_models(
        &mut self,
        view: &View,
        method: impl Fn(&mut dyn PinModel, &mut Pins) -> Result<()>,
    ) -> Result<bool> {
        let mut changed = false;
        for Attached { model, drive } in &mut self.attached {
            let before = *drive;
            method(&mut **model, &mut Pins { view, drive, requests: &mut self.requests })?;
            changed |= *drive != before;
        }
        changed |= self.requests.ifclk.is_some();
        if changed {
            self.gather();
        }
        Ok(changed)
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
        let drives = self.attached.iter().map(|attached| attached.drive);
        self.outside = drives.fold(self.direct.and(self.oscillator), Drive::and);
    }
}
