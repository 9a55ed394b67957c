//! Where a clock that logic has made enters the clock tree.

use super::kernel::*;

/// Puts a clock on a clock tree.
///
/// The chip's is a wire, or else the module that the macro `SOFTFX2_CLOCK_BUFFER` names.
#[derive(LogicBlock, Default)]
pub struct ClockBuffer {
    /// The clock, from logic.
    pub raw: Signal<In, Bit>,
    /// The same, on the tree.
    pub buffered: Signal<Out, Clock>,
    _body: Option<&'static str>,
}

impl ClockBuffer {
    /// The module for that macro, from a vendor's primitive.
    pub fn of_family(body: &'static str) -> Self {
        Self { _body: Some(body), ..Self::default() }
    }
}

impl Logic for ClockBuffer {
    fn update(&mut self) {
        self.buffered.next = self.raw.val().into();
    }

    fn connect(&mut self) {
        self.buffered.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(self._body.unwrap_or(BY_MACRO).into())
    }
}

const BY_MACRO: &str = "\
`ifdef SOFTFX2_CLOCK_BUFFER
`SOFTFX2_CLOCK_BUFFER buffer (.raw(raw), .buffered(buffered));
`else
assign buffered = raw;
`endif
";
