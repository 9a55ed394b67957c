//! Places the LUT and the clock buffer through which IFCLK comes in.
//!
//! nextpnr does not time a clock's way to its buffer, and picks the buffer before it has placed
//! anything. Each ns lost here delays every output, and must be added to every input.

use anyhow::{Context, Result, ensure};
use serde_json::json;

use super::part::{Die, Ecp5};
use crate::board::flow::Netlist;

const BUFFER: &str = "u_chip.u_parallel.u_clock_select.u_tree.buffer.buffer";

/// `(column, row)` is the place of IFCLK's pad.
pub fn place(part: &Ecp5, netlist: &mut Netlist, (column, row): (u32, u32)) -> Result<()> {
    let Die { last_column, last_row, middle_row } = part.die;
    let (side, edge) = if column < last_column / 2 { ('L', 3) } else { ('R', last_column - 3) };
    // A buffer's number decides the quarter of the die from which the fabric can feed it.
    let number = if row < middle_row { 2 } else { 1 };
    let buffer = netlist.cell_mut(BUFFER)?;
    buffer["attributes"]["BEL"] = json!(format!("X{edge}/Y{middle_row}/{side}DCC{number}"));

    let input = buffer["connections"]["CLKI"][0].clone();
    let ((selector, cell), _) = netlist.driver(&input).context("nothing drives IFCLK's buffer")?;
    ensure!(cell["type"] == "LUT4", "IFCLK's selector is no LUT");
    let (x, y) = (column.clamp(2, last_column - 2), row.clamp(2, last_row - 2));
    netlist.cell_mut(&selector.clone())?["attributes"]["BEL"] =
        json!(format!("X{x}/Y{y}/SLICEA.K0"));
    Ok(())
}
