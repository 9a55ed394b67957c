//! Where everything is in a simulation's memory, which is an array of 64-bit slots.

use std::collections::BTreeMap;

use crate::native::netlist::graph::{Condition, Node, Op, PerNode};
use crate::native::netlist::{Target, Trigger};
use crate::native::plan::{Domain, Partition, Plan, Source};

pub type Slot = usize;

/// A bit for each output that has changed. The last bit stands for all further outputs.
pub const CHANGED: Slot = 0;
/// The bits of `CHANGED` that end a run.
pub const WATCHED: Slot = 1;
/// The edges of the clock that are still to be run.
pub const EDGES: Slot = 2;
/// Counts the edges that others have caused down to where they are an oscillation.
pub const ROUNDS: Slot = 3;
/// The bytes in the queue.
pub const QUEUED: Slot = 4;

/// Some bits of some slots.
#[derive(Clone, Default)]
pub struct Bits(pub BTreeMap<Slot, u64>);

impl Bits {
    /// Adds bit `index` of a row of slots that begins at `first`.
    pub fn add(&mut self, first: Slot, index: usize) {
        *self.0.entry(first + index / 64).or_default() |= 1 << (index % 64);
    }

    pub fn extend(&mut self, other: &Self) {
        other.0.iter().for_each(|(slot, mask)| *self.0.entry(*slot).or_default() |= mask);
    }
}

/// What a change of a source does.
#[derive(Clone, Default)]
pub struct Effects {
    /// Partitions that go stale, and outputs that have changed.
    pub sets: Bits,
    /// Gates that open or shut, and clocks that come or go.
    pub toggles: Bits,
}

/// Rows of slots, with a bit for each partition of a region.
#[derive(Clone, Copy)]
pub struct Flags {
    pub stale: Slot,
    pub open: Slot,
    /// For updates: was stale and open as the edge came.
    pub due: Slot,
}

pub struct Layout {
    /// Every slot at power-on.
    pub image: Vec<u64>,
    /// Of the stored nodes.
    pub slots: PerNode<Slot>,
    /// For a register that two edges at once may both write: its value with the waiting writes.
    pub latest: BTreeMap<Node, Slot>,
    /// The first slot of each.
    pub memories: Vec<Slot>,
    /// In the order of [`Plan::regions`].
    flags: Vec<Flags>,
    /// A bit for each domain whose clock is at its active level, now and when last looked at.
    pub active: Slot,
    pub was_active: Slot,
    /// The same for each that may have something to do at its next edge.
    pub awake: Slot,
    /// For each that is awake and has an edge now.
    pub fired: Slot,
    /// And for each of those that has an update due.
    pub busy: Slot,
    /// The writes that wait for the end of an edge, each as an address and a value.
    pub queue: Slot,
    pub effects: BTreeMap<Source, Effects>,
}

impl Layout {
    pub fn of(plan: &Plan) -> Self {
        let (netlist, graph) = (&plan.netlist, &plan.netlist.graph);
        let mut layout = Self {
            image: vec![u64::MAX, 0, 0, 0, 0],
            slots: graph.table(Slot::MAX),
            latest: BTreeMap::new(),
            memories: Vec::new(),
            flags: Vec::new(),
            active: 0,
            was_active: 0,
            awake: 0,
            fired: 0,
            busy: 0,
            queue: 0,
            effects: BTreeMap::new(),
        };
        // No clock makes an edge by the level that it has at power-on.
        layout.active = layout.row(plan.domains.len(), false);
        layout.was_active = layout.row(plan.domains.len(), true);
        layout.awake = layout.row(plan.domains.len(), true);
        layout.busy = layout.row(plan.domains.len(), false);
        layout.fired = layout.row(plan.domains.len(), false);
        for region in plan.regions() {
            let [stale, open, due] = [true, true, false].map(|set| layout.row(region.len(), set));
            layout.flags.push(Flags { stale, open, due });
        }
        for node in graph.nodes().filter(|&node| plan.cones.is_stored(node)) {
            let value = if let Op::Constant(value) = graph.op(node) { value } else { 0 };
            layout.slots[node] = layout.append(&[value]);
        }
        for register in &netlist.registers {
            layout.image[layout.slots[register.node]] = register.initial;
        }
        let rules = || plan.regions().flatten().flat_map(|partition| &partition.rules);
        let mut triggers = BTreeMap::new();
        for rule in rules() {
            if let Target::Register(node) = rule.target
                && *triggers.entry(node).or_insert(rule.trigger) != rule.trigger
                && !layout.latest.contains_key(&node)
            {
                let slot = layout.append(&[layout.image[layout.slots[node]]]);
                layout.latest.insert(node, slot);
            }
        }
        layout.queue = layout.append(&vec![0; 2 * rules().count()]);
        layout.memories = netlist.memories.iter().map(|words| layout.append(words)).collect();
        layout.find_effects(plan);
        layout
    }

