//! What a thing on the chip's pins must implement, and what it gets to work with.

use std::any::Any;
use std::marker::PhantomData;
use std::time::Duration;

use anyhow::Result;

use super::pins::{Bus, Drive, Levels, Pin};
use super::time::{CORE_HALF_PERIOD, ExternalClock, TICKS_PER_PICOSECOND};
use crate::firmware::Firmware;

/// Something on the chip's pins. An error from any method ends the simulation.
///
/// What a model drives stays on the pins until it drives something else or releases them. If it
/// changes data and an asynchronous strobe in one call, the chip sees the data first.
pub trait PinModel: Any {
    /// Called once, when the model is attached.
    fn start(&mut self, _pins: &mut Pins) -> Result<()> {
        Ok(())
    }

    /// Called after each rising edge of the 60 MHz core clock.
    fn core_clock(&mut self, _pins: &mut Pins) -> Result<()> {
        Ok(())
    }

    /// Called at each edge on the IFCLK pin, whoever drives it. As for a flip-flop, `pins` has the
    /// levels from just before the edge, and what the model drives appears just after it.
    fn ifclk_edge(&mut self, _rising: bool, _pins: &mut Pins) -> Result<()> {
        Ok(())
    }

    /// Called in the same instant whenever a level has changed, or the chip has taken or released
    /// a pin. This is the place for logic without a clock.
    fn pins_changed(&mut self, _pins: &mut Pins) -> Result<()> {
        Ok(())
    }

    /// Called when the bench loads firmware. A memory on the external bus takes its part, and
    /// returns `true`.
    fn load(&mut self, _firmware: &Firmware) -> bool {
        false
    }

    /// Why it has been of no use, if so. It is asked at the end, and the answer becomes a warning.
    fn complaint(&self) -> Option<String> {
        None
    }

    /// Called once at the end of the simulation, also after an error.
    fn finish(&mut self) -> Result<()> {
        Ok(())
    }

    /// Called at the tick that the user's logic has asked for.
    #[doc(hidden)]
    fn alarm(&mut self, _pins: &mut Pins) -> Result<()> {
        Ok(())
    }

    /// It is the user's logic, which must tell the other models' low levels from its own.
    #[doc(hidden)]
    fn reads_back_others(&self) -> bool {
        false
    }

    /// Which calls of `core_clock` and `pins_changed` it cannot do without. By default that is all
    /// of them, which slows an idle chip severalfold.
    ///
    /// It is asked again after each `core_clock`, and after the test has changed the model.
    fn needs(&self) -> Needs {
        Needs::EVERYTHING
    }
}

#[deny(clippy::missing_trait_methods)]
impl PinModel for Box<dyn PinModel> {
    fn start(&mut self, pins: &mut Pins) -> Result<()> {
        (**self).start(pins)
    }

    fn core_clock(&mut self, pins: &mut Pins) -> Result<()> {
        (**self).core_clock(pins)
    }

    fn ifclk_edge(&mut self, rising: bool, pins: &mut Pins) -> Result<()> {
        (**self).ifclk_edge(rising, pins)
    }

    fn pins_changed(&mut self, pins: &mut Pins) -> Result<()> {
        (**self).pins_changed(pins)
    }

    fn load(&mut self, firmware: &Firmware) -> bool {
        (**self).load(firmware)
    }

    fn complaint(&self) -> Option<String> {
        (**self).complaint()
    }

    fn finish(&mut self) -> Result<()> {
        (**self).finish()
    }

    fn alarm(&mut self, pins: &mut Pins) -> Result<()> {
        (**self).alarm(pins)
    }

    fn reads_back_others(&self) -> bool {
        (**self).reads_back_others()
    }

    fn needs(&self) -> Needs {
        (**self).needs()
    }
}

/// When a [`PinModel`] must be called, besides at each edge of IFCLK. It may be called more often.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Needs {
    pub(super) pins: u128,
    pub(super) clock: u64,
}

impl Needs {
    /// At no other time.
    pub const NOTHING: Self = Self { pins: 0, clock: u64::MAX };
    /// When any pin has changed.
    pub const CHANGES: Self = Self { pins: u128::MAX, ..Self::NOTHING };
    /// Then, and in every core clock.
    pub const EVERYTHING: Self = Self { clock: 0, ..Self::CHANGES };

