//! USBCS and the other registers that concern the device as a whole.

use super::bus_state::BusStatus;
use crate::cells::kernel::*;
use crate::chip::boot_result::BootResult;
use crate::chip::registers::{RegisterBus, reg};

/// Holds USBCS, CT1, GPCR2 and the error counter, and shows FNADDR (TRM 15.10.1, 15.7.8).
#[derive(LogicBlock, Default)]
pub struct DeviceControl {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// What the boot loader has found.
    pub boot: Signal<In, BootResult>,
    /// The state of the bus.
    pub status: Signal<In, BusStatus>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// The addressed register if it is live and is one of these, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// FNADDR.
    pub address: Signal<In, Bits<7>>,
    /// Count an error.
    pub error: Signal<In, Bit>,

    /// Low until the boot loader has finished, so that the host never sees the wrong IDs.
    pub connect: Signal<Out, Bit>,
    /// USBCS.RENUM.
    pub renum: Signal<Out, Bit>,
    /// USBCS.NOSYNSOF.
    pub no_synthesis: Signal<Out, Bit>,
    /// USBCS.SIGRSUME.
    pub signal_resume: Signal<Out, Bit>,
    /// The EEPROM or firmware wants full speed only.
    pub no_chirp: Signal<Out, Bit>,
    /// One clock as the count reaches its limit.
    pub error_limit: Signal<Out, Bit>,

    usbcs: DFF<Bits<4>>,
    ct1: DFF<Bits<8>>,
    full_speed_only: DFF<Bit>,
    errors: DFF<Bits<4>>,
    limit: DFF<Bits<4>>,
    counted: DFF<Bit>,
}

impl Logic for DeviceControl {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, usbcs, ct1, full_speed_only, errors, limit, counted);
        self.connect.next =
            self.boot.val().finished && !self.usbcs.q.val().get_bit(reg::USBCS::DISCON);
        self.renum.next = self.usbcs.q.val().get_bit(reg::USBCS::RENUM);
        self.no_synthesis.next = self.usbcs.q.val().get_bit(reg::USBCS::NOSYNSOF);
        self.signal_resume.next = self.usbcs.q.val().get_bit(reg::USBCS::SIGRSUME);
        self.no_chirp.next = self.boot.val().no_chirp
            || self.ct1.q.val().get_bit(reg::CT1::NOCHIRP)
            || self.full_speed_only.q.val();

        self.counted.d.next = self.error.val() && !self.errors.q.val().all();
        if self.error.val() && !self.errors.q.val().all() {
            self.errors.d.next = self.errors.q.val() + 1;
        }
        self.error_limit.next = self.counted.q.val() && self.errors.q.val() == self.limit.q.val();

        if self.bus.val().write {
            match self.bus.val().address.index() {
                reg::USBCS => self.usbcs.d.next = bits_of::<4>(self.bus.val().data),
                reg::CT1 => self.ct1.d.next = self.bus.val().data,
                reg::GPCR2 => {
                    self.full_speed_only.d.next =
                        self.bus.val().data.get_bit(reg::GPCR2::FULL_SPEED_ONLY);
                }
                reg::ERRCNTLIM => self.limit.d.next = bits_of::<4>(self.bus.val().data),
                reg::CLRERRCNT => self.errors.d.next = 0.into(),
                _ => {}
            }
        }
        match self.bus.val().address.index() {
            reg::USBCS => {
                self.answer.next = bits_of::<8>(self.usbcs.q.val())
                    .replace_bit(reg::USBCS::HSM, self.status.val().high_speed);
            }
            reg::CT1 => self.answer.next = self.ct1.q.val(),
            reg::GPCR2 => {
                self.answer.next = bits::<8>(0)
                    .replace_bit(reg::GPCR2::FULL_SPEED_ONLY, self.full_speed_only.q.val());
            }
            reg::ERRCNTLIM => {
                self.answer.next = (bits_to_shift::<8>(self.errors.q.val()) << 4)
                    | bits_of::<8>(self.limit.q.val());
            }
            reg::FNADDR => self.answer.next = bits_of::<8>(self.address.val()),
            _ => self.answer.next = 0.into(),
        }

        if !self.boot.val().finished {
            self.usbcs.d.next = bits::<4>(0)
                .replace_bit(reg::USBCS::DISCON, self.boot.val().disconnected)
                .replace_bit(reg::USBCS::RENUM, self.boot.val().firmware);
            self.ct1.d.next = bits::<8>(0).replace_bit(reg::CT1::NOCHIRP, self.boot.val().no_chirp);
        }
        if self.reset.val() {
            self.full_speed_only.d.next = false;
            self.errors.d.next = 0.into();
            self.limit.d.next = reg::ERRCNTLIM::RESET.to_bits();
        }
    }
}
