//! What the GPIF takes from FD, and what it puts there.

use super::sequencer::Step;
use super::settings::GpifSettings;
use super::trigger::GpifTransaction;
use super::waveforms::opcode;
use crate::cells::kernel::*;
use crate::chip::bus_master::{BusInput, BusOutput};
use crate::chip::registers::reg;

/// Turns opcodes into FIFO accesses, and samples FD for single reads (TRM 10.3.4, 10.4.1).
#[derive(LogicBlock, Default)]
pub struct DataInput {
    /// IFCLK.
    pub clock: Signal<In, Clock>,
    /// What the engine is doing.
    pub transaction: Signal<In, GpifTransaction>,
    /// What the coming edge does.
    pub step: Signal<In, Step>,
    /// The opcode of the state that it leads to.
    pub opcode: Signal<In, Bits<6>>,
    /// The flow state's strobe moves a word at that edge.
    pub flow_moves: Signal<In, Bit>,
    /// FLOWSTB.
    pub flowstb: Signal<In, Bits<8>>,
    /// FD15:0.
    pub data_in: Signal<In, Bits<16>>,
    /// For the FIFOs.
    pub to_fifos: Signal<Out, BusInput>,
    /// What a single read, or a state with SGL, last sampled.
    pub sampled: Signal<Out, Bits<16>>,

    single: DFF<Bits<16>>,
    /// FD one and two edges ago, to match an outside master's strobe.
    late: DFF<Bits<16>>,
    later: DFF<Bits<16>>,

    is_slave: Signal<Local, Bit>,
    by_opcode: Signal<Local, Bit>,
    moves: Signal<Local, Bit>,
}

impl Logic for DataInput {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, single, late, later);
        self.by_opcode.next = self.opcode.val().get_bit(opcode::NEXT);
        if self.transaction.val().is_read {
            self.by_opcode.next = self.opcode.val().get_bit(opcode::DATA);
        }
        self.moves.next = !self.transaction.val().is_single
            && (self.flow_moves.val()
                || (self.step.val().acts
                    && !self.step.val().flows
                    && self.by_opcode.val()
                    && !self.opcode.val().get_bit(opcode::SGL)));
        // A FIFO read by the GPIF is a write to the FIFO.
        self.to_fifos.next.write = self.moves.val() && self.transaction.val().is_read;
        self.to_fifos.next.read = self.moves.val() && !self.transaction.val().is_read;
        self.to_fifos.next.write_at_level = 0.into();
        self.to_fifos.next.packet_end = false;
        self.to_fifos.next.freezes_flags = false;
        self.to_fifos.next.shown = self.transaction.val().endpoint;
        self.to_fifos.next.endpoint = self.transaction.val().endpoint;

        self.is_slave.next = self.flowstb.val().get_bit(reg::FLOWSTB::SLAVE);
        if self.is_slave.val() {
            self.late.d.next = self.data_in.val();
            self.later.d.next = self.late.q.val();
        }
        self.to_fifos.next.uses_earlier = self.step.val().flows && self.is_slave.val();
        self.to_fifos.next.earlier = self.late.q.val();
        if self.flowstb.val().get_bit(reg::FLOWSTB::RDYASYNC) {
            self.to_fifos.next.earlier = self.later.q.val();
        }

        self.sampled.next = self.single.q.val();
        if self.transaction.val().is_read
            && self.step.val().acts
            && self.opcode.val().get_bit(opcode::DATA)
            && (self.transaction.val().is_single
                || (self.opcode.val().get_bit(opcode::SGL)
                    && !self.opcode.val().get_bit(opcode::NEXT)))
        {
            self.single.d.next = self.data_in.val();
        }
    }
}

