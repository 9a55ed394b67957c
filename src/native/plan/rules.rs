//! Splits each register's next value into the writes that it stands for.
//!
//! A kernel's `if strobe { d = x }` arrives as a multiplexer between `x` and the register itself.
//! As a write under a guard, it needs no work while the guard is false.

use rustc_hash::FxHashMap;

use super::Strobes;
use super::odds::Odds;
use crate::native::netlist::graph::{Condition, Graph, Node, Op, Operator};
use crate::native::netlist::{Target, Trigger, Update};

/// A condition that holds more often than this is not worth a gate.
const RARE: f32 = 0.35;
/// Nor is one that must be computed for fewer rules than this.
const FEWEST_USES: usize = 4;

/// A write at an edge. The guards of one target's rules exclude each other.
#[derive(Clone)]
pub struct Rule {
    pub trigger: Trigger,
    /// All of these must hold.
    pub guard: Vec<Condition>,
    /// The one of them that its partition waits for.
    pub gate: Option<Condition>,
    pub target: Target,
    pub value: Node,
}

impl Rule {
    /// What it evaluates once the guard holds.
    pub fn data(&self) -> impl Iterator<Item = Node> + use<> {
        let address = match self.target {
            Target::Word { address, .. } => Some(address),
            Target::Register(_) => None,
        };
        address.into_iter().chain([self.value])
    }

    pub fn reads(&self) -> impl Iterator<Item = Node> {
        self.guard.iter().map(|condition| condition.node).chain(self.data())
    }
}

pub fn split(graph: &mut Graph, update: &Update) -> Vec<Rule> {
    let Update { trigger, enable, target, value } = *update;
    let writes = match target {
        Target::Register(register) => {
            Splitter { graph, register, known: FxHashMap::default() }.writes(value)
        }
        Target::Word { .. } => None,
    };
    let enable = graph.conjuncts(graph.high(enable));
    let rule = |Write { guard, value, .. }| {
        Some(Rule {
            trigger,
            guard: conjunction(graph, guard, &enable)?,
            gate: None,
            target,
            value,
        })
    };
    writes
        .unwrap_or_else(|| vec![Write::always(value, None)])
        .into_iter()
        .filter_map(rule)
        .collect()
}

/// Gives each rule the gate that is open least and costs least, and puts that first in its guard.
pub fn choose_gates(rules: &mut [Rule], graph: &Graph, strobes: &Strobes, odds: &Odds) {
    let mut uses: FxHashMap<Condition, usize> = FxHashMap::default();
    for condition in rules.iter().flat_map(|rule| &rule.guard) {
        *uses.entry(*condition).or_default() += 1;
    }
    for rule in rules {
        rule.guard.sort_by(|a, b| odds.of(*a).total_cmp(&odds.of(*b)));
        let rank = |condition: &Condition| {
            let is_rare = odds.of(*condition) < RARE;
            if strobes.members(graph, condition.node).is_some() {
                Some(if condition.level { 0 } else { 2 })
            } else if matches!(graph.op(condition.node), Op::State(_)) {
                (is_rare && (condition.level || odds.is_exceptional(*condition))).then_some(1)
            } else {
                // Unlike a flip-flop, it must be evaluated whenever it may have changed.
                (is_rare && uses[condition] >= FEWEST_USES).then_some(3)
            }
        };
        let ranked = rule.guard.iter().filter_map(|condition| Some((rank(condition)?, *condition)));
        rule.gate = ranked.min_by_key(|(rank, _)| *rank).map(|(_, gate)| gate);
        rule.guard.sort_by_key(|condition| Some(*condition) != rule.gate);
    }
}

