//! Firmware as the content of the chip's block RAM.

use anyhow::{Result, bail};

use super::Firmware;
use crate::chip::{ChipOptions, RamContent};

impl RamContent {
    /// What a load of `firmware` would leave.
    pub(crate) fn of(firmware: &Firmware) -> Self {
        Self { main: firmware.main_ram(), scratch: firmware.scratch_ram() }
    }
}

impl ChipOptions {
    /// Puts `firmware` into block RAM, from where it starts as after a C2 boot.
    ///
    /// # Errors
    ///
    /// If any of it is for external memory.
    pub fn firmware(self, firmware: &Firmware) -> Result<Self> {
        if let Some(bytes) = firmware.describe_external() {
            bail!("the firmware has {bytes}, and a bitstream cannot fill external memory");
        }
        Ok(Self { firmware: Some(RamContent::of(firmware)), ..self })
    }
}
