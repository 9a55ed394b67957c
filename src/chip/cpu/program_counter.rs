//! The program counter.

use super::micro_op::Flow;
use crate::cells::kernel::*;
use crate::chip::tick::Tick;

/// Holds the address of the code byte that this cycle fetches (TRM 12).
///
/// Every flow is a base plus an offset on one adder. A branch's condition only enables the
/// register, which keeps it off the carry chain.
#[derive(LogicBlock, Default)]
pub struct ProgramCounter {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The CPU is held in reset.
    pub reset: Signal<In, Bit>,
    /// The steps of the instruction cycle.
    pub tick: Signal<In, Tick>,
    /// Valid in steps 1 to 4.
    pub flow: Signal<In, Flow>,
    /// In step 4: stay, whatever `flow` says.
    pub stall: Signal<In, Bit>,
    /// The instruction's first byte.
    pub opcode: Signal<In, Bits<8>>,
    /// The instruction's second byte.
    pub second_byte: Signal<In, Bits<8>>,
    /// Taken in step 3.
    pub latest_byte: Signal<In, Bits<8>>,
    /// The ALU's right operand, taken in step 3.
    pub right: Signal<In, Bits<8>>,
    /// The ALU's result, in step 4.
    pub result: Signal<In, Bits<8>>,
    /// The bit that the ALU tested, in step 4.
    pub bit_set: Signal<In, Bit>,
    /// The selected data pointer, in step 4.
    pub dptr: Signal<In, Bits<16>>,
    /// Changes only between cycles.
    pub address: Signal<Out, Bits<16>>,
    /// `address` as it was in the previous cycle.
    pub previous_address: Signal<Out, Bits<16>>,

    pc: DFF<Bits<16>>,
    previous: DFF<Bits<16>>,
    offset: DFF<Bits<8>>,
    backwards: DFF<Bit>,

    base: Signal<Local, Bits<16>>,
    wide_offset: Signal<Local, Bits<16>>,
    moves: Signal<Local, Bit>,
}

impl Logic for ProgramCounter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pc, previous, offset, backwards);
        self.address.next = self.pc.q.val();
        self.previous_address.next = self.previous.q.val();

        if self.tick.val().step3 {
            self.offset.d.next = self.latest_byte.val();
            self.backwards.d.next = false;
            match self.flow.val() {
                Flow::Next => self.offset.d.next = 1.into(),
                Flow::Resume => self.offset.d.next = 0.into(),
                Flow::Return => self.offset.d.next = self.right.val(),
                Flow::IndexPointer => self.offset.d.next = self.right.val(),
                Flow::IndexPc => self.offset.d.next = self.right.val(),
                Flow::Absolute => self.backwards.d.next = false,
                Flow::Long => self.backwards.d.next = false,
                _ => self.backwards.d.next = self.latest_byte.val().get_bit(7),
            }
        }
        self.wide_offset.next = bits_of::<16>(self.offset.q.val());
        if self.backwards.q.val() {
            self.wide_offset.next = bits_of::<16>(self.offset.q.val()) | 0xFF00;
        }

        match self.flow.val() {
            Flow::Absolute => {
                self.base.next = (self.pc.q.val() & 0xF800)
                    | (bits_to_shift::<16>(self.opcode.val().get_bits::<3>(5)) << 8);
            }
            Flow::Long => self.base.next = bits_to_shift::<16>(self.second_byte.val()) << 8,
            Flow::Return => self.base.next = bits_to_shift::<16>(self.result.val()) << 8,
            Flow::IndexPointer => self.base.next = self.dptr.val(),
            Flow::Resume => self.base.next = self.previous.q.val(),
            _ => self.base.next = self.pc.q.val(),
        }
        match self.flow.val() {
            Flow::Stay => self.moves.next = false,
            Flow::Data => self.moves.next = false,
            Flow::BranchIfZero => self.moves.next = !self.result.val().any(),
            Flow::BranchIfNotZero => self.moves.next = self.result.val().any(),
            Flow::BranchIfBit => self.moves.next = self.bit_set.val(),
            Flow::BranchIfNotBit => self.moves.next = !self.bit_set.val(),
            _ => self.moves.next = true,
        }

        if self.tick.val().cycle {
            self.previous.d.next = self.pc.q.val();
            if self.moves.val() && !self.stall.val() {
                self.pc.d.next = self.base.val() + self.wide_offset.val();
            }
        }
        if self.reset.val() {
            self.pc.d.next = 0.into();
        }
    }
}
