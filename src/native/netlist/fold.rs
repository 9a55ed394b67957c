//! Adds nodes to the graph, each in its simplest form.

use super::graph::{Condition, Graph, Node, Op, Operator, mask};

impl Operator {
    fn apply(self, a: u64, b: u64) -> u64 {
        match self {
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Add => a.wrapping_add(b),
            Self::Subtract => a.wrapping_sub(b),
            Self::Multiply => a.wrapping_mul(b),
            Self::ShiftLeft => a << b,
            Self::ShiftRight => a >> b,
            Self::Equal => (a == b).into(),
            Self::Less => (a < b).into(),
        }
    }

    fn commutes(self) -> bool {
        !matches!(self, Self::Subtract | Self::ShiftLeft | Self::ShiftRight | Self::Less)
    }
}

/// A choice among values by the comparison of one subject with constants, as a `match` makes.
pub struct Choice {
    pub subject: Node,
    /// Each label once.
    pub arms: Vec<(u64, Node)>,
    pub otherwise: Node,
}

impl Choice {
    fn value_at(&self, label: u64) -> Node {
        self.arms.iter().find(|arm| arm.0 == label).map_or(self.otherwise, |arm| arm.1)
    }
}

impl Graph {
    pub fn constant(&mut self, value: u64, width: u32) -> Node {
        self.add(Op::Constant(value & mask(width)), width)
    }

    pub fn read(&mut self, memory: usize, address: Node, width: u32) -> Node {
        self.add(Op::Read { memory, address }, width)
    }

    /// The operation of `node` on other operands of the same widths.
    pub fn rebuild(&mut self, node: Node, mut new: impl FnMut(&mut Self, Node) -> Node) -> Node {
        let operands: Vec<Node> = self.operands(node).map(|old| new(self, old)).collect();
        match self.op(node) {
            Op::Constant(_) | Op::State(_) => node,
            Op::Read { memory, .. } => self.read(memory, operands[0], self.width(node)),
            Op::Not(_) => self.not(operands[0]),
            Op::Parity(_) => self.parity(operands[0]),
            Op::Binary(operator, ..) => self.binary(operator, operands[0], operands[1]),
            Op::Mux { .. } => self.mux(operands[0], operands[1], operands[2]),
            Op::Slice { lowest, .. } => self.slice(operands[0], lowest, self.width(node)),
            Op::Join { .. } => self.join(operands[0], operands[1]),
        }
    }

    pub fn not(&mut self, a: Node) -> Node {
        match self.op(a) {
            Op::Constant(value) => self.constant(!value, self.width(a)),
            Op::Not(inverse) => inverse,
            _ => self.add(Op::Not(a), self.width(a)),
        }
    }

    pub fn parity(&mut self, a: Node) -> Node {
        match self.value(a) {
            Some(value) => self.constant(value.count_ones().into(), 1),
            None if self.width(a) == 1 => a,
            None => self.add(Op::Parity(a), 1),
        }
    }

    pub fn and(&mut self, a: Node, b: Node) -> Node {
        self.binary(Operator::And, a, b)
    }

    pub fn or(&mut self, a: Node, b: Node) -> Node {
        self.binary(Operator::Or, a, b)
    }

    pub fn equals(&mut self, a: Node, value: u64) -> Node {
        let value = self.constant(value, self.width(a));
        self.binary(Operator::Equal, a, value)
    }

    /// The node that is high when all of `conditions` hold.
    pub fn all_of(&mut self, conditions: &[Condition]) -> Node {
        conditions.iter().fold(self.constant(1, 1), |all, condition| {
            let holds = if condition.level { condition.node } else { self.not(condition.node) };
            self.and(all, holds)
        })
    }

    pub fn binary(&mut self, operator: Operator, mut a: Node, mut b: Node) -> Node {
        use Operator::*;
        // A constant comes second.
        if operator.commutes() && (self.value(a).is_some(), a) > (self.value(b).is_some(), b) {
            (a, b) = (b, a);
        }
        let (ones, is_bit) = (mask(self.width(a)), self.width(a) == 1);
        let width = if matches!(operator, Equal | Less) { 1 } else { self.width(a) };
        let are_opposite = self.op(a) == Op::Not(b) || self.op(b) == Op::Not(a);
        match (operator, self.value(a), self.value(b)) {
            (_, Some(a), Some(b)) => self.constant(operator.apply(a, b), width),
            (And | Multiply | Less, _, Some(0)) => self.constant(0, width),
            (Or | Xor | Add | Subtract | ShiftLeft | ShiftRight, _, Some(0)) => a,
            (And, _, Some(value)) if value == ones => a,
            (Or, _, Some(value)) if value == ones => b,
            (Xor, _, Some(value)) if value == ones => self.not(a),
            (And | Or, ..) if a == b => a,
            (And, ..) if are_opposite => self.constant(0, width),
            (Or, ..) if are_opposite => self.constant(ones, width),
            (Equal, ..) if is_bit => {
                let differs = self.binary(Xor, a, b);
                self.not(differs)
            }
            (Equal, _, Some(label)) => self.compare(a, label),
            (Or, ..) if !is_bit => {
                self.merge_choices(a, b).unwrap_or_else(|| self.add(Op::Binary(Or, a, b), width))
            }
            _ => self.add(Op::Binary(operator, a, b), width),
        }
    }

