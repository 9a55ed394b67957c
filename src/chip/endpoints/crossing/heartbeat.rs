//! Tells the core when IFCLK has stopped.

use crate::cells::Synchronizer;
use crate::cells::kernel::*;

constants! {
    /// When IFCLK counts as stopped.
    pub mod silence {
        /// The counter's bit for 32 core clocks, which is over two periods at 5 MHz.
        LONG_ENOUGH = 5,
    }
}

/// Watches a bit that flips at each edge of IFCLK, which may be 5 to 48 MHz (TRM 10.2.9).
///
/// The verdict is up to three core clocks old, so whoever acts on it must allow for the clock being back.
#[derive(LogicBlock, Default)]
pub struct Heartbeat {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// IFCLK.
    pub interface_clock: Signal<In, Clock>,
    /// From a flip-flop of the core domain.
    pub is_silent: Signal<Out, Bit>,

    beat: DFF<Bit>,
    last_beat: DFF<Bit>,
    quiet_for: DFF<Bits<6>>,
    beat_sync: Synchronizer<Bit>,
}

impl Logic for Heartbeat {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, interface_clock, beat);
        self.beat.d.next = !self.beat.q.val();

        dff_setup!(self, clock, last_beat, quiet_for);
        clock!(self, clock, beat_sync);
        self.beat_sync.raw.next = self.beat.q.val();
        self.last_beat.d.next = self.beat_sync.synced.val();
        self.is_silent.next = self.quiet_for.q.val().get_bit(silence::LONG_ENOUGH);
        if self.last_beat.q.val() != self.beat_sync.synced.val() {
            self.quiet_for.d.next = 0.into();
        } else if !self.is_silent.val() {
            self.quiet_for.d.next = self.quiet_for.q.val() + 1;
        }
    }
}
