//! Tells whether two netlists of one design are the same circuit, apart from logic that nothing uses.

use std::collections::{BTreeSet, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};

use super::graph::{Node, Op, Operator};
use super::{Netlist, Target, Trigger};

/// A register, or a memory.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum State {
    Node(Node),
    Memory(usize),
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

impl Netlist {
    /// It is the same if each output and all state that they depend on have the same logic.
    pub fn fingerprint(&self) -> u64 {
        let of = self.node_hashes();
        let mut updates: HashMap<State, Vec<(u64, Vec<Node>)>> = HashMap::new();
        for update in &self.updates {
            let (state, address) = match update.target {
                Target::Register(node) => (State::Node(node), None),
                Target::Word { memory, address } => (State::Memory(memory), Some(address)),
            };
            let edge = if let Trigger::Edge(edge) = update.trigger { Some(edge) } else { None };
            let own = if let State::Node(node) = state { of[&node] } else { hash(state) };
            let parts = [Some(update.enable), Some(update.value), address, edge.map(|it| it.node)];
            let whole = hash((own, parts.map(|it| it.map(|it| of[&it])), edge.map(|it| it.level)));
            updates.entry(state).or_default().push((whole, parts.into_iter().flatten().collect()));
        }

        let mut open: Vec<Node> = self.outputs.iter().flat_map(|port| port.limbs.clone()).collect();
        let outputs: Vec<u64> = open.iter().map(|node| of[node]).collect();
        let (mut seen, mut used) = (BTreeSet::new(), BTreeSet::new());
        while let Some(node) = open.pop() {
            if !seen.insert(node) {
                continue;
            }
            open.extend(self.graph.operands(node));
            let state = match self.graph.op(node) {
                Op::Read { memory, .. } => State::Memory(memory),
                _ => State::Node(node),
            };
            for (whole, parts) in updates.remove(&state).into_iter().flatten() {
                used.insert(whole);
                open.extend(parts);
            }
        }
        hash((outputs, used, &self.memories))
    }

    /// State is known by its name, or else by its place among the nameless of its block.
    fn node_hashes(&self) -> HashMap<Node, u64> {
        let (mut of, mut nameless) = (HashMap::new(), HashMap::new());
        for port in &self.inputs {
            of.extend(
                port.limbs.iter().enumerate().map(|(limb, &node)| (node, hash((&port.name, limb)))),
            );
        }
        for register in &self.registers {
            let count = nameless.entry((&register.block, &register.name)).or_insert(0);
            *count += 1;
            of.insert(
                register.node,
                hash((&register.block, &register.name, *count, register.initial)),
            );
        }
        for node in self.graph.nodes() {
            let mut operands: Vec<u64> = self.graph.operands(node).map(|it| of[&it]).collect();
            let own = match self.graph.op(node) {
                Op::State(_) if of.contains_key(&node) => continue,
                op @ (Op::Constant(_) | Op::State(_)) => hash(op),
                Op::Binary(operator, ..) => {
                    use Operator::*;
                    if matches!(operator, And | Or | Xor | Add | Multiply | Equal) {
                        operands.sort_unstable();
                    }
                    hash(("binary", operator))
                }
                Op::Read { memory, .. } => hash(("read", memory)),
                Op::Slice { lowest, .. } => hash(("slice", lowest)),
                op => hash(std::mem::discriminant(&op)),
            };
            of.insert(node, hash((own, operands, self.graph.width(node))));
        }
        of
    }
}
