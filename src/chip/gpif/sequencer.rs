//! Steps through a waveform, and repeats it until the transaction is over.

use super::terms::{LogicFunction, term};
use super::trigger::GpifTransaction;
use super::waveforms::opcode;
use crate::cells::kernel::*;

constants! {
    /// The state that is no part of a waveform, and the fields of a BRANCH byte.
    pub mod branch {
        IDLE = 7,
        IF_0 = 0,
        IF_1 = 3,
        REEXECUTE = 7,
    }
}

/// What happens at the coming edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Step {
    /// The state after it.
    pub state: Bits<3>,
    /// That state's opcode, or 0 for IDLE.
    pub opcode: Bits<6>,
    /// The state is entered, or re-executed.
    pub acts: Bit,
    /// It is the flow state.
    pub flows: Bit,
}

/// Works out the step for one outcome of a decision.
#[derive(LogicBlock, Default)]
pub struct Outcome {
    pub current: Signal<In, Bits<3>>,
    pub reexecutes: Signal<In, Bit>,
    /// The flow state, or IDLE if there is none.
    pub flow_state: Signal<In, Bits<3>>,
    pub following: Signal<In, Bits<3>>,
    pub opcode: Signal<In, Bits<6>>,
    pub step: Signal<Out, Step>,
    is_active: Signal<Local, Bit>,
}

impl Logic for Outcome {
    #[hdl_gen]
    fn update(&mut self) {
        self.is_active.next = self.following.val().index() != branch::IDLE;
        self.step.next.state = self.following.val();
        self.step.next.opcode = 0.into();
        if self.is_active.val() {
            self.step.next.opcode = self.opcode.val();
        }
        self.step.next.acts = self.following.val() != self.current.val() || self.reexecutes.val();
        self.step.next.flows =
            self.is_active.val() && self.following.val() == self.flow_state.val();
    }
}

/// The GPIF's state machine. A decision point lasts one clock, and any other state its LENGTH.
#[derive(LogicBlock, Default)]
pub struct WaveformSequencer {
    pub clock: Signal<In, Clock>,
    /// May rise at any time. The next edge notes it and the one after leads to IDLE, so that
    /// neither a FIFO access nor a pulse on a pin is cut short.
    pub reset: Signal<In, Bit>,
    /// There is no next edge to wait for. Falls only after the clock has come back.
    pub clock_has_stopped: Signal<In, Bit>,
    pub trigger: Signal<In, Bit>,
    pub transaction: Signal<In, GpifTransaction>,
    pub flow_state: Signal<In, Bits<3>>,
    pub terms: Signal<In, Bits<8>>,
    pub expired: Signal<In, Bit>,
    /// The FIFO can take or give a word.
    pub fifo_is_ready: Signal<In, Bit>,

    pub state_if_0: Signal<Out, Bits<3>>,
    pub state_if_1: Signal<Out, Bits<3>>,
    pub opcode_if_0: Signal<In, Bits<6>>,
    pub opcode_if_1: Signal<In, Bits<6>>,
    /// The LENGTH/BRANCH and LOGIC bytes of `step.state`.
    pub length: Signal<In, Bits<8>>,
    pub function: Signal<In, Bits<8>>,

    pub state: Signal<Out, Bits<3>>,
    pub step: Signal<Out, Step>,
    /// What `step` is if the FIFO flag is 0, and if it is 1.
    pub steps: [Signal<Out, Step>; 2],
    /// From the trigger to the end of the transaction.
    pub is_running: Signal<Out, Bit>,
    pub finished: Signal<Out, Bit>,

    running: DFF<Bit>,
    stopping: DFF<Bit>,
    /// The waveform has run at least once.
    passed: DFF<Bit>,
    current: DFF<Bits<3>>,
    is_decision: DFF<Bit>,
    /// A decision point's BRANCH byte, or else the clocks that are left.
    remaining: DFF<Bits<8>>,
    test: DFF<Bits<8>>,

    decider: LogicFunction,
    if_0: Outcome,
    if_1: Outcome,
    is_idle: Signal<Local, Bit>,
    /// The transaction is over, if the flag is 0 and if it is 1.
    ends_if_0: Signal<Local, Bit>,
    ends_if_1: Signal<Local, Bit>,
    can_pass: Signal<Local, Bit>,
}

