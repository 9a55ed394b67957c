//! What the CPU does in one instruction cycle.
//!
//! Every cycle has the same shape, and a micro-op only chooses the parts:
//!
//! | Step | Work |
//! |---|---|
//! | 0 | form the `source` address; read R0 or R1 in case it is indirect |
//! | 1 | read the source |
//! | 2 | load the `left` and `right` operands |
//! | 3 | apply the `operation`; form the `target` address; take the code byte at PC |
//! | 4 | write the target; apply the `effect`; move PC as `flow` says |
//!
//! The first variant of each enum does nothing, so the all-zero micro-op is NOP.

use crate::cells::kernel::*;

/// A byte of internal RAM, or an SFR.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum Place {
    Nowhere,
    /// R0 to R7, by the opcode's low bits.
    Register,
    /// R0 or R1, by the opcode's lowest bit.
    IndexRegister,
    /// @R0 or @R1.
    Indirect,
    /// As a source, the instruction's second byte; as a target, its last.
    Direct,
    /// The byte that holds the bit which the second byte names.
    BitByte,
    /// As a source, a pop; as a target, a push.
    Stack,
    /// As a target, wherever the source was.
    Source,
    Acc,
    B,
    /// PSW, with CY as the addressed bit.
    Carry,
    /// The low byte of the selected DPTR.
    PointerLow,
    /// The high byte of the selected DPTR.
    PointerHigh,
}

/// The ALU's first operand.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum Left {
    Zero,
    One,
    MinusOne,
    /// 1 if the previous cycle's result was 0.
    Wrapped,
    Acc,
    /// The previous cycle's result.
    Result,
    /// The latest code byte.
    Byte,
    /// The addressed bit.
    Mask,
    /// What DA adds to the accumulator.
    DecimalAdjust,
}

/// The ALU's second operand.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum Right {
    Zero,
    /// The source. Only this choice reads it, with the side effects that a read may have.
    Source,
    /// The latest code byte.
    Byte,
    PcLow,
    /// The high byte of the previous cycle's PC.
    PcHigh,
    /// The low byte of the interrupt vector.
    Vector,
    /// What MUL or DIV leaves in A.
    ProductLow,
    /// What MUL or DIV leaves in B.
    ProductHigh,
}

/// The ALU's function. Rotations and the swap work on the right operand.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum Operation {
    Or,
    And,
    Xor,
    /// Right, without the bits of left.
    ClearBits,
    /// Right, with CY in the bits of left.
    CarryToBits,
    PassLeft,
    /// Right's high digit and left's low digit.
    MergeDigits,
    Swap,
    Add,
    AddWithCarry,
    Subtract,
    SubtractWithBorrow,
    RotateLeft,
    RotateLeftThroughCarry,
    RotateRight,
    RotateRightThroughCarry,
}

/// What changes besides the target.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum Effect {
    Nothing,
    /// CY, AC and OV from the adder.
    Arithmetic,
    /// CY from the adder, or the bit rotated out.
    Carry,
    /// CY after a subtraction whose operands were the wrong way round.
    CompareReversed,
    Decimal,
    LoadBit,
    AndBit,
    OrBit,
    AndNotBit,
    OrNotBit,
    /// A takes the right operand.
    Exchange,
    /// A takes the right operand's low digit.
    ExchangeDigit,
    /// A takes what MOVX read.
    LoadData,
    /// Start MUL or DIV, whichever the opcode is.
    StartProduct,
    /// CY and OV after MUL or DIV.
    ProductFlags,
    EndInterrupt,
}

/// Where the next cycle fetches. A branch that is not taken stays.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum Flow {
    Next,
    Stay,
    /// Stay, and make the next cycle a MOVX access.
    Data,
    Branch,
    BranchIfZero,
    BranchIfNotZero,
    BranchIfBit,
    BranchIfNotBit,
    /// Within the 2 KB page.
    Absolute,
    Long,
    /// To the result (high byte) and the right operand (low byte).
    Return,
    /// To DPTR plus the right operand.
    IndexPointer,
    /// To PC plus the right operand.
    IndexPc,
    /// Back to the previous cycle's PC.
    Resume,
}

/// One word of the microcode: 35 bits, so that all of it fits one block RAM.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct MicroOp {
    pub source: Place,
    pub target: Place,
    pub left: Left,
    pub right: Right,
    pub operation: Operation,
    pub effect: Effect,
    pub flow: Flow,
    /// The next cycle's word in the upper half of the microcode, or 0 in an instruction's last.
    pub following: Bits<8>,
}

/// The micro-op of a cycle that only fetches.
pub fn fetch() -> MicroOp {
    MicroOp::default()
}

/// The micro-op of a cycle that does nothing.
pub fn wait() -> MicroOp {
    fetch().then(Flow::Stay)
}

/// A micro-op whose result is the byte at `source`.
pub fn read(source: Place) -> MicroOp {
    MicroOp { source, ..take(Right::Source) }
}

/// A micro-op whose result is `right`.
pub fn take(right: Right) -> MicroOp {
    MicroOp { right, ..fetch() }
}

impl MicroOp {
    /// Combines the value with `left`.
    pub fn with(self, operation: Operation, left: Left) -> Self {
        Self { operation, left, ..self }
    }

    /// Stores the result.
    pub fn to(self, target: Place) -> Self {
        Self { target, ..self }
    }

    /// Stores the result where the value came from.
    pub fn in_place(self) -> Self {
        self.to(Place::Source)
    }

    pub fn and(self, effect: Effect) -> Self {
        Self { effect, ..self }
    }

    pub fn then(self, flow: Flow) -> Self {
        Self { flow, ..self }
    }
}
