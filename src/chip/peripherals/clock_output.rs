//! CLKOUT.
//!
//! The CPU counts core clocks, so nothing inside the chip uses this clock. It has the CPU's
//! frequency, but no fixed phase to the CPU's pins.

use crate::cells::kernel::*;
use crate::cells::{ClockGate, Synchronizer};

/// Divides 48 MHz by 4, 2 or 1, and changes between them without a short pulse (TRM 15.5.1).
#[derive(LogicBlock, Default)]
pub struct ClockOutput {
    /// 48 MHz.
    pub clock: Signal<In, Clock>,
    /// CPUCS.CLKSPD, from the core domain.
    pub speed: Signal<In, Bits<2>>,
    /// CPUCS.CLKINV, from the core domain.
    pub invert: Signal<In, Bit>,
    /// For the pin.
    pub clkout: Signal<Out, Bit>,

    phase: DFF<Bits<2>>,
    /// The speed for these four periods.
    current: DFF<Bits<2>>,
    divided: DFF<Bit>,
    undivided: ClockGate,
    wanted: Synchronizer<Bits<2>>,
    following: Signal<Local, Bits<2>>,
}

impl Logic for ClockOutput {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, current, divided);
        clock!(self, clock, wanted, undivided);
        self.wanted.raw.next = self.speed.val();
        self.phase.d.next = self.phase.q.val() + 1;
        self.following.next = self.current.q.val();
        if self.phase.q.val().all() {
            self.following.next = self.wanted.synced.val();
        }
        self.current.d.next = self.following.val();
        match self.current.q.val().index() {
            0 => self.divided.d.next = !self.phase.q.val().get_bit(1),
            1 => self.divided.d.next = !self.phase.q.val().get_bit(0),
            _ => self.divided.d.next = false,
        }
        // The gate takes two falling edges, so it is told a clock ahead of `current`.
        self.undivided.enable.next = self.following.val().get_bit(1);
        self.undivided.force_shut.next = false;
        self.clkout.next = (self.divided.q.val() || self.undivided.gated.val()) ^ self.invert.val();
    }
}