    /// `subject == label`, without the bits of the subject that are constant.
    fn compare(&mut self, subject: Node, label: u64) -> Node {
        if let Op::Join { low, high } = self.op(subject)
            && (self.value(low).is_some() || self.value(high).is_some())
        {
            let upper = self.equals(high, label >> self.width(low));
            let lower = self.equals(low, label);
            return self.and(upper, lower);
        }
        let label = self.constant(label, self.width(subject));
        self.add(Op::Binary(Operator::Equal, subject, label), 1)
    }

    /// The chain of multiplexers at `node` as one choice. It ends before a link that `ends` names.
    pub fn choice(&self, node: Node, ends: impl Fn(Node) -> bool) -> Option<Choice> {
        let link = |node| {
            let Op::Mux { select, then, otherwise } = self.op(node) else { return None };
            let (subject, label) = self.comparison(select).filter(|_| !ends(select))?;
            Some((subject, (label, then), otherwise))
        };
        let (subject, first, mut otherwise) = link(node)?;
        let mut arms = vec![first];
        while let Some((_, arm, rest)) =
            link(otherwise).filter(|link| link.0 == subject && !ends(otherwise))
        {
            if arms.iter().all(|known| known.0 != arm.0) {
                arms.push(arm);
            }
            otherwise = rest;
        }
        Some(Choice { subject, arms, otherwise })
    }

    /// `a | b` as one choice, if both choose by one subject. So the answers of all blocks on a bus
    /// become one jump on the address.
    fn merge_choices(&mut self, a: Node, b: Node) -> Option<Node> {
        let (a, b) = (self.choice(a, |_| false)?, self.choice(b, |_| false)?);
        if a.subject != b.subject || self.value(a.otherwise) != Some(0) {
            return None;
        }
        let mut labels: Vec<u64> = a.arms.iter().chain(&b.arms).map(|arm| arm.0).collect();
        labels.sort_unstable();
        labels.dedup();
        Some(labels.into_iter().fold(b.otherwise, |rest, label| {
            let select = self.equals(a.subject, label);
            let value = self.or(a.value_at(label), b.value_at(label));
            self.mux(select, value, rest)
        }))
    }

    pub fn mux(&mut self, select: Node, then: Node, otherwise: Node) -> Node {
        match self.op(select) {
            Op::Constant(value) => return if value == 1 { then } else { otherwise },
            Op::Not(inverse) => return self.mux(inverse, otherwise, then),
            _ if then == otherwise => return then,
            _ => {}
        }
        let width = self.width(then);
        match (self.op(then), self.op(otherwise)) {
            (Op::Mux { select: again, then, .. }, _) if again == select => {
                self.mux(select, then, otherwise)
            }
            (_, Op::Mux { select: again, otherwise, .. }) if again == select => {
                self.mux(select, then, otherwise)
            }
            (Op::Constant(1), _) if width == 1 => self.or(select, otherwise),
            (_, Op::Constant(0)) if width == 1 => self.and(select, then),
            (Op::Constant(0), _) if width == 1 => {
                let inverse = self.not(select);
                self.and(inverse, otherwise)
            }
            (_, Op::Constant(1)) if width == 1 => {
                let inverse = self.not(select);
                self.or(inverse, then)
            }
            _ => self.add(Op::Mux { select, then, otherwise }, width),
        }
    }

    /// `width` bits from `lowest`, all within `whole`.
    pub fn slice(&mut self, whole: Node, lowest: u32, width: u32) -> Node {
        if width == self.width(whole) {
            return whole;
        }
        let is_plain = |node| matches!(self.op(node), Op::Constant(_) | Op::Join { .. });
        match self.op(whole) {
            Op::Constant(value) => self.constant(value >> lowest, width),
            Op::Slice { whole, lowest: base } => self.slice(whole, base + lowest, width),
            Op::Not(inverse) => {
                let part = self.slice(inverse, lowest, width);
                self.not(part)
            }
            Op::Join { low, high } => match self.width(low) {
                joint if lowest >= joint => self.slice(high, lowest - joint, width),
                joint if lowest + width <= joint => self.slice(low, lowest, width),
                joint => {
                    let low = self.slice(low, lowest, joint - lowest);
                    let high = self.slice(high, 0, lowest + width - joint);
                    self.join(low, high)
                }
            },
            Op::Binary(operator @ (Operator::And | Operator::Or | Operator::Xor), a, b)
                if is_plain(a) || is_plain(b) =>
            {
                let [a, b] = [a, b].map(|operand| self.slice(operand, lowest, width));
                self.binary(operator, a, b)
            }
            Op::Mux { select, then, otherwise }
                if width == 1 && self.value(then).or(self.value(otherwise)).is_some() =>
            {
                let [then, otherwise] = [then, otherwise].map(|arm| self.slice(arm, lowest, 1));
                self.mux(select, then, otherwise)
            }
            _ => self.add(Op::Slice { whole, lowest }, width),
        }
    }

    pub fn join(&mut self, low: Node, high: Node) -> Node {
        let (joint, width) = (self.width(low), self.width(low) + self.width(high));
        match (self.op(low), self.op(high)) {
            (Op::Constant(low), Op::Constant(high)) => self.constant(high << joint | low, width),
            (Op::Slice { whole, lowest }, Op::Slice { whole: other, lowest: next })
                if whole == other && lowest + joint == next =>
            {
                self.slice(whole, lowest, width)
            }
            (Op::Join { low, high: middle }, Op::Constant(_)) if self.value(middle).is_some() => {
                let high = self.join(middle, high);
                self.join(low, high)
            }
            _ => self.add(Op::Join { low, high }, width),
        }
    }
}
