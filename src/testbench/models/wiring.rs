//! Pins tied to a level, or to each other.

use std::str::FromStr;

use anyhow::{Context, Error, Result, bail, ensure};

use crate::testbench::{Needs, Pin, PinModel, Pins};

/// A wire by which one pin drives another.
#[derive(Clone, Copy, Debug)]
pub struct Jumper {
    from: Pin,
    to: Pin,
}

impl Jumper {
    /// `from` drives `to`.
    pub fn new(from: Pin, to: Pin) -> Self {
        Self { from, to }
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
        Ok(())
    }

    fn needs(&self) -> Needs {
        Needs::NOTHING.changes_of(self.from)
    }
}

/// Holds a pin high or low, unless the chip drives it.
#[derive(Clone, Copy, Debug)]
pub struct Level {
    pin: Pin,
    high: bool,
}

impl Level {
    /// Holds `pin`.
    pub fn new(pin: Pin, high: bool) -> Self {
        Self { pin, high }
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

    fn needs(&self) -> Needs {
        Needs::NOTHING
    }
}

fn input(name: &str) -> Result<Pin> {
    let pin: Pin = name.parse()?;
    ensure!(!pin.is_output(), "{pin} is an output, which only the chip drives");
    Ok(pin)
}
