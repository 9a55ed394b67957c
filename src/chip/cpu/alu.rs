//! The arithmetic and logic unit.

use super::micro_op::Operation;
use crate::cells::kernel::*;

/// What the ALU found out besides its result.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct AluFlags {
    /// The adder's carry or borrow, or the bit rotated out.
    pub carry: Bit,
    /// The carry or borrow of the low digit.
    pub half_carry: Bit,
    pub overflow: Bit,
    /// The operands have a bit in common: with a mask on the left, the addressed bit.
    pub bit_set: Bit,
}

/// Computes one operation in one step (TRM 12).
#[derive(LogicBlock, Default)]
pub struct Alu {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// Compute at this edge.
    pub enable: Signal<In, Bit>,
    /// Taken with `enable`, like the next three.
    pub operation: Signal<In, Operation>,
    /// The first operand.
    pub left: Signal<In, Bits<8>>,
    /// The second, on which rotations work.
    pub right: Signal<In, Bits<8>>,
    /// PSW.CY.
    pub carry: Signal<In, Bit>,
    /// Valid from the clock after `enable` until the next.
    pub result: Signal<Out, Bits<8>>,
    /// Valid with `result`.
    pub flags: Signal<Out, AluFlags>,

    value: DFF<Bits<8>>,
    found: DFF<AluFlags>,

    subtracts: Signal<Local, Bit>,
    /// CY, for the operations that take it in.
    carry_in: Signal<Local, Bit>,
    addend: Signal<Local, Bits<8>>,
    /// Bit 0 only brings the carry in, so that one carry chain does it all.
    wide_sum: Signal<Local, Bits<10>>,
    sum: Signal<Local, Bits<8>>,
    /// The carry into each bit of the sum.
    carries: Signal<Local, Bits<8>>,
}

impl Logic for Alu {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, value, found);
        self.result.next = self.value.q.val();
        self.flags.next = self.found.q.val();

        self.subtracts.next = self.operation.val() == Operation::Subtract
            || self.operation.val() == Operation::SubtractWithBorrow;
        self.carry_in.next = self.carry.val()
            && (self.operation.val() == Operation::AddWithCarry
                || self.operation.val() == Operation::SubtractWithBorrow);
        // A difference is a sum with the inverse, in which a carry is the lack of a borrow.
        self.addend.next = self.right.val();
        if self.subtracts.val() {
            self.addend.next = !self.right.val();
        }
        self.wide_sum.next = ((bits_to_shift::<10>(self.left.val()) << 1) | 1)
            + ((bits_to_shift::<10>(self.addend.val()) << 1)
                | bits_of::<10>(self.carry_in.val() ^ self.subtracts.val()));
        self.sum.next = self.wide_sum.val().get_bits::<8>(1);
        self.carries.next = self.sum.val() ^ self.left.val() ^ self.addend.val();

        if self.enable.val() {
            self.found.d.next.carry = self.wide_sum.val().get_bit(9) ^ self.subtracts.val();
            self.found.d.next.half_carry = self.carries.val().get_bit(4) ^ self.subtracts.val();
            self.found.d.next.overflow =
                self.wide_sum.val().get_bit(9) ^ self.carries.val().get_bit(7);
            self.found.d.next.bit_set = (self.left.val() & self.right.val()).any();
            match self.operation.val() {
                Operation::Or => self.value.d.next = self.right.val() | self.left.val(),
                Operation::And => self.value.d.next = self.right.val() & self.left.val(),
                Operation::Xor => self.value.d.next = self.right.val() ^ self.left.val(),
                Operation::ClearBits => self.value.d.next = self.right.val() & !self.left.val(),
                Operation::CarryToBits => {
                    if self.carry.val() {
                        self.value.d.next = self.right.val() | self.left.val();
                    } else {
                        self.value.d.next = self.right.val() & !self.left.val();
                    }
                }
                Operation::PassLeft => self.value.d.next = self.left.val(),
                Operation::MergeDigits => {
                    self.value.d.next = (self.right.val() & 0xF0) | (self.left.val() & 0x0F);
                }
                Operation::Swap => {
                    self.value.d.next = (self.right.val() << 4) | (self.right.val() >> 4);
                }
                Operation::RotateLeft => {
                    self.value.d.next = (self.right.val() << 1) | (self.right.val() >> 7);
                }
                Operation::RotateLeftThroughCarry => {
                    self.value.d.next = (self.right.val() << 1) | bits_of::<8>(self.carry.val());
                    self.found.d.next.carry = self.right.val().get_bit(7);
                }
                Operation::RotateRight => {
                    self.value.d.next = (self.right.val() << 7) | (self.right.val() >> 1);
                }
                Operation::RotateRightThroughCarry => {
                    self.value.d.next =
                        (bits_to_shift::<8>(self.carry.val()) << 7) | (self.right.val() >> 1);
                    self.found.d.next.carry = self.right.val().get_bit(0);
                }
                _ => self.value.d.next = self.sum.val(),
            }
        }
    }
}
