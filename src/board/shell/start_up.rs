//! The order in which the PHY and the chip leave reset.

use smart_default::SmartDefault;

use crate::cells::kernel::*;
use crate::cells::{Stopwatch, Synchronizer};

/// Resets the PHY for 85 us, and the chip for 85 us more.
///
/// A new bitstream does not power-cycle the PHY, so it needs this pulse. The pulse is timed from
/// the board's oscillator, because a PHY that supplies the core's clock stops it in reset.
#[derive(LogicBlock, SmartDefault)]
pub struct StartUp {
    /// 48 MHz from the oscillator.
    pub clock: Signal<In, Clock>,
    /// Asynchronous. While it is low, both are in reset.
    pub allowed: Signal<In, Bit>,
    /// Straight from a flip-flop.
    pub phy_runs: Signal<Out, Bit>,
    /// Straight from a flip-flop.
    pub chip_runs: Signal<Out, Bit>,

    phy_released: DFF<Bit>,
    chip_released: DFF<Bit>,
    elapsed: Stopwatch<13>,
    #[default(Stopwatch::after(4_095))]
    wait: Parameter<Bits<13>>,
    allowance: Synchronizer<Bit>,
}

impl Logic for StartUp {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phy_released, chip_released);
        clock!(self, clock, elapsed);
        self.allowance.clock.next = self.clock.val();
        self.allowance.raw.next = self.allowed.val();

        self.phy_runs.next = self.phy_released.q.val();
        self.chip_runs.next = self.chip_released.q.val();

        self.elapsed.counts.next = !self.chip_released.q.val();
        self.elapsed.restart.next = false;
        if !self.allowance.synced.val() {
            self.elapsed.restart.next = true;
            self.phy_released.d.next = false;
            self.chip_released.d.next = false;
        } else if self.elapsed.reading.val() == self.wait.val() {
            self.elapsed.restart.next = true;
            self.phy_released.d.next = true;
            self.chip_released.d.next = self.phy_released.q.val();
        }
    }
}
