//! The address comparator behind the BKPT pin.

use crate::cells::kernel::*;
use crate::chip::registers::{RegisterBus, reg};
use crate::chip::tick::Tick;

/// Holds BREAKPT and BPADDRH:L. It watches the CPU and never stops it (TRM 15.5.5).
#[derive(LogicBlock, Default)]
pub struct Breakpoint {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU is held in reset.
    pub cpu_reset: Signal<In, Bit>,
    /// The steps of the instruction cycle.
    pub tick: Signal<In, Tick>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// The addressed register if it is live and is one of these, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// The CPU's address bus.
    pub address: Signal<In, Bits<16>>,
    /// For the pin, from a flip-flop.
    pub bkpt: Signal<Out, Bit>,

    high: DFF<Bits<8>>,
    low: DFF<Bits<8>>,
    enabled: DFF<Bit>,
    pulses: DFF<Bit>,
    hit: DFF<Bit>,
    /// The address matched in the previous cycle: a pulse lasts two.
    just_matched: DFF<Bit>,
    is_match: Signal<Local, Bit>,
}

impl Logic for Breakpoint {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, high, low, enabled, pulses, hit, just_matched);
        self.bkpt.next = self.hit.q.val();
        self.answer.next = 0.into();
        if self.bus.val().address.index() == reg::BREAKPT {
            self.answer.next = bits::<8>(0)
                .replace_bit(reg::BREAKPT::BREAK, self.hit.q.val())
                .replace_bit(reg::BREAKPT::BPPULSE, self.pulses.q.val())
                .replace_bit(reg::BREAKPT::BPEN, self.enabled.q.val());
        }
        if self.bus.val().write {
            match self.bus.val().address.index() {
                reg::BPADDRH => self.high.d.next = self.bus.val().data,
                reg::BPADDRL => self.low.d.next = self.bus.val().data,
                reg::BREAKPT => {
                    self.enabled.d.next = self.bus.val().data.get_bit(reg::BREAKPT::BPEN);
                    self.pulses.d.next = self.bus.val().data.get_bit(reg::BREAKPT::BPPULSE);
                    self.hit.d.next =
                        self.hit.q.val() && !self.bus.val().data.get_bit(reg::BREAKPT::BREAK);
                }
                _ => {}
            }
        }

        self.is_match.next = self.enabled.q.val()
            && self.address.val().get_bits::<8>(8) == self.high.q.val()
            && self.address.val().get_bits::<8>(0) == self.low.q.val();
        if self.tick.val().step2 {
            self.just_matched.d.next = self.is_match.val();
            if self.is_match.val() {
                self.hit.d.next = true;
            } else if self.pulses.q.val() && !self.just_matched.q.val() {
                self.hit.d.next = false;
            }
        }

        if self.cpu_reset.val() {
            self.hit.d.next = false;
        }
        if self.reset.val() {
            self.high.d.next = 0.into();
            self.low.d.next = 0.into();
            self.enabled.d.next = false;
            self.pulses.d.next = false;
        }
    }
}
