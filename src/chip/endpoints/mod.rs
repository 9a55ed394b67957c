//! EP2, EP4, EP6 and EP8: 4 KB of buffers between USB, the CPU and the parallel interface.
//!
//! Packets are never copied; buffers change owner. The `manager` decides who owns each, in the core
//! domain. The `fifos` serve the master from the buffers that they are granted, in the interface
//! domain. The `crossing` joins the two. `docs/architecture.md` follows a buffer round.

mod command;
mod crossing;
mod ecc;
mod fifos;
mod flags;
mod interrupts;
mod lengths;
mod manager;
mod ram;
mod register_set;
mod setup;
mod slots;
mod usb_port;
mod window;

use command::CommandDecoder;
use crossing::Crossing;
pub use crossing::{GpifEvents, MessageKind};
use ecc::Ecc;
use fifos::Fifos;
pub use fifos::{FifoAccess, FifoAnswer};
pub use flags::FifoFlags;
use interrupts::FifoInterrupts;
use lengths::BufferLengths;
use manager::{Dispatcher, JobPipeline};
use ram::EndpointRam;
use setup::SetupRegisters;
use usb_port::UsbPort;
use window::Window;

use super::memory::DataAccess;
use super::options::{ChipOptions, OptionalPart};
use super::registers::{RegisterBus, SfrBus};
use super::usb::{Offer, Transfer};
use crate::cells::kernel::*;

/// The constants that this part's kernels name.
pub const CONSTANTS: &[&[NamedConstant]] = &[
    crossing::lock_time::ALL,
    crossing::silence::ALL,
    interrupts::int4_source::ALL,
    setup::endpoint_set::ALL,
];

/// What the GPIF's registers ask of the crossing, which they share with the endpoints.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct GpifRequests {
    /// A message to send, or `Nothing`.
    pub message: MessageKind,
    /// Lock the engine out, which stops it.
    pub abort: Bit,
    /// DONE, for its interrupt.
    pub done: Bit,
}

/// How the crossing has served them.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct GpifProgress {
    /// The message is sent at this edge.
    pub sent: Bit,
    /// The message that the interface has not taken yet, or `Nothing`.
    pub waiting: MessageKind,
    /// The engine is locked out.
    pub aborting: Bit,
    /// IFCLK has stopped.
    pub is_silent: Bit,
}

/// What reaches the GPIF's engine through the crossing.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct EngineOrders {
    /// `Nothing`, but for one clock.
    pub message: MessageKind,
    /// It may rise at any time.
    pub is_locked: Bit,
}

/// The four large endpoints, in both clock domains (TRM 8.2, 9.3).
#[derive(LogicBlock, Default)]
pub struct Endpoints {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#, for at least eight clocks.
    pub reset: Signal<In, Bit>,

    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// The addressed register if it is live and is one of these, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// Likewise for the status registers, from the fifth clock of the MOVX.
    pub late_answer: Signal<Out, Bits<8>>,
    /// The CPU's accesses to SFRs.
    pub sfr_bus: Signal<In, SfrBus>,
    /// The addressed SFR if it is one of these, or else zero.
    pub sfr_answer: Signal<Out, Bits<8>>,
    /// The MOVX in progress.
    pub movx: Signal<In, DataAccess>,
    /// With `movx.begins`: its address is in the window.
    pub in_window: Signal<In, Bit>,
    /// What it has read there, from its fifth clock.
    pub window_data: Signal<Out, Bits<8>>,
    /// The CPU must wait for a commit.
    pub hold: Signal<Out, Bit>,
    /// INT4IVEC.
    pub vector: Signal<Out, Bits<8>>,
    /// One clock, to set EXIF.6.
    pub interrupt: Signal<Out, Bit>,
    /// Some endpoint has WORDWIDE set.
    pub any_wide: Signal<Out, Bit>,

    /// The bus's speed.
    pub high_speed: Signal<In, Bit>,
    /// The SIE's transaction.
    pub transfer: Signal<In, Transfer>,
    /// For its token, without the toggle, the stall and NAKALL.
    pub offer: Signal<Out, Offer>,
    /// The packets that the addressed endpoint has ready, up to 3.
    pub committed: Signal<Out, Bits<2>>,
    /// Valid in the clock after `transfer.read`.
    pub usb_byte: Signal<Out, Bits<8>>,
    /// FIFORESET.NAKALL.
    pub nak_all: Signal<Out, Bit>,

