//! Ports A to E and their alternate functions.

use super::port::Port;
use crate::cells::kernel::*;
use crate::chip::interface::InterfacePins;
use crate::chip::registers::{RegisterBus, SfrBus, reg, sfr};

/// The pins of the five ports, A first.
#[derive(LogicInterface, Default)]
pub struct PortPins {
    /// The levels on port A, unsynchronised.
    pub a_in: Signal<In, Bits<8>>,
    /// What it drives.
    pub a_out: Signal<Out, Bits<8>>,
    /// Where it does so.
    pub a_oe: Signal<Out, Bits<8>>,
    /// The levels on port B, unsynchronised.
    pub b_in: Signal<In, Bits<8>>,
    /// What it drives.
    pub b_out: Signal<Out, Bits<8>>,
    /// Where it does so.
    pub b_oe: Signal<Out, Bits<8>>,
    /// The levels on port C, unsynchronised.
    pub c_in: Signal<In, Bits<8>>,
    /// What it drives.
    pub c_out: Signal<Out, Bits<8>>,
    /// Where it does so.
    pub c_oe: Signal<Out, Bits<8>>,
    /// The levels on port D, unsynchronised.
    pub d_in: Signal<In, Bits<8>>,
    /// What it drives.
    pub d_out: Signal<Out, Bits<8>>,
    /// Where it does so.
    pub d_oe: Signal<Out, Bits<8>>,
    /// The levels on port E, unsynchronised.
    pub e_in: Signal<In, Bits<8>>,
    /// What it drives.
    pub e_out: Signal<Out, Bits<8>>,
    /// Where it does so.
    pub e_oe: Signal<Out, Bits<8>>,
}

parts!(PortPins);

/// Decides which function has each port pin. Holds PORTCCFG and PORTECFG (TRM 13.3).
#[derive(LogicBlock, Default)]
pub struct Ports {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// The CPU's accesses to SFRs.
    pub sfr_bus: Signal<In, SfrBus>,
    /// The addressed SFR if it is one of these, or else zero.
    pub sfr_answer: Signal<Out, Bits<8>>,
    /// To the pads.
    pub pins: PortPins,
    /// What the slave FIFO or the GPIF wants of them.
    pub parallel: Signal<In, InterfacePins>,
    /// T0OUT to T2OUT.
    pub timer_outputs: Signal<In, Bits<3>>,
    /// RXD0OUT and RXD1OUT.
    pub serial_outputs: Signal<In, Bits<2>>,
    /// Port A's pins, synchronised.
    pub a_levels: Signal<Out, Bits<8>>,
    /// Port E's pins, synchronised.
    pub e_levels: Signal<Out, Bits<8>>,

    interrupt_pins: DFF<Bits<2>>,
    portccfg: DFF<Bits<8>>,
    portecfg: DFF<Bits<8>>,

    a: Port,
    b: Port,
    c: Port,
    d: Port,
    e: Port,
    e_low: Signal<Local, Bits<3>>,
}

impl Ports {
    pub fn new() -> Self {
        Self {
            a: Port::new(sfr::IOA, sfr::OEA),
            b: Port::new(sfr::IOB, sfr::OEB),
            c: Port::new(sfr::IOC, sfr::OEC),
            d: Port::new(sfr::IOD, sfr::OED),
            e: Port::new(sfr::IOE, sfr::OEE),
            ..Self::default()
        }
    }
}

