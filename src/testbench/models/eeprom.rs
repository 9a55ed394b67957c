//! A 24LCxx EEPROM on the I2C pins.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use anyhow::{Context, Error, Result, ensure};

use super::i2c_target::{self, Shifter, Target};
use crate::testbench::{Needs, PinModel, Pins};

const ERASED: u8 = 0xFF;
/// From the stop that ends a write until the part answers again.
const WRITE_TIME: Duration = Duration::from_millis(3);

/// A member of the 24LCxx family. It parses from its name, such as `24LC64`.
///
/// Each is strapped as the boot loader expects: parts of up to 2 KB take one address byte at device
/// address 0x50, and larger ones take two at 0x51.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EepromPart {
    name: &'static str,
    capacity: usize,
    page: usize,
}

const PARTS: [EepromPart; 11] = [
    EepromPart { name: "24LC00", capacity: 16, page: 1 },
    EepromPart { name: "24LC01", capacity: 128, page: 8 },
    EepromPart { name: "24LC02", capacity: 256, page: 8 },
    EepromPart { name: "24LC04", capacity: 512, page: 16 },
    EepromPart { name: "24LC08", capacity: 1 << 10, page: 16 },
    EepromPart { name: "24LC16", capacity: 2 << 10, page: 16 },
    EepromPart { name: "24LC32", capacity: 4 << 10, page: 32 },
    EepromPart { name: "24LC64", capacity: 8 << 10, page: 32 },
    EepromPart { name: "24LC128", capacity: 16 << 10, page: 64 },
    EepromPart { name: "24LC256", capacity: 32 << 10, page: 64 },
    EepromPart { name: "24LC512", capacity: 64 << 10, page: 128 },
];

impl EepromPart {
    pub(crate) const LARGEST: Self = PARTS[PARTS.len() - 1];

    /// Its size in bytes.
    pub fn capacity(self) -> usize {
        self.capacity
    }

    /// How many bytes of address it takes: 1 or 2.
    pub fn address_bytes(self) -> usize {
        if self.capacity <= 2 << 10 { 1 } else { 2 }
    }

    /// Content as long as some part is a dump of it. Any other gets room for a boot image that
    /// fills the chip's RAM.
    fn for_length(length: usize) -> Self {
        let dumped = PARTS.into_iter().find(|part| part.capacity == length);
        let roomy = PARTS.into_iter().find(|part| part.capacity >= length.max(32 << 10));
        dumped.or(roomy).unwrap_or(Self::LARGEST)
    }

    fn answers_to(self, device: u8) -> bool {
        match self.capacity {
            128 | 256 => device == 0x50,
            // These have no address pins. The bits select a block of 256 bytes, or are ignored.
            ..=2048 => device & !7 == 0x50,
            _ => device == 0x51,
        }
    }
}

impl FromStr for EepromPart {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        PARTS.into_iter().find(|part| part.name.eq_ignore_ascii_case(text)).with_context(|| {
            let names = PARTS.map(|part| part.name).join(", ");
            format!("no EEPROM is called `{text}`; there are {names}")
        })
    }
}

impl fmt::Display for EepromPart {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.name)
    }
}

/// What the byte on the bus is.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Phase {
    Ignored,
    Device,
    /// With the address bits so far.
    Address {
        upper: usize,
        bytes_left: usize,
    },
    Written,
    Read,
}

/// An I2C EEPROM. Writes wrap within a page, take effect at the stop, and keep it busy for 3 ms.
#[derive(Clone, Debug)]
pub struct Eeprom {
    part: EepromPart,
    content: Vec<u8>,
    pointer: usize,
    /// Addresses and bytes that wait for the stop.
    page_buffer: Vec<(usize, u8)>,
    busy_until: Duration,

    phase: Phase,
    shifter: Shifter,
}

impl Eeprom {
    /// An EEPROM that starts with `content`, and is erased after it.
    ///
    /// Content of exactly a part's size selects that part. Any other gets a 24LC256, or if it needs
    /// one a 24LC512.
    ///
    /// # Errors
    ///
    /// If there is more than 64 KB.
    pub fn new(content: &[u8]) -> Result<Self> {
        Self::with_part(EepromPart::for_length(content.len()), content)
    }

    /// The same, with a given part.
    ///
    /// # Errors
    ///
    /// If `content` does not fit.
    pub fn with_part(part: EepromPart, content: &[u8]) -> Result<Self> {
        ensure!(content.len() <= part.capacity, "a {part} holds only {} bytes", part.capacity);
        let mut content = content.to_vec();
        content.resize(part.capacity, ERASED);
        Ok(Self {
            part,
            content,
            pointer: 0,
            page_buffer: Vec::new(),
            busy_until: Duration::ZERO,
            phase: Phase::Ignored,
            shifter: Shifter::default(),
        })
    }

    /// Which part it is.
    pub fn part(&self) -> EepromPart {
        self.part
    }

    /// Every byte that it holds now.
    pub fn content(&self) -> &[u8] {
        &self.content
    }
}

impl Target for Eeprom {
    fn start_condition(&mut self, now: Duration) {
        self.page_buffer.clear();
        self.phase = if now < self.busy_until { Phase::Ignored } else { Phase::Device };
    }

    fn stop_condition(&mut self, now: Duration) {
        for (address, byte) in self.page_buffer.drain(..) {
            self.content[address] = byte;
            self.busy_until = now + WRITE_TIME;
        }
        self.phase = Phase::Ignored;
    }

    fn is_sending(&self) -> bool {
        self.phase == Phase::Read
    }

    fn next_byte(&mut self) -> u8 {
        let address = self.pointer;
        self.pointer = (address + 1) % self.part.capacity;
        self.content[address]
    }

    fn withdraw(&mut self) {
        self.phase = Phase::Ignored;
    }

    fn accept(&mut self, byte: u8) -> bool {
        self.phase = match self.phase {
            Phase::Ignored | Phase::Read => return false,
            Phase::Device if !self.part.answers_to(byte >> 1) => Phase::Ignored,
            Phase::Device if byte & 1 == 1 => Phase::Read,
            Phase::Device => Phase::Address {
                upper: usize::from(byte >> 1),
                bytes_left: self.part.address_bytes(),
            },
            Phase::Address { upper, bytes_left: 1 } => {
                self.pointer = (upper << 8 | usize::from(byte)) % self.part.capacity;
                Phase::Written
            }
            Phase::Address { .. } => Phase::Address { upper: byte.into(), bytes_left: 1 },
            Phase::Written => {
                self.page_buffer.push((self.pointer, byte));
                let page_start = self.pointer - self.pointer % self.part.page;
                self.pointer = page_start + (self.pointer + 1) % self.part.page;
                Phase::Written
            }
        };
        self.phase != Phase::Ignored
    }
}

impl PinModel for Eeprom {
    fn pins_changed(&mut self, pins: &mut Pins) -> Result<()> {
        self.shifter = self.shifter.follow(self, pins);
        Ok(())
    }

    fn needs(&self) -> Needs {
        i2c_target::needs()
    }
}