    /// From the GPIF's registers.
    pub gpif_requests: Signal<In, GpifRequests>,
    /// To them.
    pub gpif_progress: Signal<Out, GpifProgress>,
    /// `engine_events`, in the core domain and in order with the FIFOs' changes.
    pub gpif_events: Signal<Out, GpifEvents>,

    /// IFCLK. The ports from here on are in its domain.
    pub interface_clock: Signal<In, Clock>,
    /// What the master does at the coming edge.
    pub access: Signal<In, FifoAccess>,
    /// What it finds.
    pub fifo_answer: Signal<Out, FifoAnswer>,
    /// They show an access right after its edge.
    pub flags: Signal<Out, FifoFlags>,
    /// To the GPIF's engine.
    pub engine_orders: Signal<Out, EngineOrders>,
    /// What that does at the coming edge.
    pub engine_events: Signal<In, GpifEvents>,

    decoder: Part<CommandDecoder>,
    registers: Part<SetupRegisters>,
    dispatcher: Part<Dispatcher>,
    pipeline: Part<JobPipeline>,
    lengths: Part<BufferLengths>,
    usb_port: Part<UsbPort>,
    window: Part<Window>,
    interrupts: Part<FifoInterrupts>,
    ram: Part<EndpointRam>,
    crossing: Part<Crossing>,
    fifos: Part<Fifos>,
    ecc: Part<Ecc>,
}

parts!(CommandDecoder, SetupRegisters, Dispatcher, JobPipeline, BufferLengths, UsbPort);
parts!(Window, FifoInterrupts, EndpointRam, Crossing, Fifos, Ecc);

impl Endpoints {
    pub fn new(options: &ChipOptions) -> Self {
        Self {
            decoder: CommandDecoder::new(options).into(),
            registers: SetupRegisters::new(options).into(),
            dispatcher: Dispatcher::new(options).into(),
            pipeline: JobPipeline::new(options).into(),
            interrupts: FifoInterrupts::new(options).into(),
            ram: EndpointRam::new().into(),
            fifos: Fifos::new(options).into(),
            ecc: Part::only_if(options.has(OptionalPart::Ecc), Ecc::default()),
            ..Self::default()
        }
    }
}

