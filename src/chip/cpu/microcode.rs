//! The instruction set, as one micro-op for each cycle of each opcode.
//!
//! An opcode is fetched in the last cycle of the instruction before it. So in an instruction's
//! first cycle its second byte is being fetched, and the "latest code byte" is that byte in the
//! second cycle and the third byte in the third.

use super::micro_op::{
    Effect, Flow, Left, MicroOp, Operation, Place, Right, fetch, read, take, wait,
};
use crate::cells::kernel::*;

constants! {
    /// Words of the microcode that the sequencer chooses by itself.
    pub mod entry {
        NOP = 0x000,
        INTERRUPT = 0x100,
    }
}

/// The content of the microcode ROM: first cycles by opcode, then the later cycles, shared.
pub fn microcode() -> Vec<MicroOp> {
    let mut later = vec![fetch()];
    let mut words: Vec<_> = (0..=255).map(|opcode| link(&cycles(opcode), &mut later)).collect();
    later[0] = link(&interrupt(), &mut later);
    words.extend(later);
    words
}

/// Files all but the first of `cycles` in `later`, and returns the first.
fn link(cycles: &[MicroOp], later: &mut Vec<MicroOp>) -> MicroOp {
    let mut first = cycles[0];
    if cycles.len() > 1 {
        let second = link(&cycles[1..], later);
        let known = (1..later.len()).find(|&index| later[index] == second);
        let index = known.unwrap_or_else(|| {
            later.push(second);
            later.len() - 1
        });
        first.following = index.to_bits();
    }
    first
}

fn interrupt() -> Vec<MicroOp> {
    vec![
        push(Right::PcLow).then(Flow::Stay),
        push(Right::PcHigh).then(Flow::Stay),
        take(Right::Vector).with(Operation::PassLeft, Left::Zero).then(Flow::Return),
        fetch(),
    ]
}

fn push(value: Right) -> MicroOp {
    take(value).to(Place::Stack)
}

fn cycles(opcode: u8) -> Vec<MicroOp> {
    match opcode & 0x0F {
        0x1 if opcode & 0x10 == 0 => vec![fetch(), fetch().then(Flow::Absolute), fetch()],
        0x1 => vec![fetch(), push(Right::PcLow).then(Flow::Absolute), push(Right::PcHigh)],
        0x0..=0x4 => irregular(opcode),
        0x5 => by_row(opcode >> 4, Place::Direct),
        0x6 | 0x7 => by_row(opcode >> 4, Place::Indirect),
        _ => by_row(opcode >> 4, Place::Register),
    }
}

/// The operation of a row of the opcode map that combines A with an operand.
fn accumulate(row: u8, operand: MicroOp) -> MicroOp {
    let (operation, effect) = match row {
        0x2 => (Operation::Add, Effect::Arithmetic),
        0x3 => (Operation::AddWithCarry, Effect::Arithmetic),
        0x4 => (Operation::Or, Effect::Nothing),
        0x5 => (Operation::And, Effect::Nothing),
        0x6 => (Operation::Xor, Effect::Nothing),
        _ => (Operation::SubtractWithBorrow, Effect::Arithmetic),
    };
    operand.with(operation, Left::Acc).and(effect).to(Place::Acc)
}

/// CJNE with an immediate operand, which has to wait in the result register.
fn compare_with_immediate(place: Place) -> Vec<MicroOp> {
    let compare = read(place).with(Operation::Subtract, Left::Result).and(Effect::CompareReversed);
    vec![fetch(), take(Right::Byte), compare.then(Flow::BranchIfNotZero), fetch()]
}

/// Columns 5 to F of the opcode map, where the row is the operation and the column the operand.
fn by_row(row: u8, place: Place) -> Vec<MicroOp> {
    let decrement = read(place).with(Operation::Add, Left::MinusOne).in_place();
    let exchange = |operation, effect| read(place).with(operation, Left::Acc).and(effect).to(place);
    let cycles = match (row, place) {
        (0x0, _) => vec![read(place).with(Operation::Add, Left::One).in_place()],
        (0x1, _) => vec![decrement],
        (0x2..=0x6 | 0x9, _) => vec![accumulate(row, read(place))],
        (0x7, _) => vec![fetch(), MicroOp { source: place, ..take(Right::Byte) }.in_place()],
        (0x8, _) => vec![fetch(), read(place).to(Place::Direct)],
        (0xA, Place::Direct) => return vec![fetch()],
        (0xA, _) => vec![fetch(), read(Place::Direct).to(place)],
        (0xB, Place::Direct) => {
            let compare = read(place).with(Operation::Subtract, Left::Acc).and(Effect::Carry);
            vec![fetch(), compare.then(Flow::BranchIfNotZero), fetch()]
        }
        (0xB, _) => compare_with_immediate(place),
        (0xC, _) => vec![exchange(Operation::PassLeft, Effect::Exchange)],
        (0xD, Place::Indirect) => vec![exchange(Operation::MergeDigits, Effect::ExchangeDigit)],
        (0xD, _) => vec![fetch(), decrement.then(Flow::BranchIfNotZero), fetch()],
        (0xE, _) => vec![read(place).to(Place::Acc)],
        _ => vec![read(Place::Acc).to(place)],
    };
    // A direct address is one more byte to fetch.
    if place == Place::Direct { [vec![fetch()], cycles].concat() } else { cycles }
}

