//! What firmware means by a write to EPxBCL, INPKTEND or OUTPKTEND.

use super::scheduler::{Job, Task};
use crate::cells::kernel::*;
use crate::chip::endpoints::command::{Command, EndpointRegister};
use crate::chip::endpoints::crossing::MessageKind;
use crate::chip::registers::{RegisterBus, reg};

/// How to hand the CPU's oldest buffer on.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Intent {
    /// The command is a commit or a skip on an OUT endpoint.
    pub commits_out: Bit,
    pub skips: Bit,
    /// The length is `length`, and not what the buffer was filled with.
    pub sets_length: Bit,
    pub length: Bits<11>,
}

/// Holds REVCTL, and follows the end of an IN packet until the ledger has finished it.
///
/// The open IN buffer belongs to the interface, which may be writing to it in this very clock. So
/// it is asked to give the buffer up, and the CPU is held until it answers. Only if it has no
/// buffer, or no clock, does the core act alone.
///
/// The clock may come back at that very moment. So the core first withdraws its request, and waits
/// for an answer that may be on its way. Then it recalls the buffers with a flush, and counts the
/// words that came before that.
#[derive(LogicBlock, Default)]
pub struct IntentDecoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, RegisterBus>,
    pub command: Signal<In, Command>,
    pub job: Signal<In, Job>,
    /// One bit for each endpoint.
    pub is_in: Signal<In, Bits<4>>,
    pub has_lent: Signal<In, Bits<4>>,
    /// The EPxBCH latch of the command's endpoint.
    pub count_high: Signal<In, Bits<3>>,
    pub is_silent: Signal<In, Bit>,
    /// An answer may be in the journal, or with the scheduler.
    pub may_have_answer: Signal<In, Bit>,
    /// The `Alone` job has only recalled the buffers, and must come again.
    pub recalls: Signal<In, Bit>,
    /// Every entry from before the latest flush has crossed.
    pub has_waited: Signal<In, Bit>,

    /// Valid from the clock after the command.
    pub intent: Signal<Out, Intent>,
    /// REVCTL.DYN_OUT.
    pub dynamic_out: Signal<Out, Bit>,
    /// The end of an IN packet is not finished. `command` stays, since the CPU is held.
    pub is_ending: Signal<Out, Bit>,
    /// The message to send for it, or `Nothing`.
    pub request: Signal<Out, MessageKind>,
    pub request_sent: Signal<In, Bit>,
    pub has_asked: Signal<Out, Bit>,
    pub withdraws: Signal<Out, Bit>,
    pub goes_alone: Signal<Out, Bit>,
    /// The endpoint is being flushed for this end of a packet, and its entries still count.
    pub has_recalled: Signal<Out, Bit>,

    revctl: DFF<Bits<2>>,
    /// EPxBCH has been written since the endpoint's last commit or skip.
    has_count_high: DFF<Bits<4>>,
    current: DFF<Intent>,
    ending: DFF<Bit>,
    asked: DFF<Bit>,
    /// Clocks since the request was withdrawn, up to four. An answer takes three to cross.
    withdrawn_for: DFF<Bits<3>>,
    recalled: DFF<Bit>,

    enhanced: Signal<Local, Bit>,
    to_in: Signal<Local, Bit>,
    is_count: Signal<Local, Bit>,
    skip_bit: Signal<Local, Bit>,
    commits_out: Signal<Local, Bit>,
    is_unreachable: Signal<Local, Bit>,
}