impl Logic for Endpoints {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, decoder, registers, dispatcher, pipeline, lengths, usb_port, window);
        clock!(self, clock, interrupts, ram, crossing, ecc);
        clock!(self, interface_clock, fifos);
        self.answer.next =
            self.usb_port.answer.val() | self.interrupts.answer.val() | self.ecc.answer.val();

        self.decoder.bus.next = self.bus.val();
        self.registers.reset.next = self.reset.val();
        self.registers.command.next = self.decoder.command.val();
        self.registers.data.next = self.bus.val().data;
        self.registers.addressed.next = self.access.val().endpoint;
        self.any_wide.next = self.registers.setups.val().wide.any();

        self.dispatcher.reset.next = self.reset.val();
        self.dispatcher.bus.next = self.bus.val();
        self.dispatcher.command.next = self.decoder.command.val();
        self.dispatcher.is_in.next = self.registers.setups.val().is_in;
        self.dispatcher.changes.next = self.registers.changes.val();
        self.dispatcher.packet.next = self.usb_port.packet.val();
        self.dispatcher.crossing.next = self.crossing.status.val();
        self.dispatcher.oldest.next = self.crossing.report.val();
        self.dispatcher.locks.next = self.crossing.locks.val();
        self.dispatcher.abort_gpif.next = self.gpif_requests.val().abort;
        self.dispatcher.gpif_message.next = self.gpif_requests.val().message;
        self.dispatcher.backlog.next = self.pipeline.backlog.val();
        self.dispatcher.grant.next = self.pipeline.grant.val();
        self.hold.next = self.dispatcher.hold.val();

        self.pipeline.reset.next = self.reset.val();
        self.pipeline.setups.next = self.registers.setups.val();
        self.pipeline.high_speed.next = self.high_speed.val();
        self.pipeline.job.next = self.dispatcher.job.val();
        self.pipeline.order.next = self.dispatcher.order.val();
        self.pipeline.report.next = self.dispatcher.report.val();
        self.pipeline.packet_length.next = self.transfer.val().count;
        self.pipeline.locks.next = self.crossing.locks.val();
        self.pipeline.length.next = self.lengths.job_length.val();
        self.pipeline.command.next = self.decoder.command.val();
        self.pipeline.data.next = self.bus.val().data;
        self.pipeline.movx_begins.next = self.movx.val().begins;
        self.pipeline.sfr_address.next = self.sfr_bus.val().address;
        self.pipeline.warnings.next = self.fifos.warnings.val();
        self.pipeline.is_silent.next = self.crossing.status.val().is_silent;
        self.late_answer.next = self.pipeline.late_answer.val();
        self.sfr_answer.next = self.pipeline.sfr_answer.val();

        self.lengths.manager.next = self.pipeline.lengths.val();
        self.lengths.usb_buffer.next = self.usb_port.buffer.val();
        self.lengths.fifo_buffer.next = self.fifos.buffer.val();

        self.usb_port.reset.next = self.reset.val();
        self.usb_port.bus.next = self.bus.val();
        self.usb_port.setups.next = self.registers.setups.val();
        self.usb_port.update.next = self.pipeline.update.val();
        self.usb_port.view.next = self.pipeline.usb.val();
        self.usb_port.transfer.next = self.transfer.val();
        self.usb_port.length.next = self.lengths.usb_length.val();
        self.usb_port.packet_is_taken.next = self.dispatcher.takes_packet.val();
        self.offer.next = self.usb_port.offer.val();
        self.committed.next = self.usb_port.buffers.val();
        self.nak_all.next = self.usb_port.nak_all.val();

        self.window.is_large.next = self.registers.setups.val().is_large;
        self.window.update.next = self.pipeline.update.val();
        self.window.view.next = self.pipeline.window.val();
        self.window.movx.next = self.movx.val();
        self.window.in_window.next = self.in_window.val();
        self.window.served.next = self.ram.serves_cpu.val();
        self.window.ram_data.next = self.ram.cpu_byte.val();
        self.window_data.next = self.window.data.val();

        self.interrupts.reset.next = self.reset.val();
        self.interrupts.bus.next = self.bus.val();
        self.interrupts.sfr_bus.next = self.sfr_bus.val();
        self.interrupts.flags.next = self.pipeline.flags.val();
        self.interrupts.gpif_done.next = self.gpif_requests.val().done;
        self.interrupts.gpif_waveform.next = self.crossing.gpif_events.val().interrupted;
        self.vector.next = self.interrupts.vector.val();
        self.interrupt.next = self.interrupts.interrupt.val();

        self.ram.usb.next = self.usb_port.access.val();
        self.ram.cpu.next = self.window.access.val();
        self.ram.interface_clock.next = self.interface_clock.val();
        self.ram.word.next = self.fifos.word.val();
        self.usb_byte.next = self.ram.usb_byte.val();

        self.crossing.message.next = self.dispatcher.message.val();
        self.crossing.pop.next = self.dispatcher.pop.val();
        self.crossing.lock.next = self.dispatcher.lock.val();
        self.crossing.interface_clock.next = self.interface_clock.val();
        self.crossing.postpone.next = self.fifos.postpones.val();
        self.crossing.fifo_report.next = self.fifos.report.val();
        self.crossing.engine_events.next = self.engine_events.val();
        self.gpif_events.next = self.crossing.gpif_events.val();
        self.gpif_progress.next.sent = self.dispatcher.sends_for_gpif.val();
        self.gpif_progress.next.waiting = self.crossing.status.val().in_mailbox;
        self.gpif_progress.next.aborting = self.crossing.locks.val().gpif;
        self.gpif_progress.next.is_silent = self.crossing.status.val().is_silent;
        self.engine_orders.next.message = self.crossing.delivered.val().kind;
        self.engine_orders.next.is_locked = self.crossing.interface_locks.val().gpif;

        self.fifos.setups.next = self.registers.setups.val();
        self.fifos.comparisons.next = self.pipeline.comparisons.val();
        self.fifos.auto_length.next = self.registers.auto_length.val();
        self.fifos.length.next = self.lengths.fifo_length.val();
        self.fifos.locks.next = self.crossing.interface_locks.val();
        self.fifos.message.next = self.crossing.delivered.val();
        self.fifos.access.next = self.access.val();
        self.fifos.fetched.next = self.ram.fetched.val();
        self.fifos.start_word.next = self.ram.start_word.val();
        self.fifo_answer.next = self.fifos.answer.val();
        self.flags.next = self.fifos.flags.val();

        self.ecc.reset.next = self.reset.val();
        self.ecc.bus.next = self.bus.val();
        self.ecc.interface_clock.next = self.interface_clock.val();
        self.ecc.report.next = self.fifos.report.val();
        self.ecc.data.next = self.fifo_answer.val().moved_word;
    }
}
