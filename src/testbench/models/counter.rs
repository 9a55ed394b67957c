//! A counter on the data bus, in which a lost or repeated sample shows.

use anyhow::Result;

use crate::testbench::{Bus, Needs, PinModel, Pins};

/// Puts the number of rising edges of the IFCLK pin on FD15:0.
///
/// The internal clock reaches that pin only while the firmware has IFCLKOE set, as fx2lafw does.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counter {
    edges: u16,
    has_counted: bool,
}

impl PinModel for Counter {
    fn start(&mut self, pins: &mut Pins) -> Result<()> {
        pins.write(Bus::FD, self.edges);
        Ok(())
    }

    fn ifclk_edge(&mut self, rising: bool, pins: &mut Pins) -> Result<()> {
        if rising {
            (self.edges, self.has_counted) = (self.edges.wrapping_add(1), true);
            pins.write(Bus::FD, self.edges);
        }
        Ok(())
    }

    fn complaint(&self) -> Option<String> {
        let text = "counter has not counted: there was no clock on the IFCLK pin. The internal one \
                    is there only with IFCONFIG.IFCLKOE set";
        (!self.has_counted).then(|| text.into())
    }

    fn needs(&self) -> Needs {
        Needs::NOTHING
    }
}
