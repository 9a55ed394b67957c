//! Who else has to do with what a rule writes.

use std::collections::BTreeMap;

use super::layout::{Bits, Layout};
use crate::native::netlist::Target;
use crate::native::plan::{Partition, Plan, Source};

/// An update partition, by its domain and its place there. They run in this order.
pub type Position = (usize, usize);

pub struct Sharing<'a> {
    plan: &'a Plan,
    writers: BTreeMap<Source, Vec<Position>>,
    readers: BTreeMap<Source, Vec<Position>>,
}

impl<'a> Sharing<'a> {
    pub fn of(plan: &'a Plan) -> Self {
        let mut sharing = Self { plan, writers: BTreeMap::new(), readers: BTreeMap::new() };
        for (number, domain) in plan.domains.iter().enumerate() {
            for (index, partition) in domain.updates.iter().enumerate() {
                for &source in &partition.sources {
                    sharing.readers.entry(source).or_default().push((number, index));
                }
                for rule in &partition.rules {
                    sharing.writers.entry(rule.target.into()).or_default().push((number, index));
                }
            }
        }
        sharing
    }

    fn partition(&self, (domain, index): Position) -> &Partition {
        &self.plan.domains[domain].updates[index]
    }

    /// Whether something may still read the old value at the same edge. A partition fetches its own
    /// registers before it writes any, but not the words of a memory.
    pub fn must_wait(&self, target: Target, writer: Position) -> bool {
        let is_memory = matches!(target, Target::Word { .. });
        self.readers.get(&target.into()).into_iter().flatten().any(|&reader| {
            (reader > writer || (reader == writer && is_memory))
                && self.partition(reader).can_meet(self.partition(writer))
        })
    }

    /// The other writers, whose rules may now have something to undo.
    pub fn rivals(&self, target: Target, writer: Position, layout: &Layout) -> Bits {
        let (mut bits, writers) = (Bits::default(), &self.writers[&target.into()]);
        for &(domain, index) in writers.iter().filter(|&&other| other != writer) {
            bits.add(layout.update_flags(domain).stale, index);
        }
        bits
    }
}
