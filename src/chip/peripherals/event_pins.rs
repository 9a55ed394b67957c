//! The pins that count or interrupt, sampled once in each instruction cycle.

use crate::cells::Synchronizer;
use crate::cells::kernel::*;
use crate::chip::registers::reg;
use crate::chip::tick::Tick;

constants! {
    /// Bits of a set of event pins.
    pub mod event_pin {
        T0 = 0,
        T1 = 1,
        T2 = 2,
        INT4 = 3,
        INT5 = 4,
        INT0 = 5,
        INT1 = 6,
        INT6 = 7,
        T2EX = 8,
    }
}

/// Finds the edges on the timer and interrupt pins (TRM 4.3, 14.2).
#[derive(LogicBlock, Default)]
pub struct EventPins {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The steps of the instruction cycle.
    pub tick: Signal<In, Tick>,
    /// The five that have pins of their own, unsynchronised.
    pub dedicated: Signal<In, Bits<5>>,
    /// Its pins, synchronised, for INT0# and INT1#.
    pub port_a: Signal<In, Bits<8>>,
    /// Likewise, for INT6 and T2EX.
    pub port_e: Signal<In, Bits<8>>,
    /// In the order of `event_pin`, like the next two.
    pub levels: Signal<Out, Bits<9>>,
    /// Only with the `cycle` tick.
    pub falls: Signal<Out, Bits<9>>,
    /// Only with the `cycle` tick.
    pub rises: Signal<Out, Bits<9>>,

    previous: DFF<Bits<9>>,
    sampled: Synchronizer<Bits<5>>,
}

impl Logic for EventPins {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, previous);
        clock!(self, clock, sampled);
        self.sampled.raw.next = self.dedicated.val();
        self.levels.next = bits_of::<9>(self.sampled.synced.val())
            .replace_bit(event_pin::INT0, self.port_a.val().get_bit(reg::PORTACFG::INT0))
            .replace_bit(event_pin::INT1, self.port_a.val().get_bit(reg::PORTACFG::INT1))
            .replace_bit(event_pin::INT6, self.port_e.val().get_bit(reg::PORTECFG::INT6))
            .replace_bit(event_pin::T2EX, self.port_e.val().get_bit(reg::PORTECFG::T2EX));
        self.falls.next = 0.into();
        self.rises.next = 0.into();
        if self.tick.val().cycle {
            self.previous.d.next = self.levels.val();
            self.falls.next = self.previous.q.val() & !self.levels.val();
            self.rises.next = self.levels.val() & !self.previous.q.val();
        }
    }
}
