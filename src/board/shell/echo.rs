//! What the chip reads from a pin that it drives itself, where that pin is a wire to the logic.

use crate::cells::kernel::*;

/// Gives the chip its own level a clock late.
///
/// Only firmware has a use for that level. As a plain wire it would join the interface's latest
/// outputs to its earliest inputs, and that path, which no word takes, would set the rate of IFCLK.
#[derive(LogicBlock, Default)]
pub struct Echo {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The chip drives the pin low.
    pub pulls_low: Signal<In, Bit>,
    /// The level that the chip alone would give it.
    pub level: Signal<Out, Bit>,

    is_low: DFF<Bit>,
}

impl Logic for Echo {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_low);
        self.is_low.d.next = self.pulls_low.val();
        self.level.next = !self.is_low.q.val();
    }
}
