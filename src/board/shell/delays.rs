//! The pins that have a delay line in their I/O cell.
//!
//! A clock that comes in at a pin reaches the registers a clock tree later than the data beside it
//! would. A line in each such input gives the hold time back. One in IFCLK's output moves time from
//! the inputs, which have more than they need, to the outputs.

use crate::board::Board;
use crate::board::ports::ulpi_inputs;
use crate::board::timing::short_holds;
use crate::fx2_pins::{Fx2Pin, IFCLK, IFCLK_PORT};

/// What a line is set to in the shell's Verilog. `softfx2 build` trims each one after routing.
const ULPI_NS: f64 = 1.5;
/// IFCLK passes its selector too.
const INTERFACE_NS: f64 = 3.0;
const IFCLK_NS: f64 = 1.5;

pub struct DelayedPin {
    /// A bit of a port, as constraints name it.
    pub bit: String,
    pub ns: f64,
}

impl DelayedPin {
    /// The line is before the pad. Any other is behind it.
    pub fn is_output(&self) -> bool {
        self.bit == IFCLK_PORT
    }

    /// Its line's name in the shell.
    pub fn instance(&self) -> String {
        format!("{}_delay", self.bit.replace('[', "_").replace(']', ""))
    }
}

impl Board {
    pub(crate) fn delay_lines(&self) -> Vec<DelayedPin> {
        if self.part.primitives().input_delay.is_none() {
            return Vec::new();
        }
        let ulpi = ulpi_inputs().map(|bit| (bit, ULPI_NS));
        let interface = short_holds(self).into_iter().map(|(port, _)| (port, INTERFACE_NS));
        let is_timed =
            |pin: &Fx2Pin| self.part.primitives().timed_inputs.iter().any(|it| pin.is_called(it));
        let timed = self.wired().filter(|pin| self.has(IFCLK) && is_timed(pin));
        let interface = interface.chain(timed.map(|pin| (pin.port_name(), 0.0)));
        let has_output = self.has(IFCLK) && self.part.primitives().output_delay.is_some();
        let ifclk = has_output.then(|| (IFCLK_PORT.into(), IFCLK_NS));
        let all = ulpi.filter(|_| self.phy.clock_from.is_phy()).chain(interface).chain(ifclk);
        all.map(|(bit, ns)| DelayedPin { bit, ns }).collect()
    }
}
