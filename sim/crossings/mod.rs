//! Every path between two clocks has a synchroniser, is the dual-port RAM, or is listed in
//! `docs/clock-crossings.md` with the reason that it is safe.

mod netlist;

use std::collections::BTreeSet;
use std::fs;

use softfx2::internals::{ChipOptions, chip_verilog};

use crate::support::tools::project_path;
use netlist::{Crossing, crossings};

/// The pairs of name patterns in the rows of the page's table.
fn listed() -> Vec<(String, String)> {
    let page = fs::read_to_string(project_path("docs/clock-crossings.md")).unwrap();
    let names =
        |cell: &str| cell.split('`').skip(1).step_by(2).map(str::to_owned).collect::<Vec<_>>();
    let (_, table) = page.split_once("## Paths without a synchroniser").unwrap();
    let mut pairs = Vec::new();
    for row in table.lines().filter(|line| line.starts_with("| `")) {
        let cells: Vec<&str> = row.split('|').collect();
        for from in names(cells[1]) {
            pairs.extend(names(cells[2]).into_iter().map(|to| (from.clone(), to)));
        }
    }
    pairs
}

/// A pattern is a run of whole or begun parts of a path, without the instances' `u_`.
fn fits(pattern: &str, path: &str) -> bool {
    pattern == "*" || format!(".{path}").replace(".u_", ".").contains(&format!(".{pattern}"))
}

fn is_structural(Crossing { from, to, is_direct }: &Crossing) -> bool {
    let is_synchroniser =
        (to.ends_with(".sync_first") || to.ends_with(".sync_second")) && *is_direct;
    let is_dual_port_ram = from.ends_with(".u_bytes.memory") && to.ends_with("_byte");
    is_synchroniser || is_dual_port_ram
}

/// The crossings that are not accounted for, and the listed pairs that account for none.
fn audit(verilog: &str) -> (BTreeSet<String>, Vec<(String, String)>) {
    let all = crossings(verilog);
    assert!(all.iter().filter(|crossing| is_structural(crossing)).count() > 20, "{all:?}");
    let others: Vec<_> = all.iter().filter(|crossing| !is_structural(crossing)).collect();
    let covers = |(from, to): &(String, String), path: &Crossing| {
        fits(from, &path.from) && fits(to, &path.to)
    };
    let mut listed = listed();
    let unlisted = others.iter().filter(|path| !listed.iter().any(|pair| covers(pair, path)));
    let unlisted = unlisted.map(|path| format!("{} -> {}", path.from, path.to)).collect();
    listed.retain(|pair| !others.iter().any(|path| covers(pair, path)));
    (unlisted, listed)
}

#[test]
#[ignore = "needs Yosys"]
fn every_crossing_is_synchronised_or_listed() {
    let (unlisted, unused) = audit(&chip_verilog(&ChipOptions::default()).unwrap());
    assert!(unlisted.is_empty(), "{unlisted:#?}");
    assert!(unused.is_empty(), "listed in vain: {unused:?}");
}

#[test]
#[ignore = "needs Yosys"]
fn a_bypassed_synchroniser_is_found() {
    let verilog = chip_verilog(&ChipOptions::default()).unwrap();
    let broken = verilog.replace("popped != written_sync_synced", "popped != written");
    let (unlisted, _) = audit(&broken);
    assert!(unlisted.iter().any(|path| path.contains("u_reports.written ->")), "{unlisted:#?}");
}
