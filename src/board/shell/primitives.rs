//! The blocks that each FPGA family builds from its own primitives. They exist only as Verilog.

use crate::cells::kernel::*;

/// Makes the chip's clocks from the board's oscillator.
#[derive(LogicBlock, Default)]
pub struct Pll {
    pub oscillator: Signal<In, Clock>,
    pub clk60: Signal<Out, Clock>,
    /// An eighth of a period before `clk60`, which gives a PHY on this clock its hold time.
    pub clk60_early: Signal<Out, Clock>,
    pub clk48: Signal<Out, Clock>,
    /// Asynchronous: the outputs have their rates.
    pub locked: Signal<Out, Bit>,
    _body: String,
}

/// An input buffer for a differential clock.
#[derive(LogicBlock, Default)]
pub struct DifferentialInput {
    pub positive: Signal<In, Clock>,
    pub negative: Signal<In, Clock>,
    pub single: Signal<Out, Clock>,
    _body: String,
}

/// Sends a clock out through an I/O register, as late as the data beside it.
#[derive(LogicBlock, Default)]
pub struct ClockForwarder {
    pub clock: Signal<In, Clock>,
    pub q: Signal<Out, Bit>,
    _body: String,
}

/// Takes the clock tree's delay out of the PHY's 60 MHz.
#[derive(LogicBlock, Default)]
pub struct ClockAligner {
    pub raw: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub aligned: Signal<Out, Clock>,
    /// Asynchronous: `aligned` has its rate and its phase.
    pub locked: Signal<Out, Bit>,
    _body: String,
}

/// The delay line in a pin's I/O cell.
#[derive(LogicBlock, Default)]
pub struct PinDelay {
    pub raw: Signal<In, Bit>,
    pub delayed: Signal<Out, Bit>,
    _body: String,
}

macro_rules! given_as_verilog {
    ($($block:ident),*) => {$(
        impl $block {
            pub fn new(body: impl Into<String>) -> Self {
                Self { _body: body.into(), ..Self::default() }
            }
        }

        impl Logic for $block {
            fn update(&mut self) {}

            fn hdl(&self) -> Verilog {
                Verilog::Custom(self._body.clone())
            }
        }
    )*};
}

given_as_verilog!(Pll, DifferentialInput, ClockForwarder, ClockAligner, PinDelay);
