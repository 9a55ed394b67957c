//! What a state does at the edge that enters it.

use super::flow::FlowProspect;
use super::sequencer::Step;
use super::trigger::GpifTransaction;
use super::waveforms::opcode;
use crate::cells::kernel::*;
use crate::chip::endpoints::FifoAccess;
use crate::chip::registers::reg;

/// Decides whether a step accesses the FIFO.
///
/// The FIFO's flag leads to the step, and the access back to the FIFO, all in one clock: the
/// interface's longest path. So this is worked out for both values of the flag, before it is known.
#[derive(LogicBlock, Default)]
pub struct FifoStrobe {
    pub transaction: Signal<In, GpifTransaction>,
    pub step: Signal<In, Step>,
    pub flow: Signal<In, FlowProspect>,
    pub flow_function: Signal<In, Bit>,
    pub moves: Signal<Out, Bit>,
    by_opcode: Signal<Local, Bit>,
}

impl Logic for FifoStrobe {
    #[hdl_gen]
    fn update(&mut self) {
        self.by_opcode.next = self.step.val().opcode.get_bit(opcode::NEXT);
        if self.transaction.val().is_read {
            self.by_opcode.next = self.step.val().opcode.get_bit(opcode::DATA);
        }
        if self.transaction.val().is_single {
            self.moves.next = false;
        } else if !self.step.val().flows {
            self.moves.next = self.flow.val().outside
                || (self.step.val().acts
                    && self.by_opcode.val()
                    && !self.step.val().opcode.get_bit(opcode::SGL));
        } else if self.flow_function.val() {
            self.moves.next = self.flow.val().if_1;
        } else {
            self.moves.next = self.flow.val().if_0;
        }
    }
}

/// Turns opcodes into FIFO accesses, and keeps what the current state drives.
#[derive(LogicBlock, Default)]
pub struct Actions {
    pub clock: Signal<In, Clock>,
    pub transaction: Signal<In, GpifTransaction>,
    pub step: Signal<In, Step>,
    pub is_idle: Signal<In, Bit>,
    /// The FIFO flag, and what the step and the flow state's function are if it is 0 and if it is 1.
    pub flag: Signal<In, Bit>,
    pub steps: [Signal<In, Step>; 2],
    pub flow_outcomes: Signal<In, Bits<2>>,
    pub flow: Signal<In, FlowProspect>,
    /// FLOWSTB.
    pub flow_strobe: Signal<In, Bits<8>>,
    pub data_in: Signal<In, Bits<16>>,
    pub next_word: Signal<In, Bits<16>>,
    pub crc: Signal<In, Bits<16>>,

    pub access: Signal<Out, FifoAccess>,
    pub steps_address: Signal<Out, Bit>,
    pub interrupts: Signal<Out, Bit>,
    /// What a single read, or a state with SGL, last sampled.
    pub sampled: Signal<Out, Bits<16>>,
    pub drives: Signal<Out, Bit>,
    pub data_out: Signal<Out, Bits<16>>,

    current: DFF<Bits<6>>,
    single: DFF<Bits<16>>,
    /// FD one and two edges ago, to match a slave's strobe.
    late: DFF<Bits<16>>,
    later: DFF<Bits<16>>,

    strobes: [FifoStrobe; 2],
    moves: Signal<Local, Bit>,
    bypasses: Signal<Local, Bit>,
    shows_crc: Signal<Local, Bit>,
}

impl Logic for Actions {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, current, single, late, later);
        self.current.d.next = self.step.val().opcode;
        if self.flow_strobe.val().get_bit(reg::FLOWSTB::SLAVE) {
            self.late.d.next = self.data_in.val();
            self.later.d.next = self.late.q.val();
        }
        self.sampled.next = self.single.q.val();
        self.steps_address.next =
            self.step.val().acts && self.step.val().opcode.get_bit(opcode::INCAD);
        self.interrupts.next = self.step.val().acts && self.step.val().opcode.get_bit(opcode::GINT);

        self.bypasses.next =
            self.transaction.val().is_single || self.step.val().opcode.get_bit(opcode::SGL);
        self.access.next.shown = self.transaction.val().endpoint;
        self.access.next.endpoint = self.transaction.val().endpoint;
        self.access.next.packet_end = false;
        for i in 0..2 {
            self.strobes[i].transaction.next = self.transaction.val();
            self.strobes[i].step.next = self.steps[i].val();
            self.strobes[i].flow.next = self.flow.val();
            self.strobes[i].flow_function.next = self.flow_outcomes.val().get_bit(i);
        }
        self.moves.next = self.strobes[0].moves.val();
        if self.flag.val() {
            self.moves.next = self.strobes[1].moves.val();
        }
        self.access.next.write = self.moves.val() && self.transaction.val().is_read;
        self.access.next.read = self.moves.val() && !self.transaction.val().is_read;
        self.access.next.data = self.data_in.val();
        if self.step.val().flows && self.flow_strobe.val().get_bit(reg::FLOWSTB::SLAVE) {
            self.access.next.data = self.late.q.val();
            if self.flow_strobe.val().get_bit(reg::FLOWSTB::RDYASYNC) {
                self.access.next.data = self.later.q.val();
            }
        }
        if self.transaction.val().is_read
            && self.step.val().acts
            && self.step.val().opcode.get_bit(opcode::DATA)
            && self.bypasses.val()
            && (self.transaction.val().is_single || !self.step.val().opcode.get_bit(opcode::NEXT))
        {
            self.single.d.next = self.data_in.val();
        }

        // The CRC is driven even in a read waveform, which is how a UDMA burst ends.
        self.shows_crc.next = !self.transaction.val().is_single
            && self.current.q.val().get_bit(opcode::SGL)
            && self.current.q.val().get_bit(opcode::NEXT);
        self.drives.next = !self.is_idle.val()
            && self.current.q.val().get_bit(opcode::DATA)
            && (self.shows_crc.val() || !self.transaction.val().is_read);
        if self.shows_crc.val() {
            self.data_out.next = self.crc.val();
        } else if self.transaction.val().is_single || self.current.q.val().get_bit(opcode::SGL) {
            self.data_out.next = self.transaction.val().data;
        } else {
            self.data_out.next = self.next_word.val();
        }
    }
}
