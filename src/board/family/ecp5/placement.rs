//! Places the few cells whose distance from a pad counts, and which nextpnr would not draw there.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::part::Die;
use super::{hold, io_registers};
use crate::board::flow::Netlist;
use crate::fx2_pins::IFCLK_PORT;

/// A column and a row.
pub type Tile = (u32, u32);

const CLOCK_BUFFER: &str = "u_chip.u_parallel.u_clock_select.u_tree.buffer.buffer";
const INVERSE_BUFFER: &str = "u_chip.u_parallel.u_clock_select.u_gates_3.buffer.buffer";
const LOCK_BRIDGES: &str = "u_chip.u_endpoints.u_crossing.u_lockout.u_lock_bridges";
const CTL: &str = "u_chip.u_parallel.u_gpif.u_ctl";

/// A CTL pad that is more tiles than this from the middle of FD's pads is far from the FIFOs.
const FAR_FROM_FD: u32 = 20;
/// nextpnr's choice of a buffer, in the middle of the top edge, serves a pad within so many tiles.
const NEAR_TOP_BUFFER: u32 = 60;

/// `pads` has the place of each port, and `packed` the clock buffers that nextpnr will take.
pub fn fix(
    die: Die,
    netlist: &mut Netlist,
    pads: &HashMap<String, Tile>,
    packed: &Netlist,
) -> Result<()> {
    let mut placer = Placer { die, netlist, taken: HashSet::new() };
    pads.get(IFCLK_PORT).map_or(Ok(()), |&pad| placer.clock(pad, packed))?;
    placer.ctl(pads)?;
    placer.held_word(pads)?;
    pads.get("ctl1").map_or(Ok(()), |&pad| placer.locks(pad))
}

struct Placer<'a> {
    die: Die,
    netlist: &'a mut Netlist,
    taken: HashSet<Tile>,
}

