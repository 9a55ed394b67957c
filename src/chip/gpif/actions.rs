//! What a state does at the edge that enters it.

use super::sequencer::Step;
use super::trigger::Transaction;
use super::waveforms::opcode;
use crate::cells::kernel::*;
use crate::chip::endpoints::FifoAccess;
use crate::chip::registers::reg;

/// Turns opcodes into FIFO accesses, and keeps what the current state drives.
#[derive(LogicBlock, Default)]
pub struct Actions {
    pub clock: Signal<In, Clock>,
    pub transaction: Signal<In, Transaction>,
    pub step: Signal<In, Step>,
    pub is_idle: Signal<In, Bit>,
    pub flow_moves: Signal<In, Bit>,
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

    is_plain: Signal<Local, Bit>,
    bypasses: Signal<Local, Bit>,
    shows_crc: Signal<Local, Bit>,
}

impl Logic for Actions {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, current, single, late, later);
        self.current.d.next = self.step.val().opcode;
        self.late.d.next = self.data_in.val();
        self.later.d.next = self.late.q.val();
        self.sampled.next = self.single.q.val();
        self.steps_address.next =
            self.step.val().acts && self.step.val().opcode.get_bit(opcode::INCAD);
        self.interrupts.next = self.step.val().acts && self.step.val().opcode.get_bit(opcode::GINT);

        self.is_plain.next = self.step.val().acts && !self.step.val().flows;
        self.bypasses.next =
            self.transaction.val().is_single || self.step.val().opcode.get_bit(opcode::SGL);
        self.access.next.shown = self.transaction.val().endpoint;
        self.access.next.endpoint = self.transaction.val().endpoint;
        self.access.next.packet_end = false;
        self.access.next.write = self.transaction.val().is_read
            && ((self.flow_moves.val() && !self.transaction.val().is_single)
                || (self.is_plain.val()
                    && !self.bypasses.val()
                    && self.step.val().opcode.get_bit(opcode::DATA)));
        self.access.next.read = !self.transaction.val().is_read
            && ((self.flow_moves.val() && !self.transaction.val().is_single)
                || (self.is_plain.val()
                    && !self.bypasses.val()
                    && self.step.val().opcode.get_bit(opcode::NEXT)));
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
