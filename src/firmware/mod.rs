//! Firmware files: Intel HEX, raw images and C2 EEPROM images, and the symbols that go with them.
//!
//! ```
//! use softfx2::firmware::Firmware;
//!
//! let firmware = Firmware::from_bytes(b":0200000080FE80\n:00000001FF\n")?;
//! assert_eq!(firmware.main_ram(), [0x80, 0xFE]);
//! # anyhow::Ok(())
//! ```

mod built_in;
mod detect;
mod eeprom;
mod instruction;
mod intel_hex;
mod load;
mod ram;
mod raw;
mod symbols;
pub(crate) mod text;

use std::fs::File;
use std::hash::{Hash, Hasher};
use std::io::Read;
use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};

use detect::Content;
#[doc(hidden)]
pub use instruction::Instruction;
pub(crate) use instruction::Operand;
pub(crate) use load::{OLD_CPUCS, Step};
use load::{Place, Records};
pub(crate) use ram::{ADDRESS_SPACE, MAIN_RAM};
use ram::{SCRATCH_RAM, is_ram};
pub use symbols::Symbols;

/// Far above any real file. It keeps a wrong argument, such as a disk image, out of memory.
const MAX_FILE_MIB: usize = 16;
const MAX_FILE_BYTES: usize = MAX_FILE_MIB << 20;

/// A program for the chip: at least one byte, in its own RAM or in external memory.
///
/// Two values are equal if they load the same bytes, whichever format each came from.
#[derive(Clone, Debug)]
pub struct Firmware {
    segments: Vec<Segment>,
    external: Vec<Segment>,
    steps: Vec<Step>,
    overlap: Option<String>,
}

impl PartialEq for Firmware {
    fn eq(&self, other: &Self) -> bool {
        (&self.steps, &self.external) == (&other.steps, &other.external)
    }
}

impl Eq for Firmware {}

impl Hash for Firmware {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.steps, &self.external).hash(state);
    }
}

/// Bytes that load at consecutive addresses.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Segment {
    /// Where the first byte goes.
    pub address: u16,
    /// Never empty.
    pub data: Vec<u8>,
}

impl Firmware {
    /// Reads a firmware file. Its content decides the format, not its name.
    ///
    /// # Errors
    ///
    /// If the file is unreadable, damaged or no firmware. The message names the file, the line or
    /// address, and the cause.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let read = || Self::from_bytes(&read_file(path)?);
        read().map_err(|error| anyhow!("{}: {error}", path.display()))
    }

    /// Parses the content of a firmware file.
    ///
    /// # Errors
    ///
    /// As for [`Firmware::read`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        ensure!(!bytes.is_empty(), "the file is empty");
        check_size(bytes)?;
        match detect::content(bytes)? {
            Content::IntelHex(text) => intel_hex::parse(&text),
            Content::C2Eeprom => eeprom::parse(bytes),
            Content::Raw => raw::parse(bytes),
        }
    }

    /// Collects bytes by their load addresses, in any order.
    ///
    /// # Errors
    ///
    /// If there are none, if one lies outside RAM, or if two for the same address differ.
    pub fn from_segments<D: AsRef<[u8]>>(
        segments: impl IntoIterator<Item = (u16, D)>,
    ) -> Result<Self> {
        let mut records = Records::default();
        for (address, data) in segments {
            let outside = (address..=u16::MAX).take(data.as_ref().len()).find(|&at| !is_ram(at));
            if let Some(address) = outside {
                bail!(
                    "a segment: data at address 0x{address:04X} is outside RAM \
                     (0x0000-0x3FFF and 0xE000-0xE1FF)"
                );
            }
            records.add(Place::Unknown, address.into(), data.as_ref())?;
        }
        let firmware = records.into_firmware()?;
        match &firmware.overlap {
            Some(overlap) => bail!("conflicting overlap: {overlap}"),
            None => Ok(firmware),
        }
    }

    /// The bundled example. It renumerates as 1209:0001, "softfx2" / "EP1 echo", and returns each
    /// bulk packet of up to 64 bytes from EP1 OUT on EP1 IN.
    pub fn example() -> Self {
        Self::from_bytes(include_bytes!("example/echo.ihx")).expect("the example is valid")
    }

    /// What a load leaves in main and scratch RAM, by ascending address. Segments neither touch nor
    /// overlap.
    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// The same for all other addresses, which only external memory has.
    pub fn external_segments(&self) -> &[Segment] {
        &self.external
    }

    /// What a host does to load it.
    pub(crate) fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// Which bytes later records of its file have replaced.
    pub(crate) fn overlap(&self) -> Option<&str> {
        self.overlap.as_deref()
    }

    /// What it has for external memory, in words.
    pub(crate) fn describe_external(&self) -> Option<String> {
        let (first, last) = (self.external.first()?, self.external.last()?);
        let (start, end) = (first.address, usize::from(last.address) + last.data.len() - 1);
        Some(match self.external.iter().map(|segment| segment.data.len()).sum() {
            1_usize => format!("a byte at 0x{start:04X}, outside the chip's RAM"),
            size => {
                format!("{size} bytes from 0x{start:04X} to 0x{end:04X}, outside the chip's RAM")
            }
        })
    }

    /// How many bytes [`Firmware::segments`] has.
    pub fn size(&self) -> usize {
        self.segments.iter().map(|segment| segment.data.len()).sum()
    }

    /// Main RAM from 0x0000 to the last byte loaded there, with zeros in the gaps.
    pub fn main_ram(&self) -> Vec<u8> {
        ram::flatten(&self.segments, MAIN_RAM)
    }

    /// Scratch RAM from 0xE000 to the last byte loaded there, with zeros in the gaps.
    pub fn scratch_ram(&self) -> Vec<u8> {
        ram::flatten(&self.segments, SCRATCH_RAM)
    }

    /// The content of an I2C EEPROM from which the chip boots [`Firmware::segments`].
    ///
    /// `usb_id` is the vendor and product ID. In `configuration`, bit 0 selects 400 kHz, bit 6
    /// starts the chip disconnected and bit 7 keeps it at full speed.
    pub fn to_c2_eeprom(&self, usb_id: (u16, u16), configuration: u8) -> Vec<u8> {
        eeprom::encode(&self.segments, usb_id, configuration)
    }
}

fn read_file(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    check_size(&bytes).map(|()| bytes)
}

fn check_size(bytes: &[u8]) -> Result<()> {
    ensure!(
        bytes.len() <= MAX_FILE_BYTES,
        "the file is too large: over {MAX_FILE_MIB} MiB, for a chip with 16 KB of RAM"
    );
    Ok(())
}
