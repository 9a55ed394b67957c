//! Gathers nodes and rules that go stale together into one partition.
//!
//! Starting a partition has a price, and so has doing work that was not stale. Each item joins the
//! partition with which the sum of the two is expected to be lowest.

use std::collections::{BTreeMap, BTreeSet};

use super::demand::Demand;
use super::odds::Odds;
use super::{Cones, Partition, Rule, Source, Strobes};
use crate::native::netlist::Trigger;
use crate::native::netlist::graph::{Condition, Graph, Node, Op, PerNode};

/// In instructions: starting a partition, and comparing a result with the stored one.
const START: f32 = 25.0;
const STORE: f32 = 2.0;
/// What a partition costs in each clock by making the rows of flags longer.
const EXISTENCE: f32 = 0.1;
/// A partition with this much work takes no more.
const MOST_WORK: f32 = 150.0;
/// The chance that a source changes in a clock. The logic does not tell which do so more often.
const ACTIVITY: f32 = 0.01;
/// No branch is trusted to be taken less often than this.
const LEAST_CHANCE: f32 = 0.2;
/// A condition that holds more often than this is no use as a gate.
const MOST_OPEN: f32 = 0.6;

/// A node or a rule.
pub struct Item {
    gate: Option<Condition>,
    sources: BTreeSet<Source>,
    work: f32,
    /// The first test of a rule, behind which all its work lies. Rules can share it.
    test: Option<Condition>,
}

impl Item {
    pub fn of_rule(rule: &Rule, graph: &Graph, cones: &Cones, odds: &Odds) -> Self {
        let mut work = STORE + rule.data().map(|node| cones.cost(node) as f32).sum::<f32>();
        for condition in rule.guard.iter().rev() {
            work = work * odds.of(*condition).max(LEAST_CHANCE)
                + 1.0
                + cones.cost(condition.node) as f32;
        }
        let (gate, sources) = (rule.gate, cones.sources(graph, rule.reads()));
        Self { gate, sources, work, test: rule.guard.first().copied() }
    }
}

struct Cluster {
    partition: Partition,
    /// The chance that none of its sources changes in a clock.
    calm: f32,
    work: f32,
    tests: BTreeSet<Condition>,
}

/// The partitions of one region, in the order in which they run.
#[derive(Default)]
pub struct Clusters(Vec<Cluster>);

impl Clusters {
    /// Finds a place for `item` in the partition `earliest` or later.
    pub fn add(&mut self, item: Item, earliest: usize, odds: &Odds) -> (usize, &mut Partition) {
        let calm_of = |sources: &mut dyn Iterator<Item = &Source>| -> f32 {
            let is_reset = |source: &Source| {
                let is_exceptional = |node, level| odds.is_exceptional(Condition { node, level });
                matches!(*source, Source::Node(node) if is_exceptional(node, true) || is_exceptional(node, false))
            };
            (1.0 - ACTIVITY).powi(sources.filter(|source| !is_reset(source)).count() as i32)
        };
        let price = |calm: f32, work: f32| (1.0 - calm) * (START + work) + EXISTENCE;
        let alone = price(calm_of(&mut item.sources.iter()), item.work);
        let joined = |cluster: &Cluster| {
            let Partition { sources, results, .. } = &cluster.partition;
            let is_own =
                |source: &Source| matches!(source, Source::Node(it) if results.contains(it));
            let mut new = item.sources.iter().filter(|it| !sources.contains(it) && !is_own(it));
            let shared = item.test.filter(|test| cluster.tests.contains(test));
            let work = item.work * shared.map_or(1.0, |test| odds.of(test).max(LEAST_CHANCE));
            (cluster.calm * calm_of(&mut new), cluster.work + work)
        };
        let candidates = self.0.iter().enumerate().skip(earliest);
        let best = candidates
            .filter(|(_, cluster)| cluster.partition.gate == item.gate && cluster.work < MOST_WORK)
            .map(|(index, cluster)| {
                let (calm, work) = joined(cluster);
                (index, price(calm, work) - price(cluster.calm, cluster.work))
            })
            .filter(|(_, added)| *added < alone)
            .min_by(|a, b| a.1.total_cmp(&b.1));
        let index = best.map_or(self.0.len(), |(index, _)| index);
        if best.is_none() {
            let partition = Partition { gate: item.gate, ..Partition::default() };
            self.0.push(Cluster { partition, calm: 1.0, work: 0.0, tests: BTreeSet::new() });
        }
        let cluster = &mut self.0[index];
        (cluster.calm, cluster.work) = joined(cluster);
        cluster.tests.extend(item.test);
        let Partition { sources, results, .. } = &mut cluster.partition;
        sources.extend(item.sources);
        results.iter().for_each(|&own| _ = sources.remove(&Source::Node(own)));
        (index, &mut cluster.partition)
    }

    pub fn finish(self, graph: &Graph, strobes: &Strobes) -> Vec<Partition> {
        let partition = |Cluster { partition, .. }| {
            let gate = partition.gate.filter(|gate| gate.level);
            let strobes = gate.and_then(|gate| strobes.members(graph, gate.node));
            Partition { strobes: strobes.unwrap_or_default(), ..partition }
        };
        self.0.into_iter().map(partition).collect()
    }
}

/// The partitions of the stored logic, by the edge that needs them.
pub fn logic(
    graph: &Graph,
    cones: &Cones,
    demand: &Demand,
    odds: &Odds,
) -> BTreeMap<Option<Trigger>, Clusters> {
    let (regions, places) = (BTreeMap::new(), graph.table(None));
    let mut placer = Placer { graph, cones, demand, odds, regions, places };
    graph.nodes().for_each(|node| _ = placer.place(node));
    placer.regions
}

/// A region, and a partition within it.
type Place = (Option<Trigger>, usize);

struct Placer<'a> {
    graph: &'a Graph,
    cones: &'a Cones,
    demand: &'a Demand,
    odds: &'a Odds,
    regions: BTreeMap<Option<Trigger>, Clusters>,
    places: PerNode<Option<Place>>,
}

impl Placer<'_> {
    /// Places `node` no earlier than what it reads, and later than its gate.
    fn place(&mut self, node: Node) -> Option<Place> {
        let is_logic = self.cones.is_stored(node) && !matches!(self.graph.op(node), Op::State(_));
        if self.places[node].is_some() || !is_logic {
            return self.places[node];
        }
        let (usage, odds) = (self.demand.0[node].as_ref()?, self.odds);
        let gate =
            usage.conditions.iter().copied().min_by(|a, b| odds.of(*a).total_cmp(&odds.of(*b)));
        let gate = gate.filter(|gate| odds.of(*gate) < MOST_OPEN);
        let sources = self.cones.sources_of_stored(self.graph, node);
        let inputs = sources.iter().filter_map(|source| match source {
            Source::Node(input) => Some((*input, 0)),
            Source::Memory(_) => None,
        });
        let earliest = (inputs.chain(gate.map(|gate| (gate.node, 1))))
            .filter_map(|(input, gap)| {
                self.place(input).filter(|place| place.0 == usage.edge).map(|place| place.1 + gap)
            })
            .max();
        let item = Item { gate, sources, work: self.cones.work(node) as f32 + STORE, test: None };
        let region = self.regions.entry(usage.edge).or_default();
        let (index, partition) = region.add(item, earliest.unwrap_or(0), odds);
        partition.results.push(node);
        self.places[node] = Some((usage.edge, index));
        self.places[node]
    }
}
