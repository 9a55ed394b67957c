//! The endpoints' books, in the core domain.

mod intent;
mod interrupts;
mod ledger;
mod ring;
mod scheduler;
mod status;
mod usb_port;
mod window;

use intent::IntentDecoder;
pub use interrupts::{FifoInterrupts, int4_source};
use ledger::Ledger;
pub use ring::{Ring, RingState};
use scheduler::Scheduler;
use status::Status;
use usb_port::UsbPort;
pub use window::Window;

use super::command::Command;
use super::crossing::{Entry, GpifEvents, Message, MessageKind};
use super::level::FifoFlags;
use super::ram::ByteAccess;
use super::setup::{FifoSetup, SetupRegisters};
use crate::cells::kernel::*;
use crate::chip::endpoints::{PerEndpoint, i};
use crate::chip::registers::{RegisterBus, SfrBus};
use crate::chip::usb::{Offer, Transfer};

/// The settings and the ring of each endpoint, and the ledger that moves their buffers.
#[derive(LogicBlock, Default)]
pub struct Books {
    pub clock: Signal<In, Clock>,
    /// At least eight clocks.
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, RegisterBus>,
    pub answer: Signal<Out, Bits<8>>,
    pub command: Signal<In, Command>,
    pub fifoirq: Signal<In, Bits<3>>,
    pub movx_begins: Signal<In, Bit>,
    pub late_answer: Signal<Out, Bits<8>>,
    pub sfr_bus: Signal<In, SfrBus>,
    pub sfr_answer: Signal<Out, Bits<8>>,
    /// The CPU must not go on yet.
    pub hold: Signal<Out, Bit>,
    pub setups: PerEndpoint<Signal<Out, FifoSetup>>,
    pub states: PerEndpoint<Signal<Out, RingState>>,
    pub flags: PerEndpoint<Signal<Out, FifoFlags>>,

    pub high_speed: Signal<In, Bit>,
    pub transfer: Signal<In, Transfer>,
    pub offer: Signal<Out, Offer>,
    pub committed: Signal<Out, Bits<2>>,
    pub nak_all: Signal<Out, Bit>,
    pub usb_access: Signal<Out, ByteAccess>,

    pub message: Signal<Out, Message>,
    pub mailbox_is_free: Signal<In, Bit>,
    pub withdraw: Signal<Out, Bit>,
    /// The interface has been told all that it needs to know.
    pub is_settled: Signal<Out, Bit>,
    pub is_silent: Signal<In, Bit>,
    pub has_entry: Signal<In, Bit>,
    pub entry: Signal<In, Entry>,
    pub entry_events: Signal<In, GpifEvents>,
    pub pop: Signal<Out, Bit>,
    pub gpif_events: Signal<Out, GpifEvents>,
    pub flush: Signal<Out, Bits<4>>,
    pub flushing: Signal<In, Bits<4>>,
    pub flush_has_waited: Signal<In, Bit>,
    pub warnings: Signal<In, Bits<4>>,

    /// AUTOOUT has just been set, which with DYN_OUT clear skips what the CPU holds.
    arming: DFF<Bits<4>>,

    registers: PerEndpoint<SetupRegisters>,
    rings: PerEndpoint<Ring>,
    intent: Part<IntentDecoder>,
    scheduler: Part<Scheduler>,
    ledger: Part<Ledger>,
    usb_port: Part<UsbPort>,
    status: Part<Status>,

    /// EP2 or EP4 has block 3, so a triple-buffered EP6 cannot start there.
    block3_is_taken: Signal<Local, Bit>,
    setup: Signal<Local, FifoSetup>,
    ring: Signal<Local, RingState>,
    reshapes: Signal<Local, Bit>,
    /// One bit for each endpoint.
    selected: Signal<Local, Bits<4>>,
    is_in: Signal<Local, Bits<4>>,
    has_lent: Signal<Local, Bits<4>>,
    forwarding: Signal<Local, Bits<4>>,
    can_lend: Signal<Local, Bits<4>>,
    tidying: Signal<Local, Bits<4>>,
    goes_automatic: Signal<Local, Bits<4>>,
}

parts!(IntentDecoder, Scheduler, Ledger, UsbPort, Status);

