//! The order of the partitions within a region.
//!
//! Those with one strobe for a gate stand together, so that it opens them all in one word of flags.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::{Partition, Source};
use crate::native::netlist::graph::Node;

/// Orders updates so that few registers are read after they have been written. Such a write must be
/// put off until the end of the edge, while any other can be made in place.
pub fn updates(partitions: Vec<Partition>) -> Vec<Partition> {
    let mut phases: BTreeMap<Vec<Node>, Vec<Partition>> = BTreeMap::new();
    partitions.into_iter().for_each(|it| phases.entry(it.strobes.clone()).or_default().push(it));
    phases.into_values().flat_map(readers_first).collect()
}

fn readers_first(partitions: Vec<Partition>) -> Vec<Partition> {
    let mut readers: FxHashMap<Source, usize> = FxHashMap::default();
    for source in partitions.iter().flat_map(|partition| &partition.sources) {
        *readers.entry(*source).or_default() += 1;
    }
    // Each partition, with its targets and whether it reads them itself.
    let with_targets = |partition: Partition| {
        let targets = partition.rules.iter().map(|rule| rule.target.into());
        let targets: BTreeSet<_> =
            targets.map(|it| (it, partition.sources.contains(&it))).collect();
        (partition, Vec::from_iter(targets))
    };
    let (mut left, mut ordered) =
        (Vec::from_iter(partitions.into_iter().map(with_targets)), Vec::new());
    while !left.is_empty() {
        let is_read_later = |(target, by_itself): &&(Source, bool)| {
            readers.get(target).is_some_and(|&count| count > usize::from(*by_itself))
        };
        let put_off = |index: &usize| left[*index].1.iter().filter(is_read_later).count();
        let (partition, _) = left.remove((0..left.len()).min_by_key(put_off).unwrap_or(0));
        for source in &partition.sources {
            readers.entry(*source).and_modify(|count| *count -= 1);
        }
        ordered.push(partition);
    }
    ordered
}

/// Moves logic that waits for a strobe to the end, unless other logic reads it.
pub fn logic(partitions: Vec<Partition>) -> Vec<Partition> {
    // The earliest phase of those that read each source. None stands after that.
    let mut read_in: FxHashMap<Source, Vec<Node>> = FxHashMap::default();
    let mut phases: BTreeMap<Vec<Node>, Vec<Partition>> = BTreeMap::new();
    for partition in partitions.into_iter().rev() {
        let readers = partition.results.iter().filter_map(|&node| read_in.get(&Source::Node(node)));
        let phase = readers.fold(&partition.strobes, Ord::min).clone();
        let gate = partition.gate.map(|gate| Source::Node(gate.node));
        for &source in partition.sources.iter().chain(&gate) {
            let earliest = read_in.entry(source).or_insert_with(|| phase.clone());
            *earliest = phase.clone().min(earliest.clone());
        }
        phases.entry(phase).or_default().push(partition);
    }
    phases.into_values().flat_map(|phase| phase.into_iter().rev()).collect()
}
