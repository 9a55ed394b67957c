//! What firmware means by an access to an endpoint's register.

use super::job::{FirmwareOrder, Job, Task};
use crate::cells::kernel::*;
use crate::chip::endpoints::command::{Command, EndpointRegister};
use crate::chip::endpoints::register_set::RegisterSet;
use crate::chip::endpoints::setup::SetupChanges;
use crate::chip::options::ChipOptions;
use crate::chip::registers::{RegisterBus, reg};

/// Turns commands into jobs. Holds REVCTL and the EPxBCH latches (TRM 9.3.5 to 9.3.8, 15.5.9).
#[derive(LogicBlock, Default)]
pub struct FirmwareDecoder {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// The same access, decoded.
    pub command: Signal<In, Command>,
    /// The endpoints' directions.
    pub is_in: Signal<In, Bits<4>>,
    /// What the bus's data would change.
    pub changes: Signal<In, SetupChanges>,
    /// With `command`: its job, which cannot wait. Otherwise `Idle`.
    pub job: Signal<Out, Job>,
    /// With `command`, in place of a job: it ends an IN packet, for which the FIFO must be asked.
    pub ends_packet: Signal<Out, Bit>,
    /// From the clock after `command` until the next MOVX.
    pub order: Signal<Out, FirmwareOrder>,

    revctl: DFF<Bits<2>>,
    /// EPxBCH has been written since the endpoint's last commit or skip.
    has_count_high: DFF<Bits<4>>,
    latest: DFF<FirmwareOrder>,
    bch: RegisterSet,

    is_enhanced: Signal<Local, Bit>,
    to_in: Signal<Local, Bit>,
    is_count: Signal<Local, Bit>,
    skip_bit: Signal<Local, Bit>,
    commits_out: Signal<Local, Bit>,
}

impl FirmwareDecoder {
    pub fn new(options: &ChipOptions) -> Self {
        Self { bch: RegisterSet::new(EndpointRegister::BcH, options), ..Self::default() }
    }
}

impl Logic for FirmwareDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, revctl, has_count_high, latest);
        clock!(self, clock, bch);
        self.is_enhanced.next = self.revctl.q.val().get_bit(reg::REVCTL::ENH_PKT);
        self.to_in.next = self.is_in.val().get_bit(self.command.val().endpoint.index());
        self.is_count.next = self.command.val().register == EndpointRegister::BcL;
        self.skip_bit.next = self.bus.val().data.get_bit(reg::INPKTEND::SKIP);
        self.commits_out.next = !self.to_in.val()
            && (self.is_count.val()
                || (self.command.val().register == EndpointRegister::OutPktEnd
                    && self.is_enhanced.val()));
        self.ends_packet.next = self.command.val().write
            && self.to_in.val()
            && (self.is_count.val() || self.command.val().register == EndpointRegister::InPktEnd);

        self.job.next.endpoint = self.command.val().endpoint;
        if self.command.val().read {
            self.job.next.task = Task::Read;
        } else if !self.command.val().write || self.ends_packet.val() {
            self.job.next.task = Task::Idle;
        } else if self.commits_out.val() {
            self.job.next.task = Task::Commit;
        } else if self.command.val().register == EndpointRegister::FifoReset
            || (self.command.val().register == EndpointRegister::Cfg
                && self.changes.val().reshapes.get_bit(self.command.val().endpoint.index()))
        {
            self.job.next.task = Task::Reset;
        } else if self.command.val().register == EndpointRegister::FifoCfg
            && self.changes.val().sets_autoout.get_bit(self.command.val().endpoint.index())
            && !self.revctl.q.val().get_bit(reg::REVCTL::DYN_OUT)
        {
            self.job.next.task = Task::SkipAll;
        } else {
            // Any other setting may move a flag, or let a buffer go on by itself.
            self.job.next.task = Task::Visit;
        }

        if self.bus.val().read || self.bus.val().write {
            self.latest.d.next.endpoint = self.command.val().endpoint;
            self.latest.d.next.reads_length =
                self.is_count.val() || self.command.val().register == EndpointRegister::BcH;
            self.latest.d.next.sets_length =
                self.is_count.val() && (self.to_in.val() || self.is_enhanced.val());
            self.latest.d.next.length = (bits_to_shift::<11>(self.bch.selected.val()) << 8)
                | bits_of::<11>(self.bus.val().data);
            // No buffer is longer, and a FIFO would never get to the end of one that was.
            if self.bch.selected.val().get_bit(2) {
                self.latest.d.next.length = 1024.into();
            }
            if !self.is_count.val() {
                self.latest.d.next.skips = self.skip_bit.val() && self.is_enhanced.val();
            } else if self.to_in.val() {
                self.latest.d.next.skips = false;
            } else if self.is_enhanced.val() {
                // Firmware written for ENH_PKT = 0 skips with 0x80. One that means 128 bytes has
                // written EPxBCH.
                self.latest.d.next.skips = self.bus.val().data == 0x80
                    && !self.has_count_high.q.val().get_bit(self.command.val().endpoint.index());
            } else {
                self.latest.d.next.skips = self.skip_bit.val();
            }
        }
        self.order.next = self.latest.q.val();

        for i in 0..4 {
            if self.command.val().write
                && self.command.val().endpoint.index() == i
                && (self.commits_out.val() || self.command.val().register == EndpointRegister::BcH)
            {
                self.has_count_high.d.next =
                    self.has_count_high.q.val().replace_bit(i, !self.commits_out.val());
            }
        }
        if self.bus.val().write && self.bus.val().address.index() == reg::REVCTL {
            self.revctl.d.next = bits_of::<2>(self.bus.val().data);
        }
        if self.reset.val() {
            self.revctl.d.next = 0.into();
            self.has_count_high.d.next = 0.into();
        }

        self.bch.reset.next = self.reset.val();
        self.bch.command.next = self.command.val();
        self.bch.data.next = self.bus.val().data;
        self.bch.selection.next = self.command.val().endpoint;
    }
}
