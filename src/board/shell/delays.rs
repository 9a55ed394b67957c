//! The inputs that wait for their clock.
//!
//! A clock that comes in at a pin reaches the registers a clock tree later than the data beside it
//! would. A delay line in each such input's I/O cell gives the hold time back.

use crate::board::Board;
use crate::board::ports::ulpi_inputs;
use crate::board::timing::short_holds;

/// What a line is set to in the shell's Verilog. `softfx2 build` trims each one after routing.
const ULPI_NS: f64 = 1.5;
/// IFCLK passes its selector too.
const INTERFACE_NS: f64 = 3.0;

pub struct DelayedInput {
    /// A bit of a port, as constraints name it.
    pub bit: String,
    pub ns: f64,
}

impl DelayedInput {
    /// Its line's name in the shell.
    pub fn instance(&self) -> String {
        format!("{}_delay", self.bit.replace('[', "_").replace(']', ""))
    }
}

impl Board {
    pub(crate) fn delayed_inputs(&self) -> Vec<DelayedInput> {
        if self.part.primitives().input_delay.is_none() {
            return Vec::new();
        }
        let ulpi = ulpi_inputs().map(|bit| (bit, ULPI_NS));
        let interface = short_holds(self).into_iter().map(|(port, _)| (port, INTERFACE_NS));
        let all = ulpi.filter(|_| self.phy.clock_from.is_phy()).chain(interface);
        all.map(|(bit, ns)| DelayedInput { bit, ns }).collect()
    }
}
