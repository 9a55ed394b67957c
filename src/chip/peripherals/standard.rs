//! The peripherals that every 8051 has, and the wiring between them.

use super::event_pins::{EventPins, event_pin};
use super::timers::Timers;
use super::usart::{FastBaud, Usart};
use crate::cells::kernel::*;
use crate::chip::options::{ChipOptions, OptionalPart};
use crate::chip::registers::{RegisterBus, SfrBus, sfr};
use crate::chip::tick::Tick;

/// The timers, the USARTs and the interrupt pins. They stand still while the chip sleeps (TRM 14).
#[derive(LogicBlock, Default)]
pub struct StandardPeripherals {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU is held in reset.
    pub cpu_reset: Signal<In, Bit>,
    /// The steps of the instruction cycle.
    pub tick: Signal<In, Tick>,
    /// The silicon's oscillator would be stopped.
    pub asleep: Signal<In, Bit>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// The CPU's accesses to SFRs.
    pub sfr_bus: Signal<In, SfrBus>,
    /// The addressed SFR if it is one of these, or else zero.
    pub sfr_answer: Signal<Out, Bits<8>>,
    /// CKCON, for the timers' rates.
    pub ckcon: Signal<In, Bits<8>>,
    /// SMOD0 and SMOD1.
    pub smod: Signal<In, Bits<2>>,

    /// The first five of `event_pin`, unsynchronised.
    pub event_pins: Signal<In, Bits<5>>,
    /// Its pins, synchronised, for INT0# and INT1#.
    pub port_a: Signal<In, Bits<8>>,
    /// Likewise, for INT6 and T2EX.
    pub port_e: Signal<In, Bits<8>>,
    /// RXD0 and RXD1, unsynchronised.
    pub rxd: Signal<In, Bits<2>>,
    /// Low during RESET#, as on the FX2LP.
    pub txd: Signal<Out, Bits<2>>,
    /// RXD0OUT and RXD1OUT: the data in mode 0.
    pub rxd_out: Signal<Out, Bits<2>>,
    /// T0OUT to T2OUT.
    pub timer_outputs: Signal<Out, Bits<3>>,

    /// In the order of IE.
    pub interrupt_flags: Signal<Out, Bits<7>>,
    /// Vectoring clears IE0, TF0, IE1 or TF1.
    pub interrupt_served: Signal<In, Bits<4>>,
    /// With the `cycle` tick, like the next two.
    pub int4_rises: Signal<Out, Bit>,
    /// INT5# has fallen.
    pub int5_falls: Signal<Out, Bit>,
    /// INT6 has risen.
    pub int6_rises: Signal<Out, Bit>,

    pins: Part<EventPins>,
    timers: Part<Timers>,
    fast_baud: Part<FastBaud>,
    usart0: Part<Usart>,
    usart1: Part<Usart>,
    awake: Signal<Local, Tick>,
}

parts!(EventPins, Timers, FastBaud, Usart);

impl StandardPeripherals {
    pub fn new(options: &ChipOptions) -> Self {
        let has_usarts = options.has(OptionalPart::Usarts);
        Self {
            timers: Timers::new(options).into(),
            fast_baud: Part::only_if(has_usarts, FastBaud::default()),
            usart0: Part::only_if(has_usarts, Usart::new(sfr::SCON0)),
            usart1: Part::only_if(has_usarts, Usart::new(sfr::SCON1)),
            ..Self::default()
        }
    }
}

impl Logic for StandardPeripherals {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, pins, timers, fast_baud, usart0, usart1);
        self.awake.next.step0 = self.tick.val().step0 && !self.asleep.val();
        self.awake.next.step1 = self.tick.val().step1 && !self.asleep.val();
        self.awake.next.step2 = self.tick.val().step2 && !self.asleep.val();
        self.awake.next.step3 = self.tick.val().step3 && !self.asleep.val();
        self.awake.next.cycle = self.tick.val().cycle && !self.asleep.val();

        self.sfr_answer.next =
            self.timers.answer.val() | self.usart0.answer.val() | self.usart1.answer.val();
        self.txd.next = bits_of::<2>(self.usart0.txd.val()).replace_bit(1, self.usart1.txd.val());
        if self.reset.val() {
            self.txd.next = 0.into();
        }
        self.rxd_out.next =
            bits_of::<2>(self.usart0.rxd_out.val()).replace_bit(1, self.usart1.rxd_out.val());
        self.timer_outputs.next = self.timers.outputs.val();
        self.interrupt_flags.next = bits_of::<7>(self.timers.flags.val())
            .replace_bit(sfr::IE::ES0, self.usart0.interrupt.val())
            .replace_bit(
                sfr::IE::ET2,
                self.timers.t2con.val().get_bits::<2>(sfr::T2CON::EXF2).any(),
            )
            .replace_bit(sfr::IE::ES1, self.usart1.interrupt.val());
        self.int4_rises.next = self.pins.rises.val().get_bit(event_pin::INT4);
        self.int5_falls.next = self.pins.falls.val().get_bit(event_pin::INT5);
        self.int6_rises.next = self.pins.rises.val().get_bit(event_pin::INT6);

        self.pins.tick.next = self.awake.val();
        self.pins.dedicated.next = self.event_pins.val();
        self.pins.port_a.next = self.port_a.val();
        self.pins.port_e.next = self.port_e.val();

        self.timers.reset.next = self.cpu_reset.val();
        self.timers.tick.next = self.awake.val();
        self.timers.bus.next = self.sfr_bus.val();
        self.timers.ckcon.next = self.ckcon.val();
        self.timers.pin_levels.next = self.pins.levels.val();
        self.timers.pin_falls.next = self.pins.falls.val();
        self.timers.served.next = self.interrupt_served.val();

        self.fast_baud.reset.next = self.reset.val();
        self.fast_baud.bus.next = self.bus.val();
        self.fast_baud.asleep.next = self.asleep.val();
        self.fast_baud.timer1_overflow.next = self.timers.overflows.val().get_bit(1);

        self.usart0.reset.next = self.cpu_reset.val();
        self.usart0.tick.next = self.awake.val();
        self.usart0.bus.next = self.sfr_bus.val();
        self.usart0.rxd.next = self.rxd.val().get_bit(0);
        self.usart0.sources.next.timer1 = self.fast_baud.pulses.val().get_bit(0);
        self.usart0.sources.next.doubled = self.smod.val().get_bit(0);
        self.usart0.sources.next.timer2 = self.timers.overflows.val().get_bit(2);
        self.usart0.sources.next.timer2_receives =
            self.timers.t2con.val().get_bit(sfr::T2CON::RCLK);
        self.usart0.sources.next.timer2_transmits =
            self.timers.t2con.val().get_bit(sfr::T2CON::TCLK);

        self.usart1.reset.next = self.cpu_reset.val();
        self.usart1.tick.next = self.awake.val();
        self.usart1.bus.next = self.sfr_bus.val();
        self.usart1.rxd.next = self.rxd.val().get_bit(1);
        self.usart1.sources.next.timer1 = self.fast_baud.pulses.val().get_bit(1);
        self.usart1.sources.next.doubled = self.smod.val().get_bit(1);
        self.usart1.sources.next.timer2 = false;
        self.usart1.sources.next.timer2_receives = false;
        self.usart1.sources.next.timer2_transmits = false;
    }
}
