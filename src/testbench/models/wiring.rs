//! Pins tied to a level, or to each other.

use std::str::FromStr;

use anyhow::{Context, Error, Result, bail, ensure};

use crate::testbench::{Needs, Pin, PinModel, Pins};

/// A wire by which one pin drives another.
#[derive(Clone, Copy, Debug)]
pub struct Jumper {
    from: Pin,
    to: Pin,
    is_overdriven: bool,
}

impl Jumper {
    /// `from` drives `to`.
    pub fn new(from: Pin, to: Pin) -> Self {
        Self { from, to, is_overdriven: false }
    }
}

impl FromStr for Jumper {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (from, to) = text.split_once('=').context("two pins are needed")?;
        let jumper = Self::new(from.parse()?, input(to)?);
        ensure!(jumper.from != jumper.to, "both ends are on {}", jumper.to);
        Ok(jumper)
    }
}

impl PinModel for Jumper {
    fn start(&mut self, pins: &mut Pins) -> Result<()> {
        if self.from == Pin::CLKOUT {
            pins.need_clkout();
        }
        self.pins_changed(pins)
    }

    fn pins_changed(&mut self, pins: &mut Pins) -> Result<()> {
        pins.set(self.to, pins.get(self.from));
        self.is_overdriven |= is_overdriven(pins, self.to, pins.get(self.from));
        Ok(())
    }

    fn complaint(&self) -> Option<String> {
        let Self { from, to, .. } = self;
        (self.is_overdriven)
            .then(|| format!("jumper:{from}={to} has lost: the chip drove {to} itself"))
    }

    fn needs(&self) -> Needs {
        Needs::NOTHING.changes_of(self.from).changes_of(self.to)
    }
}

/// Holds a pin high or low, unless the chip drives it.
#[derive(Clone, Copy, Debug)]
pub struct Level {
    pin: Pin,
    high: bool,
    is_overdriven: bool,
}

impl Level {
    /// Holds `pin`.
    pub fn new(pin: Pin, high: bool) -> Self {
        Self { pin, high, is_overdriven: false }
    }
}

impl FromStr for Level {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.split_once('=').context("a pin and a level are needed")? {
            (pin, "0") => Ok(Self::new(input(pin)?, false)),
            (pin, "1") => Ok(Self::new(input(pin)?, true)),
            (_, level) => bail!("a level is 0 or 1, not `{level}`"),
        }
    }
}

impl PinModel for Level {
    fn start(&mut self, pins: &mut Pins) -> Result<()> {
        pins.set(self.pin, self.high);
        Ok(())
    }

    fn pins_changed(&mut self, pins: &mut Pins) -> Result<()> {
        self.is_overdriven |= is_overdriven(pins, self.pin, self.high);
        Ok(())
    }

    fn complaint(&self) -> Option<String> {
        let (pin, level) = (self.pin, u8::from(self.high));
        (self.is_overdriven)
            .then(|| format!("level:{pin}={level} has lost: the chip drove {pin} itself"))
    }

    fn needs(&self) -> Needs {
        Needs::NOTHING.changes_of(self.pin)
    }
}

/// Whether the chip drives `pin` against `high`.
fn is_overdriven(pins: &Pins, pin: Pin, high: bool) -> bool {
    pins.driven_by_chip(pin) != 0 && pins.get(pin) != high
}

pub(super) fn input(name: &str) -> Result<Pin> {
    let pin: Pin = name.parse()?;
    ensure!(!pin.is_output(), "{pin} is an output, which only the chip drives");
    Ok(pin)
}
