//! The three timers, with TCON and so with INT0# and INT1#.

mod counter;
mod timer2;

use counter::TimerCounter;
pub use counter::timer_mode;
use timer2::Timer2;

use super::event_pins::event_pin;
use crate::cells::kernel::*;
use crate::chip::options::{ChipOptions, OptionalPart};
use crate::chip::registers::{SfrBus, sfr};
use crate::chip::tick::Tick;

/// Counts, and raises the flags of TCON and T2CON. They rise only with the `cycle` tick (TRM 14.2).
#[derive(LogicBlock, Default)]
pub struct Timers {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The CPU is held in reset.
    pub reset: Signal<In, Bit>,
    /// The steps of the instruction cycle.
    pub tick: Signal<In, Tick>,
    /// The CPU's accesses to SFRs.
    pub bus: Signal<In, SfrBus>,
    /// The addressed SFR if it is one of these, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// CKCON, for the timers' rates.
    pub ckcon: Signal<In, Bits<8>>,
    /// In the order of `event_pin`.
    pub pin_levels: Signal<In, Bits<9>>,
    /// Likewise, with the `cycle` tick.
    pub pin_falls: Signal<In, Bits<9>>,
    /// Vectoring clears IE0, TF0, IE1 or TF1.
    pub served: Signal<In, Bits<4>>,
    /// IE0, TF0, IE1 and TF1.
    pub flags: Signal<Out, Bits<4>>,
    /// T2CON.
    pub t2con: Signal<Out, Bits<8>>,
    /// One clock, after each timer's overflow.
    pub overflows: Signal<Out, Bits<3>>,
    /// T0OUT to T2OUT: one step, after each overflow.
    pub outputs: Signal<Out, Bits<3>>,

    has_timers: Parameter<Bit>,
    tcon: DFF<Bits<8>>,
    tmod: DFF<Bits<8>>,
    /// Divides cycles by three.
    third: DFF<Bits<2>>,
    overflowed: DFF<Bits<3>>,
    pulses: DFF<Bits<3>>,

    timer0: Part<TimerCounter>,
    timer1: Part<TimerCounter>,
    timer2: Part<Timer2>,
    /// A count for each timer that runs on the clock.
    prescaled: Signal<Local, Bits<3>>,
    is_split: Signal<Local, Bit>,
    pulse0: Signal<Local, Bit>,
    pulse1: Signal<Local, Bit>,
    sets_tf1: Signal<Local, Bit>,
    overflowing: Signal<Local, Bits<3>>,
    control: Signal<Local, Bits<8>>,
}

parts!(TimerCounter, Timer2);

impl Timers {
    pub fn new(options: &ChipOptions) -> Self {
        let has_timers = options.has(OptionalPart::Timers);
        Self {
            has_timers: Parameter::new(has_timers),
            timer0: Part::only_if(has_timers, TimerCounter::default()),
            timer1: Part::only_if(has_timers, TimerCounter::default()),
            timer2: Part::only_if(has_timers, Timer2::default()),
            ..Self::default()
        }
    }
}