/// Both guards as one, without what the rest implies, unless they contradict each other.
fn conjunction(
    graph: &Graph,
    mut all: Vec<Condition>,
    more: &[Condition],
) -> Option<Vec<Condition>> {
    all.extend(more);
    all.sort_unstable();
    all.dedup();
    let are_rivals = |a: Node, b: Node| match (graph.comparison(a), graph.comparison(b)) {
        (Some(a), Some(b)) => a.0 == b.0 && a.1 != b.1,
        _ => false,
    };
    let is_low = |node| all.iter().any(|other| other.level && are_rivals(other.node, node));
    let is_impossible = |condition: &Condition| {
        graph.value(condition.node).is_some()
            || all.contains(&!*condition)
            || (condition.level && is_low(condition.node))
    };
    let needed = all.iter().copied().filter(|condition| condition.level || !is_low(condition.node));
    (!all.iter().any(is_impossible)).then(|| needed.collect())
}

#[derive(Clone)]
struct Write {
    /// The multiplexer and the side at which the value enters.
    origin: Option<(Node, bool)>,
    guard: Vec<Condition>,
    value: Node,
}

impl Write {
    fn always(value: Node, origin: Option<(Node, bool)>) -> Self {
        Self { origin, guard: Vec::new(), value }
    }
}

struct Splitter<'a> {
    graph: &'a mut Graph,
    register: Node,
    known: FxHashMap<Node, Option<Vec<Write>>>,
}

impl Splitter<'_> {
    /// The writes that make `next`, if it can leave the register as it is.
    fn writes(&mut self, next: Node) -> Option<Vec<Write>> {
        if next <= self.register {
            return (next == self.register).then(Vec::new);
        }
        if let Some(known) = self.known.get(&next) {
            return known.clone();
        }
        let writes = self.as_mux(next).map(|(select, arms)| {
            let [then, otherwise] = [(arms[0], true), (arms[1], false)].map(|(arm, side)| {
                self.writes(arm).unwrap_or_else(|| vec![Write::always(arm, Some((next, side)))])
            });
            self.merge(select, then, otherwise)
        });
        self.known.insert(next, writes.clone());
        writes
    }

    /// `node` as a multiplexer with the register behind one arm. For one bit, gates count too.
    fn as_mux(&mut self, node: Node) -> Option<(Node, [Node; 2])> {
        match self.graph.op(node) {
            Op::Mux { select, then, otherwise } => {
                self.writes(then).or_else(|| self.writes(otherwise))?;
                Some((select, [then, otherwise]))
            }
            Op::Binary(operator @ (Operator::And | Operator::Or), a, b)
                if self.graph.width(node) == 1 =>
            {
                let (select, kept) =
                    [(a, b), (b, a)].into_iter().find(|(_, kept)| self.writes(*kept).is_some())?;
                Some(match operator {
                    Operator::And => (select, [kept, self.graph.constant(0, 1)]),
                    _ => (select, [self.graph.constant(1, 1), kept]),
                })
            }
            _ => None,
        }
    }

    /// A write that both arms lead to stays one write, or their number would double at each step.
    fn merge(&mut self, select: Node, then: Vec<Write>, mut otherwise: Vec<Write>) -> Vec<Write> {
        let graph = &mut *self.graph;
        let mut guarded = Vec::new();
        for mut write in then {
            let mut condition = select;
            if let Some(at) = otherwise.iter().position(|other| other.origin == write.origin) {
                let (common, theirs): (Vec<_>, Vec<_>) =
                    otherwise.remove(at).guard.into_iter().partition(|it| write.guard.contains(it));
                write.guard.retain(|it| !common.contains(it));
                let (ours, theirs) = (graph.all_of(&write.guard), graph.all_of(&theirs));
                (condition, write.guard) = (graph.mux(select, ours, theirs), common);
            }
            guarded.push((write, graph.high(condition)));
        }
        guarded.extend(otherwise.into_iter().map(|write| (write, !graph.high(select))));
        let restrict = |(write, condition): (Write, Condition)| {
            let guard = conjunction(graph, write.guard, &graph.conjuncts(condition))?;
            Some(Write { guard, ..write })
        };
        guarded.into_iter().filter_map(restrict).collect()
    }
}
