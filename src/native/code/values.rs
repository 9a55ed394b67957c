//! Code that computes a node. It branches round whatever is much work and not selected.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value, types::I64};

use super::emitter::{Emitter, offset};
use crate::native::netlist::Choice;
use crate::native::netlist::graph::{Condition, Node, Op, Operator, mask};

/// Jumps are by the low 32 bits of a difference, so a wider subject must be compared.
pub const WIDEST_SUBJECT: u32 = 31;
/// Fewer labels than this are compared one by one.
pub const FEWEST_ARMS: usize = 5;
/// The most instructions that are run in vain to spare a value, or a test, its branch.
const MOST_FOR_A_VALUE: u32 = 6;
const MOST_FOR_A_TEST: u32 = 2;

impl Emitter<'_, '_> {
    fn cached(&self, node: Node) -> Option<Value> {
        self.known.iter().rev().find(|known| known.0 == node).map(|known| known.1)
    }

    /// The operation of `node`, if reading it here means carrying that out.
    fn pending(&self, node: Node) -> Option<Op> {
        let is_at_hand = self.plan.cones.is_stored(node) || self.cached(node).is_some();
        (!is_at_hand).then(|| self.plan.netlist.graph.op(node))
    }

    /// The value of `node`, with zeros above its width.
    pub fn value(&mut self, node: Node) -> Value {
        if let Some(value) = self.cached(node) {
            return value;
        } else if self.plan.cones.is_stored(node) {
            return self.load(self.layout.slots[node]);
        }
        let value = self.compute(node);
        if self.plan.cones.work(node) > 0 {
            self.known.push((node, value));
        }
        value
    }

    /// The same, also if it is stored.
    pub fn compute(&mut self, node: Node) -> Value {
        let (graph, cones) = (&self.plan.netlist.graph, &self.plan.cones);
        let width = graph.width(node);
        match graph.op(node) {
            Op::Constant(value) => self.constant(value),
            Op::State(_) => self.load(self.layout.slots[node]),
            Op::Read { memory, address } => {
                let address = self.value(address);
                let address = self.word_address(address);
                self.load_at(address, offset(self.layout.memories[memory]))
            }
            Op::Not(a) => {
                let a = self.value(a);
                self.code.ins().bxor_imm(a, mask(width) as i64)
            }
            Op::Parity(a) => {
                let a = self.value(a);
                let ones = self.code.ins().popcnt(a);
                self.cut(ones, 1)
            }
            Op::Binary(operator @ (Operator::And | Operator::Or), a, b) if width == 1 => {
                let decisive = operator == Operator::Or;
                let [first, second] = self.plan.odds.likelier_first(a, b, decisive);
                if cones.cost(second) <= MOST_FOR_A_VALUE {
                    return self.binary(operator, a, b, width);
                }
                let first = graph.high(first);
                let is_decided = if decisive { first } else { !first };
                self.either(is_decided, |it| it.constant(decisive.into()), |it| it.value(second))
            }
            Op::Binary(operator, a, b) => self.binary(operator, a, b, width),
            Op::Mux { select, then, otherwise } => self.mux(node, select, [then, otherwise]),
            Op::Slice { whole, lowest } => {
                let mut moved = self.value(whole);
                if lowest > 0 {
                    moved = self.code.ins().ushr_imm(moved, i64::from(lowest));
                }
                if lowest + width == graph.width(whole) { moved } else { self.cut(moved, width) }
            }
            Op::Join { low, high } if graph.value(high) == Some(0) => self.value(low),
            Op::Join { low, high } => {
                let high = self.value(high);
                let high = self.code.ins().ishl_imm(high, i64::from(graph.width(low)));
                if graph.value(low) == Some(0) {
                    return high;
                }
                let low = self.value(low);
                self.code.ins().bor(low, high)
            }
        }
    }

    fn cut(&mut self, value: Value, width: u32) -> Value {
        self.code.ins().band_imm(value, mask(width) as i64)
    }

