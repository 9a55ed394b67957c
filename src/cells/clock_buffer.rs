//! Where a clock that logic has made enters the clock tree.

use super::kernel::*;

/// A wire, or the module that the macro `SOFTFX2_CLOCK_BUFFER` names.
#[derive(LogicBlock, Default)]
pub struct ClockBuffer {
    pub raw: Signal<In, Bit>,
    pub buffered: Signal<Out, Clock>,
}

impl Logic for ClockBuffer {
    fn update(&mut self) {
        self.buffered.next = self.raw.val().into();
    }

    fn connect(&mut self) {
        self.buffered.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(
            "\
`ifdef SOFTFX2_CLOCK_BUFFER
`SOFTFX2_CLOCK_BUFFER buffer (.raw(raw), .buffered(buffered));
`else
assign buffered = raw;
`endif
"
            .into(),
        )
    }
}
