//! Steps through a waveform, and repeats it until the transaction is over.

use super::terms::{LogicFunction, term};
use super::trigger::GpifTransaction;
use super::waveforms::{Instruction, opcode};
use crate::cells::kernel::*;
use crate::chip::endpoints::{EngineOrders, MessageKind};
use crate::chip::registers::reg;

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
    /// The engine is in IDLE before it.
    pub was_idle: Bit,
    /// It is in IDLE after it.
    pub is_idle: Bit,
    /// It takes the chosen state's instruction. Otherwise it stays as it is.
    pub advances: Bit,
    /// That state does what its opcode says: it is entered, or re-executed.
    pub acts: Bit,
    /// After the edge the engine is in the flow state.
    pub flows: Bit,
}

/// The GPIF's state machine (TRM 10.3.2, 10.4.3).
///
/// A decision point lasts one clock, and any other state its LENGTH. IDLE is not DONE: a FIFO
/// transaction passes through it after each run of the waveform, and may wait there for its FIFO.
#[derive(LogicBlock, Default)]
pub struct WaveformSequencer {
    /// IFCLK.
    pub clock: Signal<In, Clock>,
    /// A lockout may begin at any time. The next edge notes it and the one after leads to IDLE, so
    /// that neither a FIFO access nor a pulse on a pin is cut short.
    pub orders: Signal<In, EngineOrders>,
    /// From the core domain: it is locked out, and there is no next edge to wait for.
    pub is_stopped: Signal<In, Bit>,
    /// What the trigger is for.
    pub transaction: Signal<In, GpifTransaction>,
    /// FLOWSTATE.
    pub flowstate: Signal<In, Bits<8>>,
    /// What a decision point can test.
    pub terms: Signal<In, Bits<8>>,
    /// The transaction count is zero.
    pub expired: Signal<In, Bit>,
    /// The FIFO can take or give a word.
    pub fifo_is_ready: Signal<In, Bit>,

    /// The current state's decision, or 0 if it makes none.
    pub decision: Signal<Out, Bit>,
    /// The state to which that leads.
    pub chosen: Signal<In, Instruction>,
    /// The next two are to be fetched at this edge.
    pub fetch: Signal<Out, Bit>,
    /// The states that may follow the chosen one.
    pub successors: [Signal<Out, Bits<3>>; 2],

    /// GSTATE.
    pub state: Signal<Out, Bits<3>>,
    /// What the coming edge does.
    pub step: Signal<Out, Step>,
    /// From the trigger to the end of the transaction.
    pub is_running: Signal<Out, Bit>,
    /// That end is at this edge.
    pub finished: Signal<Out, Bit>,

    running: DFF<Bit>,
    stopping: DFF<Bit>,
    /// The waveform has run at least once.
    passed: DFF<Bit>,
    /// The engine is in a waveform, and not in IDLE. The next four mean nothing otherwise.
    active: DFF<Bit>,
    current: DFF<Bits<3>>,
    is_decision: DFF<Bit>,
    /// A decision point's BRANCH byte, or else the clocks that are left.
    remaining: DFF<Bits<8>>,
    test: DFF<Bits<8>>,
    decider: LogicFunction,

    is_idle: Signal<Local, Bit>,
    can_pass: Signal<Local, Bit>,
    is_over: Signal<Local, Bit>,
    /// Where the engine goes if it advances.
    target: Signal<Local, Bits<3>>,
}

impl Logic for WaveformSequencer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, running, stopping, passed, active, current, is_decision);
        dff_setup!(self, clock, remaining, test);
        self.is_running.next = self.running.q.val() && !self.is_stopped.val();
        self.is_idle.next = !self.active.q.val() || self.is_stopped.val();
        self.state.next = self.current.q.val();
        if self.is_idle.val() {
            self.state.next = branch::IDLE.to_bits();
        }

        self.can_pass.next = self.transaction.val().is_single || self.fifo_is_ready.val();
        if self.transaction.val().is_single {
            self.is_over.next = self.passed.q.val();
        } else if self.transaction.val().stops_on_flag {
            self.is_over.next = self.terms.val().get_bit(term::FLAG)
                && (self.passed.q.val() || !self.can_pass.val());
        } else {
            self.is_over.next = self.passed.q.val() && self.expired.val();
        }
        self.finished.next = self.running.q.val()
            && !self.orders.val().is_locked
            && self.is_idle.val()
            && self.is_over.val();

        self.decider.terms.next = self.terms.val();
        self.decider.function.next = self.test.q.val();
        self.decision.next = self.is_decision.q.val() && self.decider.result.val();
        if self.decision.val() {
            self.target.next = self.remaining.q.val().get_bits::<3>(branch::IF_1);
        } else if self.is_decision.q.val() {
            self.target.next = self.remaining.q.val().get_bits::<3>(branch::IF_0);
        } else {
            self.target.next = self.state.val() + 1;
        }

        self.step.next.was_idle = self.is_idle.val();
        if self.stopping.q.val() || !self.is_running.val() {
            self.step.next.advances = true;
            self.step.next.is_idle = true;
        } else if self.is_idle.val() {
            self.step.next.advances = true;
            self.step.next.is_idle = self.is_over.val() || !self.can_pass.val();
        } else if self.is_decision.q.val() || self.remaining.q.val() == 1 {
            self.step.next.advances = true;
            self.step.next.is_idle = self.target.val().index() == branch::IDLE;
        } else {
            self.step.next.advances = false;
            self.step.next.is_idle = false;
        }
        self.step.next.acts = self.step.val().advances
            && !self.step.val().is_idle
            && (!self.is_decision.q.val()
                || self.target.val() != self.current.q.val()
                || self.remaining.q.val().get_bit(branch::REEXECUTE));
        self.step.next.flows =
            self.current.q.val() == self.flowstate.val().get_bits::<3>(reg::FLOWSTATE::FS);
        if self.step.val().advances {
            self.step.next.flows = !self.step.val().is_idle
                && self.target.val() == self.flowstate.val().get_bits::<3>(reg::FLOWSTATE::FS);
        }
        self.step.next.flows =
            self.step.val().flows && self.flowstate.val().get_bit(reg::FLOWSTATE::FSE);

        // In IDLE state 0 is fetched at every edge, since firmware may be choosing the waveform.
        self.fetch.next = self.step.val().advances;
        if self.step.val().is_idle {
            self.successors[0].next = 0.into();
        } else if self.chosen.val().opcode.get_bit(opcode::DP) {
            self.successors[0].next = self.chosen.val().length.get_bits::<3>(branch::IF_0);
        } else {
            self.successors[0].next = self.target.val() + 1;
        }
        self.successors[1].next = self.chosen.val().length.get_bits::<3>(branch::IF_1);

        self.active.d.next = !self.step.val().is_idle;
        if self.step.val().advances {
            self.current.d.next = self.target.val();
            self.is_decision.d.next =
                self.chosen.val().opcode.get_bit(opcode::DP) && !self.step.val().is_idle;
            self.remaining.d.next = self.chosen.val().length;
            self.test.d.next = self.chosen.val().function;
        } else {
            self.remaining.d.next = self.remaining.q.val() - 1;
        }
        self.stopping.d.next = self.orders.val().is_locked;
        self.running.d.next = (self.orders.val().message == MessageKind::Trigger
            && !self.orders.val().is_locked)
            || (self.is_running.val() && !self.finished.val() && !self.stopping.q.val());
        self.passed.d.next = self.is_running.val() && (self.passed.q.val() || !self.is_idle.val());
    }
}