    /// Also when one of `pins` has changed: `pins_changed` at once, and the next `core_clock`.
    pub fn changes_of(self, pins: impl Into<Bus>) -> Self {
        Self { pins: self.pins | pins.into().mask(), ..self }
    }

    /// Also `core_clock`, as soon as [`Pins::clocks`] is `clock` or more.
    pub fn clock_at(self, clock: u64) -> Self {
        Self { clock: self.clock.min(clock), ..self }
    }

    pub(super) fn and(self, other: Self) -> Self {
        Self { pins: self.pins | other.pins, ..self.clock_at(other.clock) }
    }
}

/// Names a model that is attached to a bench.
pub struct Handle<M> {
    pub(super) index: usize,
    pub(super) model: PhantomData<M>,
}

impl<M> Clone for Handle<M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M> Copy for Handle<M> {}

/// What the models are shown in one call.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub levels: Levels,
    pub before: Levels,
    pub driven_by_chip: u128,
    /// By anything but the chip and the user's logic.
    pub held_low: u128,
    pub ticks: u64,
    pub status_running: bool,
}

/// What models have asked of the clock sources.
#[derive(Default)]
pub(super) struct ClockRequests {
    pub ifclk: Option<Option<ExternalClock>>,
    pub clkout: bool,
    /// The tick of the next [`PinModel::alarm`].
    pub alarm: Option<u64>,
}

/// A model's access to the pins.
///
/// A pin has the chip's level where the chip drives it. Otherwise it is low if any model drives it
/// low, which also suits the open-drain SCL and SDA. Undriven pins read 1, but EA and INT4 read 0.
pub struct Pins<'a> {
    pub(super) view: &'a View,
    pub(super) drive: &'a mut Drive,
    pub(super) requests: &'a mut ClockRequests,
}

impl Pins<'_> {
    /// Whether `pin` is high.
    #[inline]
    pub fn get(&self, pin: Pin) -> bool {
        self.view.levels.get(pin)
    }

    /// The number on `bus`.
    #[inline]
    pub fn read(&self, bus: Bus) -> u16 {
        self.view.levels.read(bus)
    }

    /// All levels.
    pub fn levels(&self) -> Levels {
        self.view.levels
    }

    /// The levels that the previous call of the same method was shown.
    pub fn before(&self) -> Levels {
        self.view.before
    }

    /// Whether `pin` has risen since [`Pins::before`].
    #[inline]
    pub fn rose(&self, pin: Pin) -> bool {
        self.get(pin) && !self.before().get(pin)
    }

    /// Whether `pin` has fallen since [`Pins::before`].
    #[inline]
    pub fn fell(&self, pin: Pin) -> bool {
        !self.get(pin) && self.before().get(pin)
    }

    /// A mask of those of `pins` that the chip drives.
    pub fn driven_by_chip(&self, pins: impl Into<Bus>) -> u16 {
        Levels(self.view.driven_by_chip).read(pins.into())
    }

    /// Drives `pin`.
    #[inline]
    pub fn set(&mut self, pin: Pin, high: bool) {
        self.drive.write(pin.into(), high.into());
    }

    /// Drives `bus` with as many of the low bits of `value` as it has pins.
    #[inline]
    pub fn write(&mut self, bus: Bus, value: u16) {
        self.drive.write(bus, value);
    }

    /// Stops driving a pin or a bus.
    #[inline]
    pub fn release(&mut self, pins: impl Into<Bus>) {
        self.drive.release(pins.into());
    }

    /// Starts or changes the clock on the IFCLK pin. `None` stops it at its present level.
    pub fn set_ifclk(&mut self, clock: Option<ExternalClock>) {
        self.requests.ifclk = Some(clock);
    }

    /// Makes CLKOUT run from now on. Simulating it takes time, so until then it may stand still.
    pub fn need_clkout(&mut self) {
        self.requests.clkout = true;
    }

    /// The chip's `status_running` output. Each change brings every model a `core_clock`.
    pub(super) fn is_cpu_running(&self) -> bool {
        self.view.status_running
    }

    /// The time since power-on.
    pub fn now(&self) -> Duration {
        Duration::from_nanos(self.picoseconds() / 1000)
    }

    /// The same in picoseconds.
    pub fn picoseconds(&self) -> u64 {
        self.view.ticks / TICKS_PER_PICOSECOND
    }

    /// The same in whole periods of the core clock.
    pub fn clocks(&self) -> u64 {
        self.view.ticks / (2 * CORE_HALF_PERIOD)
    }
}
