//! EP2, EP4, EP6 and EP8: 4 KB of buffers between USB, the CPU and the parallel interface.
//!
//! Packets are never copied; buffers change owner. `core_side` keeps the books, `interface_side`
//! serves the master from the buffers that it is lent, and `crossing` joins the two clocks.

mod command;
mod core_side;
mod crossing;
mod ecc;
mod interface_side;
mod level;
mod per_endpoint;
mod ram;
mod setup;

use command::CommandDecoder;
pub use command::{Command, EndpointRegister};
pub use core_side::Ring;
use core_side::{Books, FifoInterrupts, Window};
use crossing::{Flush, Journal, Mailbox};
pub use crossing::{GpifEvents, MessageKind};
use ecc::Ecc;
pub use interface_side::FifoAccess;
use interface_side::Fifos;
pub use level::FifoFlags;
pub use per_endpoint::{PerEndpoint, i};
use ram::EndpointRam;

use super::memory::DataAccess;
use super::registers::{RegisterBus, SfrBus};
use super::usb::{Offer, Transfer};
use crate::cells::kernel::*;

/// The constants that this part's kernels name.
pub const CONSTANTS: &[&[NamedConstant]] =
    &[core_side::int4_source::ALL, crossing::flush_time::ALL, crossing::silence::ALL];

/// What the GPIF's registers ask of the crossing, which they share with the endpoints.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct GpifRequests {
    /// A message to send, or `Nothing`.
    pub message: MessageKind,
    /// Reset the engine.
    pub abort: Bit,
    pub done: Bit,
}

/// How the crossing has served them.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct GpifProgress {
    /// The message is sent at this edge.
    pub sent: Bit,
    /// The message that the interface has not taken yet, or `Nothing`.
    pub waiting: MessageKind,
    pub aborting: Bit,
    /// IFCLK has stopped.
    pub is_silent: Bit,
}

/// The four large endpoints, in both clock domains.
#[derive(LogicBlock, Default)]
pub struct Endpoints {
    pub clock: Signal<In, Clock>,
    /// At least eight clocks.
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, RegisterBus>,
    pub answer: Signal<Out, Bits<8>>,
    /// For the registers that each endpoint has one of: valid from the fifth clock of the MOVX.
    pub late_answer: Signal<Out, Bits<8>>,
    pub command: Signal<Out, Command>,
    pub sfr_bus: Signal<In, SfrBus>,
    pub sfr_answer: Signal<Out, Bits<8>>,
    pub movx: Signal<In, DataAccess>,
    pub in_window: Signal<In, Bit>,
    pub window_data: Signal<Out, Bits<8>>,
    /// The CPU must wait for a commit.
    pub hold: Signal<Out, Bit>,
    /// INT4IVEC.
    pub vector: Signal<Out, Bits<8>>,
    pub interrupt: Signal<Out, Bit>,
    /// Some endpoint has WORDWIDE set.
    pub any_wide: Signal<Out, Bit>,

    pub high_speed: Signal<In, Bit>,
    pub transfer: Signal<In, Transfer>,
    pub offer: Signal<Out, Offer>,
    pub committed: Signal<Out, Bits<2>>,
    pub usb_byte: Signal<Out, Bits<8>>,
    pub nak_all: Signal<Out, Bit>,

    pub gpif_requests: Signal<In, GpifRequests>,
    pub gpif_progress: Signal<Out, GpifProgress>,
    /// `engine_events`, in the core domain and in order with the FIFOs' changes.
    pub gpif_events: Signal<Out, GpifEvents>,

    /// The ports from here on are in its domain.
    pub interface_clock: Signal<In, Clock>,
    pub access: Signal<In, FifoAccess>,
    pub next_word: Signal<Out, Bits<16>>,
    pub ready: Signal<Out, Bits<4>>,
    pub flags: PerEndpoint<Signal<Out, FifoFlags>>,
    /// The access moves a word.
    pub moves: Signal<Out, Bit>,
    pub engine_message: Signal<Out, MessageKind>,
    pub engine_reset: Signal<Out, Bit>,
    pub engine_events: Signal<In, GpifEvents>,

    decoder: CommandDecoder,
    books: Part<Books>,
    window: Part<Window>,
    interrupts: Part<FifoInterrupts>,
    ram: Part<EndpointRam>,
    mailbox: Part<Mailbox>,
    journal: Part<Journal>,
    flush: Part<Flush>,
    fifos: Part<Fifos>,
    ecc: Part<Ecc>,
}

parts!(Books, Window, FifoInterrupts, EndpointRam, Mailbox, Journal, Flush, Fifos, Ecc);

impl Endpoints {
    pub fn new() -> Self {
        Self {
            decoder: CommandDecoder::new(),
            books: Books::new().into(),
            ram: EndpointRam::new().into(),
            ..Self::default()
        }
    }
}

