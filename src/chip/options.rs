//! What is fixed when a chip is built.

use super::UsbTimers;

/// The choices that are built into the logic.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ChipOptions {
    pub timers: UsbTimers,
    /// Vendor and product ID of the default device, where no EEPROM gives others.
    pub usb_id: (u16, u16),
    /// Firmware in block RAM. With it the chip starts as after a C2 boot.
    pub firmware: Option<RamContent>,
}

/// What the RAMs hold at power-on. Each may be shorter than its RAM.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct RamContent {
    /// From 0x0000.
    pub main: Vec<u8>,
    /// From 0xE000.
    pub scratch: Vec<u8>,
}

impl Default for ChipOptions {
    fn default() -> Self {
        Self { timers: UsbTimers::REAL, usb_id: (0x04B4, 0x8613), firmware: None }
    }
}
