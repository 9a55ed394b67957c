//! Random state machines, with the strobes, resets and several clocks that the engine saves work on.
//!
//! Each kernel is made once, as a syntax tree for the native engine and as something for rust-hdl
//! to run.

use rust_hdl::prelude::ast::{
    VerilogBlockOrConditional, VerilogCase, VerilogConditional, VerilogExpression as Tree,
    VerilogMatch, VerilogOp as Op, VerilogOpUnary, VerilogStatement,
};
use rust_hdl::prelude::*;

use super::Compiled;
use crate::support::random::{Random, scaled};

const BYTES: usize = 12;
const FLAGS: usize = 10;
/// The first flags are decoded from byte 0, which counts.
const STROBES: usize = 3;
const LOCALS: usize = 8;

#[derive(Clone)]
enum Byte {
    Input(usize),
    Register(usize),
    Local(usize),
    Constant(u8),
    Binary(Op, Box<[Byte; 2]>),
}

#[derive(Clone)]
enum Flag {
    Register(usize),
    Bit(Byte, usize),
    Equals(Byte, u8),
    Not(Box<Flag>),
    Both(bool, Box<[Flag; 2]>),
}

enum Statement {
    SetByte(usize, Byte),
    SetFlag(usize, Flag),
    SetLocal(usize, Byte),
    If(Flag, [Vec<Statement>; 2]),
    /// The arm after the last label is the default.
    Match(Byte, Vec<Vec<Statement>>),
}

#[derive(LogicBlock, Default)]
struct Machine {
    clocks: [Signal<In, Clock>; 2],
    inputs: [Signal<In, Bits<8>>; 3],
    outputs: [Signal<Out, Bits<8>>; BYTES],
    locals: [Signal<Local, Bits<8>>; LOCALS],
    bytes: [DFF<Bits<8>>; BYTES],
    flags: [DFF<Bit>; FLAGS],
    _kernel: std::rc::Rc<Vec<Statement>>,
    /// What each output shows.
    _shown: Vec<Byte>,
}

/// Which clock a register has, and whether inverted. Most have the first.
fn clock_of(index: usize) -> (usize, bool) {
    (usize::from(index == 7 || index == 8), index == 9)
}

impl Machine {
    fn byte(&self, byte: &Byte) -> Bits<8> {
        match byte {
            Byte::Input(index) => self.inputs[*index].val(),
            Byte::Register(index) => self.bytes[*index].q.val(),
            Byte::Local(index) => self.locals[*index].val(),
            Byte::Constant(value) => value.to_bits(),
            Byte::Binary(operator, operands) => {
                let (a, b) = (self.byte(&operands[0]), self.byte(&operands[1]));
                match operator {
                    Op::Add => a + b,
                    Op::BitAnd => a & b,
                    Op::BitOr => a | b,
                    _ => a ^ b,
                }
            }
        }
    }

    fn flag(&self, flag: &Flag) -> bool {
        match flag {
            Flag::Register(index) => self.flags[*index].q.val(),
            Flag::Bit(byte, index) => self.byte(byte).get_bit(*index),
            Flag::Equals(byte, value) => self.byte(byte).to_u8() == *value,
            Flag::Not(inverse) => !self.flag(inverse),
            Flag::Both(true, flags) => self.flag(&flags[0]) && self.flag(&flags[1]),
            Flag::Both(false, flags) => self.flag(&flags[0]) || self.flag(&flags[1]),
        }
    }

    fn run(&mut self, block: &[Statement]) {
        for statement in block {
            match statement {
                Statement::SetByte(index, value) => self.bytes[*index].d.next = self.byte(value),
                Statement::SetFlag(index, value) => self.flags[*index].d.next = self.flag(value),
                Statement::SetLocal(index, value) => self.locals[*index].next = self.byte(value),
                Statement::If(test, arms) => self.run(&arms[usize::from(!self.flag(test))]),
                Statement::Match(subject, arms) => {
                    self.run(&arms[self.byte(subject).index().min(arms.len() - 1)]);
                }
            }
        }
    }
}

impl Logic for Machine {
    fn update(&mut self) {
        let clock = |(which, inverted): (usize, bool)| self.clocks[which].val().clk ^ inverted;
        let clocks: Vec<Clock> = (0..BYTES).map(|index| clock(clock_of(index)).into()).collect();
        self.bytes.iter_mut().zip(&clocks).for_each(|(it, clock)| it.clock.next = *clock);
        self.flags.iter_mut().zip(&clocks).for_each(|(it, clock)| it.clock.next = *clock);
        self.run(&self._kernel.clone());
        (0..BYTES).for_each(|index| self.outputs[index].next = self.byte(&self._shown[index]));
    }

