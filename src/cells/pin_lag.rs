//! A delay that exists only in a Verilog simulation.

use super::kernel::*;

/// A wire, which the macro `SOFTFX2_FD_DELAY` gives so many ns of delay.
///
/// With no delays at all, logic that takes FD at an edge of CTL would race with FD's own change.
#[derive(LogicBlock, Default)]
pub struct PinLag<T: Synth> {
    /// From the logic.
    pub early: Signal<In, T>,
    /// For the pins.
    pub late: Signal<Out, T>,
}

impl<T: Synth> Logic for PinLag<T> {
    fn update(&mut self) {
        self.late.next = self.early.val();
    }

    fn connect(&mut self) {
        self.late.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(
            "\
`ifdef SOFTFX2_FD_DELAY
assign #(`SOFTFX2_FD_DELAY) late = early;
`else
assign late = early;
`endif
"
            .into(),
        )
    }
}
