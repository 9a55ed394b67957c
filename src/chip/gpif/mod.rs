//! The GPIF: a bus master that plays waveforms on the parallel interface.

mod address;
mod count;
mod crc;
mod ctl;
mod data;
mod flow;
mod sequencer;
mod settings;
mod terms;
mod trigger;
mod waveforms;

use address::GpifAddress;
use count::TransactionCount;
use crc::UdmaCrc;
use ctl::CtlOutputs;
pub use ctl::CtlPins;
use data::{DataInput, DataOutput};
use flow::FlowState;
use sequencer::{Step, WaveformSequencer, branch};
use settings::{GpifSettingRegisters, GpifSettings};
use terms::{Terms, term};
use trigger::{GpifTransaction, GpifTrigger};
use waveforms::{Waveforms, opcode};

use super::bus_master::{BusInput, BusOutput};
use super::endpoints::{
    EngineOrders, FifoAnswer, FifoFlags, GpifEvents, GpifProgress, GpifRequests, MessageKind,
};
use super::registers::{RegisterBus, SfrBus, reg};
use crate::cells::Synchronizer;
use crate::cells::kernel::*;

/// The constants that this part's kernels name.
pub const CONSTANTS: &[&[NamedConstant]] = &[branch::ALL, term::ALL, opcode::ALL];

/// The GPIF's registers in the core domain, and its engine in the interface domain (TRM 10).
#[derive(LogicBlock, Default)]
pub struct Gpif {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// IFCONFIG selects the GPIF.
    pub enabled: Signal<In, Bit>,
    /// The CPU's MOVX accesses to registers and waveforms.
    pub bus: Signal<In, RegisterBus>,
    /// The addressed register if it is live and is one of these, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// The CPU's accesses to SFRs.
    pub sfr_bus: Signal<In, SfrBus>,
    /// The addressed SFR if it is one of these, or else zero. GPIFTRIG lacks its DONE bit.
    pub sfr_answer: Signal<Out, Bits<8>>,
    /// To the crossing.
    pub requests: Signal<Out, GpifRequests>,
    /// From the crossing.
    pub progress: Signal<In, GpifProgress>,
    /// `engine_events`, once they have crossed.
    pub events: Signal<In, GpifEvents>,

    /// RDY5:0.
    pub rdy: Signal<In, Bits<6>>,
    /// For CTL5:0.
    pub ctl_pins: Signal<Out, CtlPins>,
    /// FD15:0.
    pub data_in: Signal<In, Bits<16>>,
    /// GPIFADR8:0.
    pub address: Signal<Out, Bits<9>>,
    /// GSTATE.
    pub state: Signal<Out, Bits<3>>,

    /// IFCLK. The ports from here on are in its domain.
    pub interface_clock: Signal<In, Clock>,
    /// From the crossing.
    pub orders: Signal<In, EngineOrders>,
    /// What the engine does at the coming edge, for the core.
    pub engine_events: Signal<Out, GpifEvents>,
    /// What it does to the FIFOs.
    pub to_fifos: Signal<Out, BusInput>,
    /// What it finds there.
    pub fifo: Signal<In, FifoAnswer>,
    /// The FIFOs' flags.
    pub flags: Signal<In, FifoFlags>,
    /// What it wants on FD.
    pub to_fd: Signal<Out, BusOutput>,

    /// The transaction's waveform, in place before the engine has its trigger.
    waveform: DFF<Bits<2>>,
    /// The engine is locked out and has no clock, so its pins must go idle without one.
    is_stopped: DFF<Bit>,
    registers: Part<GpifSettingRegisters>,
    trigger: Part<GpifTrigger>,
    count: Part<TransactionCount>,
    gpifadr: Part<GpifAddress>,
    readystat: Synchronizer<Bits<6>>,
    waveforms: Part<Waveforms>,
    terms: Part<Terms>,
    sequencer: Part<WaveformSequencer>,
    flow: Part<FlowState>,
    ctl: Part<CtlOutputs>,
    data_input: Part<DataInput>,
    data_output: Part<DataOutput>,
    crc: Part<UdmaCrc>,

    settings: Signal<Local, GpifSettings>,
    transaction: Signal<Local, GpifTransaction>,
    step: Signal<Local, Step>,
    opcode: Signal<Local, Bits<6>>,
    moves: Signal<Local, Bit>,
}

parts!(GpifSettingRegisters, GpifTrigger, TransactionCount, GpifAddress, Waveforms, Terms);
parts!(WaveformSequencer, FlowState, CtlOutputs, DataInput, DataOutput, UdmaCrc);

