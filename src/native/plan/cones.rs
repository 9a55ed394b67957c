//! Decides which nodes keep their value in memory. Each reader computes the others for itself.

use std::collections::BTreeSet;

use super::{Rule, Source, Strobes};
use crate::native::netlist::Target;
use crate::native::netlist::graph::{Condition, Graph, Node, Op, Operator, PerNode};

/// A node is stored if it takes more instructions than this, and its readers would together
/// repeat more than that.
const CHEAP: u32 = 5;
const MOST_REPEATED: u32 = 18;

pub struct Cones {
    is_stored: PerNode<bool>,
    /// Of a rule.
    is_gate: PerNode<bool>,
    /// About how many instructions compute a node from stored ones.
    work: PerNode<u32>,
}

impl Cones {
    /// Stores `roots`, the gates, and what is too much work for each of its readers to repeat.
    pub fn cut(graph: &Graph, strobes: &Strobes, roots: &BTreeSet<Node>, rules: &[Rule]) -> Self {
        let mut cones = Self {
            is_stored: graph.table(false),
            is_gate: graph.table(false),
            work: graph.table(0),
        };
        let mut readers = graph.table(0_u32);
        roots.iter().for_each(|&root| cones.is_stored[root] = true);
        let mut is_counter = graph.table(false);
        for rule in rules {
            if let Some(Condition { node, .. }) = rule.gate {
                cones.is_gate[node] = true;
                cones.is_stored[node] |= strobes.members(graph, node).is_none();
            }
            if let (
                Target::Register(register),
                Op::Binary(Operator::Add | Operator::Subtract, a, _),
            ) = (rule.target, graph.op(rule.value))
            {
                is_counter[register] |= a == register;
            }
        }
        rules.iter().flat_map(Rule::reads).for_each(|node| readers[node] += 1);
        for node in graph.nodes().rev() {
            if readers[node] > 0 || cones.is_stored[node] {
                graph.operands(node).for_each(|operand| readers[operand] += 1);
            }
        }
        for node in graph.nodes() {
            let own = match graph.op(node) {
                Op::Constant(_) | Op::State(_) | Op::Not(_) => 0,
                Op::Join { high, .. } if graph.value(high) == Some(0) => 0,
                Op::Mux { .. } | Op::Read { .. } => 2,
                _ => 1,
            };
            let work =
                graph.operands(node).fold(own, |sum: u32, it| sum.saturating_add(cones.cost(it)));
            let repeated = work.saturating_mul(readers[node].saturating_sub(1));
            cones.work[node] = work;
            cones.is_stored[node] |= match graph.op(node) {
                Op::State(_) => true,
                // Stored, a counter's upper bits shield their readers from its lower ones.
                Op::Slice { whole, lowest } if is_counter[whole] && lowest > 1 => readers[node] > 2,
                _ => work > CHEAP && repeated > MOST_REPEATED && !cones.is_gate[node],
            };
        }
        cones
    }

    pub fn is_stored(&self, node: Node) -> bool {
        self.is_stored[node]
    }

    /// Whether a partition can wait for a condition on `node`.
    pub fn can_gate(&self, node: Node) -> bool {
        self.is_stored[node] || self.is_gate[node]
    }

    /// What it takes to compute `node`.
    pub fn work(&self, node: Node) -> u32 {
        self.work[node]
    }

    /// What it takes to read `node`.
    pub fn cost(&self, node: Node) -> u32 {
        if self.is_stored[node] { 0 } else { self.work[node] }
    }

    /// What is loaded from memory in reading `nodes`.
    pub fn sources(&self, graph: &Graph, nodes: impl Iterator<Item = Node>) -> BTreeSet<Source> {
        let (mut open, mut seen, mut found) =
            (Vec::from_iter(nodes), BTreeSet::new(), BTreeSet::new());
        while let Some(node) = open.pop() {
            if self.is_stored[node] {
                found.insert(Source::Node(node));
            } else if seen.insert(node) {
                found.extend(memory_read_by(graph, node));
                open.extend(graph.operands(node));
            }
        }
        found
    }

    /// What is loaded from memory in computing the stored `node`.
    pub fn sources_of_stored(&self, graph: &Graph, node: Node) -> BTreeSet<Source> {
        let mut sources = self.sources(graph, graph.operands(node));
        sources.extend(memory_read_by(graph, node));
        sources
    }
}

fn memory_read_by(graph: &Graph, node: Node) -> Option<Source> {
    if let Op::Read { memory, .. } = graph.op(node) { Some(Source::Memory(memory)) } else { None }
}
