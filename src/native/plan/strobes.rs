//! Specialises rules for each of a design's phase strobes.
//!
//! Strobes that are decoded from one counter reach much of a design, and each would make all its
//! readers stale twice. But only one is high at a time. So a rule becomes one rule for each strobe
//! and one for none, in which the strobes are constants, and which have them as their gates.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Odds;
use super::rules::{self, Rule};
use crate::native::netlist::graph::{Condition, Graph, Node, Op, Operator, PerNode};
use crate::native::netlist::{Netlist, Target, Trigger, Update};

/// One-bit registers of which at most one is ever high.
#[derive(Default)]
pub struct Strobes(Vec<Node>);

impl Strobes {
    /// The largest set whose members each need another value of the same counter to rise.
    pub fn find(netlist: &Netlist) -> Self {
        let graph = &netlist.graph;
        let mut writers = graph.table(0);
        let updates = netlist.updates.iter().filter_map(|update| match update.target {
            Target::Register(register) => Some((register, update)),
            Target::Word { .. } => None,
        });
        updates.clone().for_each(|(register, _)| writers[register] += 1);
        netlist.registers.iter().filter(|it| it.initial != 0).for_each(|it| writers[it.node] = 0);

        let mut sets: BTreeMap<(Trigger, Node), BTreeMap<u64, Node>> = BTreeMap::new();
        for (register, update) in updates.filter(|it| writers[it.0] == 1 && graph.width(it.0) == 1)
        {
            let needed =
                graph.conjuncts(graph.high(update.value)).into_iter().filter(|it| it.level);
            for (counter, value) in needed.filter_map(|condition| graph.comparison(condition.node))
            {
                sets.entry((update.trigger, counter)).or_default().insert(value, register);
            }
        }
        let largest = sets.into_values().filter(|set| set.len() > 1).max_by_key(BTreeMap::len);
        let mut members: Vec<Node> = largest.unwrap_or_default().into_values().collect();
        members.sort_unstable();
        members.dedup();
        Self(members)
    }

    /// The strobes that `node` is the OR of, if it is nothing else. As they exclude each other, it
    /// changes with each of them, and can be a gate without being computed.
    pub fn members(&self, graph: &Graph, node: Node) -> Option<Vec<Node>> {
        match graph.op(node) {
            Op::Binary(Operator::Or, a, b) => {
                let mut both = [self.members(graph, a)?, self.members(graph, b)?].concat();
                both.sort_unstable();
                both.dedup();
                Some(both)
            }
            _ => self.0.contains(&node).then(|| vec![node]),
        }
    }

    /// Leaves alone the rules that a reset or the like keeps quiet already.
    pub fn specialise(&self, graph: &mut Graph, rules: Vec<Rule>, odds: &Odds) -> Vec<Rule> {
        let mut is_reached = graph.table(false);
        for node in graph.nodes() {
            is_reached[node] =
                self.0.contains(&node) || graph.operands(node).any(|it| is_reached[it]);
        }
        let highs = [None].into_iter().chain(self.0.iter().copied().map(Some));
        let phase = |high| Phase { high, is_reached: &is_reached, known: FxHashMap::default() };
        let mut phases: Vec<Phase> = highs.map(phase).collect();

        let mut specialised = Vec::new();
        for rule in rules {
            let has_other_gate =
                rule.gate.is_some_and(|gate| !is_reached[gate.node] && odds.is_exceptional(gate));
            if has_other_gate || !rule.reads().any(|node| is_reached[node]) {
                specialised.push(rule);
                continue;
            }
            // Each form of the rule, and the strobes that give it. The first is that of none.
            let mut forms: Vec<(Update, Vec<Node>)> = Vec::new();
            for phase in &mut phases {
                let form = phase.form(graph, &rule);
                match forms.iter_mut().find(|known| known.0 == form) {
                    Some(known) => known.1.extend(phase.high),
                    None => forms.push((form, Vec::from_iter(phase.high))),
                }
            }
            let others: Vec<_> = forms[1..].iter().flat_map(|form| form.1.clone()).collect();
            for (index, (form, strobes)) in forms.iter().enumerate() {
                let gate = match index {
                    0 => any_of(graph, &others).map(|any| !any),
                    _ => any_of(graph, strobes),
                };
                specialised.extend(rules::split(graph, form).into_iter().map(|mut rule| {
                    rule.guard.extend(gate);
                    rule
                }));
            }
        }
        specialised
    }
}

fn any_of(graph: &mut Graph, strobes: &[Node]) -> Option<Condition> {
    let mut nodes = strobes.to_vec();
    nodes.sort_unstable();
    let node = nodes.into_iter().reduce(|any, strobe| graph.or(any, strobe))?;
    Some(Condition { node, level: true })
}

/// The logic while one strobe is high, or none.
struct Phase<'a> {
    high: Option<Node>,
    /// The nodes that depend on a strobe.
    is_reached: &'a PerNode<bool>,
    known: FxHashMap<Node, Node>,
}

impl Phase<'_> {
    fn form(&mut self, graph: &mut Graph, rule: &Rule) -> Update {
        let guard =
            rule.guard.iter().map(|it| Condition { node: self.node(graph, it.node), ..*it });
        let guard: Vec<_> = guard.collect();
        let enable = graph.all_of(&guard);
        let Rule { trigger, mut target, mut value, .. } = *rule;
        if graph.value(enable) != Some(0) {
            value = self.node(graph, value);
            if let Target::Word { address, .. } = &mut target {
                *address = self.node(graph, *address);
            }
        }
        Update { trigger, enable, target, value }
    }

    fn node(&mut self, graph: &mut Graph, node: Node) -> Node {
        if !self.is_reached[node] {
            return node;
        } else if let Some(&known) = self.known.get(&node) {
            return known;
        }
        let new = match graph.op(node) {
            Op::State(_) => graph.constant((self.high == Some(node)).into(), 1),
            _ => graph.rebuild(node, |graph, operand| self.node(graph, operand)),
        };
        self.known.insert(node, new);
        new
    }
}
