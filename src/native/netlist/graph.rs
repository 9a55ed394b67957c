//! Combinational logic as a graph of operations on at most 64 bits.

use std::ops::{Index, IndexMut, Not};

use rustc_hash::FxHashMap;

/// A node. Its operands have lower numbers, so counting up is a topological order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(u32);

/// Both operands have one width, except that a shift's count may have any.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    And,
    Or,
    Xor,
    Add,
    Subtract,
    Multiply,
    /// The count is below 64.
    ShiftLeft,
    ShiftRight,
    Equal,
    Less,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Constant(u64),
    /// An input or a register, by a number that only tells it from the others.
    State(usize),
    /// The word at an address that the memory has.
    Read {
        memory: usize,
        address: Node,
    },
    Not(Node),
    Parity(Node),
    Binary(Operator, Node, Node),
    Mux {
        select: Node,
        then: Node,
        otherwise: Node,
    },
    Slice {
        whole: Node,
        lowest: u32,
    },
    Join {
        low: Node,
        high: Node,
    },
}

/// That a one-bit node has a level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Condition {
    pub node: Node,
    pub level: bool,
}

impl Not for Condition {
    type Output = Self;

    fn not(self) -> Self {
        Self { level: !self.level, ..self }
    }
}

/// The nodes, each once. `fold.rs` has the ways to add one.
#[derive(Default)]
pub struct Graph {
    nodes: Vec<(Op, u32)>,
    known: FxHashMap<(Op, u32), Node>,
}

/// The low `width` bits.
#[inline]
pub fn mask(width: u32) -> u64 {
    u64::MAX.checked_shr(64 - width).unwrap_or(0)
}

impl Graph {
    pub(super) fn add(&mut self, op: Op, width: u32) -> Node {
        assert!((1..=64).contains(&width), "a node has 1 to 64 bits, not {width}");
        *self.known.entry((op, width)).or_insert_with(|| {
            self.nodes.push((op, width));
            Node(self.nodes.len() as u32 - 1)
        })
    }

    /// A new input or register.
    pub fn state(&mut self, width: u32) -> Node {
        self.add(Op::State(self.nodes.len()), width)
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = Node> + use<> {
        (0..self.nodes.len() as u32).map(Node)
    }

    pub fn op(&self, node: Node) -> Op {
        self.nodes[node.0 as usize].0
    }

    pub fn width(&self, node: Node) -> u32 {
        self.nodes[node.0 as usize].1
    }

    /// The value of a constant.
    pub fn value(&self, node: Node) -> Option<u64> {
        if let Op::Constant(value) = self.op(node) { Some(value) } else { None }
    }

    pub fn operands(&self, node: Node) -> impl Iterator<Item = Node> + use<> {
        let operands = match self.op(node) {
            Op::Constant(_) | Op::State(_) => [None; 3],
            Op::Read { address: a, .. }
            | Op::Not(a)
            | Op::Parity(a)
            | Op::Slice { whole: a, .. } => [Some(a), None, None],
            Op::Binary(_, a, b) | Op::Join { low: a, high: b } => [Some(a), Some(b), None],
            Op::Mux { select, then, otherwise } => [select, then, otherwise].map(Some),
        };
        operands.into_iter().flatten()
    }

    /// The subject and the label of `subject == label`.
    pub fn comparison(&self, node: Node) -> Option<(Node, u64)> {
        let Op::Binary(Operator::Equal, subject, label) = self.op(node) else { return None };
        Some((subject, self.value(label)?))
    }

    /// That `node` is high.
    pub fn high(&self, node: Node) -> Condition {
        match self.op(node) {
            Op::Not(inverse) => Condition { node: inverse, level: false },
            _ => Condition { node, level: true },
        }
    }

    /// The simplest conditions that together mean `condition`.
    pub fn conjuncts(&self, condition: Condition) -> Vec<Condition> {
        let (mut open, mut found, mut seen) = (vec![condition], Vec::new(), Vec::new());
        while let Some(condition) = open.pop() {
            if seen.contains(&condition) {
                continue;
            }
            seen.push(condition);
            match (self.op(condition.node), condition.level) {
                (Op::Binary(Operator::And, a, b), true) => {
                    open.extend([self.high(a), self.high(b)])
                }
                (Op::Binary(Operator::Or, a, b), false) => {
                    open.extend([!self.high(a), !self.high(b)]);
                }
                (Op::Constant(value), level) if (value == 1) == level => {}
                _ => found.push(condition),
            }
        }
        found
    }

    /// A value for each node that there is now.
    pub fn table<T: Clone>(&self, value: T) -> PerNode<T> {
        PerNode(vec![value; self.nodes.len()])
    }
}

/// Something about each node.
#[derive(Clone)]
pub struct PerNode<T>(Vec<T>);

impl<T: Clone> PerNode<T> {
    /// Gives `value` to the nodes that `graph` has gained, and returns those.
    pub fn grow(&mut self, graph: &Graph, value: T) -> impl Iterator<Item = Node> + use<T> {
        let known = self.0.len();
        self.0.resize(graph.nodes.len(), value);
        graph.nodes().skip(known)
    }
}

impl<T> Index<Node> for PerNode<T> {
    type Output = T;

    fn index(&self, node: Node) -> &T {
        &self.0[node.0 as usize]
    }
}

impl<T> IndexMut<Node> for PerNode<T> {
    fn index_mut(&mut self, node: Node) -> &mut T {
        &mut self.0[node.0 as usize]
    }
}
