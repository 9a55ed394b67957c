//! Memory on the external bus.

use anyhow::Result;

use crate::firmware::{ADDRESS_SPACE, Firmware};
use crate::testbench::{Bus, Needs, Pin, PinModel, Pins};

/// 64 KB on A15:0 and D7:0, with the chip's CS#, OE# and WR#. So code and data share it, as on
/// Cypress's development board.
///
/// It starts as zeros, and takes all of each firmware that the bench loads. With EA high the CPU
/// finds all of its code here.
#[derive(Clone, Debug)]
pub struct Ram {
    bytes: Vec<u8>,
}

impl Default for Ram {
    fn default() -> Self {
        Self { bytes: vec![0; ADDRESS_SPACE] }
    }
}

impl Ram {
    /// The content.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The same, to be changed.
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }
}

impl PinModel for Ram {
    /// The address and the chip's data stand still during a strobe.
    fn pins_changed(&mut self, pins: &mut Pins) -> Result<()> {
        let (is_selected, address) = (!pins.get(Pin::CS), usize::from(pins.read(Bus::A)));
        if is_selected && !pins.get(Pin::WR) && pins.get(Pin::OE) {
            self.bytes[address] = pins.read(Bus::D) as u8;
        }
        if is_selected && !pins.get(Pin::OE) {
            pins.write(Bus::D, self.bytes[address].into());
        } else {
            pins.release(Bus::D);
        }
        Ok(())
    }

    fn load(&mut self, firmware: &Firmware) -> bool {
        for segment in firmware.segments().iter().chain(firmware.external_segments()) {
            self.bytes[segment.address.into()..][..segment.data.len()]
                .copy_from_slice(&segment.data);
        }
        true
    }

    fn needs(&self) -> Needs {
        [Pin::CS, Pin::OE, Pin::WR].into_iter().fold(Needs::NOTHING, Needs::changes_of)
    }
}
