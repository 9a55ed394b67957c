//! CPUCS: the CPU's speed and its reset.

use crate::cells::kernel::*;
use crate::chip::registers::{RegisterBus, reg};
use crate::chip::tick::Tick;

/// Holds CPUCS, whose bit 0 only the host and the boot loader can write (TRM 7.3, 15.5.1).
#[derive(LogicBlock, Default)]
pub struct CpuControl {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The steps of the instruction cycle.
    pub tick: Signal<In, Tick>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// The addressed register if it is live and is one of these, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// One clock, to set bit 0.
    pub halt: Signal<In, Bit>,
    /// One clock, to clear it.
    pub run: Signal<In, Bit>,
    /// The register.
    pub cpucs: Signal<Out, Bits<8>>,
    /// Falls only between cycles.
    pub cpu_reset: Signal<Out, Bit>,

    settings: DFF<Bits<6>>,
    released: DFF<Bit>,
    running: DFF<Bit>,
}

impl Logic for CpuControl {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, settings, released, running);
        self.cpu_reset.next = !self.running.q.val();
        self.cpucs.next = bits_of::<8>(self.settings.q.val())
            .replace_bit(reg::CPUCS::RES8051, !self.released.q.val());
        self.answer.next = 0.into();
        if self.bus.val().address.index() == reg::CPUCS {
            self.answer.next = self.cpucs.val();
            if self.bus.val().write {
                self.settings.d.next = bits_of::<6>(self.bus.val().data);
            }
        }

        self.released.d.next =
            (self.released.q.val() || self.run.val()) && !self.halt.val() && !self.reset.val();
        self.running.d.next =
            self.released.q.val() && (self.running.q.val() || self.tick.val().cycle);
        if self.reset.val() {
            self.settings.d.next = reg::CPUCS::RESET.to_bits();
        }
    }
}
