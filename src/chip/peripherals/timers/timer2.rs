//! Timer 2.

use crate::cells::kernel::*;
use crate::chip::registers::{SfrBus, sfr};
use crate::chip::tick::Tick;

/// A 16-bit counter that reloads, captures or makes the rate of USART 0 (TRM 14.2.4 to 14.2.7).
#[derive(LogicBlock, Default)]
pub struct Timer2 {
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
    /// The rate that CKCON.T2M selects. Like the two below, it comes with the `cycle` tick.
    pub prescaled: Signal<In, Bit>,
    /// A count from the pin.
    pub t2_falls: Signal<In, Bit>,
    /// A capture or a reload from the pin.
    pub t2ex_falls: Signal<In, Bit>,
    /// T2CON.
    pub control: Signal<Out, Bits<8>>,
    /// With the count that wraps.
    pub overflow: Signal<Out, Bit>,

    t2con: DFF<Bits<8>>,
    tl2: DFF<Bits<8>>,
    th2: DFF<Bits<8>>,
    rcap2l: DFF<Bits<8>>,
    rcap2h: DFF<Bits<8>>,

    makes_baud_rate: Signal<Local, Bit>,
    captures: Signal<Local, Bit>,
    pulse: Signal<Local, Bit>,
    counts: Signal<Local, Bit>,
    triggered: Signal<Local, Bit>,
    written: Signal<Local, Bits<8>>,
}

impl Logic for Timer2 {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, t2con, tl2, th2, rcap2l, rcap2h);
        self.control.next = self.t2con.q.val();
        self.makes_baud_rate.next = self.t2con.q.val().get_bits::<2>(sfr::T2CON::TCLK).any();
        self.captures.next =
            self.t2con.q.val().get_bit(sfr::T2CON::CPRL2) && !self.makes_baud_rate.val();
        self.triggered.next =
            self.t2ex_falls.val() && self.t2con.q.val().get_bit(sfr::T2CON::EXEN2);
        if self.t2con.q.val().get_bit(sfr::T2CON::CT2) {
            self.pulse.next = self.t2_falls.val();
        } else if self.makes_baud_rate.val() {
            self.pulse.next = self.tick.val().step1 || self.tick.val().cycle;
        } else {
            self.pulse.next = self.prescaled.val();
        }
        self.counts.next = self.pulse.val() && self.t2con.q.val().get_bit(sfr::T2CON::TR2);
        self.overflow.next = self.counts.val() && self.tl2.q.val().all() && self.th2.q.val().all();

        if self.counts.val() {
            self.tl2.d.next = self.tl2.q.val() + 1;
            if self.tl2.q.val().all() {
                self.th2.d.next = self.th2.q.val() + 1;
            }
        }
        if self.captures.val() {
            if self.triggered.val() {
                self.rcap2l.d.next = self.tl2.q.val();
                self.rcap2h.d.next = self.th2.q.val();
            }
        } else if self.overflow.val() || (self.triggered.val() && !self.makes_baud_rate.val()) {
            self.tl2.d.next = self.rcap2l.q.val();
            self.th2.d.next = self.rcap2h.q.val();
        }

        self.written.next = self.t2con.q.val();
        if self.bus.val().write {
            match self.bus.val().address.index() {
                sfr::T2CON => self.written.next = self.bus.val().data,
                sfr::TL2 => self.tl2.d.next = self.bus.val().data,
                sfr::TH2 => self.th2.d.next = self.bus.val().data,
                sfr::RCAP2L => self.rcap2l.d.next = self.bus.val().data,
                sfr::RCAP2H => self.rcap2h.d.next = self.bus.val().data,
                _ => {}
            }
        }
        self.t2con.d.next = self.written.val()
            | bits::<8>(0)
                .replace_bit(sfr::T2CON::TF2, self.overflow.val() && !self.makes_baud_rate.val())
                .replace_bit(sfr::T2CON::EXF2, self.triggered.val());
        match self.bus.val().address.index() {
            sfr::T2CON => self.answer.next = self.t2con.q.val(),
            sfr::TL2 => self.answer.next = self.tl2.q.val(),
            sfr::TH2 => self.answer.next = self.th2.q.val(),
            sfr::RCAP2L => self.answer.next = self.rcap2l.q.val(),
            sfr::RCAP2H => self.answer.next = self.rcap2h.q.val(),
            _ => self.answer.next = 0.into(),
        }

        if self.reset.val() {
            self.t2con.d.next = 0.into();
            self.tl2.d.next = 0.into();
            self.th2.d.next = 0.into();
            self.rcap2l.d.next = 0.into();
            self.rcap2h.d.next = 0.into();
        }
    }
}