/// Chooses the word to drive, and applies GPIFHOLDAMOUNT and IDLEDRV (TRM 10.3.4, 15.5.10).
#[derive(LogicBlock, Default)]
pub struct DataOutput {
    /// IFCLK.
    pub clock: Signal<In, Clock>,
    /// From the core domain.
    pub settings: Signal<In, GpifSettings>,
    /// What the engine is doing.
    pub transaction: Signal<In, GpifTransaction>,
    /// What the coming edge does.
    pub step: Signal<In, Step>,
    /// The opcode of the state that it leads to.
    pub opcode: Signal<In, Bits<6>>,
    /// From the core domain: the engine has been aborted, and has no clock.
    pub is_stopped: Signal<In, Bit>,
    /// Adds half a clock to a hold of less than one.
    pub is_strobe_late: Signal<In, Bit>,
    /// The word that the FIFO shows.
    pub next_word: Signal<In, Bits<16>>,
    /// UDMACRCH:L.
    pub crc: Signal<In, Bits<16>>,
    /// For FD.
    pub to_fd: Signal<Out, BusOutput>,

    /// The current state drives a word, and where that comes from.
    drives: DFF<Bit>,
    from_fifo: DFF<Bit>,
    from_crc: DFF<Bit>,
    /// The word driven last, and whether that was in the previous clock.
    previous: DFF<Bits<16>>,
    drove: DFF<Bit>,
    /// These change at the rising and the falling edge, and so differ in the first half of a clock
    /// that has `drove`.
    toggle: DFF<Bit>,
    late_toggle: DFF<Bit>,

    is_single_word: Signal<Local, Bit>,
    is_crc: Signal<Local, Bit>,
    own_word: Signal<Local, Bits<16>>,
    holds: Signal<Local, Bit>,
    shows_new: Signal<Local, Bit>,
}

impl Logic for DataOutput {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, drives, from_fifo, from_crc, previous, drove, toggle);
        self.is_single_word.next =
            self.transaction.val().is_single || self.opcode.val().get_bit(opcode::SGL);
        self.is_crc.next = !self.transaction.val().is_single
            && self.opcode.val().get_bit(opcode::SGL)
            && self.opcode.val().get_bit(opcode::NEXT);
        if self.step.val().advances {
            // The CRC is driven even in a read waveform, which is how a UDMA burst ends.
            self.drives.d.next = !self.step.val().is_idle
                && self.opcode.val().get_bit(opcode::DATA)
                && (self.is_crc.val() || !self.transaction.val().is_read);
            self.from_fifo.d.next = !self.is_single_word.val();
            self.from_crc.d.next = self.is_crc.val();
        }

        self.own_word.next = self.transaction.val().data;
        if self.from_crc.q.val() {
            self.own_word.next = self.crc.val();
        }
        if self.drives.q.val() {
            self.previous.d.next = self.own_word.val();
            if self.from_fifo.q.val() {
                self.previous.d.next = self.next_word.val();
            }
        }
        self.drove.d.next = self.drives.q.val() && !self.is_stopped.val();
        self.toggle.d.next = self.toggle.q.val() != self.drives.q.val();
        self.late_toggle.clock.next = !self.clock.val();
        self.late_toggle.d.next = self.toggle.q.val();

        // A hold delays each change of a word that is being driven, but not the first word.
        if !self.drove.q.val() {
            self.holds.next = false;
        } else if self.toggle.q.val() != self.late_toggle.q.val() {
            self.holds.next = self.settings.val().holdtime.any() || self.is_strobe_late.val();
        } else {
            self.holds.next = self.settings.val().holdtime.get_bit(1)
                || (self.settings.val().holdtime.get_bit(0) && self.is_strobe_late.val());
        }
        self.shows_new.next = self.drives.q.val() && !self.holds.val();
        self.to_fd.next.shows_fifo = self.shows_new.val() && self.from_fifo.q.val();
        self.to_fd.next.other = self.previous.q.val();
        if self.shows_new.val() {
            self.to_fd.next.other = self.own_word.val();
        }
        self.to_fd.next.drives = ((self.drives.q.val() || self.holds.val())
            && !self.is_stopped.val())
            || (self.step.val().was_idle && self.settings.val().idledrv);
    }
}