/// Columns 0, 2, 3 and 4 of the opcode map.
fn irregular(opcode: u8) -> Vec<MicroOp> {
    let row = opcode >> 4;
    let acc = read(Place::Acc);
    let on_acc = |operation, left| acc.with(operation, left).in_place();
    let rotate = |operation| on_acc(operation, Left::Zero);
    let bit = read(Place::BitByte).with(Operation::And, Left::Mask);
    let carry = read(Place::Carry).with(Operation::And, Left::Mask);
    let change = |bit: MicroOp, operation| bit.with(operation, Left::Mask).in_place();
    let logic = |left| {
        let operation = accumulate(row, fetch()).operation;
        read(Place::Direct).with(operation, left).in_place()
    };
    let short_branch = |test: MicroOp, flow| vec![fetch(), test.then(flow), fetch()];
    let bit_branch = |test: MicroOp, flow| vec![fetch(), fetch(), test.then(flow), fetch()];
    let movc =
        |base| vec![acc.then(base), fetch().then(Flow::Resume), take(Right::Byte).to(Place::Acc)];
    let ret = |last| {
        let low = read(Place::Stack).with(Operation::PassLeft, Left::Result);
        vec![wait(), read(Place::Stack).then(Flow::Stay), low.then(Flow::Return), last]
    };
    let movx = read(Place::IndexRegister).then(Flow::Data);

    match opcode {
        0x00 => vec![fetch()],
        0x10 => bit_branch(change(bit, Operation::ClearBits), Flow::BranchIfBit),
        0x20 => bit_branch(bit, Flow::BranchIfBit),
        0x30 => bit_branch(bit, Flow::BranchIfNotBit),
        0x40 => short_branch(carry, Flow::BranchIfBit),
        0x50 => short_branch(carry, Flow::BranchIfNotBit),
        0x60 => short_branch(acc, Flow::BranchIfZero),
        0x70 => short_branch(acc, Flow::BranchIfNotZero),
        0x80 => short_branch(fetch(), Flow::Branch),
        0x90 => {
            let byte = take(Right::Byte);
            vec![fetch(), byte.to(Place::PointerHigh), byte.to(Place::PointerLow)]
        }
        0xA0 => vec![fetch(), bit.and(Effect::OrNotBit)],
        0xB0 => vec![fetch(), bit.and(Effect::AndNotBit)],
        0xC0 => vec![fetch(), read(Place::Direct).to(Place::Stack)],
        0xD0 => vec![fetch(), read(Place::Stack).to(Place::Direct)],
        0xE0 | 0xE2 | 0xE3 => vec![movx, fetch().and(Effect::LoadData)],
        0xF0 | 0xF2 | 0xF3 => vec![movx, fetch()],

        0x02 => vec![fetch(), fetch(), fetch().then(Flow::Long), fetch()],
        0x12 => vec![fetch(), fetch(), push(Right::PcLow).then(Flow::Long), push(Right::PcHigh)],
        0x22 => ret(fetch()),
        0x32 => ret(fetch().and(Effect::EndInterrupt)),
        0x42 | 0x52 | 0x62 => vec![fetch(), logic(Left::Acc)],
        0x72 => vec![fetch(), bit.and(Effect::OrBit)],
        0x82 => vec![fetch(), bit.and(Effect::AndBit)],
        0x92 => vec![fetch(), change(bit, Operation::CarryToBits)],
        0xA2 => vec![fetch(), bit.and(Effect::LoadBit)],
        0xB2 => vec![fetch(), change(bit, Operation::Xor)],
        0xC2 => vec![fetch(), change(bit, Operation::ClearBits)],
        0xD2 => vec![fetch(), change(bit, Operation::Or)],

        0x03 => vec![rotate(Operation::RotateRight)],
        0x13 => vec![rotate(Operation::RotateRightThroughCarry).and(Effect::Carry)],
        0x23 => vec![rotate(Operation::RotateLeft)],
        0x33 => vec![rotate(Operation::RotateLeftThroughCarry).and(Effect::Carry)],
        0x43 | 0x53 | 0x63 => vec![fetch(), fetch(), logic(Left::Byte)],
        0x73 => vec![wait(), acc.then(Flow::IndexPointer), fetch()],
        0x83 => movc(Flow::IndexPc),
        0x93 => movc(Flow::IndexPointer),
        0xA3 => vec![
            wait(),
            read(Place::PointerLow).with(Operation::Add, Left::One).in_place().then(Flow::Stay),
            read(Place::PointerHigh).with(Operation::Add, Left::Wrapped).in_place(),
        ],
        0xB3 => vec![change(carry, Operation::Xor)],
        0xC3 => vec![change(carry, Operation::ClearBits)],
        0xD3 => vec![change(carry, Operation::Or)],

        0x04 => vec![on_acc(Operation::Add, Left::One)],
        0x14 => vec![on_acc(Operation::Add, Left::MinusOne)],
        0x74 => vec![fetch(), take(Right::Byte).to(Place::Acc)],
        0x84 | 0xA4 => vec![
            wait().and(Effect::StartProduct),
            wait(),
            wait(),
            take(Right::ProductLow).to(Place::Acc).then(Flow::Stay),
            take(Right::ProductHigh).to(Place::B).and(Effect::ProductFlags),
        ],
        0xB4 => compare_with_immediate(Place::Acc),
        0xC4 => vec![rotate(Operation::Swap)],
        0xD4 => vec![on_acc(Operation::Add, Left::DecimalAdjust).and(Effect::Decimal)],
        0xE4 => vec![on_acc(Operation::And, Left::Zero)],
        0xF4 => vec![on_acc(Operation::Xor, Left::MinusOne)],
        _ => vec![fetch(), accumulate(row, take(Right::Byte))],
    }
}
