//! Restarts the PLL that follows the PHY's clock.

use crate::cells::Synchronizer;
use crate::cells::kernel::*;

/// Resets a PLL for 21 us in every 683 us until it has locked.
///
/// A PLL that has lost its input must be reset once that is back, and nothing says when a PHY that
/// has been reset starts its clock again.
#[derive(LogicBlock, Default)]
pub struct Relock {
    /// 48 MHz from the oscillator.
    pub clock: Signal<In, Clock>,
    /// Asynchronous.
    pub locked: Signal<In, Bit>,
    /// Straight from a flip-flop.
    pub reset: Signal<Out, Bit>,

    unlocked_for: DFF<Bits<15>>,
    resetting: DFF<Bit>,
    lock: Synchronizer<Bit>,
}

impl Logic for Relock {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, unlocked_for, resetting);
        clock!(self, clock, lock);
        self.lock.raw.next = self.locked.val();
        self.reset.next = self.resetting.q.val();
        self.resetting.d.next = self.unlocked_for.q.val().get_bits::<5>(10).all();
        self.unlocked_for.d.next = self.unlocked_for.q.val() + 1;
        if self.lock.synced.val() && !self.resetting.q.val() {
            self.unlocked_for.d.next = 0.into();
        }
    }
}
