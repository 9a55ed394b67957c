//! The shell's only tristate.

use crate::cells::kernel::*;

/// Pins that the FPGA drives or leaves to others.
#[derive(LogicBlock, Default)]
pub struct Pad<const N: usize> {
    pub pin: Signal<InOut, Bits<N>>,
    /// On the pins while `enable` is high.
    pub drive: Signal<In, Bits<N>>,
    pub enable: Signal<In, Bit>,
    /// What is on the pins, whoever drives them.
    pub level: Signal<Out, Bits<N>>,
}

impl<const N: usize> Logic for Pad<N> {
    fn update(&mut self) {
        self.pin.set_tristate_is_output(self.enable.val());
        if self.enable.val() {
            self.pin.next = self.drive.val();
        }
        self.level.next = self.pin.val();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(format!("assign pin = enable ? drive : {N}'bz;\nassign level = pin;\n"))
    }
}
