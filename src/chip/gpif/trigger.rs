//! Starting, finishing and aborting a transaction, as the CPU sees it.

use crate::cells::kernel::*;
use crate::chip::endpoints::{Command, EndpointRegister, GpifEvents, GpifProgress};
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

/// Holds DONE, GPIFTRIG and the single-transaction data.
///
/// DONE falls here with the trigger, and rises only when the engine's last entry has been replayed.
/// So firmware that polls it at once sees neither an old DONE nor old byte counts.
#[derive(LogicBlock, Default)]
pub struct GpifTrigger {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// IFCONFIG selects the GPIF. Leaving that mode aborts.
    pub enabled: Signal<In, Bit>,
    pub bus: Signal<In, RegisterBus>,
    pub answer: Signal<Out, Bits<8>>,
    pub sfr_bus: Signal<In, SfrBus>,
    pub sfr_answer: Signal<Out, Bits<8>>,
    pub command: Signal<In, Command>,
    pub idledrv: Signal<In, Bit>,
    /// What the engine last sampled. It stands still while DONE is set.
    pub sampled: Signal<In, Bits<16>>,

    pub transaction: Signal<Out, GpifTransaction>,
    pub done: Signal<Out, Bit>,
    /// The engine has yet to be told.
    pub is_pending: Signal<Out, Bit>,
    pub sent: Signal<In, Bit>,
    pub abort: Signal<Out, Bit>,
    pub progress: Signal<In, GpifProgress>,
    pub events: Signal<In, GpifEvents>,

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
    /// Those of the transaction's endpoint, in place before the engine has its trigger.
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
        dff_setup!(
            self, clock, busy, pending, aborting, is_single, is_read, gpiftrig, sgldath, sgldatl
        );
        dff_setup!(self, clock, select_low, select_high, flag_stops, flag, stops_on_flag);
        self.done.next = !self.busy.q.val();
        self.is_pending.next = self.pending.q.val();
        self.abort.next = self.aborting.q.val();
        self.transaction.next.is_single = self.is_single.q.val();
        self.transaction.next.is_read = self.is_read.q.val();
        self.transaction.next.endpoint = self.gpiftrig.q.val().get_bits::<2>(sfr::GPIFTRIG::EP);
        self.flag.d.next =
            bits_of::<2>(self.select_low.q.val().get_bit(self.transaction.val().endpoint.index()))
                .replace_bit(
                    1,
                    self.select_high.q.val().get_bit(self.transaction.val().endpoint.index()),
                );
        self.stops_on_flag.d.next =
            self.flag_stops.q.val().get_bit(self.transaction.val().endpoint.index());
        self.transaction.next.flag = self.flag.q.val();
        self.transaction.next.stops_on_flag = self.stops_on_flag.q.val();
        self.transaction.next.data =
            (bits_to_shift::<16>(self.sgldath.q.val()) << 8) | bits_of::<16>(self.sgldatl.q.val());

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
        self.by_sfr.next =
            self.sfr_bus.val().write && self.sfr_bus.val().address.index() == sfr::GPIFTRIG;
        self.by_register.next = (self.command.val().write || self.command.val().read)
            && self.command.val().register == EndpointRegister::GpifTrigger;
        if (self.bus.val().write && self.bus.val().address.index() == reg::XGPIFSGLDATH)
            || (self.sfr_bus.val().write && self.sfr_bus.val().address.index() == sfr::GPIFSGLDATH)
        {
            self.sgldath.d.next = self.data.val();
        }
        if self.single_write.val() {
            self.sgldatl.d.next = self.data.val();
        }
        if self.command.val().write
            && self.command.val().register == EndpointRegister::GpifFlagSelect
        {
            self.select_low.d.next = self.select_low.q.val().replace_bit(
                self.command.val().endpoint.index(),
                self.command.val().data.get_bit(0),
            );
            self.select_high.d.next = self.select_high.q.val().replace_bit(
                self.command.val().endpoint.index(),
                self.command.val().data.get_bit(1),
            );
        }
        if self.command.val().write && self.command.val().register == EndpointRegister::GpifFlagStop
        {
            self.flag_stops.d.next = self.flag_stops.q.val().replace_bit(
                self.command.val().endpoint.index(),
                self.command.val().data.get_bit(0),
            );
        }

        if self.sent.val() {
            self.pending.d.next = false;
        }
        if self.events.val().finished && !self.progress.val().aborting && !self.aborting.q.val() {
            self.busy.d.next = false;
        }
        self.may_start.next = !self.busy.q.val() && self.enabled.val();
        if self.by_sfr.val() && !self.busy.q.val() {
            self.gpiftrig.d.next = bits_of::<3>(self.sfr_bus.val().data);
        } else if self.by_register.val() && self.may_start.val() {
            self.gpiftrig.d.next = bits_of::<3>(self.command.val().endpoint)
                .replace_bit(sfr::GPIFTRIG::RW, self.command.val().read);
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
                || (self.by_register.val() && self.command.val().read)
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
            sfr::GPIFTRIG => {
                self.sfr_answer.next = bits_of::<8>(self.gpiftrig.q.val())
                    .replace_bit(sfr::GPIFTRIG::DONE, self.done.val());
            }
            sfr::GPIFSGLDATH => self.sfr_answer.next = self.sampled.val().get_bits::<8>(8),
            sfr::GPIFSGLDATLX => self.sfr_answer.next = self.sampled.val().get_bits::<8>(0),
            sfr::GPIFSGLDATLNOX => self.sfr_answer.next = self.sampled.val().get_bits::<8>(0),
            _ => self.sfr_answer.next = 0.into(),
        }
    }
}