    fn hdl(&self) -> Verilog {
        let mut kernel = trees(&self._kernel);
        for (name, count) in [("bytes", BYTES), ("flags", FLAGS)] {
            for (index, (which, inverted)) in (0..count).map(|index| (index, clock_of(index))) {
                let clock = Tree::Signal(format!("clocks[{which}]"));
                let clock =
                    if inverted { Tree::Unary(VerilogOpUnary::Not, clock.into()) } else { clock };
                kernel.push(assignment(format!("{name}[{index}]$clock"), clock));
            }
        }
        let shown = self._shown.iter().enumerate();
        kernel.extend(
            shown.map(|(index, byte)| assignment(format!("outputs[{index}]"), byte.tree())),
        );
        Verilog::Combinatorial(kernel)
    }
}

fn assignment(target: String, value: Tree) -> VerilogStatement {
    VerilogStatement::Assignment(Tree::Signal(target + "$next"), value)
}

fn literal(value: usize) -> Box<Tree> {
    Tree::Literal(value.into()).into()
}

impl Byte {
    fn tree(&self) -> Tree {
        match self {
            Self::Input(index) => Tree::Signal(format!("inputs[{index}]")),
            Self::Register(index) => Tree::Signal(format!("bytes[{index}]$q")),
            Self::Local(index) => Tree::Signal(format!("locals[{index}]")),
            Self::Constant(value) => Tree::Cast(literal((*value).into()), 8),
            Self::Binary(op, it) => {
                Tree::Binary(it[0].tree().into(), op.clone(), it[1].tree().into())
            }
        }
    }
}

impl Flag {
    fn tree(&self) -> Tree {
        match self {
            Self::Register(index) => Tree::Signal(format!("flags[{index}]$q")),
            Self::Bit(byte, index) => Tree::Index(byte.tree().into(), literal(*index)),
            Self::Equals(byte, value) => {
                Tree::Binary(byte.tree().into(), Op::Eq, literal((*value).into()))
            }
            Self::Not(inverse) => Tree::Unary(VerilogOpUnary::Not, inverse.tree().into()),
            Self::Both(is_and, it) => {
                let operator = if *is_and { Op::LogicalAnd } else { Op::LogicalOr };
                Tree::Binary(it[0].tree().into(), operator, it[1].tree().into())
            }
        }
    }
}

fn trees(block: &[Statement]) -> Vec<VerilogStatement> {
    let tree = |statement: &Statement| match statement {
        Statement::SetByte(index, value) => assignment(format!("bytes[{index}]$d"), value.tree()),
        Statement::SetFlag(index, value) => assignment(format!("flags[{index}]$d"), value.tree()),
        Statement::SetLocal(index, value) => assignment(format!("locals[{index}]"), value.tree()),
        Statement::If(test, [then, otherwise]) => VerilogStatement::If(VerilogConditional {
            test: test.tree(),
            then: trees(then),
            otherwise: VerilogBlockOrConditional::Block(trees(otherwise)),
        }),
        Statement::Match(subject, arms) => {
            let case = |(label, arm): (usize, &Vec<Statement>)| VerilogCase {
                condition: if label + 1 < arms.len() {
                    label.to_string()
                } else {
                    "default".into()
                },
                block: trees(arm),
            };
            let cases = arms.iter().enumerate().map(case).collect();
            VerilogStatement::Match(VerilogMatch { test: subject.tree(), cases })
        }
    };
    block.iter().map(tree).collect()
}

struct Generator {
    random: Random,
    /// How many locals have their values so far.
    locals: usize,
}

impl Generator {
    fn byte(&mut self, depth: usize) -> Byte {
        match self.random.range(0..=if depth == 0 { 4 } else { 8 }) {
            0 => Byte::Input(self.random.range(0..=2)),
            1 => Byte::Constant(self.random.pick(&[0, 0, 1, 0x80, 0x5A])),
            2 if self.locals > 0 => Byte::Local(self.random.range(0..=self.locals - 1)),
            2..=4 => Byte::Register(self.random.range(0..=BYTES - 1)),
            _ => {
                let operator = self.random.pick(&[Op::Add, Op::BitAnd, Op::BitOr, Op::BitXor]);
                Byte::Binary(operator, [self.byte(depth - 1), self.byte(depth - 1)].into())
            }
        }
    }

    /// A byte from 0 to 7.
    fn small(&mut self) -> Byte {
        let any = if self.random.one_in(2) { Byte::Input(1) } else { self.byte(0) };
        Byte::Binary(Op::BitAnd, [any, Byte::Constant(7)].into())
    }

