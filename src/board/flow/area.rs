//! The area of each block, from a flattened netlist.
//!
//! Flattening mixes the blocks' logic and scrambles their names, but a flip-flop still knows its
//! line of Verilog. So each register is placed by that line, and each LUT with the nearest
//! register that it feeds.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::ops::RangeInclusive;

use serde_json::Value;

use super::netlist::Cell;
use super::{Cost, OpenTools};

/// The chip, its parts and theirs.
const DEPTH: usize = 3;

#[derive(Default)]
struct Area {
    lut4: usize,
    flip_flops: usize,
    block_rams: usize,
}

impl Area {
    fn add(&mut self, cost: Cost) {
        match cost {
            Cost::Logic(luts) | Cost::LutRam(luts) => self.lut4 += luts,
            Cost::FlipFlop => self.flip_flops += 1,
            Cost::BlockRam => self.block_rams += 1,
            Cost::None => {}
        }
    }
}

/// A table in which each block includes the ones indented below it.
pub fn table(cells: &[Cell], part: &dyn OpenTools) -> String {
    let mut areas: BTreeMap<Vec<&str>, Area> = BTreeMap::new();
    for (cell, owner) in cells.iter().zip(owners(cells, part)) {
        // The pads share one module, and their cells' names do not tell them apart.
        let owner = if owner.ends_with("_pad") { "u_pins" } else { owner };
        let path: Vec<_> = owner.split('.').filter_map(|name| name.strip_prefix("u_")).collect();
        for depth in 0..=path.len().min(DEPTH) {
            areas.entry(path[..depth].into()).or_default().add(part.cost(kind(cell)));
        }
    }
    let mut text = String::from(
        "After synthesis. A LUT counts for the block of the nearest register, memory or pin that\n\
         it feeds. nextpnr adds some LUTs at the ends of carry chains.\n\n",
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

/// For each cell, the path of its instance. That of the top module is empty.
fn owners<'a>(cells: &[Cell<'a>], part: &dyn OpenTools) -> Vec<&'a str> {
    let instances: Vec<_> = cells.iter().filter_map(Instance::of).collect();
    let mut owners: Vec<_> = (cells.iter())
        .map(|cell| {
            (!matches!(part.cost(kind(cell)), Cost::Logic(_))).then(|| home(cell, &instances))
        })
        .collect();

    let drivers: HashMap<u64, usize> = (cells.iter().enumerate())
        .flat_map(|(index, cell)| nets(cell, "output").map(move |net| (net, index)))
        .collect();
    let mut placed: VecDeque<usize> = (0..cells.len()).filter(|&it| owners[it].is_some()).collect();
    while let Some(reader) = placed.pop_front() {
        for &driver in nets(&cells[reader], "input").filter_map(|net| drivers.get(&net)) {
            if owners[driver].is_none() {
                owners[driver] = owners[reader];
                placed.push_back(driver);
            }
        }
    }
    owners.into_iter().map(Option::unwrap_or_default).collect()
}

/// The instance whose Verilog made `cell`. Among several of one module, the cell's name decides.
fn home<'a>(cell: &Cell, instances: &[Instance<'a>]) -> &'a str {
    let (name, json) = cell;
    let source = json["attributes"]["src"].as_str().and_then(place);
    let by_source = instances.iter().filter(|instance| {
        source.as_ref().is_some_and(|(file, lines)| {
            *file == instance.file && instance.lines.contains(lines.start())
        })
    });
    let likeness = |instance: &&Instance| {
        instance.path.bytes().zip(name.bytes()).take_while(|(one, other)| one == other).count()
    };
    // A memory has lost its line, but has kept its name.
    let by_name = instances.iter().filter(|it| name.starts_with(&format!("{}.", it.path)));
    let found = by_source.max_by_key(likeness).or_else(|| by_name.max_by_key(likeness));
    found.map_or("", |instance| instance.path)
}

/// What Yosys remembers of an instance that it has flattened.
struct Instance<'a> {
    path: &'a str,
    file: &'a str,
    lines: RangeInclusive<usize>,
}

impl<'a> Instance<'a> {
    fn of((path, json): &Cell<'a>) -> Option<Self> {
        let (file, lines) = place(json["attributes"]["module_src"].as_str()?)?;
        Some(Self { path, file, lines })
    }
}

/// The first place of a list such as `softfx2.v:217.5-236.8|cells_map.v:88.1-88.9`.
fn place(source: &str) -> Option<(&str, RangeInclusive<usize>)> {
    let (file, span) = source.split('|').next()?.rsplit_once(':')?;
    let (first, last) = span.split_once('-')?;
    let line = |position: &str| position.split('.').next()?.parse().ok();
    Some((file, line(first)?..=line(last)?))
}

fn kind<'a>((_, json): &Cell<'a>) -> &'a str {
    json["type"].as_str().unwrap_or_default()
}

fn nets<'a>(&(_, json): &Cell<'a>, direction: &'a str) -> impl Iterator<Item = u64> + use<'a> {
    let ports = json["connections"].as_object().into_iter().flatten();
    let ports = ports.filter(move |(port, _)| json["port_directions"][port] == direction);
    ports.filter_map(|(_, bits)| bits.as_array()).flatten().filter_map(Value::as_u64)
}
