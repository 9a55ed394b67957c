//! The asynchronous SRAM of Cypress's GPIF application note AN57322.

use anyhow::Result;

use crate::testbench::{Bus, Levels, Needs, Pin, PinModel, Pins};

const DATA: Bus = Bus::PB;
const CHIP_ENABLE: Pin = Bus::CTL.pin(0);
const OUTPUT_ENABLE: Pin = Bus::CTL.pin(1);
const WRITE_ENABLE: Pin = Bus::CTL.pin(2);

/// As many bytes as GPIFADR can address.
const SIZE: usize = 512;

/// 512 bytes on FD7:0 and GPIFADR8:0, with CE# on CTL0, OE# on CTL1 and WE# on CTL2.
///
/// A write takes effect when CE# or WE# rises, and needs no hold time. All bytes start as zero.
#[derive(Clone, Debug)]
pub struct Sram {
    bytes: [u8; SIZE],
    has_been_used: bool,
}

impl Default for Sram {
    fn default() -> Self {
        Self { bytes: [0; SIZE], has_been_used: false }
    }
}

impl Sram {
    /// The content.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The same, to be changed.
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    fn drive(&self, pins: &mut Pins) {
        if is_reading(pins.levels()) {
            pins.write(DATA, self.bytes[address(pins.levels())].into());
        } else {
            pins.release(DATA);
        }
    }
}

impl PinModel for Sram {
    fn start(&mut self, pins: &mut Pins) -> Result<()> {
        self.drive(pins);
        Ok(())
    }

    /// The test may have changed the byte that is on the pins.
    fn core_clock(&mut self, pins: &mut Pins) -> Result<()> {
        self.start(pins)
    }

    fn pins_changed(&mut self, pins: &mut Pins) -> Result<()> {
        let before = pins.before();
        self.has_been_used |= is_writing(pins.levels()) || is_reading(pins.levels());
        if is_writing(before) && !is_writing(pins.levels()) {
            self.bytes[address(before)] = before.read(DATA) as u8;
        }
        self.drive(pins);
        Ok(())
    }

    fn complaint(&self) -> Option<String> {
        let text = "sram has not been used: CTL0 was never low together with CTL1 or CTL2. It is for \
                    the GPIF; memory on the external bus is `ram`";
        (!self.has_been_used).then(|| text.into())
    }

    fn needs(&self) -> Needs {
        Needs::NOTHING.changes_of(Bus::CTL).changes_of(Bus::PC).changes_of(Pin::GPIFADR8)
    }
}

fn address(levels: Levels) -> usize {
    usize::from(levels.get(Pin::GPIFADR8)) << 8 | usize::from(levels.read(Bus::PC))
}

fn is_writing(levels: Levels) -> bool {
    !levels.get(CHIP_ENABLE) && !levels.get(WRITE_ENABLE)
}

fn is_reading(levels: Levels) -> bool {
    !levels.get(CHIP_ENABLE) && !levels.get(OUTPUT_ENABLE) && levels.get(WRITE_ENABLE)
}