    fn flag(&mut self, depth: usize) -> Flag {
        match self.random.range(0..=if depth == 0 { 3 } else { 6 }) {
            0 => Flag::Register(self.random.range(0..=STROBES - 1)),
            1 => Flag::Register(self.random.range(0..=FLAGS - 1)),
            2 => Flag::Bit(self.byte(depth), self.random.range(0..=7)),
            3 => Flag::Equals(self.small(), self.random.range(0..=7) as u8),
            4 => Flag::Not(self.flag(depth - 1).into()),
            kind => Flag::Both(kind == 5, [self.flag(depth - 1), self.flag(depth - 1)].into()),
        }
    }

    /// Assigns the next local, or else registers.
    fn block(&mut self, depth: usize, is_local: bool) -> Vec<Statement> {
        let count = self.random.range(0..=2);
        let statement = |_| match self.random.range(0..=if depth == 0 { 1 } else { 5 }) {
            0 | 1 if is_local => Statement::SetLocal(self.locals, self.byte(3)),
            0 => Statement::SetByte(self.random.range(1..=BYTES - 1), self.byte(2)),
            1 => Statement::SetFlag(self.random.range(STROBES..=FLAGS - 1), self.flag(1)),
            2 => Statement::Match(self.small(), (0..7).map(|_| self.block(0, is_local)).collect()),
            _ => Statement::If(self.flag(2), [(); 2].map(|()| self.block(depth - 1, is_local))),
        };
        (0..count).map(statement).collect()
    }

    fn machine(&mut self) -> Machine {
        let mut kernel = Vec::new();
        for local in 0..LOCALS {
            self.locals = local;
            kernel.push(Statement::SetLocal(local, self.byte(1)));
            kernel.extend(self.block(2, true));
        }
        self.locals = LOCALS;
        kernel.extend((0..BYTES).map(|index| Statement::SetByte(index, Byte::Register(index))));
        kernel.extend((0..FLAGS).map(|index| Statement::SetFlag(index, Flag::Register(index))));
        let count = Byte::Binary(Op::Add, [Byte::Register(0), Byte::Constant(1)].into());
        kernel.push(Statement::SetByte(
            0,
            Byte::Binary(Op::BitAnd, [count, Byte::Constant(3)].into()),
        ));
        let strobe =
            |index| Statement::SetFlag(index, Flag::Equals(Byte::Register(0), index as u8));
        kernel.extend((0..STROBES).map(strobe));
        for _ in 0..12 {
            kernel.push(Statement::If(self.flag(0), [self.block(2, false), Vec::new()]));
        }
        let reset = (1..7).map(|index| Statement::SetByte(index, Byte::Constant(0))).collect();
        kernel.push(Statement::If(Flag::Equals(Byte::Input(0), 0), [reset, Vec::new()]));
        let shown =
            (0..BYTES).map(|index| if index == 0 { self.byte(2) } else { Byte::Register(index) });
        Machine { _shown: shown.collect(), _kernel: kernel.into(), ..Machine::default() }
    }
}

#[test]
fn random_machines_run_as_in_rust_hdl() {
    let mut generator = Generator { random: Random::new("machines"), locals: 0 };
    let mut changes = 0;
    for number in 0..scaled(60) {
        let (mut machine, random) = (generator.machine(), &mut generator.random);
        let mut native = Compiled::new(&machine, Some("clocks.0")).unwrap();
        let settle = |machine: &mut Machine| (0..8).for_each(|_| machine.update_all());
        // To rust-hdl an inverted clock rises at power-on, which must be undone.
        settle(&mut machine);
        (machine.bytes[9].q.next, machine.flags[9].q.next) = (bits(0), false);
        settle(&mut machine);
        native.simulation.settle().unwrap();
        let mut before = Vec::new();
        for step in 0..400 {
            match random.range(0..=5) {
                input @ 0..=2 => {
                    let value = if random.one_in(12) { 0 } else { random.byte() };
                    machine.inputs[input].next = value.to_bits();
                    native.set(&format!("inputs.{input}"), &[value.into()]);
                }
                3 => {
                    machine.clocks[1].next = !machine.clocks[1].val();
                    native.set("clocks.1", &[machine.clocks[1].next.clk.into()]);
                }
                _ => {
                    for _ in 0..native.simulation.run(random.range(1..=7) as u32, 0).unwrap() {
                        machine.clocks[0].next = !machine.clocks[0].val();
                        settle(&mut machine);
                    }
                }
            }
            settle(&mut machine);
            native.simulation.settle().unwrap();
            let found: Vec<_> =
                (0..BYTES).map(|at| native.get(&format!("outputs.{at}"))[0]).collect();
            let expected: Vec<_> = machine.outputs.iter().map(|it| it.val().to_u64()).collect();
            assert_eq!(found, expected, "machine {number}, step {step}");
            changes += usize::from(std::mem::replace(&mut before, found) != expected);
        }
    }
    assert!(changes > scaled(60) * 50, "the machines hardly move: {changes}");
}
