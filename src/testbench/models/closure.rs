//! A pin model made of a closure.

use anyhow::Result;

use crate::testbench::{Needs, PinModel, Pins};

#[derive(Clone, Copy, PartialEq)]
enum Trigger {
    CoreClock,
    IfclkRise,
    Change,
}

type Action<S> = dyn FnMut(&mut S, &mut Pins);

/// Calls a closure with a state that the test can read afterwards.
pub struct Closure<S> {
    /// What the closure works on.
    pub state: S,
    trigger: Trigger,
    action: Box<Action<S>>,
}

impl<S> Closure<S> {
    /// Acts as [`PinModel::core_clock`].
    pub fn on_core_clock(state: S, action: impl FnMut(&mut S, &mut Pins) + 'static) -> Self {
        Self { state, trigger: Trigger::CoreClock, action: Box::new(action) }
    }

    /// Acts as [`PinModel::ifclk_edge`], for rising edges.
    pub fn on_ifclk_rise(state: S, action: impl FnMut(&mut S, &mut Pins) + 'static) -> Self {
        Self { state, trigger: Trigger::IfclkRise, action: Box::new(action) }
    }

    /// Acts as [`PinModel::pins_changed`].
    pub fn on_change(state: S, action: impl FnMut(&mut S, &mut Pins) + 'static) -> Self {
        Self { state, trigger: Trigger::Change, action: Box::new(action) }
    }

    fn act_on(&mut self, trigger: Trigger, pins: &mut Pins) -> Result<()> {
        if self.trigger == trigger {
            (self.action)(&mut self.state, pins);
        }
        Ok(())
    }
}

impl<S: 'static> PinModel for Closure<S> {
    fn core_clock(&mut self, pins: &mut Pins) -> Result<()> {
        self.act_on(Trigger::CoreClock, pins)
    }

    fn ifclk_edge(&mut self, rising: bool, pins: &mut Pins) -> Result<()> {
        if rising { self.act_on(Trigger::IfclkRise, pins) } else { Ok(()) }
    }

    fn pins_changed(&mut self, pins: &mut Pins) -> Result<()> {
        self.act_on(Trigger::Change, pins)
    }

    fn needs(&self) -> Needs {
        match self.trigger {
            Trigger::CoreClock => Needs::EVERYTHING,
            Trigger::IfclkRise => Needs::NOTHING,
            Trigger::Change => Needs::CHANGES,
        }
    }
}
