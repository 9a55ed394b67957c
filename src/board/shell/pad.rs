//! The shell's only tristate.

use crate::board::family::Primitives;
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
    _body: String,
}

impl<const N: usize> Pad<N> {
    pub fn new(primitives: &Primitives) -> Self {
        let portable = || format!("assign pin = enable ? drive : {N}'bz;\nassign level = pin;\n");
        let index = |bit| if N == 1 { String::new() } else { format!("[{bit}]") };
        let own =
            |pad: fn(usize, &str) -> String| (0..N).map(|bit| pad(bit, &index(bit))).collect();
        Self { _body: primitives.pad.map_or_else(portable, own), ..Self::default() }
    }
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
        Verilog::Custom(self._body.clone())
    }
}