impl Gpif {
    /// Its outputs start as they are after a reset, which is how they stay if it is left out.
    pub fn new() -> Self {
        Self {
            requests: Signal::new_with_default(GpifRequests { done: true, ..Default::default() }),
            ctl_pins: Signal::new_with_default(CtlPins {
                idle: Bits::mask(),
                ..Default::default()
            }),
            state: Signal::new_with_default(branch::IDLE.to_bits()),
            ..Self::default()
        }
    }
}

impl Logic for Gpif {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, waveform, is_stopped);
        clock!(self, clock, registers, trigger, count, gpifadr, readystat, waveforms, crc);
        clock!(self, interface_clock, terms, sequencer, flow, ctl, data_input, data_output);
        self.settings.next = self.registers.settings.val();
        self.transaction.next = self.trigger.transaction.val();
        self.step.next = self.sequencer.step.val();
        self.opcode.next = self.waveforms.chosen.val().opcode;
        // The FIFOs know this too, but their answer also depends on SLWR, which settles later.
        self.moves.next = (self.data_input.to_fifos.val().write
            && self.fifo.val().has_room.get_bit(self.transaction.val().endpoint.index()))
            || (self.data_input.to_fifos.val().read
                && self.fifo.val().has_data.get_bit(self.transaction.val().endpoint.index()));

        self.readystat.raw.next = self.rdy.val();
        self.answer.next = self.trigger.answer.val()
            | self.count.answer.val()
            | self.gpifadr.answer.val()
            | self.crc.answer.val();
        if self.bus.val().address.index() == reg::GPIFREADYSTAT {
            self.answer.next = self.answer.val() | bits_of::<8>(self.readystat.synced.val());
        }
        self.sfr_answer.next = self.trigger.sfr_answer.val();

        // The engine gets its counters before its trigger.
        self.gpifadr.progress.next = self.progress.val();
        self.count.progress.next = self.progress.val();
        self.trigger.progress.next = self.progress.val();
        if self.gpifadr.is_new.val() {
            self.requests.next.message = MessageKind::LoadAddress;
            self.count.progress.next.sent = false;
            self.trigger.progress.next.sent = false;
        } else if self.count.is_new.val() {
            self.requests.next.message = MessageKind::LoadCount;
            self.trigger.progress.next.sent = false;
        } else if self.trigger.is_pending.val() {
            self.requests.next.message = MessageKind::Trigger;
        } else {
            self.requests.next.message = MessageKind::Nothing;
        }
        self.requests.next.abort = self.trigger.abort.val();
        self.requests.next.done = self.trigger.done.val();
        self.is_stopped.d.next = self.progress.val().aborting && self.progress.val().is_silent;

        self.engine_events.next.counted = self.count.counts.val();
        self.engine_events.next.stepped =
            self.step.val().acts && self.opcode.val().get_bit(opcode::INCAD);
        self.engine_events.next.interrupted =
            self.step.val().acts && self.opcode.val().get_bit(opcode::GINT);
        self.engine_events.next.finished = self.sequencer.finished.val();

        if self.transaction.val().is_single && self.transaction.val().is_read {
            self.waveform.d.next =
                self.settings.val().wfselect.get_bits::<2>(reg::GPIFWFSELECT::SINGLERD);
        } else if self.transaction.val().is_single {
            self.waveform.d.next =
                self.settings.val().wfselect.get_bits::<2>(reg::GPIFWFSELECT::SINGLEWR);
        } else if self.transaction.val().is_read {
            self.waveform.d.next =
                self.settings.val().wfselect.get_bits::<2>(reg::GPIFWFSELECT::FIFORD);
        } else {
            self.waveform.d.next =
                self.settings.val().wfselect.get_bits::<2>(reg::GPIFWFSELECT::FIFOWR);
        }

        self.registers.reset.next = self.reset.val();
        self.registers.bus.next = self.bus.val();

        self.trigger.reset.next = self.reset.val();
        self.trigger.enabled.next = self.enabled.val();
        self.trigger.bus.next = self.bus.val();
        self.trigger.sfr_bus.next = self.sfr_bus.val();
        self.trigger.idledrv.next = self.settings.val().idledrv;
        self.trigger.sampled.next = self.data_input.sampled.val();
        self.trigger.has_finished.next = self.events.val().finished;

        self.count.reset.next = self.reset.val();
        self.count.bus.next = self.bus.val();
        self.count.has_counted.next = self.events.val().counted;
        self.count.interface_clock.next = self.interface_clock.val();
        self.count.message.next = self.orders.val().message;
        self.count.moves.next = self.moves.val();

        self.gpifadr.reset.next = self.reset.val();
        self.gpifadr.bus.next = self.bus.val();
        self.gpifadr.has_stepped.next = self.events.val().stepped;
        self.gpifadr.interface_clock.next = self.interface_clock.val();
        self.gpifadr.message.next = self.orders.val().message;
        self.gpifadr.steps.next = self.engine_events.val().stepped;
        self.address.next = self.gpifadr.address.val();

        self.waveforms.bus.next = self.bus.val();
        self.waveforms.waveform.next = self.waveform.q.val();
        self.waveforms.interface_clock.next = self.interface_clock.val();
        self.waveforms.fetch.next = self.sequencer.fetch.val();
        self.waveforms.successors[0].next = self.sequencer.successors[0].val();
        self.waveforms.successors[1].next = self.sequencer.successors[1].val();
        self.waveforms.decision.next = self.sequencer.decision.val();

        self.terms.readycfg.next = self.settings.val().readycfg;
        self.terms.transaction.next = self.transaction.val();
        self.terms.rdy.next = self.rdy.val();
        self.terms.expired.next = self.count.expired.val();
        self.terms.flags.next = self.flags.val();

        self.sequencer.orders.next = self.orders.val();
        self.sequencer.is_stopped.next = self.is_stopped.q.val();
        self.sequencer.transaction.next = self.transaction.val();
        self.sequencer.flowstate.next = self.registers.flow_settings.val().state;
        self.sequencer.terms.next = self.terms.terms.val();
        self.sequencer.expired.next = self.count.expired.val();
        self.sequencer.fifo_is_ready.next = (self.fifo.val().has_room | self.fifo.val().has_data)
            .get_bit(self.transaction.val().endpoint.index());
        self.sequencer.chosen.next = self.waveforms.chosen.val();
        self.state.next = self.sequencer.state.val();

        self.flow.settings.next = self.registers.flow_settings.val();
        self.flow.terms.next = self.terms.terms.val();
        self.flow.sampled_rdy.next = self.terms.sampled_rdy.val();
        self.flow.synced_rdy.next = self.terms.synced_rdy.val();
        self.flow.is_read.next = self.transaction.val().is_read;
        self.flow.is_exhausted.next = self.count.expired.val()
            && self.settings.val().readycfg.get_bit(reg::GPIFREADYCFG::TCXRDY5);
        self.flow.step.next = self.step.val();
        self.flow.ctl.next = self.ctl.levels.val();

        self.ctl.settings.next = self.settings.val();
        self.ctl.is_running.next = self.sequencer.is_running.val();
        self.ctl.is_stopped.next = self.is_stopped.q.val();
        self.ctl.step.next = self.step.val();
        self.ctl.chosen_levels.next = self.waveforms.chosen.val().levels;
        self.ctl.flow.next = self.flow.wanted.val();
        self.ctl_pins.next = self.ctl.pins.val();

        self.data_input.transaction.next = self.transaction.val();
        self.data_input.step.next = self.step.val();
        self.data_input.opcode.next = self.opcode.val();
        self.data_input.flow_moves.next = self.flow.moves.val();
        self.data_input.flowstb.next = self.registers.flow_settings.val().stb;
        self.data_input.data_in.next = self.data_in.val();
        self.to_fifos.next = self.data_input.to_fifos.val();

        self.data_output.settings.next = self.settings.val();
        self.data_output.transaction.next = self.transaction.val();
        self.data_output.step.next = self.step.val();
        self.data_output.opcode.next = self.opcode.val();
        self.data_output.is_stopped.next = self.is_stopped.q.val();
        self.data_output.is_strobe_late.next = self.flow.is_strobe_late.val();
        self.data_output.next_word.next = self.fifo.val().next_word;
        self.data_output.crc.next = self.crc.value.val();
        self.to_fd.next = self.data_output.to_fd.val();

        self.crc.reset.next = self.reset.val();
        self.crc.bus.next = self.bus.val();
        self.crc.done.next = self.trigger.done.val();
        self.crc.is_stopped.next = self.is_stopped.q.val();
        self.crc.interface_clock.next = self.interface_clock.val();
        self.crc.restarts.next = self.step.val().is_idle;
        self.crc.moves.next = self.moves.val();
        self.crc.word.next = self.fifo.val().moved_word;
        self.crc.ctl.next = self.ctl.levels.val();
    }
}