impl Logic for WaveformSequencer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, running, stopping, passed, current, is_decision, remaining, test);
        self.stopping.d.next = self.reset.val();
        self.is_running.next =
            self.running.q.val() && !(self.reset.val() && self.clock_has_stopped.val());
        self.state.next = branch::IDLE.to_bits();
        if self.is_running.val() {
            self.state.next = self.current.q.val();
        }
        self.is_idle.next = self.state.val().index() == branch::IDLE;

        // IDLE is treated as a decision on the FIFO flag, since that can end a transaction.
        self.can_pass.next =
            self.is_running.val() && (self.transaction.val().is_single || self.fifo_is_ready.val());
        self.ends_if_0.next = self.passed.q.val()
            && (self.transaction.val().is_single
                || (self.expired.val() && !self.transaction.val().stops_on_flag));
        self.ends_if_1.next = self.ends_if_0.val()
            || (self.transaction.val().stops_on_flag
                && (self.passed.q.val() || !self.can_pass.val()));
        self.finished.next = self.running.q.val()
            && !self.reset.val()
            && self.is_idle.val()
            && (self.ends_if_0.val()
                || (self.ends_if_1.val() && self.terms.val().get_bit(term::FLAG)));

        self.state_if_0.next = self.current.q.val();
        self.state_if_1.next = self.current.q.val();
        if self.is_idle.val() {
            self.state_if_0.next = 0.into();
            self.state_if_1.next = 0.into();
        } else if self.is_decision.q.val() {
            self.state_if_0.next = self.remaining.q.val().get_bits::<3>(branch::IF_0);
            self.state_if_1.next = self.remaining.q.val().get_bits::<3>(branch::IF_1);
        } else if self.remaining.q.val() == 1 {
            self.state_if_0.next = self.current.q.val() + 1;
            self.state_if_1.next = self.current.q.val() + 1;
        }
        self.if_0.following.next = self.state_if_0.val();
        self.if_1.following.next = self.state_if_1.val();
        if self.stopping.q.val()
            || (self.is_idle.val() && (self.ends_if_0.val() || !self.can_pass.val()))
        {
            self.if_0.following.next = branch::IDLE.to_bits();
        }
        if self.stopping.q.val()
            || (self.is_idle.val() && (self.ends_if_1.val() || !self.can_pass.val()))
        {
            self.if_1.following.next = branch::IDLE.to_bits();
        }

        self.decider.terms.next = self.terms.val();
        self.decider.function.next = self.test.q.val();
        for i in 0..2 {
            self.steps[i].next = self.if_0.step.val();
            if self.decider.outcomes.val().get_bit(i) {
                self.steps[i].next = self.if_1.step.val();
            }
        }
        self.step.next = self.if_0.step.val();
        if self.decider.result.val() {
            self.step.next = self.if_1.step.val();
        }

        self.current.d.next = self.step.val().state;
        self.is_decision.d.next = self.step.val().opcode.get_bit(opcode::DP);
        self.test.d.next = self.function.val();
        if self.step.val().state.index() == branch::IDLE {
            self.test.d.next = (term::FLAG << 3 | term::FLAG).to_bits();
        }
        if self.step.val().acts {
            self.remaining.d.next = self.length.val();
        } else if self.running.q.val() && !self.is_decision.q.val() {
            self.remaining.d.next = self.remaining.q.val() - 1;
        }
        self.running.d.next = (self.trigger.val() && !self.reset.val())
            || (self.is_running.val() && !self.finished.val() && !self.stopping.q.val());
        self.passed.d.next = self.is_running.val() && (self.passed.q.val() || !self.is_idle.val());

        self.if_0.current.next = self.state.val();
        self.if_0.reexecutes.next =
            self.is_decision.q.val() && self.remaining.q.val().get_bit(branch::REEXECUTE);
        self.if_0.flow_state.next = self.flow_state.val();
        self.if_0.opcode.next = self.opcode_if_0.val();
        self.if_1.current.next = self.state.val();
        self.if_1.reexecutes.next =
            self.is_decision.q.val() && self.remaining.q.val().get_bit(branch::REEXECUTE);
        self.if_1.flow_state.next = self.flow_state.val();
        self.if_1.opcode.next = self.opcode_if_1.val();
    }
}
