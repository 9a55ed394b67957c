//! The area of each block, from the names in a flattened netlist.
//!
//! Yosys names a cell after a net that it touches, so logic on the border of two blocks may count
//! for either.

use std::collections::{BTreeMap, BTreeSet};

/// The chip's parts, and theirs.
const DEPTH: usize = 3;

#[derive(Default)]
struct Area {
    lut4: usize,
    flip_flops: usize,
    block_rams: usize,
}

impl Area {
    fn add(&mut self, kind: &str) {
        match kind {
            "LUT4" => self.lut4 += 1,
            "CCU2C" => self.lut4 += 2,
            // Four LUTs hold the bits, and two are the write port.
            "TRELLIS_DPR16X4" => self.lut4 += 6,
            "TRELLIS_FF" => self.flip_flops += 1,
            "DP16KD" | "PDPW16KD" => self.block_rams += 1,
            _ => {}
        }
    }
}

/// A table in which each block includes the ones indented below it.
pub fn table<'a>(cells: impl Iterator<Item = (&'a str, &'a str)>) -> String {
    let cells: Vec<_> = cells.map(|(name, kind)| (split(name), kind)).collect();
    let instances: BTreeSet<&[&str]> = (cells.iter())
        .flat_map(|((path, _), _)| (1..=path.len()).map(|depth| &path[..depth]))
        .collect();

    let mut areas: BTreeMap<&[&str], Area> = BTreeMap::new();
    for ((path, net), kind) in &cells {
        // The net on a child's port is named after that child.
        let children = instances.iter().filter(|child| child[..child.len() - 1] == path[..]);
        let owner = children.filter(|child| net.starts_with(&format!("{}_", child[path.len()])));
        let block = owner.max().copied().unwrap_or(path);
        for depth in 0..=block.len().min(DEPTH) {
            areas.entry(&block[..depth]).or_default().add(kind);
        }
    }

    let mut text = String::from(
        "After synthesis. Logic between two blocks may count for either, and nextpnr adds a few\n\
         LUTs at the ends of carry chains.\n\n",
    );
    text += &format!("{:<32}{:>6}{:>6}{:>6}\n", "block", "LUT4", "FF", "BRAM");
    for (path, Area { lut4, flip_flops, block_rams }) in areas {
        if lut4 + flip_flops + block_rams > 0 {
            let name = "  ".repeat(path.len()) + path.last().unwrap_or(&"total");
            text += &format!("{name:<32}{lut4:>6}{flip_flops:>6}{block_rams:>6}\n");
        }
    }
    text
}

/// `u_chip.u_cpu.sum_LUT4_Z` as the instances `chip` and `cpu`, and the rest.
fn split(mut name: &str) -> (Vec<&str>, &str) {
    let mut path = Vec::new();
    while let Some((instance, rest)) = name.strip_prefix("u_").and_then(|it| it.split_once('.')) {
        path.push(instance);
        name = rest;
    }
    (path, name)
}
