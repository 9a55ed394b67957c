//! Calls each pin model when it needs that.

use std::any::Any;

use anyhow::Result;

use super::Circuit;
use crate::firmware::Firmware;
use crate::testbench::model::{Needs, PinModel, Pins, View};
use crate::testbench::pins::{Drive, Levels, Pin};
use crate::testbench::time::CORE_HALF_PERIOD;
use crate::testbench::warning::{Warning, Warnings};

pub(super) struct Attached {
    model: Box<dyn PinModel>,
    pub drive: Drive,
    pub is_logic: bool,
    needs: Needs,
}

impl Circuit {
    /// Returns the model's index.
    pub fn attach(&mut self, mut model: Box<dyn PinModel>) -> Result<usize> {
        let view = self.present(self.shown.levels);
        let mut drive = Drive::default();
        model.start(&mut Pins { view: &view, drive: &mut drive, requests: &mut self.requests })?;
        let is_logic = model.reads_back_others();
        self.attached.push(Attached { model, drive, is_logic, needs: Needs::EVERYTHING });
        self.needs = Needs::EVERYTHING;
        self.at_core_clock.0 = self.shown.levels;
        self.gather();
        self.settle()?;
        Ok(self.attached.len() - 1)
    }

    pub fn model(&self, index: usize) -> &dyn Any {
        &*self.attached[index].model
    }

    pub fn model_mut(&mut self, index: usize) -> &mut dyn Any {
        (self.needs, self.attached[index].needs) = (Needs::EVERYTHING, Needs::EVERYTHING);
        &mut *self.attached[index].model
    }

    /// Returns whether any model has taken `firmware`.
    pub fn load(&mut self, firmware: &Firmware) -> bool {
        let mut is_taken = false;
        for attached in &mut self.attached {
            is_taken |= attached.model.load(firmware);
        }
        is_taken
    }

    /// Returns the first error. A model that has been spared clocks first learns the time.
    pub(super) fn finish_models(&mut self, warnings: &mut Warnings) -> Result<()> {
        let view = self.present(self.at_core_clock.0);
        let was_spared = |needs: &Needs| needs.clock > view.ticks / (2 * CORE_HALF_PERIOD);
        let result = self.call_models(&view, was_spared, |model, pins| model.core_clock(pins));
        self.attached.drain(..).fold(result.map(drop), |result, Attached { mut model, .. }| {
            let result = result.and(model.finish());
            model.complaint().into_iter().for_each(|it| warnings.add(Warning::new("model", it)));
            result
        })
    }

    /// Whether one needs the core clock that is under way, or that is about to begin.
    #[inline]
    pub(super) fn is_a_model_due(&self) -> bool {
        let (levels, was_running) = self.at_core_clock;
        self.ticks >= self.needs.clock.saturating_mul(2 * CORE_HALF_PERIOD)
            || (self.shown.levels.0 ^ levels.0) & self.needs.pins != 0
            || self.outputs.status_running != was_running
    }

    pub(super) fn clock_models(&mut self) -> Result<()> {
        let view = self.present(self.at_core_clock.0);
        let concerns_all = view.status_running != self.at_core_clock.1;
        self.at_core_clock = (view.levels, view.status_running);
        let (now, changes) = (view.ticks / (2 * CORE_HALF_PERIOD), view.levels.0 ^ view.before.0);
        let is_due =
            |needs: &Needs| concerns_all || now >= needs.clock || changes & needs.pins != 0;
        let has_driven = self.call_models(&view, is_due, |model, pins| model.core_clock(pins))?;
        self.needs = Needs::NOTHING;
        for attached in &mut self.attached {
            attached.needs = attached.model.needs();
            self.needs = self.needs.and(attached.needs);
        }
        if has_driven { self.settle() } else { Ok(()) }
    }

    pub(super) fn ring_alarm(&mut self) -> Result<()> {
        self.ticks = self.next_outer_edge;
        let view = self.present(self.shown.levels);
        let has_driven = self.call_models(&view, |_| true, |model, pins| model.alarm(pins))?;
        self.note_next_edge();
        if has_driven || self.wave.is_some() { self.settle() } else { Ok(()) }
    }

    /// Shows them new levels, and returns whether any has changed what it drives.
    #[inline]
    pub(super) fn show(&mut self, levels: Levels, driven_by_chip: u128) -> Result<bool> {
        let before = self.shown.levels;
        let changes = (levels.0 ^ before.0)
            | (driven_by_chip ^ self.shown.driven_by_chip)
            | (self.held_low ^ self.shown.held_low);
        let mut has_driven = false;
        if levels.get(Pin::IFCLK) != before.get(Pin::IFCLK) && !self.attached.is_empty() {
            let (rising, ticks) = (levels.get(Pin::IFCLK), self.ticks);
            let view = View {
                before: std::mem::replace(&mut self.at_ifclk_edge, before),
                ticks,
                ..self.shown
            };
            has_driven =
                self.call_models(&view, |_| true, |model, pins| model.ifclk_edge(rising, pins))?;
        }
        let status_running = self.outputs.status_running;
        let (held_low, ticks) = (self.held_low, self.ticks);
        self.shown = View { levels, before, driven_by_chip, held_low, ticks, status_running };
        if changes & self.needs.pins != 0 {
            let (view, is_concerned) = (self.shown, |needs: &Needs| changes & needs.pins != 0);
            has_driven |=
                self.call_models(&view, is_concerned, |model, pins| model.pins_changed(pins))?;
        }
        Ok(has_driven)
    }

    /// Returns whether any model has changed what it drives.
    #[inline]
    fn call_models(
        &mut self,
        view: &View,
        is_due: impl Fn(&Needs) -> bool,
        method: impl Fn(&mut dyn PinModel, &mut Pins) -> Result<()>,
    ) -> Result<bool> {
        let mut changed = false;
        for Attached { model, drive, .. } in self.attached.iter_mut().filter(|it| is_due(&it.needs))
        {
            let before = *drive;
            method(&mut **model, &mut Pins { view, drive, requests: &mut self.requests })?;
            changed |= *drive != before;
        }
        changed |= self.requests.ifclk.is_some();
        self.start_clk48_if_wanted();
        if changed {
            self.gather();
        }
        Ok(changed)
    }
}
