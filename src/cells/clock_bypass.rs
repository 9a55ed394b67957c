//! Takes IFCLK past its selector, for logic in the same FPGA that supplies it.

use super::kernel::*;

/// The Verilog macro that does so.
pub const DIRECT_IFCLK: &str = "SOFTFX2_DIRECT_IFCLK";

/// A wire from `selected`, or with the macro `SOFTFX2_DIRECT_IFCLK` from `direct`.
///
/// The selector and a second clock tree would make the chip's registers some 5 ns later than those
/// of that logic, which then could not keep their hold times.
#[derive(LogicBlock, Default)]
pub struct ClockBypass {
    /// What firmware has chosen.
    pub selected: Signal<In, Clock>,
    /// The IFCLK pin.
    pub direct: Signal<In, Clock>,
    /// One of the two.
    pub clock_out: Signal<Out, Clock>,
}

impl Logic for ClockBypass {
    fn update(&mut self) {
        self.clock_out.next = self.selected.val();
    }

    fn connect(&mut self) {
        self.clock_out.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(format!(
            "\
`ifdef {DIRECT_IFCLK}
assign clock_out = direct;
wire unused = selected;
`else
assign clock_out = selected;
wire unused = direct;
`endif
"
        ))
    }
}
