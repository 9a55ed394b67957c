//! The flags and counts that firmware reads.

use super::ring::RingState;
use super::scheduler::{Job, Task};
use crate::cells::Synchronizer;
use crate::cells::kernel::*;
use crate::chip::endpoints::PerEndpoint;
use crate::chip::endpoints::command::{Command, EndpointRegister};
use crate::chip::endpoints::level::{FifoFlags, ProgrammableFlag};
use crate::chip::endpoints::setup::FifoSetup;
use crate::chip::registers::{SfrBus, reg, sfr};

/// One endpoint's two sets of flags, which count different things.
#[derive(LogicBlock, Default)]
pub struct EndpointFlags {
    pub setup: Signal<In, FifoSetup>,
    pub ring: Signal<In, RingState>,
    pub has_bytes: Signal<In, Bit>,
    pub programmable: Signal<In, Bit>,
    /// The interface has raised its flag early, for INFM1 or OEP1.
    pub warned: Signal<In, Bit>,
    /// EPxCS, without STALL.
    pub cs: Signal<Out, Bits<8>>,
    pub fifo: Signal<Out, FifoFlags>,
    packets: Signal<Local, Bits<3>>,
    /// The interface has every buffer.
    has_all: Signal<Local, Bit>,
}

impl Logic for EndpointFlags {
    #[hdl_gen]
    fn update(&mut self) {
        if self.setup.val().is_in {
            self.packets.next = self.ring.val().usb_count;
        } else if self.setup.val().automatic {
            self.packets.next = self.ring.val().cpu_count + self.ring.val().interface_count;
        } else {
            self.packets.next = self.ring.val().cpu_count;
        }
        self.cs.next = (bits_to_shift::<8>(self.packets.val()) << 4)
            .replace_bit(
                reg::EP2CS::FULL,
                self.packets.val() > bits_of::<3>(self.setup.val().last_slot),
            )
            .replace_bit(reg::EP2CS::EMPTY, !self.packets.val().any());

        self.has_all.next = !self.ring.val().usb_count.any() && !self.ring.val().cpu_count.any();
        self.fifo.next.programmable = self.programmable.val();
        if self.setup.val().is_in {
            self.fifo.next.empty = self.has_all.val() && !self.has_bytes.val();
            // After a reset the interface warns until it has been lent the buffers again.
            self.fifo.next.full = !self.ring.val().interface_count.any()
                || (self.warned.val() && self.ring.val().interface_count == 1);
        } else {
            self.fifo.next.empty = !self.has_bytes.val() || self.warned.val();
            self.fifo.next.full = self.has_all.val();
        }
    }
}

/// Answers reads of the status registers. A job's effect is in them two clocks later.
#[derive(LogicBlock, Default)]
pub struct Status {
    pub clock: Signal<In, Clock>,
    pub setups: PerEndpoint<Signal<In, FifoSetup>>,
    pub rings: PerEndpoint<Signal<In, RingState>>,
    /// From the interface domain.
    pub warnings: Signal<In, Bits<4>>,
    pub is_silent: Signal<In, Bit>,
    pub flags: PerEndpoint<Signal<Out, FifoFlags>>,

    pub job: Signal<In, Job>,
    /// These five are the ledger's, for that job.
    pub setup: Signal<In, FifoSetup>,
    pub ring: Signal<In, RingState>,
    pub level: Signal<In, Bits<13>>,
    pub new_level: Signal<In, Bits<13>>,
    pub count: Signal<In, Bits<11>>,

    pub command: Signal<In, Command>,
    /// EPxFIFOIRQ of the job's endpoint.
    pub requests: Signal<In, Bits<3>>,
    /// Two clocks after the command, until the next MOVX.
    pub late_answer: Signal<Out, Bits<8>>,
    pub movx_begins: Signal<In, Bit>,
    pub sfr_bus: Signal<In, SfrBus>,
    pub sfr_answer: Signal<Out, Bits<8>>,

    checked: DFF<Bits<2>>,
    checked_level: DFF<Bits<13>>,
    has_bytes: DFF<Bits<4>>,
    programmable: DFF<Bits<4>>,
    value: DFF<Bits<8>>,

    warned: Synchronizer<Bits<4>>,
    comparator: ProgrammableFlag,
    endpoints: PerEndpoint<EndpointFlags>,
    checked_ring: Signal<Local, RingState>,
    cs: Signal<Local, Bits<8>>,
    fifo: Signal<Local, FifoFlags>,
    bytes: Signal<Local, Bits<13>>,
    /// Two endpoints' flags, for an SFR.
    lower: Signal<Local, FifoFlags>,
    upper: Signal<Local, FifoFlags>,
    ep2468stat: Signal<Local, Bits<8>>,
}

