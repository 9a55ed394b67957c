//! The FIFO and GPIF interrupt, INT4, and its 14 sources.

use crate::cells::kernel::*;
use crate::chip::endpoints::command::{Command, EndpointRegister};
use crate::chip::endpoints::level::FifoFlags;
use crate::chip::endpoints::{PerEndpoint, i};
use crate::chip::registers::{RegisterBus, SfrBus, reg, sfr};

constants! {
    /// Bits of a set of sources, in the order of their vectors. Each flag has one for each endpoint.
    pub mod int4_source {
        PF = 0,
        EF = 4,
        FF = 8,
        GPIFDONE = 12,
        GPIFWF = 13,
    }
}

/// Holds EPxFIFOIE, EPxFIFOIRQ, GPIFIE and GPIFIRQ. EXIF is pulsed by the same rules as for INT2.
#[derive(LogicBlock, Default)]
pub struct FifoInterrupts {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, RegisterBus>,
    pub answer: Signal<Out, Bits<8>>,
    pub sfr_bus: Signal<In, SfrBus>,
    pub command: Signal<In, Command>,
    /// EPxFIFOIRQ of the command's endpoint.
    pub fifoirq: Signal<Out, Bits<3>>,
    pub flags: PerEndpoint<Signal<In, FifoFlags>>,
    pub gpif_done: Signal<In, Bit>,
    pub gpif_waveform: Signal<In, Bit>,
    /// INT4IVEC.
    pub vector: Signal<Out, Bits<8>>,
    pub interrupt: Signal<Out, Bit>,

    enables: DFF<Bits<14>>,
    /// EDGEPF.
    falling: DFF<Bits<4>>,
    requests: DFF<Bits<14>>,
    levels_before: DFF<Bits<14>>,
    was_pending: DFF<Bits<14>>,
    was_cleared: DFF<Bit>,
    clears_source: DFF<Bit>,
    source: DFF<Bits<4>>,
    pulse: DFF<Bit>,

    levels: Signal<Local, Bits<14>>,
    /// The sources of the register being written, and what it gives each.
    addressed: Signal<Local, Bits<14>>,
    written: Signal<Local, Bits<14>>,
    at_gpif: Signal<Local, Bit>,
    clearing: Signal<Local, Bits<14>>,
    pending: Signal<Local, Bits<14>>,
    most_urgent: Signal<Local, Bits<4>>,
    selected: Signal<Local, Bits<14>>,
}

impl Logic for FifoInterrupts {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            enables,
            falling,
            requests,
            levels_before,
            was_pending,
            was_cleared
        );
        dff_setup!(self, clock, clears_source, source, pulse);
        self.vector.next =
            reg::INT4IVEC::RESET.to_bits::<8>() | (bits_to_shift::<8>(self.source.q.val()) << 2);
        self.interrupt.next = self.pulse.q.val();

        self.levels.next = bits::<14>(0)
            .replace_bit(int4_source::GPIFDONE, self.gpif_done.val())
            .replace_bit(int4_source::GPIFWF, self.gpif_waveform.val());
        self.written.next = bits_to_shift::<14>(self.bus.val().data) << 12;
        self.addressed.next = 0.into();
        for i in 0..4 {
            self.levels.next = self
                .levels
                .val()
                .replace_bit(int4_source::PF + i, self.flags[i].val().programmable)
                .replace_bit(int4_source::EF + i, self.flags[i].val().empty)
                .replace_bit(int4_source::FF + i, self.flags[i].val().full);
            self.written.next = self
                .written
                .val()
                .replace_bit(int4_source::PF + i, self.bus.val().data.get_bit(reg::EP2FIFOIRQ::PF))
                .replace_bit(int4_source::EF + i, self.bus.val().data.get_bit(reg::EP2FIFOIRQ::EF))
                .replace_bit(int4_source::FF + i, self.bus.val().data.get_bit(reg::EP2FIFOIRQ::FF));
            self.addressed.next = self
                .addressed
                .val()
                .replace_bit(int4_source::PF + i, self.command.val().endpoint.index() == i)
                .replace_bit(int4_source::EF + i, self.command.val().endpoint.index() == i)
                .replace_bit(int4_source::FF + i, self.command.val().endpoint.index() == i);
        }
        self.selected.next = self.requests.q.val() & self.addressed.val();
        self.fifoirq.next = bits::<3>(0)
            .replace_bit(
                reg::EP2FIFOIRQ::PF,
                self.selected.val().get_bits::<4>(int4_source::PF).any(),
            )
            .replace_bit(
                reg::EP2FIFOIRQ::EF,
                self.selected.val().get_bits::<4>(int4_source::EF).any(),
            )
            .replace_bit(
                reg::EP2FIFOIRQ::FF,
                self.selected.val().get_bits::<4>(int4_source::FF).any(),
            );

        self.at_gpif.next = self.bus.val().address.index() == reg::GPIFIRQ;
        self.answer.next = 0.into();
        if self.at_gpif.val() {
            self.answer.next =
                bits_of::<8>(self.requests.q.val().get_bits::<2>(int4_source::GPIFDONE));
        } else if self.bus.val().address.index() == reg::INT4IVEC {
            self.answer.next = self.vector.val();
        }

        if self.command.val().write && self.command.val().register == EndpointRegister::FifoIe {
            self.enables.d.next = (self.enables.q.val() & !self.addressed.val())
                | (self.written.val() & self.addressed.val());
            self.falling.d.next = self.falling.q.val().replace_bit(
                self.command.val().endpoint.index(),
                self.bus.val().data.get_bit(reg::EP2FIFOIE::EDGEPF),
            );
        } else if self.bus.val().write && self.bus.val().address.index() == reg::GPIFIE {
            self.enables.d.next = (self.enables.q.val() & 0x0FFF) | (self.written.val() & 0x3000);
        }
        self.clears_source.d.next =
            self.sfr_bus.val().write && self.sfr_bus.val().address.index() == sfr::INT4CLR;
        self.clearing.next = 0.into();
        if self.command.val().write && self.command.val().register == EndpointRegister::FifoIrq {
            self.clearing.next = self.written.val() & self.addressed.val();
        } else if self.bus.val().write && self.at_gpif.val() {
            self.clearing.next = self.written.val() & 0x3000;
        } else if self.clears_source.q.val() {
            self.clearing.next = (bits::<14>(1) << self.source.q.val()) & self.enables.q.val();
        }

        self.levels_before.d.next = self.levels.val();
        self.requests.d.next = (self.requests.q.val() & !self.clearing.val())
            | ((self.levels.val() ^ self.levels_before.q.val())
                & (self.levels.val() ^ bits_of::<14>(self.falling.q.val())));
        self.pending.next = self.requests.q.val() & self.enables.q.val();
        self.was_pending.d.next = self.pending.val();
        self.was_cleared.d.next = (self.requests.q.val() & self.clearing.val()).any();
        self.pulse.d.next = (self.pending.val() & !self.was_pending.q.val()).any()
            || (self.was_cleared.q.val() && self.pending.val().any());
        self.most_urgent.next = 0.into();
        for i in 0..14 {
            if self.pending.val().get_bit(13 - i) {
                self.most_urgent.next = (13 - i).to_bits();
            }
        }
        self.source.d.next = self.most_urgent.val();

        if self.reset.val() {
            self.enables.d.next = 0.into();
            self.falling.d.next = 0.into();
            self.requests.d.next = 0.into();
        }
    }
}
