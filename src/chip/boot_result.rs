//! What the boot loader tells the parts that it uses, and those that wait for it.

use crate::cells::kernel::*;

/// How the chip starts. Final from the clock before `finished`.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct BootResult {
    pub finished: Bit,
    /// The default device has an EEPROM's IDs.
    pub ids: Bit,
    /// There is firmware, which starts at once with RENUM set.
    pub firmware: Bit,
    pub disconnected: Bit,
    pub no_chirp: Bit,
    /// I2C runs at 400 kHz.
    pub fast: Bit,
    /// I2CS.ID.
    pub address_bytes: Bits<2>,
}
