//! The interrupt controller.

use crate::cells::kernel::*;
use crate::chip::registers::{SfrBus, sfr};
use crate::chip::tick::Tick;

constants! {
    /// Interrupt numbers. The vector is eight times the number, plus three.
    pub mod vector {
        INT0 = 0,
        TIMER0 = 1,
        INT1 = 2,
        TIMER1 = 3,
        RESUME = 6,
    }
}

/// One-clock events, each of which sets a flag in EXIF or EICON.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct InterruptEvents {
    pub usb: Bit,
    pub i2c: Bit,
    pub int4: Bit,
    pub int5: Bit,
    pub int6: Bit,
    pub resume: Bit,
}

/// Holds IE, IP, EIE, EIP, EXIF and EICON, and decides when to vector and where (TRM 4.2, 4.3).
#[derive(LogicBlock, Default)]
pub struct InterruptController {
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

    /// The flags of the timers, the USARTs, INT0# and INT1#, in the order of IE.
    pub flags: Signal<In, Bits<7>>,
    /// In any clock.
    pub events: Signal<In, InterruptEvents>,
    /// In step 4: do not vector.
    pub forbid: Signal<In, Bit>,
    /// This is the last cycle of RETI.
    pub returning: Signal<In, Bit>,
    /// The clock that ends an instruction.
    pub finished: Signal<In, Bit>,

    /// In step 4: vector, if the instruction ends here.
    pub interrupt: Signal<Out, Bit>,
    /// The low byte of the vector, from the clock after `entered`.
    pub vector_address: Signal<Out, Bits<8>>,
    /// The clock in which the CPU begins to vector.
    pub entered: Signal<Out, Bit>,
    /// Only with `entered`: which of the first four flags to clear.
    pub served: Signal<Out, Bits<4>>,
    /// EICON.SMOD1.
    pub smod1: Signal<Out, Bit>,

    ie: DFF<Bits<8>>,
    ip: DFF<Bits<7>>,
    eie: DFF<Bits<5>>,
    eip: DFF<Bits<5>>,
    /// EXIF bits 7:4, then EICON.INT6, in the order of EIE.
    extended_flags: DFF<Bits<5>>,
    resume_flag: DFF<Bit>,
    resume_enable: DFF<Bit>,
    double_baud: DFF<Bit>,
    /// Events wait here for the end of the cycle, so that no read-modify-write loses one.
    arrived: DFF<Bits<6>>,

    /// The requests of the highest level that has any, polled in step 1.
    candidates: DFF<Bits<12>>,
    /// That level, one-hot: low, high, RESUME.
    level: DFF<Bits<3>>,
    winner: DFF<Bits<4>>,
    preempts: DFF<Bit>,
    number: DFF<Bits<4>>,
    in_service: DFF<Bits<3>>,
    /// This instruction has written an enable or a priority.
    reconfigured: DFF<Bit>,

    new_events: Signal<Local, Bits<6>>,
    requests: Signal<Local, Bits<12>>,
    high_requests: Signal<Local, Bits<12>>,
    reconfigures: Signal<Local, Bit>,
}