impl Logic for Ports {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, interrupt_pins, portccfg, portecfg);
        clock!(self, clock, a, b, c, d, e);
        if self.bus.val().write {
            match self.bus.val().address.index() {
                reg::PORTACFG => self.interrupt_pins.d.next = bits_of::<2>(self.bus.val().data),
                reg::PORTCCFG => self.portccfg.d.next = self.bus.val().data,
                reg::PORTECFG => self.portecfg.d.next = self.bus.val().data,
                _ => {}
            }
        }
        if self.reset.val() {
            self.interrupt_pins.d.next = 0.into();
            self.portccfg.d.next = 0.into();
            self.portecfg.d.next = 0.into();
        }

        self.a.alternate.next.taken =
            self.parallel.val().takes_a | bits_of::<8>(self.interrupt_pins.q.val());
        self.a.alternate.next.level = bits::<8>(0).replace_bit(7, self.parallel.val().flagd);
        self.a.alternate.next.drive = bits::<8>(0).replace_bit(7, self.parallel.val().drives_flagd);

        self.b.alternate.next.taken = 0.into();
        self.d.alternate.next.taken = 0.into();
        self.b.alternate.next.drive = 0.into();
        self.d.alternate.next.drive = 0.into();
        if self.parallel.val().takes_b {
            self.b.alternate.next.taken = 0xFF.into();
        }
        if self.parallel.val().takes_d {
            self.d.alternate.next.taken = 0xFF.into();
        }
        if self.parallel.val().drives_data {
            self.b.alternate.next.drive = 0xFF.into();
            self.d.alternate.next.drive = 0xFF.into();
        }
        self.b.alternate.next.level = self.parallel.val().data.get_bits::<8>(0);
        self.d.alternate.next.level = self.parallel.val().data.get_bits::<8>(8);

        self.c.alternate.next.taken = self.portccfg.q.val();
        self.c.alternate.next.level = bits_of::<8>(self.parallel.val().address);
        self.c.alternate.next.drive = 0xFF.into();

        self.e.alternate.next.taken = self.portecfg.q.val();
        self.e_low.next = self.timer_outputs.val();
        if self.parallel.val().shows_state {
            self.e.alternate.next.taken = self.portecfg.q.val() | 0x07;
            self.e_low.next = self.parallel.val().state;
        }
        self.e.alternate.next.level = bits_of::<8>(self.e_low.val())
            .replace_bit(reg::PORTECFG::RXD0OUT, self.serial_outputs.val().get_bit(0))
            .replace_bit(reg::PORTECFG::RXD1OUT, self.serial_outputs.val().get_bit(1))
            .replace_bit(reg::PORTECFG::GPIFA8, self.parallel.val().address.get_bit(8));
        self.e.alternate.next.drive = bits::<8>(0xFF)
            .replace_bit(reg::PORTECFG::INT6, false)
            .replace_bit(reg::PORTECFG::T2EX, false);

        self.a_levels.next = self.a.levels.val();
        self.e_levels.next = self.e.levels.val();
        self.sfr_answer.next = self.a.answer.val()
            | self.b.answer.val()
            | self.c.answer.val()
            | self.d.answer.val()
            | self.e.answer.val();

        self.a.reset.next = self.reset.val();
        self.a.bus.next = self.sfr_bus.val();
        self.a.pin_in.next = self.pins.a_in.val();
        self.pins.a_out.next = self.a.pin_out.val();
        self.pins.a_oe.next = self.a.pin_oe.val();

        self.b.reset.next = self.reset.val();
        self.b.bus.next = self.sfr_bus.val();
        self.b.pin_in.next = self.pins.b_in.val();
        self.pins.b_out.next = self.b.pin_out.val();
        self.pins.b_oe.next = self.b.pin_oe.val();

        self.c.reset.next = self.reset.val();
        self.c.bus.next = self.sfr_bus.val();
        self.c.pin_in.next = self.pins.c_in.val();
        self.pins.c_out.next = self.c.pin_out.val();
        self.pins.c_oe.next = self.c.pin_oe.val();

        self.d.reset.next = self.reset.val();
        self.d.bus.next = self.sfr_bus.val();
        self.d.pin_in.next = self.pins.d_in.val();
        self.pins.d_out.next = self.d.pin_out.val();
        self.pins.d_oe.next = self.d.pin_oe.val();

        self.e.reset.next = self.reset.val();
        self.e.bus.next = self.sfr_bus.val();
        self.e.pin_in.next = self.pins.e_in.val();
        self.pins.e_out.next = self.e.pin_out.val();
        self.pins.e_oe.next = self.e.pin_oe.val();
    }
}
