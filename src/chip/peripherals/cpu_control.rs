//! CPUCS: the CPU's speed and its reset.

use crate::cells::kernel::*;
use crate::chip::registers::{RegisterBus, reg};
use crate::chip::tick::Tick;

/// Holds CPUCS, whose bit 0 only the host and the boot loader can write.
#[derive(LogicBlock, Default)]
pub struct CpuControl {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub tick: Signal<In, Tick>,
    pub bus: Signal<In, RegisterBus>,
    pub answer: Signal<Out, Bits<8>>,
    pub halt: Signal<In, Bit>,
    pub run: Signal<In, Bit>,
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
