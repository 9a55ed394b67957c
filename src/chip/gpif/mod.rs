//! The GPIF: a bus master that plays waveforms on the parallel interface.

mod actions;
mod counters;
mod crc;
mod flow;
mod outputs;
mod sequencer;
mod settings;
mod terms;
mod trigger;
mod waveforms;

use actions::Actions;
use counters::GpifCounters;
use crc::UdmaCrc;
use flow::FlowState;
use outputs::GpifOutputs;
use sequencer::{WaveformSequencer, branch};
use settings::{FlowSettings, GpifSettingRegisters, GpifSettings};
use terms::{Terms, term};
use trigger::{GpifTransaction, GpifTrigger};
use waveforms::Waveforms;

use super::endpoints::{
    Command, FifoAccess, FifoFlags, GpifEvents, GpifProgress, GpifRequests, MessageKind,
    PerEndpoint,
};
use super::registers::{RegisterBus, SfrBus, reg};
use crate::cells::Synchronizer;
use crate::cells::kernel::*;

/// The constants that this part's kernels name.
pub const CONSTANTS: &[&[NamedConstant]] =
    &[branch::ALL, crc::udma_crc::ALL, term::ALL, waveforms::opcode::ALL];

/// The GPIF's registers in the core domain, and its engine in the interface domain.
#[derive(LogicBlock, Default)]
pub struct Gpif {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub enabled: Signal<In, Bit>,
    pub bus: Signal<In, RegisterBus>,
    pub answer: Signal<Out, Bits<8>>,
    pub command: Signal<In, Command>,
    pub sfr_bus: Signal<In, SfrBus>,
    pub sfr_answer: Signal<Out, Bits<8>>,
    pub requests: Signal<Out, GpifRequests>,
    pub progress: Signal<In, GpifProgress>,
    pub events: Signal<In, GpifEvents>,

    pub rdy: Signal<In, Bits<6>>,
    pub ctl_out: Signal<Out, Bits<6>>,
    pub ctl_oe: Signal<Out, Bits<6>>,
    pub data_in: Signal<In, Bits<16>>,
    pub data_out: Signal<Out, Bits<16>>,
    pub drives_data: Signal<Out, Bit>,
    pub address: Signal<Out, Bits<9>>,
    /// GSTATE.
    pub state: Signal<Out, Bits<3>>,

    /// The ports from here on are in its domain.
    pub interface_clock: Signal<In, Clock>,
    pub engine_reset: Signal<In, Bit>,
    pub message: Signal<In, MessageKind>,
    pub engine_events: Signal<Out, GpifEvents>,
    pub access: Signal<Out, FifoAccess>,
    pub next_word: Signal<In, Bits<16>>,
    pub ready: Signal<In, Bits<4>>,
    pub flags: PerEndpoint<Signal<In, FifoFlags>>,
    /// The access moves a word.
    pub moves: Signal<In, Bit>,

    /// The current state's OUTPUT byte.
    ctl: DFF<Bits<8>>,
    /// The transaction's waveform, in place before the engine has its trigger.
    waveform: DFF<Bits<2>>,

    registers: Part<GpifSettingRegisters>,
    trigger: Part<GpifTrigger>,
    counters: Part<GpifCounters>,
    readystat: Synchronizer<Bits<6>>,
    waveforms: Part<Waveforms>,
    terms: Part<Terms>,
    sequencer: Part<WaveformSequencer>,
    actions: Part<Actions>,
    flow: Part<FlowState>,
    crc: Part<UdmaCrc>,
    outputs: Part<GpifOutputs>,

    settings: Signal<Local, GpifSettings>,
    flow_settings: Signal<Local, FlowSettings>,
    transaction: Signal<Local, GpifTransaction>,
    is_idle: Signal<Local, Bit>,
    plain_levels: Signal<Local, Bits<8>>,
    levels: Signal<Local, Bits<8>>,
    is_qualified: Signal<Local, Bit>,
}

parts!(
    GpifSettingRegisters,
    GpifTrigger,
    GpifCounters,
    Waveforms,
    Terms,
    WaveformSequencer,
    Actions,
    FlowState,
    UdmaCrc,
    GpifOutputs
);