impl Logic for InterruptController {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, ie, ip, eie, eip, extended_flags, resume_flag, resume_enable);
        dff_setup!(self, clock, double_baud, arrived, candidates, level, winner, preempts);
        dff_setup!(self, clock, number, in_service, reconfigured);
        self.smod1.next = self.double_baud.q.val();
        self.vector_address.next = (bits_to_shift::<8>(self.number.q.val()) << 3) | 3;

        match self.bus.val().address.index() {
            sfr::IE => self.answer.next = self.ie.q.val(),
            sfr::IP => self.answer.next = bits_of::<8>(self.ip.q.val()) | 0x80,
            sfr::EIE => self.answer.next = bits_of::<8>(self.eie.q.val()) | 0xE0,
            sfr::EIP => self.answer.next = bits_of::<8>(self.eip.q.val()) | 0xE0,
            sfr::EXIF => {
                self.answer.next = (bits_to_shift::<8>(self.extended_flags.q.val()) << 4) | 0x08;
            }
            sfr::EICON => {
                self.answer.next = bits::<8>(0x40)
                    .replace_bit(sfr::EICON::SMOD1, self.double_baud.q.val())
                    .replace_bit(sfr::EICON::ERESI, self.resume_enable.q.val())
                    .replace_bit(sfr::EICON::RESI, self.resume_flag.q.val())
                    .replace_bit(sfr::EICON::INT6, self.extended_flags.q.val().get_bit(4));
            }
            _ => self.answer.next = 0.into(),
        }

        self.new_events.next = bits_of::<6>(self.events.val().usb)
            .replace_bit(1, self.events.val().i2c)
            .replace_bit(2, self.events.val().int4)
            .replace_bit(3, self.events.val().int5)
            .replace_bit(4, self.events.val().int6)
            .replace_bit(5, self.events.val().resume);
        self.arrived.d.next = self.arrived.q.val() | self.new_events.val();
        self.reconfigures.next = false;
        if self.tick.val().cycle {
            self.arrived.d.next = self.new_events.val();
            self.extended_flags.d.next =
                self.extended_flags.q.val() | bits_of::<5>(self.arrived.q.val());
            self.resume_flag.d.next = self.resume_flag.q.val() || self.arrived.q.val().get_bit(5);
        }
        if self.bus.val().write {
            self.reconfigures.next = self.bus.val().address.index() == sfr::IE
                || self.bus.val().address.index() == sfr::IP
                || self.bus.val().address.index() == sfr::EIE
                || self.bus.val().address.index() == sfr::EIP;
            match self.bus.val().address.index() {
                sfr::IE => self.ie.d.next = self.bus.val().data,
                sfr::IP => self.ip.d.next = bits_of::<7>(self.bus.val().data),
                sfr::EIE => self.eie.d.next = bits_of::<5>(self.bus.val().data),
                sfr::EIP => self.eip.d.next = bits_of::<5>(self.bus.val().data),
                sfr::EXIF => {
                    self.extended_flags.d.next = (self.extended_flags.q.val() & 0x10)
                        | bits_of::<5>(self.bus.val().data.get_bits::<4>(4))
                        | bits_of::<5>(self.arrived.q.val());
                }
                sfr::EICON => {
                    self.double_baud.d.next = self.bus.val().data.get_bit(sfr::EICON::SMOD1);
                    self.resume_enable.d.next = self.bus.val().data.get_bit(sfr::EICON::ERESI);
                    self.resume_flag.d.next = self.bus.val().data.get_bit(sfr::EICON::RESI)
                        || self.arrived.q.val().get_bit(5);
                    self.extended_flags.d.next = self
                        .extended_flags
                        .q
                        .val()
                        .replace_bit(4, self.bus.val().data.get_bit(sfr::EICON::INT6))
                        | bits_of::<5>(self.arrived.q.val());
                }
                _ => {}
            }
        }

        self.requests.next = 0.into();
        if self.ie.q.val().get_bit(sfr::IE::EA) {
            self.requests.next =
                (bits_to_shift::<12>(self.extended_flags.q.val() & self.eie.q.val()) << 7)
                    | bits_of::<12>(self.flags.val() & bits_of::<7>(self.ie.q.val()));
        }
        self.high_requests.next = self.requests.val()
            & ((bits_to_shift::<12>(self.eip.q.val()) << 7) | bits_of::<12>(self.ip.q.val()));
        if self.tick.val().step1 {
            self.candidates.d.next = self.requests.val();
            self.level.d.next = bits_of::<3>(self.requests.val().any());
            if self.high_requests.val().any() {
                self.candidates.d.next = self.high_requests.val();
                self.level.d.next = 0b010.into();
            }
            if self.resume_flag.q.val() && self.resume_enable.q.val() {
                self.level.d.next = 0b100.into();
            }
        }
        if self.tick.val().step2 {
            // The lowest number wins a tie. RESUME's number splits the others into two runs.
            for i in 0..6 {
                if self.candidates.q.val().get_bit(11 - i) {
                    self.winner.d.next = (12 - i).to_bits();
                }
            }
            for i in 0..6 {
                if self.candidates.q.val().get_bit(5 - i) {
                    self.winner.d.next = (5 - i).to_bits();
                }
            }
            if self.level.q.val().get_bit(2) {
                self.winner.d.next = vector::RESUME.to_bits();
            }
            // The level is one-hot, so it is the greater only if it is above every level in
            // service.
            self.preempts.d.next = self.level.q.val() > self.in_service.q.val();
        }

        // One more instruction runs after RETI, and after a write to an enable or a priority.
        self.interrupt.next = self.preempts.q.val()
            && !self.forbid.val()
            && !self.returning.val()
            && !self.reconfigures.val()
            && !self.reconfigured.q.val();
        self.entered.next = self.finished.val() && self.interrupt.val();
        self.served.next = 0.into();
        if self.entered.val() {
            self.served.next = bits_of::<4>(self.winner.q.val().index() == vector::INT0)
                .replace_bit(1, self.winner.q.val().index() == vector::TIMER0)
                .replace_bit(2, self.winner.q.val().index() == vector::INT1)
                .replace_bit(3, self.winner.q.val().index() == vector::TIMER1);
        }
        self.reconfigured.d.next =
            (self.reconfigured.q.val() || self.reconfigures.val()) && !self.finished.val();
        if self.entered.val() {
            self.number.d.next = self.winner.q.val();
            self.in_service.d.next = self.in_service.q.val() | self.level.q.val();
        }
        if self.finished.val() && self.returning.val() {
            if self.in_service.q.val().get_bit(2) {
                self.in_service.d.next = self.in_service.q.val() & 0b011;
            } else if self.in_service.q.val().get_bit(1) {
                self.in_service.d.next = self.in_service.q.val() & 0b001;
            } else {
                self.in_service.d.next = 0.into();
            }
        }

        if self.reset.val() {
            self.ie.d.next = 0.into();
            self.ip.d.next = 0.into();
            self.eie.d.next = 0.into();
            self.eip.d.next = 0.into();
            self.extended_flags.d.next = 0.into();
            self.resume_flag.d.next = false;
            self.resume_enable.d.next = false;
            self.double_baud.d.next = false;
            self.arrived.d.next = 0.into();
            self.in_service.d.next = 0.into();
        }
    }
}
