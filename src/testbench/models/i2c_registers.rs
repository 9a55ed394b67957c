//! The commonest kind of I2C device: a bank of registers.

use std::collections::BTreeSet;
use std::str::FromStr;
use std::time::Duration;

use anyhow::{Context, Error, Result, ensure};

use super::i2c_target::{self, Shifter, Target};
use crate::testbench::{Needs, PinModel, Pins};

/// 256 registers of a byte on SCL and SDA, which start as zeros.
///
/// The first byte of a write selects a register. Each further byte, written or read, moves on to the
/// next. It parses from its address and any first values, all in hexadecimal: `0x48,0F=33,10=AB`.
#[derive(Clone, Debug)]
pub struct I2cRegisters {
    address: u8,
    registers: [u8; 256],
    pointer: u8,
    phase: Phase,
    shifter: Shifter,
    /// Every address that the master has sent.
    heard: BTreeSet<u8>,
}

/// What the byte on the bus is.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Phase {
    Ignored,
    Device,
    Pointer,
    Written,
    Read,
}

impl I2cRegisters {
    /// At a 7-bit address.
    ///
    /// # Errors
    ///
    /// If `address` has more bits.
    pub fn new(address: u8) -> Result<Self> {
        ensure!(address < 0x80, "an I2C address has 7 bits; try 0x{:02X}", address >> 1);
        Ok(Self {
            address,
            registers: [0; 256],
            pointer: 0,
            phase: Phase::Ignored,
            shifter: Shifter::default(),
            heard: BTreeSet::new(),
        })
    }

    /// The content.
    pub fn registers(&self) -> &[u8] {
        &self.registers
    }

    /// The same, to be changed.
    pub fn registers_mut(&mut self) -> &mut [u8] {
        &mut self.registers
    }

    fn next_register(&mut self) -> &mut u8 {
        let index = usize::from(self.pointer);
        self.pointer = self.pointer.wrapping_add(1);
        &mut self.registers[index]
    }
}

impl FromStr for I2cRegisters {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let byte = |text: &str| {
            let digits = text.trim().trim_start_matches("0x").trim_start_matches("0X");
            u8::from_str_radix(digits, 16)
                .ok()
                .with_context(|| format!("`{text}` is no hexadecimal byte"))
        };
        let mut parts = text.split(',');
        let mut device = Self::new(byte(parts.next().unwrap_or_default())?)?;
        for part in parts {
            let (register, value) = part.split_once('=').context("a register needs a value")?;
            device.registers[usize::from(byte(register)?)] = byte(value)?;
        }
        Ok(device)
    }
}

impl Target for I2cRegisters {
    fn start_condition(&mut self, _: Duration) {
        self.phase = Phase::Device;
    }

    fn stop_condition(&mut self, _: Duration) {
        self.withdraw();
    }

    fn accept(&mut self, byte: u8) -> bool {
        self.heard.extend((self.phase == Phase::Device).then_some(byte >> 1));
        self.phase = match self.phase {
            Phase::Ignored | Phase::Read => return false,
            Phase::Device if byte >> 1 != self.address => Phase::Ignored,
            Phase::Device if byte & 1 == 1 => Phase::Read,
            Phase::Device => Phase::Pointer,
            Phase::Pointer => {
                self.pointer = byte;
                Phase::Written
            }
            Phase::Written => {
                *self.next_register() = byte;
                Phase::Written
            }
        };
        self.phase != Phase::Ignored
    }

    fn is_sending(&self) -> bool {
        self.phase == Phase::Read
    }

    fn next_byte(&mut self) -> u8 {
        *self.next_register()
    }

    fn withdraw(&mut self) {
        self.phase = Phase::Ignored;
    }
}

impl PinModel for I2cRegisters {
    fn pins_changed(&mut self, pins: &mut Pins) -> Result<()> {
        self.shifter = self.shifter.follow(self, pins);
        Ok(())
    }

    fn complaint(&self) -> Option<String> {
        let heard: Vec<_> = self.heard.iter().map(|address| format!("0x{address:02X}")).collect();
        let heard = if heard.is_empty() { "none".into() } else { heard.join(", ") };
        (!self.heard.contains(&self.address)).then(|| {
            format!(
                "i2c:0x{:02X} has not been addressed; the addresses on the bus: {heard}",
                self.address
            )
        })
    }

    fn needs(&self) -> Needs {
        i2c_target::needs()
    }
}