    fn binary(&mut self, operator: Operator, a: Node, b: Node, width: u32) -> Value {
        let (a, b) = (self.value(a), self.value(b));
        let code = self.code.ins();
        let (result, may_overflow) = match operator {
            Operator::And => (code.band(a, b), false),
            Operator::Or => (code.bor(a, b), false),
            Operator::Xor => (code.bxor(a, b), false),
            Operator::Add => (code.iadd(a, b), true),
            Operator::Subtract => (code.isub(a, b), true),
            Operator::Multiply => (code.imul(a, b), true),
            Operator::ShiftLeft => (code.ishl(a, b), true),
            Operator::ShiftRight => (code.ushr(a, b), false),
            Operator::Equal | Operator::Less => {
                let holds = code.icmp(relation(operator), a, b);
                (self.code.ins().uextend(I64, holds), false)
            }
        };
        if may_overflow { self.cut(result, width) } else { result }
    }

    fn mux(&mut self, node: Node, select: Node, [then, otherwise]: [Node; 2]) -> Value {
        let (graph, cones) = (&self.plan.netlist.graph, &self.plan.cones);
        let choice = graph.choice(node, |link| cones.is_stored(link));
        let is_long =
            |it: &Choice| it.arms.len() >= FEWEST_ARMS && graph.width(it.subject) <= WIDEST_SUBJECT;
        if let Some(choice) = choice.filter(is_long) {
            return self.choose(&choice);
        }
        if cones.cost(then).saturating_add(cones.cost(otherwise)) > MOST_FOR_A_VALUE {
            return self.either(graph.high(select), |it| it.value(then), |it| it.value(otherwise));
        }
        let (then, otherwise) = (self.value(then), self.value(otherwise));
        let test = self.test(select);
        self.code.ins().select(test, then, otherwise)
    }

    fn choose(&mut self, choice: &Choice) -> Value {
        let [otherwise, end] = self.blocks();
        let mut bodies = vec![(choice.otherwise, otherwise)];
        let mut arms = Vec::new();
        for &(label, value) in &choice.arms {
            let known = bodies.iter().find(|body| body.0 == value).map(|body| body.1);
            let block = known.unwrap_or_else(|| self.code.create_block());
            bodies.extend(known.is_none().then_some((value, block)));
            arms.push((label, block));
        }
        let (subject, result) =
            (self.value(choice.subject), self.code.append_block_param(end, I64));
        self.switch(subject, &arms, otherwise);
        for (value, block) in bodies {
            self.arm(block, end, |it| Some(it.value(value)));
        }
        self.enter(end);
        result
    }

    fn either(
        &mut self,
        condition: Condition,
        then: impl FnOnce(&mut Self) -> Value,
        otherwise: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let [holds, fails, end] = self.blocks();
        let result = self.code.append_block_param(end, I64);
        self.branch(condition, holds, fails);
        self.arm(holds, end, |it| Some(then(it)));
        self.arm(fails, end, |it| Some(otherwise(it)));
        self.enter(end);
        result
    }

    /// Something that is not zero if the one-bit `node` is high.
    fn test(&mut self, node: Node) -> Value {
        match self.pending(node) {
            Some(Op::Binary(operator @ (Operator::Equal | Operator::Less), a, b)) => {
                let (a, b) = (self.value(a), self.value(b));
                self.code.ins().icmp(relation(operator), a, b)
            }
            Some(Op::Slice { whole, lowest }) => {
                let whole = self.value(whole);
                self.code.ins().band_imm(whole, 1 << lowest)
            }
            _ => self.value(node),
        }
    }

    pub fn branch(&mut self, condition: Condition, holds: Block, fails: Block) {
        let (graph, cones) = (&self.plan.netlist.graph, &self.plan.cones);
        let (high, low) = if condition.level { (holds, fails) } else { (fails, holds) };
        if let Some(Op::Binary(operator @ (Operator::And | Operator::Or), a, b)) =
            self.pending(condition.node)
            && let [first, second] = self.plan.odds.likelier_first(a, b, operator == Operator::Or)
            && cones.cost(second) > MOST_FOR_A_TEST
        {
            let [undecided] = self.blocks();
            match operator {
                Operator::And => self.branch(graph.high(first), undecided, low),
                _ => self.branch(graph.high(first), high, undecided),
            }
            let known = self.known.len();
            self.enter(undecided);
            self.branch(graph.high(second), high, low);
            return self.known.truncate(known);
        }
        let test = self.test(condition.node);
        self.fork(test, high, low);
    }
}

fn relation(operator: Operator) -> IntCC {
    if operator == Operator::Equal { IntCC::Equal } else { IntCC::UnsignedLessThan }
}
