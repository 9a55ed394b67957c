//! The PHY's registers, and the transceiver's mode that follows from them.

use anyhow::{Result, bail, ensure};

use crate::testbench::Speed;

const FUNCTION_CONTROL: u8 = 0x04;
const OTG_CONTROL: u8 = 0x0A;
const RISING_INTERRUPTS: u8 = 0x0D;
const FALLING_INTERRUPTS: u8 = 0x10;

/// Bits of Function Control, of OTG Control and of the interrupt enables.
const RESET: u8 = 0x20;
const PULL_DOWNS: u8 = 0x06;
const VBUS_THRESHOLDS: u8 = 0x06;

/// The settings of Function Control that a peripheral has a use for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Detached,
    FullSpeed,
    Chirp,
    HighSpeed,
    /// Raw levels at full speed.
    Resume,
    /// Raw levels at high speed.
    TestLevel,
}

impl Mode {
    /// The speed at which packets pass, if they do.
    pub fn speed(self) -> Option<Speed> {
        match self {
            Self::FullSpeed => Some(Speed::Full),
            Self::HighSpeed => Some(Speed::High),
            _ => None,
        }
    }

    pub(super) fn has_pull_up(self) -> bool {
        matches!(self, Self::FullSpeed | Self::Chirp | Self::Resume)
    }
}

pub struct Registers([u8; 64]);

impl Default for Registers {
    fn default() -> Self {
        let mut values = [0; 64];
        values[usize::from(FUNCTION_CONTROL)] = 0x41;
        values[usize::from(OTG_CONTROL)] = PULL_DOWNS;
        values[usize::from(RISING_INTERRUPTS)] = 0x1F;
        values[usize::from(FALLING_INTERRUPTS)] = 0x1F;
        Self(values)
    }
}

impl Registers {
    pub fn value(&self, address: u8) -> u8 {
        self.0[usize::from(address)]
    }

    /// Whether VBUS's coming, or else its going, is worth an RX CMD of its own.
    pub fn reports_vbus(&self, is_coming: bool) -> bool {
        let enables = if is_coming { RISING_INTERRUPTS } else { FALLING_INTERRUPTS };
        self.value(enables) & VBUS_THRESHOLDS != 0
    }

    /// Returns whether the write resets the PHY.
    pub fn write(&mut self, address: u8, value: u8) -> Result<bool> {
        // A standard register has three addresses: write, set and clear.
        let operation = match address {
            0x04..=0x12 | 0x16..=0x18 => (address - FUNCTION_CONTROL) % 3,
            0x30..=0x3F => 0,
            _ => bail!("it wrote to the address {address:#04x}, which cannot be written"),
        };
        let register = &mut self.0[usize::from(address - operation)];
        *register = match operation {
            0 => value,
            1 => *register | value,
            _ => *register & !value,
        };
        let resets = self.value(FUNCTION_CONTROL) & RESET != 0;
        self.0[usize::from(FUNCTION_CONTROL)] &= !RESET;
        Ok(resets)
    }

    pub fn mode(&self) -> Result<Mode> {
        let mode = match self.value(FUNCTION_CONTROL) {
            0x41 | 0x49 => return Ok(Mode::Detached),
            0x45 => Mode::FullSpeed,
            0x54 => Mode::Chirp,
            0x40 => Mode::HighSpeed,
            0x55 => Mode::Resume,
            0x50 => Mode::TestLevel,
            other => bail!("it set Function Control to {other:#04x}, which is no mode of ours"),
        };
        ensure!(self.value(OTG_CONTROL) & PULL_DOWNS == 0, "it attached with the pull-downs on");
        Ok(mode)
    }
}
