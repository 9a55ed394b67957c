//! The options that join the chip's I2C and serial pins to files and terminals.

mod eeprom;
mod pty;
mod serial;

use std::path::Path;

use anyhow::Result;
use clap::Args;

use crate::testbench::Builder;
use crate::testbench::models::Uart;
use eeprom::{EepromFile, EepromOption};
use serial::{PinSerialOption, SerialLine, SerialOption};

#[derive(Args)]
pub struct PeripheralOptions {
    /// An I2C EEPROM with this content, from which the chip boots
    ///
    /// A file of exactly a part's size is that part, from the 24LC00 (16 bytes) to the 24LC512
    /// (64 KB). Any other is the start of an erased 24LC256. A suffix names the part instead, as in
    /// boot.bin:24LC02. Parts of up to 2 KB take one address byte, and larger ones two.
    #[arg(long, value_name = "FILE[:PART]")]
    eeprom: Option<EepromOption>,

    /// At the end, save the EEPROM to its file if it has changed. A missing file starts erased
    #[arg(long, requires = "eeprom")]
    eeprom_save: bool,

    /// Serial port 0: into a file, or to and from the terminal (-) or a new pseudo-terminal (pty)
    ///
    /// The rate is taken from what the chip sends, and input waits until it has sent something. A
    /// suffix fixes the rate instead, as in pty:115200.
    #[arg(long, value_name = "FILE|-|pty[:BAUD]", allow_hyphen_values = true)]
    uart0: Option<SerialOption>,

    /// The same for serial port 1
    #[arg(long, value_name = "FILE|-|pty[:BAUD]", allow_hyphen_values = true)]
    uart1: Option<SerialOption>,

    /// Decode what firmware prints by toggling a pin, as in PA0=-:9600; may be repeated
    #[arg(long, value_name = "PIN[=FILE|-|pty[:BAUD]]")]
    uart: Vec<PinSerialOption>,
}

impl PeripheralOptions {
    pub fn has_eeprom(&self) -> bool {
        self.eeprom.is_some()
    }

    pub fn eeprom_file(&self) -> Option<&Path> {
        self.eeprom.as_ref().map(|option| &*option.path)
    }

    /// The files that the serial ports write.
    pub fn outputs(&self) -> impl Iterator<Item = &Path> {
        let on_pins = self.uart.iter().map(|option| &option.serial);
        self.uart0.iter().chain(&self.uart1).chain(on_pins).filter_map(SerialOption::file)
    }

    /// Adds the models to `builder`.
    pub fn attach(&self, mut builder: Builder) -> Result<Builder> {
        if let Some(option) = &self.eeprom {
            builder = builder.attach(EepromFile::open(option, self.eeprom_save)?);
        }
        if let Some(option) = &self.uart0 {
            builder = builder.attach(SerialLine::new("uart0", Uart::port0(), option, true));
        }
        if let Some(option) = &self.uart1 {
            let has_stdin = !self.uart0.as_ref().is_some_and(SerialOption::is_terminal);
            builder = builder.attach(SerialLine::new("uart1", Uart::port1(), option, has_stdin));
        }
        for PinSerialOption { pin, serial } in &self.uart {
            builder = builder.attach(SerialLine::listener(*pin, serial));
        }
        Ok(builder)
    }
}