    pub fn logic_flags(&self, domain: Option<usize>) -> Flags {
        self.flags[domain.map_or(0, |number| 1 + 2 * number)]
    }

    pub fn update_flags(&self, domain: usize) -> Flags {
        self.flags[2 + 2 * domain]
    }

    fn append(&mut self, values: &[u64]) -> Slot {
        self.image.extend(values);
        self.image.len() - values.len()
    }

    /// A row of `count` bits.
    fn row(&mut self, count: usize, set: bool) -> Slot {
        let first = self.append(&vec![0; count.div_ceil(64)]);
        (0..count)
            .for_each(|index| self.image[first + index / 64] |= u64::from(set) << (index % 64));
        first
    }

    fn effects_of(&mut self, node: Node) -> &mut Effects {
        self.effects.entry(Source::Node(node)).or_default()
    }

    fn find_effects(&mut self, plan: &Plan) {
        for (region, flags) in plan.regions().zip(self.flags.clone()) {
            for (index, Partition { gate, sources, .. }) in region.iter().enumerate() {
                for &source in sources {
                    self.effects.entry(source).or_default().sets.add(flags.stale, index);
                }
                if let Some(gate) = gate {
                    self.follow(plan, *gate, flags.open, index);
                }
            }
        }
        for (index, domain) in plan.domains.iter().enumerate() {
            if let Trigger::Edge(edge) = domain.trigger {
                self.follow(plan, edge, self.active, index);
            }
            for partition in
                domain.logic.iter().chain(&domain.updates).filter(|_| can_sleep(domain))
            {
                let gates = partition.gate.into_iter().flat_map(|gate| plan.togglers(gate.node));
                let targets = partition.rules.iter().map(|rule| rule.target.into());
                for source in
                    gates.map(Source::Node).chain(targets).chain(partition.sources.clone())
                {
                    self.effects.entry(source).or_default().sets.add(self.awake, index);
                }
            }
        }
        for (index, port) in plan.netlist.outputs.iter().enumerate() {
            for &limb in &port.limbs {
                self.effects_of(limb).sets.add(CHANGED, index.min(63));
            }
        }
    }

    /// Makes a bit tell at all times whether `condition` holds.
    fn follow(&mut self, plan: &Plan, condition: Condition, first: Slot, index: usize) {
        let mut holds = !condition.level;
        for node in plan.togglers(condition.node) {
            holds ^= self.image[self.slots[node]] == 1;
            self.effects_of(node).toggles.add(first, index);
        }
        let slot = &mut self.image[first + index / 64];
        *slot = *slot & !(1 << (index % 64)) | u64::from(holds) << (index % 64);
    }
}

/// Whether it is so small that waking it at each change costs less than looking at each edge.
pub fn can_sleep(domain: &Domain) -> bool {
    domain.logic.len() + domain.updates.len() <= 8
}
