//! What the RAM behind 0xE000-0xE7FF holds where the FX2 has nothing.
//!
//! The CPU and the host see these addresses as reserved. Only the SIE and the boot loader reach them.

mod descriptors;

use descriptors::Speed;
pub use descriptors::{descriptor, test_pattern};

use super::options::ChipOptions;
use crate::cells::kernel::*;

constants! {
    /// Addresses of the constant tables.
    pub mod table {
        HIGH_SPEED_CONFIGURATION = 0xE200,
        FULL_SPEED_CONFIGURATION = 0xE300,
        /// The configurations again, as the other-speed type.
        HIGH_SPEED_OTHER = 0xE480,
        FULL_SPEED_OTHER = 0xE540,
        DEVICE = 0xE2C0,
        /// The device descriptor again, for the boot loader to put an EEPROM's IDs in.
        EEPROM_DEVICE = 0xE2E0,
        QUALIFIER = 0xE3C0,
        TEST_PACKET = 0xE700,
    }
}

/// The constants that kernels name.
pub const CONSTANTS: &[&[NamedConstant]] = &[table::ALL, descriptor::ALL, test_pattern::ALL];

const BASE: usize = 0xE000;

/// The RAM's content at power-on.
pub fn content(options: &ChipOptions) -> Vec<u8> {
    let mut bytes = options.firmware.as_ref().map_or_else(Vec::new, |ram| ram.scratch.clone());
    bytes.resize(0x800, 0);
    for (address, table) in [
        (table::HIGH_SPEED_CONFIGURATION, descriptors::configuration(Speed::High)),
        (table::FULL_SPEED_CONFIGURATION, descriptors::configuration(Speed::Full)),
        (table::HIGH_SPEED_OTHER, descriptors::other_speed(Speed::High)),
        (table::FULL_SPEED_OTHER, descriptors::other_speed(Speed::Full)),
        (table::DEVICE, descriptors::device(options.usb_id)),
        (table::EEPROM_DEVICE, descriptors::device(options.usb_id)),
        (table::QUALIFIER, descriptors::qualifier()),
        (table::TEST_PACKET, descriptors::test_packet()),
    ] {
        bytes[address - BASE..][..table.len()].copy_from_slice(&table);
    }
    bytes
}
