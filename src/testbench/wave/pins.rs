//! The pins as a waveform shows them.

use crate::testbench::engine::{Inputs, Outputs};
use crate::testbench::pins::{Bus, Levels, Pin};

const BUSES: [(&str, Bus); 9] = [
    ("pa", Bus::PA),
    ("pb", Bus::PB),
    ("pc", Bus::PC),
    ("pd", Bus::PD),
    ("pe", Bus::PE),
    ("rdy", Bus::RDY),
    ("ctl", Bus::CTL),
    ("addr", Bus::A),
    ("data", Bus::D),
];

const PINS: [(&str, Pin); 21] = [
    ("reset_n", Pin::RESET),
    ("ifclk", Pin::IFCLK),
    ("scl", Pin::SCL),
    ("sda", Pin::SDA),
    ("rxd0", Pin::RXD0),
    ("txd0", Pin::TXD0),
    ("rxd1", Pin::RXD1),
    ("txd1", Pin::TXD1),
    ("t0", Pin::T0),
    ("t1", Pin::T1),
    ("t2", Pin::T2),
    ("int4", Pin::INT4),
    ("int5_n", Pin::INT5),
    ("wakeup", Pin::WAKEUP),
    ("bkpt", Pin::BKPT),
    ("ea", Pin::EA),
    ("psen_n", Pin::PSEN),
    ("rd_n", Pin::RD),
    ("wr_n", Pin::WR),
    ("oe_n", Pin::OE),
    ("cs_n", Pin::CS),
];

/// All pins but `clk`.
#[derive(Clone, Copy, PartialEq)]
pub struct Sample {
    levels: Levels,
    /// Unknown while the 48 MHz clock is not simulated.
    clkout: Option<bool>,
    ulpi_data: u8,
    flags: [(&'static str, bool); 6],
}

impl Sample {
    pub fn new(levels: Levels, inputs: &Inputs, outputs: &Outputs, has_clk48: bool) -> Self {
        Self {
            levels: levels.with(Pin::CLKOUT.mask(), 0),
            clkout: has_clk48.then(|| levels.get(Pin::CLKOUT)),
            ulpi_data: if outputs.ulpi_data_oe {
                outputs.ulpi_data_out
            } else {
                inputs.ulpi_data_in
            },
            flags: [
                ("ulpi_dir", inputs.ulpi_dir),
                ("ulpi_nxt", inputs.ulpi_nxt),
                ("ulpi_stp", outputs.ulpi_stp),
                ("status_addressed", outputs.status_addressed),
                ("status_high_speed", outputs.status_high_speed),
                ("status_running", outputs.status_running),
            ],
        }
    }

    /// The name and the width of each signal.
    pub fn names() -> impl Iterator<Item = (&'static str, u8)> {
        let any = Self::new(Levels::UNDRIVEN, &Inputs::default(), &Outputs::default(), false);
        any.signals().map(|(name, width, _)| (name, width))
    }

    /// Each signal's name, width and value.
    pub fn signals(self) -> impl Iterator<Item = (&'static str, u8, Option<u16>)> {
        let Self { levels, clkout, ulpi_data, flags } = self;
        [("ulpi_data", 8, Some(ulpi_data.into()))]
            .into_iter()
            .chain(flags.map(|(name, level)| (name, 1, Some(level.into()))))
            .chain(BUSES.map(|(name, bus)| (name, bus.width(), Some(levels.read(bus)))))
            .chain(PINS.map(|(name, pin)| (name, 1, Some(levels.get(pin).into()))))
            .chain([("clkout", 1, clkout.map(u16::from))])
    }
}
