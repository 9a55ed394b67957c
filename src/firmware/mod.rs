//! Firmware files: Intel HEX, raw images and C2 EEPROM images.
//!
//! ```
//! use softfx2::firmware::Firmware;
//!
//! let firmware = Firmware::from_bytes(b":0200000080FE80\n:00000001FF\n")?;
//! assert_eq!(firmware.main_ram(), [0x80, 0xFE]);
//! # anyhow::Ok(())
//! ```

mod detect;
mod eeprom;
mod intel_hex;
mod ram;
pub(crate) mod text;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};

use detect::Content;
use ram::{MAIN_RAM, Place, RamImage, SCRATCH_RAM};

/// Far above any real file. It keeps a wrong argument, such as a disk image, out of memory.
const MAX_FILE_MIB: usize = 16;
const MAX_FILE_BYTES: usize = MAX_FILE_MIB << 20;

/// A program for the chip: at least one byte, all of it in main or scratch RAM.
///
/// Two values are equal if they load the same bytes, whichever format each came from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Firmware {
    segments: Vec<Segment>,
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
        let read = || {
            let mut bytes = Vec::new();
            File::open(path)?.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
            Self::from_bytes(&bytes)
        };
        read().map_err(|error| anyhow!("{}: {error}", path.display()))
    }

    /// Parses the content of a firmware file.
    ///
    /// # Errors
    ///
    /// As for [`Firmware::read`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        ensure!(!bytes.is_empty(), "the file is empty");
        ensure!(
            bytes.len() <= MAX_FILE_BYTES,
            "the file is too large: over {MAX_FILE_MIB} MiB, for a chip with 16 KB of RAM"
        );
        match detect::content(bytes)? {
            Content::IntelHex(text) => intel_hex::parse(&text),
            Content::C2Eeprom => eeprom::parse(bytes),
            Content::Raw => Self::from_segments([(0, bytes)]),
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
        let mut image = RamImage::default();
        for (address, data) in segments {
            image.load(Place::Unknown, address.into(), data.as_ref())?;
        }
        image.into_firmware()
    }

    /// The bundled example. It renumerates as 1209:0001, "softfx2" / "EP1 echo", and returns each
    /// bulk packet of up to 64 bytes from EP1 OUT on EP1 IN.
    pub fn example() -> Self {
        Self::from_bytes(include_bytes!("example/echo.ihx")).expect("the example is valid")
    }

    /// What to load, by ascending address. Segments neither touch nor overlap.
    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// How many bytes are loaded.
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

    /// The content of an I2C EEPROM from which the chip boots this firmware.
    ///
    /// `usb_id` is the vendor and product ID. In `configuration`, bit 0 selects 400 kHz, bit 6
    /// starts the chip disconnected and bit 7 keeps it at full speed.
    pub fn to_c2_eeprom(&self, usb_id: (u16, u16), configuration: u8) -> Vec<u8> {
        eeprom::encode(&self.segments, usb_id, configuration)
    }
}
