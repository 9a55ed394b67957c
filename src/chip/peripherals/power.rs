//! Idle, sleep and wake-up.

use crate::cells::kernel::*;
use crate::chip::registers::{RegisterBus, SfrBus, reg, sfr};
use crate::chip::usb::BusStatus;

/// Holds PCON, WAKEUPCS and SUSPEND (TRM 6).
///
/// Where the silicon stops its oscillator, the clock here runs on and the CPU and its timers stand still.
#[derive(LogicBlock, Default)]
pub struct Power {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU is held in reset.
    pub cpu_reset: Signal<In, Bit>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// The addressed register if it is live and is one of these, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// The CPU's accesses to SFRs.
    pub sfr_bus: Signal<In, SfrBus>,
    /// The addressed SFR if it is one of these, or else zero.
    pub sfr_answer: Signal<Out, Bits<8>>,
    /// The state of the bus.
    pub usb: Signal<In, BusStatus>,
    /// The WAKEUP pin, synchronised.
    pub wakeup: Signal<In, Bit>,
    /// PA3, synchronised.
    pub wu2: Signal<In, Bit>,
    /// The port drives PA3, which is then not WU2.
    pub pa3_is_output: Signal<In, Bit>,
    /// One clock, which ends an idle.
    pub interrupt_entered: Signal<In, Bit>,

    /// PCON.IDLE, from the clock of the write that sets it.
    pub idle: Signal<Out, Bit>,
    /// The silicon's oscillator would be stopped.
    pub asleep: Signal<Out, Bit>,
    /// Sets EICON.RESI.
    pub resume: Signal<Out, Bit>,
    /// PCON.SMOD0, for USART 0.
    pub smod0: Signal<Out, Bit>,

    pcon: DFF<Bits<8>>,
    wakeupcs: DFF<Bits<8>>,
    /// SUSPEND has been written since the last wake-up.
    forced: DFF<Bit>,
    stopped: DFF<Bit>,

    writes_pcon: Signal<Local, Bit>,
    wu_active: Signal<Local, Bit>,
    wu2_active: Signal<Local, Bit>,
    wakes: Signal<Local, Bit>,
    control: Signal<Local, Bits<8>>,
}

impl Logic for Power {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pcon, wakeupcs, forced, stopped);
        self.writes_pcon.next =
            self.sfr_bus.val().write && self.sfr_bus.val().address.index() == sfr::PCON;
        self.smod0.next = self.pcon.q.val().get_bit(sfr::PCON::SMOD0);
        self.asleep.next = self.stopped.q.val();
        self.idle.next = self.pcon.q.val().get_bit(sfr::PCON::IDLE)
            || (self.writes_pcon.val() && self.sfr_bus.val().data.get_bit(sfr::PCON::IDLE));

        self.wu_active.next =
            self.wakeup.val() == self.wakeupcs.q.val().get_bit(reg::WAKEUPCS::WUPOL);
        self.wu2_active.next = !self.pa3_is_output.val()
            && self.wu2.val() == self.wakeupcs.q.val().get_bit(reg::WAKEUPCS::WU2POL);
        self.wakes.next = (self.wu_active.val()
            && self.wakeupcs.q.val().get_bit(reg::WAKEUPCS::WUEN))
            || (self.wu2_active.val() && self.wakeupcs.q.val().get_bit(reg::WAKEUPCS::WU2EN))
            || (self.usb.val().active && self.wakeupcs.q.val().get_bit(reg::WAKEUPCS::DPEN));
        self.resume.next = self.pcon.q.val().get_bit(sfr::PCON::IDLE) && self.wakes.val();
        // IDLE stops the oscillator only if the bus is suspended, or firmware has asked for that.
        self.stopped.d.next = self.pcon.q.val().get_bit(sfr::PCON::IDLE)
            && !self.wakes.val()
            && (self.stopped.q.val() || self.usb.val().suspended || self.forced.q.val());

        if self.resume.val() || self.interrupt_entered.val() {
            self.pcon.d.next = self.pcon.q.val().replace_bit(sfr::PCON::IDLE, false);
        }
        if self.writes_pcon.val() {
            self.pcon.d.next = self.sfr_bus.val().data & 0xCF;
        }
        self.sfr_answer.next = 0.into();
        if self.sfr_bus.val().address.index() == sfr::PCON {
            self.sfr_answer.next = self.pcon.q.val() | sfr::PCON::RESET.to_bits::<8>();
        }

        self.control.next = self.wakeupcs.q.val();
        self.answer.next = 0.into();
        if self.bus.val().address.index() == reg::WAKEUPCS {
            self.answer.next = self.wakeupcs.q.val();
            if self.bus.val().write {
                self.control.next = (self.wakeupcs.q.val() & !self.bus.val().data & 0xC0)
                    | (self.bus.val().data & 0x37);
            }
        }
        self.wakeupcs.d.next = self.control.val()
            | bits::<8>(0)
                .replace_bit(reg::WAKEUPCS::WU, self.wu_active.val())
                .replace_bit(reg::WAKEUPCS::WU2, self.wu2_active.val());
        if self.bus.val().write && self.bus.val().address.index() == reg::SUSPEND {
            self.forced.d.next = true;
        }

        if self.resume.val() || self.cpu_reset.val() {
            self.forced.d.next = false;
        }
        if self.cpu_reset.val() {
            self.pcon.d.next = 0.into();
        }
        if self.reset.val() {
            self.wakeupcs.d.next = reg::WAKEUPCS::RESET.to_bits();
        }
    }
}
