//! The generator for 115 and 230 kbaud.

use crate::cells::kernel::*;
use crate::chip::registers::{RegisterBus, reg};

/// Stands in for timer 1's overflows at 48 MHz / 13, which is four pulses in 65 core clocks (TRM
/// 14.3.2).
#[derive(LogicBlock, Default)]
pub struct FastBaud {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// The silicon's oscillator would be stopped.
    pub asleep: Signal<In, Bit>,
    /// One clock for each.
    pub timer1_overflow: Signal<In, Bit>,
    /// For each USART, the pulses that UART230 selects.
    pub pulses: Signal<Out, Bits<2>>,

    uart230: DFF<Bits<2>>,
    /// Stands still while neither USART uses it.
    count: DFF<Bits<7>>,
}

impl Logic for FastBaud {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, uart230, count);
        self.count.d.next = self.count.q.val() + 1;
        if self.count.q.val().get_bit(6) || self.asleep.val() || !self.uart230.q.val().any() {
            self.count.d.next = 0.into();
        }
        self.pulses.next = 0.into();
        if bits_of::<4>(self.count.q.val()).all() {
            self.pulses.next = self.uart230.q.val();
        }
        if self.timer1_overflow.val() {
            self.pulses.next = self.pulses.val() | !self.uart230.q.val();
        }

        if self.bus.val().write && self.bus.val().address.index() == reg::UART230 {
            self.uart230.d.next = bits_of::<2>(self.bus.val().data);
        }
        if self.reset.val() {
            self.uart230.d.next = 0.into();
        }
    }
}
