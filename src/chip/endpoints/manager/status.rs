//! The flags and counts that firmware reads.

use super::job::{Job, Task};
use super::summary::{BufferCounts, Update};
use crate::cells::Synchronizer;
use crate::cells::kernel::*;
use crate::chip::endpoints::command::EndpointRegister;
use crate::chip::endpoints::flags::FifoFlags;
use crate::chip::endpoints::setup::EndpointSetup;
use crate::chip::registers::{reg, sfr};

/// Keeps the full and empty flags that count bytes, as EPxFIFOFLGS has them (TRM 15.11.13).
#[derive(LogicBlock, Default)]
pub struct ByteFlags {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The endpoints' directions.
    pub is_in: Signal<In, Bits<4>>,
    /// In a job's second clock: its endpoint is an IN one.
    pub job_is_in: Signal<In, Bit>,
    /// In the same clock: who has its buffers.
    pub counts: Signal<In, BufferCounts>,
    /// The job in its third clock.
    pub update: Signal<In, Update>,
    /// In that clock: the endpoint's level is not zero.
    pub has_bytes: Signal<In, Bit>,
    /// From the interface domain: the FIFOs whose flag INFM1 or OEP1 has raised.
    pub warnings: Signal<In, Bits<4>>,
    /// IFCLK has stopped, so those are stale.
    pub is_silent: Signal<In, Bit>,
    /// From the clock after `update`.
    pub full: Signal<Out, Bits<4>>,
    /// Likewise.
    pub empty: Signal<Out, Bits<4>>,

    fifo_has_all: DFF<Bit>,
    fifo_has_one: DFF<Bit>,
    becomes_full: DFF<Bit>,
    was_in: DFF<Bit>,
    is_full: DFF<Bits<4>>,
    is_empty: DFF<Bits<4>>,
    /// IN FIFOs on their last buffer. Another FIFO's warning means only that a grant is under way.
    is_nearly_full: DFF<Bits<4>>,
    warned: Synchronizer<Bits<4>>,

    warns: Signal<Local, Bits<4>>,
}

impl Logic for ByteFlags {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, fifo_has_all, fifo_has_one, becomes_full, was_in);
        dff_setup!(self, clock, is_full, is_empty, is_nearly_full);
        clock!(self, clock, warned);
        self.was_in.d.next = self.job_is_in.val();
        self.fifo_has_all.d.next = !self.counts.val().outside_fifo.any();
        self.fifo_has_one.d.next = self.job_is_in.val() && self.counts.val().fifo == 1;
        self.becomes_full.d.next = !self.counts.val().outside_fifo.any();
        if self.job_is_in.val() {
            self.becomes_full.d.next = !self.counts.val().fifo.any();
        }

        for i in 0..4 {
            if self.update.val().is_due && self.update.val().endpoint.index() == i {
                self.is_full.d.next =
                    self.is_full.q.val().replace_bit(i, self.becomes_full.q.val());
                self.is_nearly_full.d.next =
                    self.is_nearly_full.q.val().replace_bit(i, self.fifo_has_one.q.val());
                self.is_empty.d.next = self.is_empty.q.val().replace_bit(
                    i,
                    !self.has_bytes.val() && (self.fifo_has_all.q.val() || !self.was_in.q.val()),
                );
            }
        }

        self.warned.raw.next = self.warnings.val();
        self.warns.next = self.warned.synced.val();
        if self.is_silent.val() {
            self.warns.next = 0.into();
        }
        self.full.next = self.is_full.q.val() | (self.warns.val() & self.is_nearly_full.q.val());
        self.empty.next = self.is_empty.q.val() | (self.warns.val() & !self.is_in.val());
    }
}

/// Answers reads of the status registers, and keeps EP2468STAT (TRM 15.11.4 to 15.11.18).
#[derive(LogicBlock, Default)]
pub struct StatusRegisters {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The job in its second clock.
    pub job: Signal<In, Job>,
    /// The same job: whether it changes the flags.
    pub update: Signal<In, Update>,
    /// Its endpoint's settings.
    pub setup: Signal<In, EndpointSetup>,
    /// Who has that endpoint's buffers.
    pub counts: Signal<In, BufferCounts>,
    /// With `Read`: the level, or the length for EPxBCH:L.
    pub bytes: Signal<In, Bits<13>>,
    /// With `Read`: the register.
    pub register: Signal<In, EndpointRegister>,
    /// The flags that count bytes.
    pub flags: Signal<In, FifoFlags>,
    /// The first clock of any MOVX's data cycle.
    pub movx_begins: Signal<In, Bit>,
    /// From the clock after a `Read` until the next MOVX. Otherwise zero.
    pub late_answer: Signal<Out, Bits<8>>,
    /// The address on the SFR bus.
    pub sfr_address: Signal<In, Bits<8>>,
    /// The addressed SFR if it is one of these, or else zero.
    pub sfr_answer: Signal<Out, Bits<8>>,

