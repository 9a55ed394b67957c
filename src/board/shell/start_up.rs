//! The order in which the PHY and the chip leave reset.

use crate::cells::Synchronizer;
use crate::cells::kernel::*;

/// Resets the PHY for 85 us, and the chip for 85 us more.
///
/// A new bitstream does not power-cycle the PHY, so it needs this pulse. The pulse is timed from
/// the board's oscillator, because a PHY that supplies the core's clock stops it in reset.
#[derive(LogicBlock, Default)]
pub struct StartUp {
    /// 48 MHz from the oscillator.
    pub clock: Signal<In, Clock>,
    /// Asynchronous. While it is low, both are in reset.
    pub allowed: Signal<In, Bit>,
    /// Straight from a flip-flop.
    pub phy_runs: Signal<Out, Bit>,
    /// Straight from a flip-flop.
    pub chip_runs: Signal<Out, Bit>,

    elapsed: DFF<Bits<14>>,
    phy_released: DFF<Bit>,
    allowance: Synchronizer<Bit>,
}

impl Logic for StartUp {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, elapsed, phy_released);
        self.allowance.clock.next = self.clock.val();
        self.allowance.raw.next = self.allowed.val();

        self.phy_runs.next = self.phy_released.q.val();
        self.chip_runs.next = self.elapsed.q.val().get_bit(13);

        if !self.allowance.synced.val() {
            self.elapsed.d.next = 0.into();
            self.phy_released.d.next = false;
        } else if !self.chip_runs.val() {
            self.elapsed.d.next = self.elapsed.q.val() + 1;
            self.phy_released.d.next = self.elapsed.q.val().get_bit(12);
        }
    }
}
