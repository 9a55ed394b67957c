//! Starting, finishing and aborting a transaction, as the CPU sees it.

use crate::cells::kernel::*;
use crate::chip::endpoints::GpifProgress;
use crate::chip::registers::{RegisterBus, SfrBus, reg, sfr};

/// What the engine is to do. It stands still while DONE is clear.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct GpifTransaction {
    pub is_single: Bit,
    /// Data comes in from the pins.
    pub is_read: Bit,
    pub endpoint: Bits<2>,
    /// That endpoint's EPxGPIFFLGSEL.
    pub flag: Bits<2>,
    /// Its EPxGPIFPFSTOP.
    pub stops_on_flag: Bit,
    /// SGLDATH:L.
    pub data: Bits<16>,
}

/// Holds DONE, GPIFTRIG and the single-transaction data (TRM 10.4.1 to 10.4.5, 15.12.16).
///
/// DONE falls here with the trigger, and rises only with the engine's last report. So firmware that
/// polls it at once sees neither an old DONE nor old byte counts.
#[derive(LogicBlock, Default)]
pub struct GpifTrigger {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// IFCONFIG selects the GPIF. Leaving that mode aborts.
    pub enabled: Signal<In, Bit>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// GPIFIDLECS or the single-transaction data while that is addressed, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// The CPU's accesses to SFRs.
    pub sfr_bus: Signal<In, SfrBus>,
    /// Likewise, and GPIFTRIG without its DONE bit.
    pub sfr_answer: Signal<Out, Bits<8>>,
    /// GPIFIDLECS.IDLEDRV.
    pub idledrv: Signal<In, Bit>,
    /// What the engine last sampled. It stands still while DONE is set.
    pub sampled: Signal<In, Bits<16>>,
    /// In place before the engine has its trigger.
    pub transaction: Signal<Out, GpifTransaction>,
    /// The DONE bit.
    pub done: Signal<Out, Bit>,
    /// The engine has yet to be told.
    pub is_pending: Signal<Out, Bit>,
    /// The engine must be locked out.
    pub abort: Signal<Out, Bit>,
    /// `sent` must be for the trigger's message.
    pub progress: Signal<In, GpifProgress>,
    /// One clock, as the engine reports the end.
    pub has_finished: Signal<In, Bit>,

    busy: DFF<Bit>,
    pending: DFF<Bit>,
    aborting: DFF<Bit>,
    is_single: DFF<Bit>,
    is_read: DFF<Bit>,
    gpiftrig: DFF<Bits<3>>,
    sgldath: DFF<Bits<8>>,
    sgldatl: DFF<Bits<8>>,
    /// For each endpoint: the two bits of EPxGPIFFLGSEL, and EPxGPIFPFSTOP.
    select_low: DFF<Bits<4>>,
    select_high: DFF<Bits<4>>,
    flag_stops: DFF<Bits<4>>,
    /// Those of the transaction's endpoint, which keeps their multiplexers out of the engine's paths.
    flag: DFF<Bits<2>>,
    stops_on_flag: DFF<Bit>,

    /// A single-transaction register has an address in each space.
    data: Signal<Local, Bits<8>>,
    single_write: Signal<Local, Bit>,
    single_read: Signal<Local, Bit>,
    by_sfr: Signal<Local, Bit>,
    by_register: Signal<Local, Bit>,
    may_start: Signal<Local, Bit>,
}

