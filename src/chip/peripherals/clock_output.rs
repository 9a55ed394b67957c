//! CLKOUT.
//!
//! The CPU counts core clocks, so nothing inside the chip uses this clock. It has the CPU's
//! frequency, but no fixed phase to the CPU's pins.

use crate::cells::Synchronizer;
use crate::cells::kernel::*;

/// Divides 48 MHz by 4, 2 or 1, and changes between them without a short pulse.
#[derive(LogicBlock, Default)]
pub struct ClockOutput {
    pub clock: Signal<In, Clock>,
    /// CPUCS.CLKSPD, from the core domain.
    pub speed: Signal<In, Bits<2>>,
    /// CPUCS.CLKINV, from the core domain.
    pub invert: Signal<In, Bit>,
    pub clkout: Signal<Out, Bit>,

    phase: DFF<Bits<2>>,
    /// The speed for these four periods.
    current: DFF<Bits<2>>,
    divided: DFF<Bit>,
    /// Moves while the clock is low.
    undivided: DFF<Bit>,
    wanted: Synchronizer<Bits<2>>,
}

impl Logic for ClockOutput {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, current, divided);
        clock!(self, clock, wanted);
        self.wanted.raw.next = self.speed.val();
        self.phase.d.next = self.phase.q.val() + 1;
        if self.phase.q.val().all() {
            self.current.d.next = self.wanted.synced.val();
        }
        match self.current.q.val().index() {
            0 => self.divided.d.next = !self.phase.q.val().get_bit(1),
            1 => self.divided.d.next = !self.phase.q.val().get_bit(0),
            _ => self.divided.d.next = false,
        }
        self.undivided.clock.next = !self.clock.val();
        self.undivided.d.next = self.current.q.val().get_bit(1);
        self.clkout.next = (self.divided.q.val()
            || (self.undivided.q.val() && self.clock.val().clk))
            ^ self.invert.val();
    }
}