impl Logic for Timers {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, tcon, tmod, third, overflowed, pulses);
        clock!(self, clock, timer0, timer1, timer2);
        self.prescaled.next = 0.into();
        if self.tick.val().cycle {
            self.third.d.next = self.third.q.val() + 1;
            self.prescaled.next = self.ckcon.val().get_bits::<3>(sfr::CKCON::T0M);
            if self.third.q.val().get_bit(1) {
                self.third.d.next = 0.into();
                self.prescaled.next = 0b111.into();
            }
        }
        self.pulse0.next = self.prescaled.val().get_bit(0);
        if self.tmod.q.val().get_bit(sfr::TMOD::CT0) {
            self.pulse0.next = self.pin_falls.val().get_bit(event_pin::T0);
        }
        self.pulse1.next = self.prescaled.val().get_bit(1);
        if self.tmod.q.val().get_bit(sfr::TMOD::CT1) {
            self.pulse1.next = self.pin_falls.val().get_bit(event_pin::T1);
        }

        // While timer 0 is split, its upper half has timer 1's run bit and flag.
        self.is_split.next =
            self.tmod.q.val().get_bits::<2>(sfr::TMOD::M0_0).index() == timer_mode::SPLIT;
        self.timer0.mode.next = self.tmod.q.val().get_bits::<2>(sfr::TMOD::M0_0);
        self.timer0.count.next = self.pulse0.val()
            && self.tcon.q.val().get_bit(sfr::TCON::TR0)
            && (!self.tmod.q.val().get_bit(sfr::TMOD::GATE0)
                || self.pin_levels.val().get_bit(event_pin::INT0));
        self.timer0.count_high.next = self.is_split.val()
            && self.prescaled.val().get_bit(0)
            && self.tcon.q.val().get_bit(sfr::TCON::TR1);
        self.timer1.mode.next = self.tmod.q.val().get_bits::<2>(sfr::TMOD::M0_1);
        self.timer1.count.next = self.pulse1.val()
            && self.tmod.q.val().get_bits::<2>(sfr::TMOD::M0_1).index() != timer_mode::SPLIT
            && (self.tcon.q.val().get_bit(sfr::TCON::TR1) || self.is_split.val())
            && (!self.tmod.q.val().get_bit(sfr::TMOD::GATE1)
                || self.pin_levels.val().get_bit(event_pin::INT1));
        self.timer1.count_high.next = false;
        self.sets_tf1.next = self.timer1.overflow.val();
        if self.is_split.val() {
            self.sets_tf1.next = self.prescaled.val().get_bit(0)
                && self.tcon.q.val().get_bit(sfr::TCON::TR1)
                && self.timer0.high.val().all();
        }

        self.control.next = self.tcon.q.val();
        if self.bus.val().write && self.bus.val().address.index() == sfr::TCON {
            self.control.next = self.bus.val().data;
        }
        self.control.next = (self.control.val()
            & !bits::<8>(0)
                .replace_bit(sfr::TCON::IE0, self.served.val().get_bit(0))
                .replace_bit(sfr::TCON::TF0, self.served.val().get_bit(1))
                .replace_bit(sfr::TCON::IE1, self.served.val().get_bit(2))
                .replace_bit(sfr::TCON::TF1, self.served.val().get_bit(3)))
            | bits::<8>(0)
                .replace_bit(sfr::TCON::IE0, self.pin_falls.val().get_bit(event_pin::INT0))
                .replace_bit(sfr::TCON::TF0, self.timer0.overflow.val())
                .replace_bit(sfr::TCON::IE1, self.pin_falls.val().get_bit(event_pin::INT1))
                .replace_bit(sfr::TCON::TF1, self.sets_tf1.val());
        // A level-triggered flag follows its pin, whatever firmware writes.
        if self.tick.val().cycle && !self.control.val().get_bit(sfr::TCON::IT0) {
            self.control.next = self
                .control
                .val()
                .replace_bit(sfr::TCON::IE0, !self.pin_levels.val().get_bit(event_pin::INT0));
        }
        if self.tick.val().cycle && !self.control.val().get_bit(sfr::TCON::IT1) {
            self.control.next = self
                .control
                .val()
                .replace_bit(sfr::TCON::IE1, !self.pin_levels.val().get_bit(event_pin::INT1));
        }
        self.tcon.d.next = self.control.val();
        if !self.has_timers.val() {
            // The lower half is that of INT0# and INT1#.
            self.tcon.d.next = self.control.val() & 0x0F;
        }
        self.flags.next = bits_of::<4>(self.tcon.q.val().get_bit(sfr::TCON::IE0))
            .replace_bit(1, self.tcon.q.val().get_bit(sfr::TCON::TF0))
            .replace_bit(2, self.tcon.q.val().get_bit(sfr::TCON::IE1))
            .replace_bit(3, self.tcon.q.val().get_bit(sfr::TCON::TF1));

        self.overflowing.next = bits_of::<3>(self.timer0.overflow.val())
            .replace_bit(1, self.timer1.overflow.val())
            .replace_bit(2, self.timer2.overflow.val());
        self.overflowed.d.next = self.overflowing.val();
        self.pulses.d.next = self.pulses.q.val() | self.overflowing.val();
        if self.tick.val().step0 || self.tick.val().step2 {
            self.pulses.d.next = 0.into();
        }
        self.overflows.next = self.overflowed.q.val();
        self.outputs.next = self.pulses.q.val();

        if self.bus.val().write
            && self.bus.val().address.index() == sfr::TMOD
            && self.has_timers.val()
        {
            self.tmod.d.next = self.bus.val().data;
        }
        self.timer0.write_low.next =
            self.bus.val().write && self.bus.val().address.index() == sfr::TL0;
        self.timer0.write_high.next =
            self.bus.val().write && self.bus.val().address.index() == sfr::TH0;
        self.timer1.write_low.next =
            self.bus.val().write && self.bus.val().address.index() == sfr::TL1;
        self.timer1.write_high.next =
            self.bus.val().write && self.bus.val().address.index() == sfr::TH1;
        match self.bus.val().address.index() {
            sfr::TCON => self.answer.next = self.tcon.q.val(),
            sfr::TMOD => self.answer.next = self.tmod.q.val(),
            sfr::TL0 => self.answer.next = self.timer0.low.val(),
            sfr::TL1 => self.answer.next = self.timer1.low.val(),
            sfr::TH0 => self.answer.next = self.timer0.high.val(),
            sfr::TH1 => self.answer.next = self.timer1.high.val(),
            _ => self.answer.next = 0.into(),
        }
        self.answer.next = self.answer.val() | self.timer2.answer.val();
        if self.reset.val() {
            self.tcon.d.next = 0.into();
            self.tmod.d.next = 0.into();
        }

        self.timer0.reset.next = self.reset.val();
        self.timer0.data.next = self.bus.val().data;
        self.timer1.reset.next = self.reset.val();
        self.timer1.data.next = self.bus.val().data;
        self.timer2.reset.next = self.reset.val();
        self.timer2.tick.next = self.tick.val();
        self.timer2.bus.next = self.bus.val();
        self.timer2.prescaled.next = self.prescaled.val().get_bit(2);
        self.timer2.t2_falls.next = self.pin_falls.val().get_bit(event_pin::T2);
        self.timer2.t2ex_falls.next = self.pin_falls.val().get_bit(event_pin::T2EX);
        self.t2con.next = self.timer2.control.val();
    }
}