impl Logic for Gpif {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, waveform);
        dff_setup!(self, interface_clock, ctl);
        clock!(self, clock, registers, trigger, counters, readystat, waveforms, crc);
        clock!(self, interface_clock, terms, sequencer, actions, flow, outputs);
        self.counters.interface_clock.next = self.interface_clock.val();
        self.crc.interface_clock.next = self.interface_clock.val();
        self.settings.next = self.registers.settings.val();
        self.flow_settings.next = self.registers.flow_settings.val();
        self.transaction.next = self.trigger.transaction.val();
        self.state.next = self.sequencer.state.val();
        self.is_idle.next = self.state.val().index() == branch::IDLE;

        self.readystat.raw.next = self.rdy.val();
        self.answer.next =
            self.trigger.answer.val() | self.counters.answer.val() | self.crc.answer.val();
        if self.bus.val().address.index() == reg::GPIFREADYSTAT {
            self.answer.next = self.answer.val() | bits_of::<8>(self.readystat.synced.val());
        }
        self.sfr_answer.next = self.trigger.sfr_answer.val();

        // The engine gets its counters before its trigger.
        self.requests.next.message = self.counters.request.val();
        self.trigger.sent.next = false;
        if self.counters.request.val() == MessageKind::Nothing && self.trigger.is_pending.val() {
            self.requests.next.message = MessageKind::Trigger;
            self.trigger.sent.next = self.progress.val().sent;
        }
        self.requests.next.abort = self.trigger.abort.val();
        self.requests.next.done = self.trigger.done.val();
        self.engine_events.next.counted = self.moves.val() && self.sequencer.is_running.val();
        self.engine_events.next.stepped = self.actions.steps_address.val();
        self.engine_events.next.interrupted = self.actions.interrupts.val();
        self.engine_events.next.finished = self.sequencer.finished.val();

        self.ctl.d.next = self.waveforms.levels.val();
        if self.sequencer.step.val().flows {
            self.ctl.d.next = self.flow.levels.val();
        }
        self.plain_levels.next = self.ctl.q.val();
        if self.is_idle.val() {
            self.plain_levels.next = self.settings.val().idlectl;
        }
        self.levels.next = self.plain_levels.val();
        if self.flow.overrides.val() {
            self.levels.next = self.plain_levels.val().replace_bit(
                self.flow_settings.val().stb.get_bits::<3>(reg::FLOWSTB::MSTB).index(),
                self.flow.strobe.val(),
            );
        }

        self.registers.reset.next = self.reset.val();
        self.registers.bus.next = self.bus.val();

        self.trigger.reset.next = self.reset.val();
        self.trigger.enabled.next = self.enabled.val();
        self.trigger.bus.next = self.bus.val();
        self.trigger.sfr_bus.next = self.sfr_bus.val();
        self.trigger.command.next = self.command.val();
        self.trigger.idledrv.next = self.settings.val().idledrv;
        self.trigger.sampled.next = self.actions.sampled.val();
        self.trigger.progress.next = self.progress.val();
        self.trigger.events.next = self.events.val();

        self.address.next = self.counters.address.val();
        self.counters.reset.next = self.reset.val();
        self.counters.bus.next = self.bus.val();
        self.counters.progress.next = self.progress.val();
        self.counters.events.next = self.events.val();
        self.counters.message.next = self.message.val();
        self.counters.engine_events.next = self.engine_events.val();

        self.waveforms.bus.next = self.bus.val();
        self.waveforms.waveform.next = self.waveform.q.val();
        self.waveforms.state_if_0.next = self.sequencer.state_if_0.val();
        self.waveforms.state_if_1.next = self.sequencer.state_if_1.val();
        self.waveforms.state.next = self.sequencer.step.val().state;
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

        self.terms.readycfg.next = self.settings.val().readycfg;
        self.terms.transaction.next = self.transaction.val();
        self.terms.rdy.next = self.rdy.val();
        self.terms.expired.next = self.counters.expired.val();
        for i in 0..4 {
            self.terms.flags[i].next = self.flags[i].val();
        }

        self.sequencer.reset.next = self.engine_reset.val();
        self.sequencer.clock_has_stopped.next = self.progress.val().is_silent;
        self.sequencer.trigger.next = self.message.val() == MessageKind::Trigger;
        self.sequencer.transaction.next = self.transaction.val();
        self.sequencer.flow_state.next = branch::IDLE.to_bits();
        if self.flow_settings.val().state.get_bit(reg::FLOWSTATE::FSE) {
            self.sequencer.flow_state.next =
                self.flow_settings.val().state.get_bits::<3>(reg::FLOWSTATE::FS);
        }
        self.sequencer.terms.next = self.terms.terms.val();
        self.sequencer.expired.next = self.counters.expired.val();
        self.sequencer.fifo_is_ready.next =
            self.ready.val().get_bit(self.transaction.val().endpoint.index());
        self.sequencer.opcode_if_0.next = self.waveforms.opcode_if_0.val();
        self.sequencer.opcode_if_1.next = self.waveforms.opcode_if_1.val();
        self.sequencer.length.next = self.waveforms.length.val();
        self.sequencer.function.next = self.waveforms.function.val();

        self.access.next = self.actions.access.val();
        self.actions.transaction.next = self.transaction.val();
        self.actions.step.next = self.sequencer.step.val();
        self.actions.is_idle.next = self.is_idle.val();
        self.actions.flag.next = self.terms.terms.val().get_bit(term::FLAG);
        self.actions.steps[0].next = self.sequencer.steps[0].val();
        self.actions.steps[1].next = self.sequencer.steps[1].val();
        self.actions.flow_outcomes.next = self.flow.outcomes.val();
        self.actions.flow.next = self.flow.prospect.val();
        self.actions.flow_strobe.next = self.flow_settings.val().stb;
        self.actions.data_in.next = self.data_in.val();
        self.actions.next_word.next = self.next_word.val();
        self.actions.crc.next = self.crc.value.val();

        self.flow.settings.next = self.flow_settings.val();
        self.flow.terms.next = self.terms.terms.val();
        self.flow.sampled_rdy.next = self.terms.sampled_rdy.val();
        self.flow.synced_rdy.next = self.terms.synced_rdy.val();
        self.flow.is_read.next = self.transaction.val().is_read;
        self.flow.is_exhausted.next = self.counters.expired.val()
            && self.settings.val().readycfg.get_bit(reg::GPIFREADYCFG::TCXRDY5);
        self.flow.is_idle.next = self.is_idle.val();
        self.flow.flows.next = self.sequencer.step.val().flows;
        self.flow.ctl.next = self.plain_levels.val();

        self.is_qualified.next =
            !self.settings.val().crcqualifier.get_bit(reg::UDMACRCQUALIFIER::QENABLE)
                || self.plain_levels.val().get_bit(
                    self.settings
                        .val()
                        .crcqualifier
                        .get_bits::<3>(reg::UDMACRCQUALIFIER::QSIGNAL)
                        .index(),
                ) == self.settings.val().crcqualifier.get_bit(reg::UDMACRCQUALIFIER::QSTATE);
        self.crc.reset.next = self.reset.val();
        self.crc.bus.next = self.bus.val();
        self.crc.done.next = self.trigger.done.val();
        self.crc.is_idle.next = self.is_idle.val();
        self.crc.valid.next = self.engine_events.val().counted && self.is_qualified.val();
        self.crc.word.next = self.next_word.val();
        if self.transaction.val().is_read {
            self.crc.word.next = self.access.val().data;
        }

        self.ctl_out.next = self.outputs.ctl_out.val();
        self.ctl_oe.next = self.outputs.ctl_oe.val();
        self.data_out.next = self.outputs.data_out.val();
        self.drives_data.next = self.outputs.drives_data.val();
        self.outputs.settings.next = self.settings.val();
        self.outputs.is_idle.next = self.is_idle.val();
        self.outputs.levels.next = self.levels.val();
        self.outputs.is_strobe_late.next = self.flow.is_strobe_late.val();
        self.outputs.drives.next = self.actions.drives.val();
        self.outputs.data.next = self.actions.data_out.val();
    }
}