impl Logic for Status {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, checked, checked_level, has_bytes, programmable, value);
        clock!(self, clock, warned);
        self.warned.raw.next = self.warnings.val();
        self.checked.d.next = self.job.val().endpoint;
        self.checked_level.d.next = self.new_level.val();
        self.comparator.bytes.next = self.checked_level.q.val();
        self.has_bytes.d.next = self
            .has_bytes
            .q
            .val()
            .replace_bit(self.checked.q.val().index(), self.checked_level.q.val().any());
        self.programmable.d.next = self
            .programmable
            .q
            .val()
            .replace_bit(self.checked.q.val().index(), self.comparator.flag.val());

        self.comparator.setup.next = self.setups[0].val();
        self.checked_ring.next = self.rings[0].val();
        self.cs.next = self.endpoints[0].cs.val();
        self.fifo.next = self.endpoints[0].fifo.val();
        for i in 1..4 {
            if self.checked.q.val().index() == i {
                self.comparator.setup.next = self.setups[i].val();
                self.checked_ring.next = self.rings[i].val();
            }
            if self.job.val().endpoint.index() == i {
                self.cs.next = self.endpoints[i].cs.val();
                self.fifo.next = self.endpoints[i].fifo.val();
            }
        }
        self.comparator.buffers.next = self.checked_ring.val().interface_count;

        self.ep2468stat.next = 0.into();
        for i in 0..4 {
            self.endpoints[i].setup.next = self.setups[i].val();
            self.endpoints[i].ring.next = self.rings[i].val();
            self.endpoints[i].has_bytes.next = self.has_bytes.q.val().get_bit(i);
            self.endpoints[i].programmable.next = self.programmable.q.val().get_bit(i);
            self.endpoints[i].warned.next =
                self.warned.synced.val().get_bit(i) && !self.is_silent.val();
            self.flags[i].next = self.endpoints[i].fifo.val();
            self.ep2468stat.next = self
                .ep2468stat
                .val()
                .replace_bit(2 * i, self.endpoints[i].cs.val().get_bit(reg::EP2CS::EMPTY))
                .replace_bit(2 * i + 1, self.endpoints[i].cs.val().get_bit(reg::EP2CS::FULL));
        }

        self.lower.next = self.endpoints[0].fifo.val();
        self.upper.next = self.endpoints[1].fifo.val();
        if self.sfr_bus.val().address.get_bit(2) {
            self.lower.next = self.endpoints[2].fifo.val();
            self.upper.next = self.endpoints[3].fifo.val();
        }
        self.sfr_answer.next = 0.into();
        if self.sfr_bus.val().address.index() == sfr::EP2468STAT {
            self.sfr_answer.next = self.ep2468stat.val();
        }
        if self.sfr_bus.val().address.index() == sfr::EP24FIFOFLGS
            || self.sfr_bus.val().address.index() == sfr::EP68FIFOFLGS
        {
            self.sfr_answer.next = bits::<8>(0)
                .replace_bit(sfr::EP24FIFOFLGS::EP2FF, self.lower.val().full)
                .replace_bit(sfr::EP24FIFOFLGS::EP2EF, self.lower.val().empty)
                .replace_bit(sfr::EP24FIFOFLGS::EP2PF, self.lower.val().programmable)
                .replace_bit(sfr::EP24FIFOFLGS::EP4FF, self.upper.val().full)
                .replace_bit(sfr::EP24FIFOFLGS::EP4EF, self.upper.val().empty)
                .replace_bit(sfr::EP24FIFOFLGS::EP4PF, self.upper.val().programmable);
        }

        // An IN endpoint's byte count has the full buffers that wait for a commit, too.
        self.bytes.next = self.level.val();
        if self.setup.val().is_in && self.setup.val().is_large {
            self.bytes.next =
                self.level.val() | (bits_to_shift::<13>(self.ring.val().cpu_count) << 10);
        } else if self.setup.val().is_in {
            self.bytes.next =
                self.level.val() | (bits_to_shift::<13>(self.ring.val().cpu_count) << 9);
        }
        if self.movx_begins.val() {
            self.value.d.next = 0.into();
        } else if self.job.val().task == Task::Command {
            match self.command.val().register {
                EndpointRegister::BcH => {
                    self.value.d.next = bits_of::<8>(self.count.val().get_bits::<3>(8))
                }
                EndpointRegister::BcL => self.value.d.next = bits_of::<8>(self.count.val()),
                EndpointRegister::FifoBcH => {
                    self.value.d.next = bits_of::<8>(self.bytes.val().get_bits::<5>(8))
                }
                EndpointRegister::FifoBcL => self.value.d.next = bits_of::<8>(self.bytes.val()),
                EndpointRegister::Cs => self.value.d.next = self.cs.val(),
                EndpointRegister::FifoIrq => self.value.d.next = bits_of::<8>(self.requests.val()),
                EndpointRegister::FifoFlags => {
                    self.value.d.next = bits::<8>(0)
                        .replace_bit(reg::EP2FIFOFLGS::FF, self.fifo.val().full)
                        .replace_bit(reg::EP2FIFOFLGS::EF, self.fifo.val().empty)
                        .replace_bit(reg::EP2FIFOFLGS::PF, self.fifo.val().programmable);
                }
                _ => self.value.d.next = 0.into(),
            }
        }
        self.late_answer.next = self.value.q.val();
    }
}
