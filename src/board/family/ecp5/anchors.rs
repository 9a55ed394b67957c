//! Makes nextpnr time the paths to and from the interface's pads.
//!
//! It places and routes for paths between registers only, and takes a pad's I/O cell for a register
//! if that has a clock. So each such pad's I/O cell is given the pad's signals, and a clock net that
//! nothing drives. Its registers stay unused. nextpnr weighs the paths between each pair of clocks
//! by themselves, so pins with a common limit share one such net.

use std::collections::HashMap;

use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::part::Ecp5;
use super::placement;
use crate::board::Board;
use crate::board::flow::Netlist;

/// The starts of the names of the shell's ports, and the clock net for those.
const GROUPS: [(&[&str], &str); 7] = [
    (&["pb", "pd"], "fd_anchor"),
    (&["ctl", "pa7"], "flag_anchor"),
    (&["pc", "pe7"], "address_anchor"),
    (&["rdy"], "strobe_anchor"),
    (&["pa6"], "pktend_anchor"),
    (&["pa2"], "sloe_anchor"),
    (&["pa4", "pa5"], "fifoadr_anchor"),
];

/// `packed` is the same design after nextpnr's packer, which has found each pad's place.
pub fn add(part: &Ecp5, board: &Board, netlist: &mut Netlist, packed: &Netlist) -> Result<()> {
    let (mut clocks, mut places) = (HashMap::new(), HashMap::new());
    for (port, pad_name, pad) in packed.pads() {
        let (column, row, letter) = place(pad).with_context(|| format!("{port} has no place"))?;
        places.insert(port.clone(), (column, row));
        let is_member = |starts: &[&str]| starts.iter().any(|start| port.starts_with(start));
        let Some((_, clock)) = GROUPS.iter().find(|(starts, _)| is_member(starts)) else {
            continue;
        };
        let clock = *clocks.entry(clock).or_insert_with(|| netlist.add_net(clock));
        // The I/O cells at the top and the bottom of the die are of a smaller kind.
        let kind = if (1..part.die.last_row).contains(&row) { "IOLOGIC" } else { "SIOLOGIC" };
        let attributes = json!({ "BEL": format!("X{column}/Y{row}/{kind}{letter}") });
        let mut anchor = json!({ "type": kind, "parameters": {}, "attributes": attributes });
        connect(&mut anchor, "CLK", "input", &json!([clock]));
        if let Ok(own) = netlist.cell_mut(pad_name) {
            connect(&mut anchor, "TXDATA0", "input", &own["connections"]["I"]);
            connect(&mut anchor, "TSDATA0", "input", &own["connections"]["T"]);
        }
        // The I/O cell is the delay line too, and a pad has only one.
        if let Some(line) = board.delay_lines().iter().find(|line| line.bit == port) {
            let line = netlist.remove_cell(&format!("u_{}.line", line.instance()))?;
            anchor["parameters"] = packed.cell(&format!("{pad_name}$IOL"))?["parameters"].clone();
            // As nextpnr ties them for a DELAYG. A low LOADN keeps the line at its setting.
            for control in ["LOADN", "MOVE", "DIRECTION"] {
                connect(&mut anchor, control, "input", &json!(["0"]));
            }
            connect(&mut anchor, "PADDI", "input", &line["connections"]["A"]);
            connect(&mut anchor, "INDD", "output", &line["connections"]["Z"]);
        }
        netlist.module_mut()["cells"][format!("{pad_name}$IOL")] = anchor;
    }
    placement::fix(part.die, netlist, &places, packed)
}

/// The column, the row and the letter of a place such as `X38/Y0/PIOB`.
fn place(pad: &Value) -> Option<(u32, u32, &str)> {
    let (column, rest) = pad["attributes"]["BEL"].as_str()?.strip_prefix('X')?.split_once("/Y")?;
    let (row, letter) = rest.split_once("/PIO")?;
    Some((column.parse().ok()?, row.parse().ok()?, letter))
}

fn connect(cell: &mut Value, port: &str, direction: &str, nets: &Value) {
    cell["connections"][port] = nets.clone();
    cell["port_directions"][port] = json!(direction);
}