impl Logic for GpifTrigger {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, busy, pending, aborting, is_single, is_read, gpiftrig, sgldath);
        dff_setup!(self, clock, sgldatl, select_low, select_high, flag_stops, flag, stops_on_flag);
        self.done.next = !self.busy.q.val();
        self.is_pending.next = self.pending.q.val();
        self.abort.next = self.aborting.q.val();
        self.transaction.next.is_single = self.is_single.q.val();
        self.transaction.next.is_read = self.is_read.q.val();
        self.transaction.next.endpoint = self.gpiftrig.q.val().get_bits::<2>(sfr::GPIFTRIG::EP);
        self.transaction.next.flag = self.flag.q.val();
        self.transaction.next.stops_on_flag = self.stops_on_flag.q.val();
        self.transaction.next.data =
            (bits_to_shift::<16>(self.sgldath.q.val()) << 8) | bits_of::<16>(self.sgldatl.q.val());
        self.flag.d.next =
            bits_of::<2>(self.select_low.q.val().get_bit(self.transaction.val().endpoint.index()))
                .replace_bit(
                    1,
                    self.select_high.q.val().get_bit(self.transaction.val().endpoint.index()),
                );
        self.stops_on_flag.d.next =
            self.flag_stops.q.val().get_bit(self.transaction.val().endpoint.index());

        self.data.next = self.sfr_bus.val().data;
        if self.bus.val().write {
            self.data.next = self.bus.val().data;
        }
        self.single_write.next = (self.bus.val().write
            && self.bus.val().address.index() == reg::XGPIFSGLDATLX)
            || (self.sfr_bus.val().write
                && self.sfr_bus.val().address.index() == sfr::GPIFSGLDATLX);
        self.single_read.next = (self.bus.val().read
            && self.bus.val().address.index() == reg::XGPIFSGLDATLX)
            || (self.sfr_bus.val().read && self.sfr_bus.val().address.index() == sfr::GPIFSGLDATLX);
        if (self.bus.val().write && self.bus.val().address.index() == reg::XGPIFSGLDATH)
            || (self.sfr_bus.val().write && self.sfr_bus.val().address.index() == sfr::GPIFSGLDATH)
        {
            self.sgldath.d.next = self.data.val();
        }
        if self.single_write.val() {
            self.sgldatl.d.next = self.data.val();
        }

        self.may_start.next = !self.busy.q.val() && self.enabled.val();
        self.by_sfr.next =
            self.sfr_bus.val().write && self.sfr_bus.val().address.index() == sfr::GPIFTRIG;
        self.by_register.next = false;
        for i in 0..4 {
            if self.bus.val().write && self.bus.val().address.index() == reg::EP2GPIFFLGSEL + 8 * i
            {
                self.select_low.d.next =
                    self.select_low.q.val().replace_bit(i, self.bus.val().data.get_bit(0));
                self.select_high.d.next =
                    self.select_high.q.val().replace_bit(i, self.bus.val().data.get_bit(1));
            }
            if self.bus.val().write && self.bus.val().address.index() == reg::EP2GPIFPFSTOP + 8 * i
            {
                self.flag_stops.d.next =
                    self.flag_stops.q.val().replace_bit(i, self.bus.val().data.get_bit(0));
            }
            if self.bus.val().address.index() == reg::EP2GPIFTRIG + 8 * i {
                self.by_register.next = self.bus.val().write || self.bus.val().read;
            }
        }
        if self.by_sfr.val() && !self.busy.q.val() {
            self.gpiftrig.d.next = bits_of::<3>(self.sfr_bus.val().data);
        } else if self.by_register.val() && self.may_start.val() {
            // EPxGPIFTRIG is at 0xE6D4, 0xE6DC, 0xE6E4 or 0xE6EC.
            self.gpiftrig.d.next = bits_of::<3>(self.bus.val().address.get_bit(3))
                .replace_bit(1, self.bus.val().address.get_bit(5))
                .replace_bit(sfr::GPIFTRIG::RW, self.bus.val().read);
        }

        if self.progress.val().sent {
            self.pending.d.next = false;
        }
        // An end that is reported during an abort is that of the aborted transaction.
        if self.has_finished.val() && !self.progress.val().aborting && !self.aborting.q.val() {
            self.busy.d.next = false;
        }
        if self.may_start.val()
            && (self.by_sfr.val()
                || self.by_register.val()
                || self.single_read.val()
                || self.single_write.val())
        {
            self.busy.d.next = true;
            self.pending.d.next = true;
            self.is_single.d.next = self.single_read.val() || self.single_write.val();
            self.is_read.d.next = self.single_read.val()
                || (self.by_register.val() && self.bus.val().read)
                || (self.by_sfr.val() && self.sfr_bus.val().data.get_bit(sfr::GPIFTRIG::RW));
        }
        self.aborting.d.next = self.reset.val()
            || (self.busy.q.val()
                && (!self.enabled.val()
                    || (self.bus.val().write && self.bus.val().address.index() == reg::GPIFABORT)));
        if self.aborting.q.val() {
            self.busy.d.next = false;
            self.pending.d.next = false;
        }
        if self.reset.val() {
            self.gpiftrig.d.next = 0.into();
            self.sgldath.d.next = 0.into();
            self.sgldatl.d.next = 0.into();
            self.select_low.d.next = 0.into();
            self.select_high.d.next = 0.into();
            self.flag_stops.d.next = 0.into();
        }

        match self.bus.val().address.index() {
            reg::GPIFIDLECS => {
                self.answer.next = bits::<8>(0)
                    .replace_bit(reg::GPIFIDLECS::DONE, self.done.val())
                    .replace_bit(reg::GPIFIDLECS::IDLEDRV, self.idledrv.val());
            }
            reg::XGPIFSGLDATH => self.answer.next = self.sampled.val().get_bits::<8>(8),
            reg::XGPIFSGLDATLX => self.answer.next = self.sampled.val().get_bits::<8>(0),
            reg::XGPIFSGLDATLNOX => self.answer.next = self.sampled.val().get_bits::<8>(0),
            _ => self.answer.next = 0.into(),
        }
        match self.sfr_bus.val().address.index() {
            sfr::GPIFTRIG => self.sfr_answer.next = bits_of::<8>(self.gpiftrig.q.val()),
            sfr::GPIFSGLDATH => self.sfr_answer.next = self.sampled.val().get_bits::<8>(8),
            sfr::GPIFSGLDATLX => self.sfr_answer.next = self.sampled.val().get_bits::<8>(0),
            sfr::GPIFSGLDATLNOX => self.sfr_answer.next = self.sampled.val().get_bits::<8>(0),
            _ => self.sfr_answer.next = 0.into(),
        }
    }
}
