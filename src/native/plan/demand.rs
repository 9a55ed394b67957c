//! Finds when the value of each node matters: at which clock edge, and under which conditions.
//!
//! An arm of a multiplexer matters only while it is selected, and an operand of an AND only while
//! the other is high. While such a condition is false, the node may be left out of date. The
//! condition itself is always right when it is needed, as it matters wherever the multiplexer does.

use std::collections::BTreeSet;

use super::odds::Odds;
use super::{Cones, Rule};
use crate::native::netlist::Trigger;
use crate::native::netlist::graph::{Condition, Graph, Node, Op, Operator, PerNode};

/// What all uses of a node have in common.
#[derive(Clone, Default)]
pub struct Use {
    /// `None` if it is needed at any time.
    pub edge: Option<Trigger>,
    /// Only those that can be gates.
    pub conditions: Vec<Condition>,
}

/// `None` for a node that nothing uses.
pub struct Demand(pub PerNode<Option<Use>>);

impl Demand {
    pub fn trace(
        graph: &Graph,
        cones: &Cones,
        odds: &Odds,
        roots: &BTreeSet<Node>,
        rules: &[Rule],
    ) -> Self {
        let mut demand = Self(graph.table(None));
        let under = |outer: &Use, condition: Condition| {
            let mut inner = outer.clone();
            for part in graph.conjuncts(condition).into_iter().chain([condition]) {
                if cones.can_gate(part.node) && !inner.conditions.contains(&part) {
                    inner.conditions.push(part);
                }
            }
            inner
        };
        roots.iter().for_each(|&root| demand.note(root, &Use::default()));
        for rule in rules {
            let edge = Some(rule.trigger).filter(|trigger| *trigger != Trigger::Loop);
            let mut so_far = Use { edge, conditions: Vec::new() };
            for &condition in &rule.guard {
                demand.note(condition.node, &so_far);
                so_far = under(&so_far, condition);
            }
            rule.data().for_each(|node| demand.note(node, &so_far));
        }
        for node in graph.nodes().rev() {
            let Some(outer) = demand.0[node].clone() else { continue };
            match graph.op(node) {
                Op::Mux { select, then, otherwise } => {
                    demand.note(select, &outer);
                    demand.note(then, &under(&outer, graph.high(select)));
                    demand.note(otherwise, &under(&outer, !graph.high(select)));
                }
                Op::Binary(Operator::And, a, b) if graph.width(node) == 1 => {
                    let [first, second] = odds.likelier_first(a, b, false);
                    demand.note(first, &outer);
                    demand.note(second, &under(&outer, graph.high(first)));
                }
                _ => graph.operands(node).for_each(|operand| demand.note(operand, &outer)),
            }
        }
        demand
    }

    fn note(&mut self, node: Node, new: &Use) {
        let common = self.0[node].get_or_insert_with(|| new.clone());
        common.edge = common.edge.filter(|_| common.edge == new.edge);
        common.conditions.retain(|condition| new.conditions.contains(condition));
    }
}