    /// FULL and EMPTY of EPxCS, which count packets.
    is_full: DFF<Bits<4>>,
    is_empty: DFF<Bits<4>>,
    value: DFF<Bits<8>>,

    /// The bytes of an IN endpoint's held buffers, which are all full.
    held_bytes: Signal<Local, Bits<13>>,
    /// EPxFIFOFLGS of each endpoint.
    fifoflgs: [Signal<Local, Bits<8>>; 4],
}

impl Logic for StatusRegisters {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_full, is_empty, value);
        for i in 0..4 {
            if self.update.val().is_due && self.update.val().endpoint.index() == i {
                self.is_full.d.next =
                    self.is_full.q.val().replace_bit(i, self.counts.val().is_full);
                self.is_empty.d.next =
                    self.is_empty.q.val().replace_bit(i, !self.counts.val().packets.any());
            }
            self.fifoflgs[i].next = bits::<8>(0)
                .replace_bit(reg::EP2FIFOFLGS::FF, self.flags.val().full.get_bit(i))
                .replace_bit(reg::EP2FIFOFLGS::EF, self.flags.val().empty.get_bit(i))
                .replace_bit(reg::EP2FIFOFLGS::PF, self.flags.val().programmable.get_bit(i));
        }

        self.sfr_answer.next = 0.into();
        match self.sfr_address.val().index() {
            sfr::EP2468STAT => {
                for i in 0..4 {
                    self.sfr_answer.next = self
                        .sfr_answer
                        .val()
                        .replace_bit(2 * i, self.is_empty.q.val().get_bit(i))
                        .replace_bit(2 * i + 1, self.is_full.q.val().get_bit(i));
                }
            }
            sfr::EP24FIFOFLGS => {
                self.sfr_answer.next = (bits_to_shift::<8>(self.fifoflgs[1].val()) << 4)
                    | bits_of::<8>(self.fifoflgs[0].val().get_bits::<4>(0));
            }
            sfr::EP68FIFOFLGS => {
                self.sfr_answer.next = (bits_to_shift::<8>(self.fifoflgs[3].val()) << 4)
                    | bits_of::<8>(self.fifoflgs[2].val().get_bits::<4>(0));
            }
            _ => {}
        }

        if !self.setup.val().is_in {
            self.held_bytes.next = 0.into();
        } else if self.setup.val().is_large {
            self.held_bytes.next = bits_to_shift::<13>(self.counts.val().cpu) << 10;
        } else {
            self.held_bytes.next = bits_to_shift::<13>(self.counts.val().cpu) << 9;
        }
        self.late_answer.next = self.value.q.val();
        if self.movx_begins.val() {
            self.value.d.next = 0.into();
        } else if self.job.val().task == Task::Read {
            self.value.d.next = 0.into();
            match self.register.val() {
                EndpointRegister::BcL => self.value.d.next = bits_of::<8>(self.bytes.val()),
                EndpointRegister::FifoBcL => self.value.d.next = bits_of::<8>(self.bytes.val()),
                EndpointRegister::BcH => {
                    self.value.d.next = bits_of::<8>(self.bytes.val().get_bits::<5>(8));
                }
                EndpointRegister::FifoBcH => {
                    self.value.d.next =
                        bits_of::<8>((self.bytes.val() | self.held_bytes.val()).get_bits::<5>(8));
                }
                EndpointRegister::Cs => {
                    self.value.d.next = (bits_to_shift::<8>(self.counts.val().packets) << 4)
                        .replace_bit(reg::EP2CS::FULL, self.counts.val().is_full)
                        .replace_bit(reg::EP2CS::EMPTY, !self.counts.val().packets.any());
                }
                EndpointRegister::FifoFlags => {
                    for i in 0..4 {
                        if self.job.val().endpoint.index() == i {
                            self.value.d.next = self.fifoflgs[i].val();
                        }
                    }
                }
                _ => {}
            }
        }
    }
}