impl Logic for Endpoints {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, decoder, books, window, interrupts, ram, mailbox, journal, flush, ecc);
        clock!(self, interface_clock, fifos);
        self.ram.interface_clock.next = self.interface_clock.val();
        self.mailbox.interface_clock.next = self.interface_clock.val();
        self.journal.interface_clock.next = self.interface_clock.val();
        self.flush.interface_clock.next = self.interface_clock.val();
        self.ecc.interface_clock.next = self.interface_clock.val();

        self.any_wide.next = false;
        for i in 0..4 {
            self.any_wide.next = self.any_wide.val() || self.books.setups[i].val().wide;
            self.window.setups[i].next = self.books.setups[i].val();
            self.window.rings[i].next = self.books.states[i].val();
            self.interrupts.flags[i].next = self.books.flags[i].val();
            self.fifos.setups[i].next = self.books.setups[i].val();
            self.flags[i].next = self.fifos.flags[i].val();
        }

        // The GPIF's messages go last, so that a transaction finds its buffers in place.
        self.gpif_progress.next.sent = self.mailbox.is_free.val()
            && self.books.is_settled.val()
            && !self.gpif_progress.val().aborting;
        self.gpif_progress.next.waiting = self.mailbox.waiting.val();
        self.gpif_progress.next.is_silent = self.mailbox.is_silent.val();
        self.gpif_progress.next.aborting = self.flush.flushing.val().get_bit(4);
        self.mailbox.message.next = self.books.message.val();
        if self.gpif_progress.val().sent {
            self.mailbox.message.next.kind = self.gpif_requests.val().message;
        }
        self.mailbox.withdraw.next = self.books.withdraw.val();
        self.journal.entry.next = self.fifos.entry.val();
        self.journal.events.next = self.engine_events.val();
        self.journal.pop.next = self.books.pop.val();
        self.flush.begin.next =
            bits_of::<5>(self.books.flush.val()).replace_bit(4, self.gpif_requests.val().abort);
        self.flush.is_drained.next = self.mailbox.is_free.val() && self.journal.is_empty.val();
        self.gpif_events.next = self.books.gpif_events.val();
        self.engine_message.next = self.mailbox.delivered.val().kind;
        self.engine_reset.next = self.flush.resets.val().get_bit(4);

        self.decoder.bus.next = self.bus.val();
        self.command.next = self.decoder.command.val();
        self.answer.next =
            self.books.answer.val() | self.interrupts.answer.val() | self.ecc.answer.val();
        self.late_answer.next = self.books.late_answer.val();
        self.sfr_answer.next = self.books.sfr_answer.val();
        self.hold.next = self.books.hold.val();
        self.offer.next = self.books.offer.val();
        self.committed.next = self.books.committed.val();
        self.nak_all.next = self.books.nak_all.val();
        self.books.reset.next = self.reset.val();
        self.books.bus.next = self.bus.val();
        self.books.command.next = self.command.val();
        self.books.fifoirq.next = self.interrupts.fifoirq.val();
        self.books.movx_begins.next = self.movx.val().begins;
        self.books.sfr_bus.next = self.sfr_bus.val();
        self.books.high_speed.next = self.high_speed.val();
        self.books.transfer.next = self.transfer.val();
        self.books.mailbox_is_free.next = self.mailbox.is_free.val();
        self.books.is_silent.next = self.mailbox.is_silent.val();
        self.books.has_entry.next = !self.journal.is_empty.val();
        self.books.entry.next = self.journal.oldest.val();
        self.books.entry_events.next = self.journal.oldest_events.val();
        self.books.flushing.next = bits_of::<4>(self.flush.flushing.val());
        self.books.flush_has_waited.next = self.flush.has_waited.val();
        self.books.warnings.next = self.fifos.warnings.val();

        self.window_data.next = self.window.data.val();
        self.window.movx.next = self.movx.val();
        self.window.in_window.next = self.in_window.val();
        self.window.served.next = self.ram.serves_cpu.val();
        self.window.ram_data.next = self.ram.cpu_byte.val();

        self.vector.next = self.interrupts.vector.val();
        self.interrupt.next = self.interrupts.interrupt.val();
        self.interrupts.reset.next = self.reset.val();
        self.interrupts.bus.next = self.bus.val();
        self.interrupts.sfr_bus.next = self.sfr_bus.val();
        self.interrupts.command.next = self.command.val();
        self.interrupts.gpif_done.next = self.gpif_requests.val().done;
        self.interrupts.gpif_waveform.next = self.gpif_events.val().interrupted;

        self.usb_byte.next = self.ram.usb_byte.val();
        self.ram.usb.next = self.books.usb_access.val();
        self.ram.cpu.next = self.window.access.val();
        self.ram.word.next = self.fifos.word.val();

        self.next_word.next = self.fifos.next_word.val();
        self.ready.next = self.fifos.ready.val();
        self.moves.next = self.fifos.moves.val();
        self.fifos.resets.next = bits_of::<4>(self.flush.resets.val());
        self.fifos.message.next = self.mailbox.delivered.val();
        self.fifos.access.next = self.access.val();
        self.fifos.fetched.next = self.ram.fetched.val();
        self.fifos.first_word.next = self.ram.first_word.val();

        self.ecc.reset.next = self.reset.val();
        self.ecc.bus.next = self.bus.val();
        self.ecc.bytes.next = self.fifos.entry.val().bytes;
        self.ecc.data.next = self.access.val().data;
        if self.fifos.word.val().read {
            self.ecc.data.next = self.fifos.next_word.val();
        }
    }
}
