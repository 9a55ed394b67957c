//! The bit times of a USART, in all four modes.

use crate::cells::kernel::*;
use crate::chip::tick::Tick;

constants! {
    /// SM0:SM1 of SCONx.
    pub mod serial_mode {
        SYNCHRONOUS = 0,
        EIGHT_BITS = 1,
        FIXED_RATE = 2,
    }
}

/// What can time modes 1 and 3.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct RateSources {
    /// Timer 1's overflow, or the generator that stands in for it.
    pub timer1: Bit,
    /// SMODx: use every one of those, not every other.
    pub doubled: Bit,
    pub timer2: Bit,
    pub timer2_receives: Bit,
    pub timer2_transmits: Bit,
}

/// Makes the strobes on which the transmitter and the receiver move (TRM 14.3.3 to 14.3.7).
#[derive(LogicBlock, Default)]
pub struct BitTiming {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The steps of the instruction cycle.
    pub tick: Signal<In, Tick>,
    /// SM0:SM1.
    pub mode: Signal<In, Bits<2>>,
    /// SM2: in mode 0, a bit in each cycle and not in every third.
    pub fast: Signal<In, Bit>,
    /// The rates of modes 1 and 3.
    pub sources: Signal<In, RateSources>,
    /// In mode 0: a byte is being shifted.
    pub shifting: Signal<In, Bit>,

    /// A bit ends and the next begins.
    pub next_bit: Signal<Out, Bit>,
    /// Sixteen times in a bit. In mode 0 once, as the shift clock rises.
    pub sample: Signal<Out, Bit>,
    /// In mode 0: TXD is low.
    pub clock_low: Signal<Out, Bit>,

    halved: DFF<Bit>,
    sixteenth: DFF<Bits<4>>,
    /// In mode 0: the cycle within the bit.
    cycle: DFF<Bits<2>>,
    low: DFF<Bit>,

    is_fixed: Signal<Local, Bit>,
    source: Signal<Local, Bit>,
    scaled: Signal<Local, Bit>,
    transmit_pulse: Signal<Local, Bit>,
    falls: Signal<Local, Bit>,
    rises: Signal<Local, Bit>,
    cycle_is_last: Signal<Local, Bit>,
}

impl Logic for BitTiming {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, halved, sixteenth, cycle, low);
        self.is_fixed.next = self.mode.val().index() == serial_mode::FIXED_RATE;
        self.source.next = self.sources.val().timer1;
        if self.is_fixed.val() {
            self.source.next = self.tick.val().step1 || self.tick.val().cycle;
        }
        self.halved.d.next = self.halved.q.val() ^ self.source.val();
        self.scaled.next = self.source.val() && (self.halved.q.val() || self.sources.val().doubled);
        self.transmit_pulse.next = self.scaled.val();
        if self.sources.val().timer2_transmits && !self.is_fixed.val() {
            self.transmit_pulse.next = self.sources.val().timer2;
        }
        if self.transmit_pulse.val() {
            self.sixteenth.d.next = self.sixteenth.q.val() + 1;
        }

        // The shift clock is low for the middle half of a bit, to the nearest step.
        self.cycle_is_last.next =
            self.fast.val() || self.cycle.q.val().get_bit(1) || !self.shifting.val();
        if self.tick.val().cycle {
            self.cycle.d.next = self.cycle.q.val() + 1;
            if self.cycle_is_last.val() {
                self.cycle.d.next = 0.into();
            }
        }
        self.falls.next = self.tick.val().step3 && !self.cycle.q.val().any();
        self.rises.next = self.tick.val().step0 && self.cycle.q.val().get_bit(1);
        if self.fast.val() {
            self.falls.next = self.tick.val().step0;
            self.rises.next = self.tick.val().step3;
        }
        self.low.d.next =
            (self.low.q.val() || self.falls.val()) && !self.rises.val() && self.shifting.val();
        self.clock_low.next = self.low.q.val();

        if self.mode.val().index() == serial_mode::SYNCHRONOUS {
            self.next_bit.next = self.tick.val().cycle && self.cycle_is_last.val();
            self.sample.next = self.rises.val();
        } else {
            self.next_bit.next = self.transmit_pulse.val() && self.sixteenth.q.val().all();
            self.sample.next = self.scaled.val();
            if self.sources.val().timer2_receives && !self.is_fixed.val() {
                self.sample.next = self.sources.val().timer2;
            }
        }
    }
}