impl Books {
    pub fn new() -> Self {
        Self { registers: PerEndpoint(std::array::from_fn(SetupRegisters::new)), ..Self::default() }
    }
}

impl Logic for Books {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, arming);
        clock!(self, clock, intent, scheduler, ledger, usb_port, status);
        self.block3_is_taken.next = self.registers[1].setup.val().valid
            || (self.registers[0].setup.val().valid
                && (self.registers[0].setup.val().is_large
                    || self.registers[0].setup.val().last_slot == 3));
        self.registers[0].base.next = 0.into();
        self.registers[1].base.next = 2.into();
        self.registers[2].base.next = 4.into();
        self.registers[3].base.next = 6.into();
        if self.registers[2].setup.val().last_slot == 2
            && !self.registers[2].setup.val().is_large
            && !self.block3_is_taken.val()
        {
            self.registers[2].base.next = 3.into();
        }

        self.selected.next = 0.into();
        self.reshapes.next = false;
        self.is_in.next = 0.into();
        self.has_lent.next = 0.into();
        self.forwarding.next = 0.into();
        self.can_lend.next = 0.into();
        self.tidying.next = 0.into();
        self.goes_automatic.next = 0.into();
        for i in 0..4 {
            self.selected.next =
                self.selected.val().replace_bit(i, self.scheduler.job.val().endpoint.index() == i);
            self.reshapes.next = self.reshapes.val() || self.registers[i].reshapes.val();
            self.is_in.next = self.is_in.val().replace_bit(i, self.registers[i].setup.val().is_in);
            self.has_lent.next =
                self.has_lent.val().replace_bit(i, self.rings[i].state.val().has_lent);
            self.can_lend.next =
                self.can_lend.val().replace_bit(i, self.rings[i].state.val().can_lend);
            self.tidying.next =
                self.tidying.val().replace_bit(i, self.rings[i].state.val().is_tidying);
            self.goes_automatic.next =
                self.goes_automatic.val().replace_bit(i, self.registers[i].goes_automatic.val());
            self.forwarding.next = self.forwarding.val().replace_bit(
                i,
                self.registers[i].setup.val().automatic
                    && self.rings[i].state.val().cpu_count.any(),
            );
        }
        self.arming.d.next = self.arming.q.val() & self.forwarding.val();
        if !self.intent.dynamic_out.val() {
            self.arming.d.next = (self.arming.q.val() & self.forwarding.val())
                | (self.goes_automatic.val() & !self.is_in.val());
        }

        self.setup.next = self.registers[0].setup.val();
        self.ring.next = self.rings[0].state.val();
        self.intent.count_high.next = self.registers[0].count_high.val();
        for i in 1..4 {
            if self.selected.val().get_bit(i) {
                self.setup.next = self.registers[i].setup.val();
                self.ring.next = self.rings[i].state.val();
            }
            if self.command.val().endpoint.index() == i {
                self.intent.count_high.next = self.registers[i].count_high.val();
            }
        }

        for i in 0..4 {
            self.registers[i].clock.next = self.clock.val();
            self.registers[i].reset.next = self.reset.val();
            self.registers[i].command.next = self.command.val();
            self.registers[i].high_speed.next = self.high_speed.val();
            self.rings[i].clock.next = self.clock.val();
            self.rings[i].setup.next = self.registers[i].setup.val();
            self.rings[i].selected.next = self.selected.val().get_bit(i);
            self.rings[i].moves.next = self.ledger.moves.val();
            self.rings[i].flushing.next = self.flushing.val().get_bit(i);
            self.usb_port.setups[i].next = self.registers[i].setup.val();
            self.usb_port.rings[i].next = self.rings[i].state.val();
            self.status.setups[i].next = self.registers[i].setup.val();
            self.status.rings[i].next = self.rings[i].state.val();
            self.setups[i].next = self.registers[i].setup.val();
            self.states[i].next = self.rings[i].state.val();
            self.flags[i].next = self.status.flags[i].val();
        }

        // The CPU's request goes before a buffer to lend.
        self.ledger.mailbox_is_free.next =
            self.mailbox_is_free.val() && !self.intent.is_ending.val();
        self.intent.request_sent.next =
            self.mailbox_is_free.val() && self.intent.request.val() != MessageKind::Nothing;
        self.message.next = self.ledger.message.val();
        if self.intent.is_ending.val() {
            self.message.next.kind = self.intent.request.val();
            self.message.next.endpoint = self.command.val().endpoint;
        }
        self.withdraw.next = self.intent.withdraws.val();
        self.is_settled.next = !self.can_lend.val().any()
            && !self.ledger.owed.val().any()
            && !self.flushing.val().any()
            && !self.intent.is_ending.val();
        self.flush.next = 0.into();
        if self.ledger.flushes.val() {
            self.flush.next = self.selected.val();
        }

        self.hold.next = self.intent.is_ending.val();
        self.intent.reset.next = self.reset.val();
        self.intent.bus.next = self.bus.val();
        self.intent.command.next = self.command.val();
        self.intent.job.next = self.scheduler.job.val();
        self.intent.is_in.next = self.is_in.val();
        self.intent.has_lent.next = self.has_lent.val();
        self.intent.is_silent.next = self.is_silent.val();
        self.intent.may_have_answer.next =
            self.has_entry.val() || self.scheduler.replayed.val().answered;
        self.intent.recalls.next = self.ledger.recalls.val();
        self.intent.has_waited.next = self.flush_has_waited.val();

        self.pop.next = self.scheduler.pop.val();
        self.gpif_events.next = self.scheduler.events.val();
        self.scheduler.reset.next = self.reset.val();
        self.scheduler.command.next = self.command.val();
        self.scheduler.reshapes.next = self.reshapes.val();
        self.scheduler.has_packet.next = self.usb_port.has_packet.val();
        self.scheduler.packet_endpoint.next = self.usb_port.packet_endpoint.val();
        self.scheduler.goes_alone.next = self.intent.goes_alone.val();
        self.scheduler.has_asked.next = self.intent.has_asked.val();
        self.scheduler.has_entry.next = self.has_entry.val();
        self.scheduler.entry.next = self.entry.val();
        self.scheduler.entry_events.next = self.entry_events.val();
        self.scheduler.is_tidying.next = self.tidying.val().any();
        self.scheduler.forwarding.next = self.forwarding.val();
        self.scheduler.can_send.next =
            self.mailbox_is_free.val() && (self.can_lend.val() | self.ledger.owed.val()).any();
        self.scheduler.high_speed.next = self.high_speed.val();

        self.ledger.job.next = self.scheduler.job.val();
        self.ledger.setup.next = self.setup.val();
        self.ledger.ring.next = self.ring.val();
        self.ledger.flushing.next = (self.flushing.val() & self.selected.val()).any();

        self.ledger.arming.next = (self.arming.q.val() & self.selected.val()).any();
        self.ledger.intent.next = self.intent.intent.val();
        self.ledger.has_recalled.next = self.intent.has_recalled.val();
        self.ledger.entry.next = self.scheduler.replayed.val();
        self.ledger.packet_length.next = self.transfer.val().count;
        self.ledger.usb_buffer.next = self.usb_port.buffer.val();

        self.answer.next = self.usb_port.answer.val();
        self.offer.next = self.usb_port.offer.val();
        self.committed.next = self.usb_port.committed.val();
        self.nak_all.next = self.usb_port.nak_all.val();
        self.usb_access.next = self.usb_port.access.val();
        self.usb_port.reset.next = self.reset.val();
        self.usb_port.bus.next = self.bus.val();
        self.usb_port.job.next = self.scheduler.job.val();
        self.usb_port.transfer.next = self.transfer.val();
        self.usb_port.length.next = self.ledger.usb_length.val();

        self.late_answer.next = self.status.late_answer.val();
        self.sfr_answer.next = self.status.sfr_answer.val();
        self.status.warnings.next = self.warnings.val();
        self.status.is_silent.next = self.is_silent.val();
        self.status.job.next = self.scheduler.job.val();
        self.status.setup.next = self.setup.val();
        self.status.ring.next = self.ring.val();
        self.status.level.next = self.ledger.level.val();
        self.status.new_level.next = self.ledger.new_level.val();
        self.status.count.next = self.ledger.count.val();
        self.status.command.next = self.command.val();
        self.status.requests.next = self.fifoirq.val();
        self.status.movx_begins.next = self.movx_begins.val();
        self.status.sfr_bus.next = self.sfr_bus.val();
    }
}
