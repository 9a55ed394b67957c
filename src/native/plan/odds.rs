//! Guesses, from the logic alone, which signals are rarely high.

use rustc_hash::FxHashMap;

use super::Rule;
use crate::native::netlist::graph::{Condition, Graph, Node, Op, Operator, PerNode};
use crate::native::netlist::{Netlist, Target};

/// How often the guesses go round through the registers.
const ROUNDS: usize = 24;
/// A condition that sets this many registers to constants by itself, and little else, is a reset.
const RESET_RULES: isize = 4;
const RESET_CHANCE: f32 = 0.001;

/// For each node, the chance that it is not zero.
pub struct Odds(PerNode<f32>);

impl Odds {
    pub fn estimate(netlist: &Netlist, rules: &[Rule]) -> Self {
        let graph = &netlist.graph;
        let (mut odds, resets) = (Self(graph.table(0.5)), resets(graph, rules));
        for round in 0..ROUNDS {
            if round > 0 {
                odds.clock(netlist, rules);
            }
            for node in graph.nodes() {
                odds.0[node] = resets[node].unwrap_or_else(|| odds.chance_of(graph, node));
            }
        }
        odds
    }

    /// Takes in the nodes that have been added since.
    pub fn extend(&mut self, graph: &Graph) {
        for node in self.0.grow(graph, 0.0) {
            self.0[node] = self.chance_of(graph, node);
        }
    }

    pub fn of(&self, condition: Condition) -> f32 {
        let high = self.0[condition.node];
        if condition.level { high } else { 1.0 - high }
    }

    /// It holds about as seldom as a reset does.
    pub fn is_exceptional(&self, condition: Condition) -> bool {
        self.of(condition) < 10.0 * RESET_CHANCE
    }

    /// The operands of a one-bit AND or OR: first the one that is more likely to be at `level`.
    pub fn likelier_first(&self, a: Node, b: Node, level: bool) -> [Node; 2] {
        if (self.0[a] > self.0[b]) == level { [a, b] } else { [b, a] }
    }

    fn chance_of(&self, graph: &Graph, node: Node) -> f32 {
        let chance = |node| self.0[node];
        let either = |a, b| 1.0 - (1.0 - chance(a)) * (1.0 - chance(b));
        let is_bit = graph.width(node) == 1;
        match graph.op(node) {
            Op::Constant(value) => f32::from(value != 0),
            Op::State(_) => chance(node),
            Op::Not(a) if is_bit => 1.0 - chance(a),
            Op::Binary(Operator::And, a, b) => chance(a) * chance(b),
            Op::Binary(Operator::Xor, a, b) if is_bit => either(a, b) - chance(a) * chance(b),
            Op::Binary(Operator::Or | Operator::Xor, a, b) | Op::Join { low: a, high: b } => {
                either(a, b)
            }
            Op::Binary(Operator::Equal, a, b) => {
                let one_value = 1.0 / ((1 << graph.width(a).min(6)) - 1) as f32;
                (1.0 - either(a, b)).min(0.7) + chance(a) * chance(b) * one_value
            }
            Op::Mux { select, then, otherwise } => {
                chance(select) * chance(then) + (1.0 - chance(select)) * chance(otherwise)
            }
            Op::Slice { whole, .. } if is_bit => chance(whole) * 0.6,
            Op::Slice { whole: a, .. }
            | Op::Binary(Operator::ShiftLeft | Operator::ShiftRight, a, _) => chance(a),
            _ if is_bit => 0.5,
            _ => 0.9,
        }
    }

    /// A register holds what its rules write, each as often as its guard holds.
    fn clock(&mut self, netlist: &Netlist, rules: &[Rule]) {
        // How often it is written, and how often with something other than zero.
        let mut sums = netlist.graph.table((0.0, 0.0));
        for rule in rules {
            let Target::Register(register) = rule.target else { continue };
            let often = rule.guard.iter().map(|&it| self.of(it)).product::<f32>().max(f32::EPSILON);
            sums[register].0 += often;
            sums[register].1 += often * self.0[rule.value];
        }
        for node in netlist.registers.iter().map(|register| register.node) {
            let (written, set): (f32, f32) = sums[node];
            let mut chance = set / written.max(f32::EPSILON);
            // Nothing tells how long a register that can hold its value does so.
            if written < 0.99 {
                chance = chance.clamp(0.3, 0.8);
            }
            self.0[node] = self.0[node].midpoint(chance);
        }
    }
}

/// The chance that each reset signal is high.
fn resets(graph: &Graph, rules: &[Rule]) -> PerNode<Option<f32>> {
    let mut votes: FxHashMap<Condition, isize> = FxHashMap::default();
    for rule in rules {
        if let [only] = rule.guard[..] {
            *votes.entry(only).or_default() +=
                if graph.value(rule.value).is_some() { 1 } else { -2 };
        }
    }
    let mut chances = graph.table(None);
    for (reset, _) in votes.into_iter().filter(|(_, votes)| *votes >= RESET_RULES) {
        chances[reset.node] = Some(if reset.level { RESET_CHANCE } else { 1.0 - RESET_CHANCE });
    }
    chances
}
