//! What is fixed when a chip is built.

use std::collections::BTreeSet;
use std::fmt;

use super::registers::Register;
use super::timers::UsbTimers;

/// The choices that are built into a [`Softfx2`](crate::Softfx2).
///
/// ```
/// use softfx2::{ChipOptions, OptionalPart, Softfx2};
///
/// let options = ChipOptions::default().usb_id((0x1209, 0x0001)).without([OptionalPart::Gpif]);
/// let chip = Softfx2::new(options);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ChipOptions {
    #[doc(hidden)]
    pub timers: UsbTimers,
    /// Vendor and product ID of the default device, where no EEPROM gives others.
    #[doc(hidden)]
    pub usb_id: (u16, u16),
    /// Firmware in block RAM. With it the chip starts as after a C2 boot.
    #[doc(hidden)]
    pub firmware: Option<RamContent>,
    /// The parts to leave out. The chip keeps its ports, and their registers read as at reset.
    #[doc(hidden)]
    pub without: BTreeSet<OptionalPart>,
}

/// What the RAMs hold at power-on. Each may be shorter than its RAM.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct RamContent {
    /// From 0x0000.
    pub main: Vec<u8>,
    /// From 0xE000.
    pub scratch: Vec<u8>,
}

/// A part of the chip that can be left out. `docs/performance.md` has what each costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum OptionalPart {
    /// The GPIF. CTL5:0 stay high outside the slave FIFO mode.
    Gpif,
    /// The slave FIFO's pins.
    SlaveFifo,
    /// EP4 and EP8, which then answer no token.
    Ep4Ep8,
    /// The four FIFOs' programmable flags, which keep the levels that they have at reset.
    ProgrammableFlags,
    /// Timers 0, 1 and 2. INT0# and INT1# keep their bits of TCON.
    Timers,
    /// Both USARTs.
    Usarts,
    /// The I2C controller, and with it the boot loader.
    I2c,
    /// The boot loader. The chip starts as if it had no EEPROM.
    Boot,
    /// The ECC over the parallel bus.
    Ecc,
}

impl OptionalPart {
    /// Every part.
    pub const ALL: [Self; 9] = [
        Self::Gpif,
        Self::SlaveFifo,
        Self::Ep4Ep8,
        Self::ProgrammableFlags,
        Self::Timers,
        Self::Usarts,
        Self::I2c,
        Self::Boot,
        Self::Ecc,
    ];

    /// All but the slave FIFO. What remains is a USB 2.0 FIFO bridge with an 8051.
    pub fn all_optional() -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(|part| *part != Self::SlaveFifo)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Gpif => "gpif",
            Self::SlaveFifo => "slave-fifo",
            Self::Ep4Ep8 => "ep4-ep8",
            Self::ProgrammableFlags => "programmable-flags",
            Self::Timers => "timers",
            Self::Usarts => "usarts",
            Self::I2c => "i2c",
            Self::Boot => "boot",
            Self::Ecc => "ecc",
        }
    }

    /// Whether the whole of `register` is this part's. Cypress's names tell.
    fn has_register(self, register: &Register) -> bool {
        let words: &[&str] = match self {
            Self::Gpif => &["GPIF", "FLOW", "UDMA", "WAVEDATA"],
            Self::SlaveFifo => &["PINFLAGS", "FIFOPINPOLAR"],
            Self::Ep4Ep8 => &["EP4", "EP8"],
            Self::ProgrammableFlags => &["FIFOPF"],
            Self::Timers => &["TMOD", "TL0", "TH0", "TL1", "TH1", "TL2", "TH2", "T2CON", "RCAP2"],
            Self::Usarts => &["SCON", "SBUF", "UART230"],
            Self::I2c => &["I2C", "I2DAT"],
            Self::Boot => &[],
            Self::Ecc => &["ECC"],
        };
        words.iter().any(|word| register.name.contains(word))
    }
}

/// Its name on the command line.
impl fmt::Display for OptionalPart {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl ChipOptions {
    /// Gives the default device another vendor and product ID than Cypress's 04b4:8613.
    #[must_use]
    pub fn usb_id(self, usb_id: (u16, u16)) -> Self {
        Self { usb_id, ..self }
    }

    /// Leaves parts out. The chip keeps its ports, and their registers read as at reset.
    #[must_use]
    pub fn without(mut self, parts: impl IntoIterator<Item = OptionalPart>) -> Self {
        self.without.extend(parts);
        self
    }

    pub(crate) fn has(&self, part: OptionalPart) -> bool {
        !self.without.contains(&part) && (part != OptionalPart::Boot || self.has(OptionalPart::I2c))
    }

    /// The part that `register` belongs to, if that has been left out.
    pub(crate) fn absent_owner(&self, register: &Register) -> Option<OptionalPart> {
        self.without.iter().copied().find(|part| part.has_register(register))
    }

    /// The bits of `register` that firmware can both write and read.
    pub(crate) fn writable_bits(&self, register: &Register) -> u8 {
        self.absent_owner(register).map_or(register.bits_with(b'b'), |_| 0)
    }
}

impl Default for ChipOptions {
    fn default() -> Self {
        Self {
            timers: UsbTimers::REAL,
            usb_id: (0x04B4, 0x8613),
            firmware: None,
            without: BTreeSet::new(),
        }
    }
}
