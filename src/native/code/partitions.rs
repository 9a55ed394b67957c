//! The code of one partition: compute, compare with what is stored, and pass a change on.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder};

use super::emitter::{Emitter, offset};
use super::sharing::{Position, Sharing};
use super::values::{FEWEST_ARMS, WIDEST_SUBJECT};
use crate::native::netlist::Target;
use crate::native::netlist::graph::{Condition, Node};
use crate::native::plan::{Partition, Rule, Source};

/// What the rules of a partition need to know of the edge that they are part of.
#[derive(Clone, Copy)]
pub struct Edge<'a> {
    pub sharing: &'a Sharing<'a>,
    pub position: Position,
}

impl Emitter<'_, '_> {
    pub fn logic(&mut self, partition: &Partition) {
        for &node in &partition.results {
            let (new, slot) = (self.compute(node), self.layout.slots[node]);
            self.known.push((node, new));
            let Some(effects) = self.layout.effects.get(&Source::Node(node)) else {
                self.store(slot, new);
                continue;
            };
            let old = self.load(slot);
            let differs = self.code.ins().icmp(IntCC::NotEqual, new, old);
            self.when(differs, |it| {
                it.store(slot, new);
                it.apply(effects);
            });
        }
    }

    pub fn updates(&mut self, partition: &Partition, edge: Edge) {
        // What one rule writes in place and another reads is fetched before either runs.
        let (graph, cones) = (&self.plan.netlist.graph, &self.plan.cones);
        let reads: Vec<_> =
            partition.rules.iter().map(|it| cones.sources(graph, it.reads())).collect();
        let mut early = BTreeSet::new();
        for (writer, rule) in partition.rules.iter().enumerate() {
            let is_read = |(reader, sources): (usize, &BTreeSet<Source>)| {
                reader != writer && sources.contains(&rule.target.into())
            };
            if let Target::Register(register) = rule.target
                && !edge.sharing.must_wait(rule.target, edge.position)
                && reads.iter().enumerate().any(is_read)
            {
                early.insert(register);
            }
        }
        for register in early {
            let value = self.value(register);
            self.known.push((register, value));
        }
        self.decide(partition.rules.clone(), edge);
    }

    /// Tests each condition once for all the rules that have it.
    fn decide(&mut self, mut rules: Vec<Rule>, edge: Edge) {
        for rule in rules.extract_if(.., |rule| rule.guard.is_empty()) {
            self.write(&rule, edge);
        }
        while !rules.is_empty() {
            let mut uses: BTreeMap<Node, usize> = BTreeMap::new();
            let mut labels: BTreeMap<Node, BTreeSet<u64>> = BTreeMap::new();
            let mut matches: BTreeMap<Node, usize> = BTreeMap::new();
            for &condition in rules.iter().flat_map(|rule| &rule.guard) {
                *uses.entry(condition.node).or_default() += 1;
                if let Some((subject, label)) = self.label(condition) {
                    labels.entry(subject).or_default().insert(label);
                    *matches.entry(subject).or_default() += 1;
                }
            }
            let guards = rules.iter().flat_map(|rule| &rule.guard);
            let commonest = guards.rev().map(|it| it.node).max_by_key(|node| uses[node]);
            let commonest = commonest.expect("the rules that are left have guards");
            matches.retain(|subject, count| {
                labels[subject].len() >= FEWEST_ARMS && *count > uses[&commonest]
            });
            match matches.into_iter().max_by_key(|(_, count)| *count) {
                Some((subject, _)) => self.decide_by_label(subject, &mut rules, edge),
                None => self.decide_by_level(commonest, &mut rules, edge),
            }
        }
    }

    /// The subject and the label, if a jump by that subject can stand for `condition`.
    fn label(&self, condition: Condition) -> Option<(Node, u64)> {
        let graph = &self.plan.netlist.graph;
        let is_computed = condition.level && !self.plan.cones.is_stored(condition.node);
        graph
            .comparison(condition.node)
            .filter(|it| is_computed && graph.width(it.0) <= WIDEST_SUBJECT)
    }

    fn decide_by_level(&mut self, node: Node, rules: &mut Vec<Rule>, edge: Edge) {
        let [high, low, end] = self.blocks();
        let condition = Condition { node, level: true };
        self.branch(condition, high, low);
        for (block, condition) in [(high, condition), (low, !condition)] {
            self.branch_of(block, end, condition, rules, edge);
        }
        self.enter(end);
    }

    fn decide_by_label(&mut self, subject: Node, rules: &mut Vec<Rule>, edge: Edge) {
        let guards = rules.iter().flat_map(|rule| &rule.guard);
        let conditions: BTreeMap<u64, Condition> = guards
            .filter_map(|&it| Some((self.label(it).filter(|label| label.0 == subject)?.1, it)))
            .collect();
        let arms: Vec<_> = conditions.keys().map(|&it| (it, self.code.create_block())).collect();
        let ([end], subject) = (self.blocks(), self.value(subject));
        self.switch(subject, &arms, end);
        for (label, block) in arms {
            self.branch_of(block, end, conditions[&label], rules, edge);
        }
        self.enter(end);
    }

    /// Fills `block` with the rules that have `condition`, which holds there.
    fn branch_of(
        &mut self,
        block: Block,
        end: Block,
        condition: Condition,
        rules: &mut Vec<Rule>,
        edge: Edge,
    ) {
        let mut taken =
            Vec::from_iter(rules.extract_if(.., |rule| rule.guard.contains(&condition)));
        taken.iter_mut().for_each(|rule| rule.guard.retain(|other| *other != condition));
        self.arm(block, end, |it| {
            it.decide(taken, edge);
            None
        });
    }

    fn write(&mut self, rule: &Rule, edge: Edge) {
        let (layout, new) = (self.layout, self.value(rule.value));
        let (base, offset) = match rule.target {
            Target::Register(register) => (self.base(), offset(layout.slots[register])),
            Target::Word { memory, address } => {
                let address = self.value(address);
                (self.word_address(address), offset(layout.memories[memory]))
            }
        };
        let mut effects = layout.effects.get(&rule.target.into()).cloned().unwrap_or_default();
        effects.sets.extend(&edge.sharing.rivals(rule.target, edge.position, layout));
        let latest = match rule.target {
            Target::Register(register) => layout.latest.get(&register).copied(),
            Target::Word { .. } => None,
        };
        let must_wait = edge.sharing.must_wait(rule.target, edge.position);
        if effects.sets.0.is_empty()
            && effects.toggles.0.is_empty()
            && latest.is_none()
            && !must_wait
        {
            return self.store_at(base, offset, new);
        }
        let old = match latest {
            Some(slot) => self.load(slot),
            None => self.load_at(base, offset),
        };
        let differs = self.code.ins().icmp(IntCC::NotEqual, new, old);
        self.when(differs, |it| {
            latest.into_iter().for_each(|slot| it.store(slot, new));
            if must_wait {
                let address = it.code.ins().iadd_imm(base, i64::from(offset));
                it.enqueue(address, new);
            } else {
                it.store_at(base, offset, new);
            }
            it.apply(&effects);
        });
    }
}
