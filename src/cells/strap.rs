//! A fact about the board that reaches the chip without a port.

use super::kernel::*;

/// High if a Verilog macro is defined. In Rust none is.
#[derive(LogicBlock, Default)]
pub struct Strap {
    /// A constant.
    pub is_set: Signal<Out, Bit>,
    _name: &'static str,
}

impl Strap {
    pub fn new(name: &'static str) -> Self {
        Self { _name: name, ..Self::default() }
    }
}

impl Logic for Strap {
    fn update(&mut self) {
        self.is_set.next = false;
    }

    fn connect(&mut self) {
        self.is_set.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(format!(
            "`ifdef {}\nassign is_set = 1'b1;\n`else\nassign is_set = 1'b0;\n`endif\n",
            self._name
        ))
    }
}
