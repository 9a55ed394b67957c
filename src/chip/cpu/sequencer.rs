//! Steps through the microcode.

use super::micro_op::{Flow, MicroOp, Place};
use super::microcode::{entry, microcode};
use crate::cells::Rom;
use crate::cells::kernel::*;
use crate::chip::tick::Tick;

/// The part that this cycle plays in a MOVX.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct DataCycle {
    /// The bus carries data rather than code.
    pub active: Bit,
    pub first: Bit,
    /// Without stretch, the first cycle is also the last.
    pub last: Bit,
}

/// Chooses each cycle's micro-op, and keeps the instruction's bytes (TRM 12.1.1, 12.1.2).
///
/// Reset, idle and waiting are all NOPs that do not move PC: the opcode that was fetched is
/// dropped, and the NOP fetches it again.
#[derive(LogicBlock, Default)]
pub struct Sequencer {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Falls only between cycles.
    pub reset: Signal<In, Bit>,
    /// The steps of the instruction cycle.
    pub tick: Signal<In, Tick>,
    /// The byte at PC, in step 3.
    pub code: Signal<In, Bits<8>>,
    /// Low when a MOVX has the bus that `code` would come from. The cycle before fetched it.
    pub code_valid: Signal<In, Bit>,
    /// CKCON.MD.
    pub stretch: Signal<In, Bits<3>>,
    /// In step 4: do not begin another instruction.
    pub pause: Signal<In, Bit>,
    /// In step 4: vector rather than begin another instruction.
    pub interrupt: Signal<In, Bit>,

    /// Valid in step 0, before `op` is.
    pub source: Signal<Out, Place>,
    /// Valid in steps 1 to 4.
    pub op: Signal<Out, MicroOp>,
    /// The first byte of the instruction that is running.
    pub opcode: Signal<Out, Bits<8>>,
    /// The direct address: the second byte, or from step 2 the last if the target is direct.
    pub operand: Signal<Out, Bits<8>>,
    /// What the previous cycle fetched, in steps 0 to 3.
    pub latest_byte: Signal<Out, Bits<8>>,
    /// Changes only between cycles.
    pub data_cycle: Signal<Out, DataCycle>,
    /// The clock that ends an instruction.
    pub finished: Signal<Out, Bit>,
    /// In step 4: PC must not move.
    pub stall: Signal<Out, Bit>,

    current: DFF<MicroOp>,
    last_cycle: DFF<Bit>,
    first_cycle: DFF<Bit>,
    instruction: DFF<Bits<8>>,
    address_byte: DFF<Bits<8>>,
    fetched: DFF<Bits<8>>,
    data: DFF<DataCycle>,
    stretch_left: DFF<Bits<3>>,

    microcode: Rom<MicroOp, 9>,
    stretching: Signal<Local, Bit>,
}

impl Sequencer {
    pub fn new() -> Self {
        Self { microcode: Rom::new(microcode()), ..Self::default() }
    }
}

impl Logic for Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, current, last_cycle, first_cycle, instruction, address_byte);
        dff_setup!(self, clock, fetched, data, stretch_left);
        clock!(self, clock, microcode);
        self.source.next = self.microcode.data.val().source;
        self.op.next = self.current.q.val();
        self.opcode.next = self.instruction.q.val();
        self.operand.next = self.address_byte.q.val();
        self.latest_byte.next = self.fetched.q.val();
        self.data_cycle.next = self.data.q.val();

        self.stretching.next = self.data.q.val().active && !self.data.q.val().last;
        self.finished.next =
            self.tick.val().cycle && self.last_cycle.q.val() && !self.stretching.val();
        self.stall.next = self.stretching.val()
            || (self.last_cycle.q.val() && (self.pause.val() || self.interrupt.val()));

        self.microcode.enable.next =
            self.reset.val() || (self.tick.val().cycle && !self.stretching.val());
        if self.reset.val() {
            self.microcode.address.next = entry::NOP.to_bits();
        } else if !self.last_cycle.q.val() {
            self.microcode.address.next = bits_of::<9>(self.current.q.val().following) | 0x100;
        } else if self.interrupt.val() {
            self.microcode.address.next = entry::INTERRUPT.to_bits();
        } else if self.pause.val() {
            self.microcode.address.next = entry::NOP.to_bits();
        } else {
            self.microcode.address.next = bits_of::<9>(self.fetched.q.val());
        }

        if self.tick.val().step0 {
            self.current.d.next = self.microcode.data.val();
        }
        if self.tick.val().step1 {
            self.last_cycle.d.next = !self.current.q.val().following.any();
            if self.current.q.val().target == Place::Direct {
                self.address_byte.d.next = self.fetched.q.val();
            }
        }
        if self.tick.val().step3 && self.code_valid.val() {
            self.fetched.d.next = self.code.val();
        }
        if self.tick.val().cycle {
            self.first_cycle.d.next = self.last_cycle.q.val();
            if self.first_cycle.q.val() {
                self.address_byte.d.next = self.fetched.q.val();
            }
            self.data.d.next.active =
                self.current.q.val().flow == Flow::Data || self.stretching.val();
            self.data.d.next.first = self.current.q.val().flow == Flow::Data;
            if self.stretching.val() {
                self.stretch_left.d.next = self.stretch_left.q.val() - 1;
                self.data.d.next.last = self.stretch_left.q.val() == 1;
            } else {
                self.stretch_left.d.next = self.stretch.val();
                self.data.d.next.last = !self.stretch.val().any();
            }
        }
        if self.finished.val() {
            self.instruction.d.next = self.fetched.q.val();
        }
        if self.reset.val() {
            self.current.d.next.target = Place::Nowhere;
            self.current.d.next.flow = Flow::Stay;
            self.data.d.next.active = false;
        }
    }
}
