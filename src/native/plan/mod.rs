//! Cuts a netlist into partitions, and decides when each must run.
//!
//! A partition runs when it is *stale*, because something that it reads has changed, and its *gate*
//! is open. The gate is a condition without which nothing uses its results, typically a strobe. So a
//! strobe costs nothing in a block whose data stands still, and data costs nothing in a block that
//! is not strobed.
//!
//! The estimates in `odds` steer every choice here. They decide the speed, never a result.

mod cluster;
mod cones;
mod demand;
mod odds;
mod order;
mod rules;
mod strobes;

use std::collections::{BTreeMap, BTreeSet};

use super::netlist::graph::{Condition, Node};
use super::netlist::{Netlist, Target, Trigger};
use cluster::{Clusters, Item};
pub use cones::Cones;
use demand::Demand;
pub use odds::Odds;
pub use rules::Rule;
use strobes::Strobes;

/// Something whose value is kept in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Source {
    Node(Node),
    Memory(usize),
}

impl From<Target> for Source {
    fn from(target: Target) -> Self {
        match target {
            Target::Register(node) => Self::Node(node),
            Target::Word { memory, .. } => Self::Memory(memory),
        }
    }
}

/// A piece of code that runs as a whole. It has either results or rules.
#[derive(Default)]
pub struct Partition {
    pub gate: Option<Condition>,
    /// If there are any, the gate is that one of them is high.
    pub strobes: Vec<Node>,
    /// A change of any of these makes it stale.
    pub sources: BTreeSet<Source>,
    /// The stored nodes that it computes, each after those that it reads.
    pub results: Vec<Node>,
    /// Their guards leave the gate out.
    pub rules: Vec<Rule>,
}

impl Partition {
    /// Whether the two can run at the same edge.
    pub fn can_meet(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.strobes, &other.strobes);
        ours.is_empty() || theirs.is_empty() || ours.iter().any(|strobe| theirs.contains(strobe))
    }
}

/// The flip-flops and memories of one clock edge.
pub struct Domain {
    pub trigger: Trigger,
    /// The logic that only they read. It waits for the edge.
    pub logic: Vec<Partition>,
    pub updates: Vec<Partition>,
}

pub struct Plan {
    pub netlist: Netlist,
    pub cones: Cones,
    strobes: Strobes,
    pub odds: Odds,
    /// The logic of outputs and clocks, and all that several domains read.
    pub logic: Vec<Partition>,
    /// The largest first.
    pub domains: Vec<Domain>,
}

impl Plan {
    pub fn of(mut netlist: Netlist) -> Self {
        let strobes = Strobes::find(&netlist);
        let split = |update| rules::split(&mut netlist.graph, update);
        let mut rules: Vec<Rule> = netlist.updates.iter().flat_map(split).collect();
        let mut odds = Odds::estimate(&netlist, &rules);
        rules::choose_gates(&mut rules, &netlist.graph, &strobes, &odds);
        let mut rules = strobes.specialise(&mut netlist.graph, rules, &odds);
        odds.extend(&netlist.graph);
        rules::choose_gates(&mut rules, &netlist.graph, &strobes, &odds);

        let roots = roots(&netlist, &rules);
        let cones = Cones::cut(&netlist.graph, &strobes, &roots, &rules);
        let demand = Demand::trace(&netlist.graph, &cones, &odds, &roots, &rules);

        let mut updates: BTreeMap<Trigger, Clusters> = BTreeMap::new();
        for mut rule in rules {
            rule.guard.retain(|condition| Some(*condition) != rule.gate);
            let item = Item::of_rule(&rule, &netlist.graph, &cones, &odds);
            updates.entry(rule.trigger).or_default().add(item, 0, &odds).1.rules.push(rule);
        }
        let mut logic = cluster::logic(&netlist.graph, &cones, &demand, &odds);
        let finish = |clusters: Clusters| clusters.finish(&netlist.graph, &strobes);
        let mut take_logic = |edge| order::logic(logic.remove(&edge).map_or(Vec::new(), finish));
        let mut domains: Vec<Domain> = (updates.into_iter())
            .map(|(trigger, updates)| Domain {
                trigger,
                logic: take_logic(Some(trigger)),
                updates: order::updates(finish(updates)),
            })
            .collect();
        domains.sort_by_key(|domain| std::cmp::Reverse(domain.updates.len()));
        let logic = take_logic(None);
        Self { logic, domains, odds, cones, strobes, netlist }
    }

    /// The stored nodes, each change of which opens or shuts a gate or a clock on `node`.
    pub fn togglers(&self, node: Node) -> Vec<Node> {
        match self.cones.is_stored(node) {
            true => vec![node],
            false => {
                self.strobes.members(&self.netlist.graph, node).expect("a gate is one of these")
            }
        }
    }

    /// Each list of partitions, in the order of [`Plan::logic`] and [`Plan::domains`].
    pub fn regions(&self) -> impl Iterator<Item = &[Partition]> {
        let domains = self.domains.iter().flat_map(|domain| [&domain.logic, &domain.updates]);
        [&self.logic].into_iter().chain(domains).map(Vec::as_slice)
    }
}

/// The nodes that must always be up to date: the outputs and the clocks.
fn roots(netlist: &Netlist, rules: &[Rule]) -> BTreeSet<Node> {
    let clocks = rules.iter().filter_map(|rule| match rule.trigger {
        Trigger::Edge(edge) => Some(edge.node),
        Trigger::Loop => None,
    });
    netlist.outputs.iter().flat_map(|port| port.limbs.iter().copied()).chain(clocks).collect()
}