impl Logic for IntentDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, revctl, has_count_high, current, ending, asked, recalled);
        dff_setup!(self, clock, withdrawn_for);
        self.enhanced.next = self.revctl.q.val().get_bit(reg::REVCTL::ENH_PKT);
        self.dynamic_out.next = self.revctl.q.val().get_bit(reg::REVCTL::DYN_OUT);
        self.to_in.next = self.is_in.val().get_bit(self.command.val().endpoint.index());
        self.is_count.next = self.command.val().register == EndpointRegister::BcL;
        self.skip_bit.next = self.command.val().data.get_bit(reg::INPKTEND::SKIP);
        self.commits_out.next = self.command.val().write
            && !self.to_in.val()
            && (self.is_count.val()
                || (self.command.val().register == EndpointRegister::OutPktEnd
                    && self.enhanced.val()));

        self.current.d.next.commits_out = self.commits_out.val();
        self.intent.next = self.current.q.val();
        self.intent.next.length =
            (self.current.q.val().length & 0x700) | bits_of::<11>(self.command.val().data);
        if self.command.val().write {
            self.current.d.next.length = bits_to_shift::<11>(self.count_high.val()) << 8;
            self.current.d.next.sets_length =
                self.is_count.val() && (self.to_in.val() || self.enhanced.val());
            if !self.is_count.val() {
                self.current.d.next.skips = self.skip_bit.val() && self.enhanced.val();
            } else if self.to_in.val() {
                self.current.d.next.skips = false;
            } else if self.enhanced.val() {
                // Firmware written for the other setting skips with 0x80. One that means 128 bytes
                // has written EPxBCH.
                self.current.d.next.skips = self.command.val().data == 0x80
                    && !self.has_count_high.q.val().get_bit(self.command.val().endpoint.index());
            } else {
                self.current.d.next.skips = self.skip_bit.val();
            }
            if self.to_in.val()
                && (self.is_count.val()
                    || self.command.val().register == EndpointRegister::InPktEnd)
            {
                self.ending.d.next = true;
            }
        }
        if self.commits_out.val()
            || (self.command.val().write && self.command.val().register == EndpointRegister::BcH)
        {
            self.has_count_high.d.next = self
                .has_count_high
                .q
                .val()
                .replace_bit(self.command.val().endpoint.index(), !self.commits_out.val());
        }

        self.is_ending.next = self.ending.q.val();
        self.has_asked.next = self.asked.q.val();
        self.has_recalled.next = self.recalled.q.val();
        self.is_unreachable.next = self.is_silent.val()
            || !self.has_lent.val().get_bit(self.command.val().endpoint.index());
        self.goes_alone.next = self.ending.q.val()
            && !self.asked.q.val()
            && self.is_unreachable.val()
            && self.has_waited.val();
        if !self.ending.q.val()
            || self.asked.q.val()
            || self.is_unreachable.val()
            || self.job.val().task == Task::Alone
        {
            self.request.next = MessageKind::Nothing;
        } else if self.current.q.val().skips {
            self.request.next = MessageKind::DiscardPacket;
        } else if self.current.q.val().sets_length {
            self.request.next = MessageKind::ForcePacket;
        } else {
            self.request.next = MessageKind::EndPacket;
        }
        if self.request_sent.val() {
            self.asked.d.next = true;
        }
        self.withdraws.next =
            self.asked.q.val() && self.is_silent.val() && !self.withdrawn_for.q.val().any();
        if !self.asked.q.val() {
            self.withdrawn_for.d.next = 0.into();
        } else if self.withdrawn_for.q.val().get_bit(2) {
            self.asked.d.next = self.may_have_answer.val();
        } else if self.withdraws.val() || self.withdrawn_for.q.val().any() {
            self.withdrawn_for.d.next = self.withdrawn_for.q.val() + 1;
        }
        if self.job.val().task == Task::Answer
            || self.job.val().task == Task::Alone
            || self.reset.val()
        {
            self.ending.d.next = self.recalls.val();
            self.recalled.d.next = self.recalls.val();
            self.asked.d.next = false;
        }

        if self.bus.val().write && self.bus.val().address.index() == reg::REVCTL {
            self.revctl.d.next = bits_of::<2>(self.bus.val().data);
        }
        if self.reset.val() {
            self.revctl.d.next = 0.into();
            self.has_count_high.d.next = 0.into();
        }
    }
}