impl Placer<'_> {
    /// nextpnr does not time a clock's way to its buffer, and picks that before it has placed
    /// anything. Each ns lost here delays every output, and must be added to every input.
    fn clock(&mut self, pad @ (column, row): Tile, packed: &Netlist) -> Result<()> {
        let is_above = row < self.die.middle_row;
        self.put_buffer(CLOCK_BUFFER, pad, is_above, packed)?;
        // It clocks a gate, which must move while IFCLK is still low.
        if column.abs_diff(self.die.last_column / 2) + row > NEAR_TOP_BUFFER {
            self.put_buffer(INVERSE_BUFFER, pad, !is_above, packed)?;
        }
        Ok(())
    }

    /// Puts a clock buffer on the side of `pad`, and the LUT that feeds it beside that pad.
    fn put_buffer(
        &mut self,
        name: &str,
        pad: Tile,
        is_fed_from_above: bool,
        packed: &Netlist,
    ) -> Result<()> {
        let Die { last_column, middle_row, .. } = self.die;
        let (side, edge) = if pad.0 < last_column / 2 { ('L', 3) } else { ('R', last_column - 3) };
        // A buffer's number decides the quarter of the die from which the fabric can feed it.
        let numbers = if is_fed_from_above { [2, 4, 9] } else { [10, 6, 12] };
        let places =
            numbers.map(|number| json!(format!("X{edge}/Y{middle_row}/{side}DCC{number}")));
        let is_free = |place: &Value| {
            let mut others = packed.cells().filter(|(other, _)| *other != name);
            others.all(|(_, cell)| cell["attributes"]["NEXTPNR_BEL"] != *place)
        };
        let buffer = self.netlist.cell_mut(name)?;
        buffer["attributes"]["BEL"] =
            places.into_iter().find(is_free).context("no clock buffer near IFCLK's pin is free")?;

        let input = buffer["connections"]["CLKI"][0].clone();
        let ((lut, cell), _) = self.netlist.driver(&input).context("nothing drives IFCLK")?;
        ensure!(cell["type"] == "LUT4", "no LUT feeds {name}");
        self.put(&[(lut.clone(), "K0")], pad)
    }

    /// CTL must change before FD does. Beside the flags on the same pins, its paths look short
    /// enough to nextpnr. A chip without the GPIF has none of these flip-flops.
    fn ctl(&mut self, pads: &HashMap<String, Tile>) -> Result<()> {
        let Ok(shared) = self.netlist.flip_flop(&format!("{CTL}.has_pins")) else { return Ok(()) };
        for (pin, &pad) in (0..6).filter_map(|pin| Some((pin, pads.get(&format!("ctl{pin}"))?))) {
            self.put_driver(&format!("u_ctl{pin}_pad.pad0"), "T", pad)?;
            // nextpnr would leave these with the flags, and CTL would go there and back.
            let is_far = distance_from_fd(pad, pads) > FAR_FROM_FD;
            if is_far {
                self.put_driver(&format!("u_ctl{pin}_pad.pad0"), "I", pad)?;
            }
            let twin = io_registers::twin_for_pad(self.netlist, &shared, &format!("ctl{pin}"))?;
            self.put_flip_flop(twin, pad)?;
            for register in ["at_rise"].into_iter().chain(is_far.then_some("at_fall")) {
                for bit in [pin, pin + 6] {
                    let name = self.netlist.flip_flop(&format!("{CTL}.{register}[{bit}]"))?;
                    self.put_flip_flop(name, pad)?;
                }
            }
        }
        Ok(())
    }

    /// nextpnr does not know of hold times, and would put each of these LUTs next to its pad.
    fn held_word(&mut self, pads: &HashMap<String, Tile>) -> Result<()> {
        for bit in 0..16 {
            let (lut, port) = (hold::held_word_lut(bit), ["pb", "pd"][bit / 8]);
            match pads.get(&format!("{port}{}", bit % 8)) {
                Some(&pad) if self.netlist.cell(&lut).is_ok() => {
                    self.put(&[(lut, "K0")], self.inwards(pad, 7))?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// A lockout shows on the flags, but nextpnr draws its bridge to the core, which asserts it.
    fn locks(&mut self, pad: Tile) -> Result<()> {
        for endpoint in 0..4 {
            let request = self.netlist.bits(&format!("{LOCK_BRIDGES}_{endpoint}.request"));
            let second_stage = self.netlist.cells().find(|(_, cell)| {
                let pins = &cell["connections"];
                let source = || self.netlist.driver(&pins["DI"][0]);
                request.is_array()
                    && pins["LSR"] == *request
                    && source()
                        .is_some_and(|((_, first), _)| first["connections"]["LSR"] == *request)
            });
            // The chip may have no EP4 and EP8.
            if let Some((name, _)) = second_stage {
                self.put(&[(name.clone(), "FF0")], self.inwards(pad, 6))?;
            }
        }
        Ok(())
    }

    /// So many tiles from a pad, away from its edge of the die.
    fn inwards(&self, (column, row): Tile, tiles: u32) -> Tile {
        let Die { last_column, last_row, .. } = self.die;
        (column.clamp(tiles, last_column - tiles), row.clamp(tiles, last_row - tiles))
    }

    /// The logic of up to five inputs before a cell's port, unless another cell has claimed it.
    fn put_driver(&mut self, cell: &str, port: &str, pad: Tile) -> Result<()> {
        let driver = |cell: &Value, port: &str| -> Option<(String, &Value)> {
            let ((name, driver), _) = self.netlist.driver(&cell["connections"][port][0])?;
            driver["attributes"]["BEL"].is_null().then_some((name.clone(), driver))
        };
        let luts =
            driver(self.netlist.cell(cell)?, port).and_then(|(name, cell)| {
                match cell["type"].as_str()? {
                    "LUT4" => Some(vec![(name, "K0")]),
                    "PFUMX" => {
                        Some(vec![(driver(cell, "BLUT")?.0, "K0"), (driver(cell, "ALUT")?.0, "K1")])
                    }
                    _ => None,
                }
            });
        luts.map_or(Ok(()), |luts| self.put(&luts, pad))
    }

    /// nextpnr keeps a flip-flop with the LUT that feeds it, so it gets a LUT that nothing else reads.
    fn put_flip_flop(&mut self, name: String, pad: Tile) -> Result<()> {
        let (input, lut) =
            (self.netlist.cell(&name)?["connections"]["DI"].clone(), format!("{name}_input"));
        let own = hold::buffer(self.netlist, &lut, &input);
        self.netlist.cell_mut(&name)?["connections"]["DI"] = own;
        self.put(&[(lut, "K0"), (name, "FF0")], pad)
    }

    /// Each call has a tile to itself, since a tile's flip-flops must share their reset.
    fn put(&mut self, cells: &[(String, &str)], (column, row): Tile) -> Result<()> {
        let Die { last_column, last_row, .. } = self.die;
        // Every third row from the tenth on may hold RAM or multipliers, and no logic.
        let rows = (2..=last_row - 2).filter(|row| *row < 10 || row % 3 != 1);
        let tiles = rows.flat_map(|y| (2..=last_column - 2).map(move |x| (x, y)));
        let free = tiles.filter(|tile| !self.taken.contains(tile));
        let (x, y) = free
            .min_by_key(|(x, y)| x.abs_diff(column) + y.abs_diff(row))
            .context("no tile is free")?;
        self.taken.insert((x, y));
        for (cell, part) in cells {
            self.netlist.cell_mut(cell)?["attributes"]["BEL"] =
                json!(format!("X{x}/Y{y}/SLICEA.{part}"));
        }
        Ok(())
    }
}

/// In tiles, from the middle of those of FD's pads that the board has.
fn distance_from_fd((column, row): Tile, pads: &HashMap<String, Tile>) -> u32 {
    let is_fd = |port: &str| port.starts_with("pb") || port.starts_with("pd");
    let fd: Vec<_> = pads.iter().filter(|(port, _)| is_fd(port)).map(|(_, &pad)| pad).collect();
    let mean = |of: fn(&Tile) -> u32| fd.iter().map(of).sum::<u32>().checked_div(fd.len() as u32);
    let middle = mean(|pad| pad.0).zip(mean(|pad| pad.1));
    middle.map_or(0, |(x, y)| x.abs_diff(column) + y.abs_diff(row))
}
