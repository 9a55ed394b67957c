//! The two simulators, behind one pin-level trait.

mod ports;

pub use ports::{Inputs, Outputs};

/// A simulated chip, seen from its pins.
pub trait Engine {
    /// Applies `inputs`, lets the logic settle and reports the outputs.
    ///
    /// One call moves at most one clock, and none of the inputs which that edge samples. The
    /// asynchronous SLRD and SLWR count as clocks, and the falling edge of `clk` clocks the 30 MHz
    /// IFCLK. The ULPI inputs may change together with that falling edge.
    fn evaluate(&mut self, inputs: &Inputs, outputs: &mut Outputs);
}
