//! The pins of a configured FPGA whose PHY gives no clock yet.

use std::sync::{Arc, OnceLock};

use anyhow::Result;
use softfx2::testbench::{Bus, Pin, PinModel, Pins};

use super::micros;
use crate::support::engine::chip_builder;

/// The levels of every pin that the chip can drive, and which of the buses' pins it does.
fn outputs(pins: &Pins) -> Vec<(u16, u16)> {
    let buses = [Bus::PA, Bus::PB, Bus::PC, Bus::PD, Bus::PE, Bus::CTL, Bus::A, Bus::D];
    let singles = [Pin::SCL, Pin::SDA, Pin::TXD0, Pin::TXD1, Pin::BKPT, Pin::IFCLK];
    let strobes = [Pin::PSEN, Pin::RD, Pin::WR, Pin::OE, Pin::CS];
    let all = buses.into_iter().chain(singles.into_iter().chain(strobes).map(Bus::from));
    all.map(|bus| (pins.read(bus), pins.driven_by_chip(bus))).collect()
}

struct FirstLook(Arc<OnceLock<Vec<(u16, u16)>>>);

impl PinModel for FirstLook {
    fn start(&mut self, pins: &mut Pins) -> Result<()> {
        self.0.get_or_init(|| outputs(pins));
        Ok(())
    }
}

#[test]
fn before_the_first_clock_the_pins_are_as_in_reset() -> Result<()> {
    let first = Arc::new(OnceLock::new());
    let mut bench = chip_builder().attach(FirstLook(Arc::clone(&first))).build()?;
    bench.set(Pin::RESET, false)?;
    bench.run_for(micros(10))?;
    assert_eq!(bench.read(Bus::CTL), 0x3F);
    assert_eq!(first.get(), Some(&bench.with_pins(|pins| outputs(pins))?));
    Ok(())
}
