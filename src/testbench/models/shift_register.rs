//! An SPI slave that is only a shift register.

use std::str::FromStr;

use anyhow::{Context, Error, Result, bail, ensure};

use super::wiring::input;
use crate::testbench::{Needs, Pin, PinModel, Pins};

/// Takes MOSI at each rising edge of SCK, and shows its highest bit on MISO from each falling edge:
/// SPI's modes 0 and 3. So each word that is sent comes back during the next. It starts as zeros.
///
/// It parses from its pins and its length, as in `SCK=PA0,MOSI=PA1,MISO=PA2,CS=PA3,BITS=16`. MISO and
/// the active-low CS may be left out, and the default is 8 bits.
#[derive(Clone, Copy, Debug)]
pub struct ShiftRegister {
    sck: Pin,
    mosi: Pin,
    miso: Option<Pin>,
    cs: Option<Pin>,
    bits: u32,
    value: u64,
    has_seen_clock: bool,
    has_shifted: bool,
}

impl ShiftRegister {
    /// The latest bits, the last in bit 0.
    pub fn value(&self) -> u64 {
        self.value
    }

    fn is_selected(&self, pins: &Pins) -> bool {
        !self.cs.is_some_and(|cs| pins.get(cs))
    }

    fn drive(&self, pins: &mut Pins) {
        match self.miso {
            Some(miso) if self.is_selected(pins) => {
                pins.set(miso, self.value >> (self.bits - 1) == 1)
            }
            Some(miso) => pins.release(miso),
            None => {}
        }
    }
}

impl FromStr for ShiftRegister {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (mut pins, mut bits) = ([None; 4], 8);
        for part in text.split(',') {
            let (key, value) = part.split_once('=').context("each part needs a `=`")?;
            let (key, value) = (key.trim().to_ascii_uppercase(), value.trim());
            match ["SCK", "MOSI", "MISO", "CS"].iter().position(|role| *role == key) {
                Some(role) => {
                    let pin = if key == "MISO" { input(value)? } else { value.parse()? };
                    ensure!(!pins.contains(&Some(pin)), "{pin} is named twice");
                    pins[role] = Some(pin);
                }
                None if key == "BITS" => {
                    let number = value.parse().ok().filter(|bits| (1..=u64::BITS).contains(bits));
                    bits = number.context("BITS is from 1 to 64")?;
                }
                None => bail!("`{key}` is none of SCK, MOSI, MISO, CS and BITS"),
            }
        }
        let [Some(sck), Some(mosi), miso, cs] = pins else { bail!("SCK and MOSI are needed") };
        Ok(Self { sck, mosi, miso, cs, bits, value: 0, has_seen_clock: false, has_shifted: false })
    }
}

impl PinModel for ShiftRegister {
    fn start(&mut self, pins: &mut Pins) -> Result<()> {
        self.drive(pins);
        Ok(())
    }

    fn pins_changed(&mut self, pins: &mut Pins) -> Result<()> {
        self.has_seen_clock |= pins.rose(self.sck);
        if pins.rose(self.sck) && self.is_selected(pins) {
            let shifted = self.value << 1 | u64::from(pins.before().get(self.mosi));
            (self.value, self.has_shifted) = (shifted & u64::MAX >> (u64::BITS - self.bits), true);
        } else if pins.fell(self.sck) || self.cs.is_some_and(|cs| pins.rose(cs) || pins.fell(cs)) {
            self.drive(pins);
        }
        Ok(())
    }

    fn complaint(&self) -> Option<String> {
        let cause = match self.cs.filter(|_| self.has_seen_clock) {
            Some(cs) => format!("CS on {cs} was high at each clock"),
            None => format!("SCK on {} never rose", self.sck),
        };
        (!self.has_shifted).then(|| format!("spi has shifted nothing: {cause}"))
    }

    fn needs(&self) -> Needs {
        self.cs.into_iter().fold(Needs::NOTHING.changes_of(self.sck), Needs::changes_of)
    }
}
