//! What a build with Yosys and nextpnr needs to know of a part.

use std::path::Path;

use anyhow::Result;

use super::Netlist;
use crate::board::Board;
use crate::board::timing::DeviceModel;

/// A part's share in each step of a [`Flow`](super::Flow), in their order.
pub trait OpenTools {
    fn programs(&self) -> &'static Programs;

    fn resources(&self) -> Resources;

    /// The lines of Yosys's script between the reading of the sources and the writing of the netlist.
    fn synthesis(&self, board: &Board) -> String;

    /// What a type of cell takes after synthesis.
    fn cost(&self, kind: &str) -> Cost;

    /// Changes the netlist as nextpnr needs it, and writes any other file that it reads.
    fn prepare(&self, board: &Board, netlist: &mut Netlist, folder: &Path) -> Result<()>;

    /// Adds to the netlist whatever draws the logic to its pins. `pack` runs nextpnr's packer on it.
    fn guide(&self, _: &Board, _: &mut Netlist, _pack: &dyn Fn() -> Result<Netlist>) -> Result<()> {
        Ok(())
    }

    /// The arguments that give nextpnr the part and the constraints.
    fn part_arguments(&self, board: &Board) -> Vec<String>;

    /// Its other arguments that differ between families.
    fn routing_arguments(&self) -> &'static [&'static str];

    fn device(&self) -> &dyn DeviceModel;

    /// Puts the `steps` of each of the board's delay lines into what the packer reads.
    fn set_delays(&self, board: &Board, steps: &[u32], folder: &Path) -> Result<()>;

    fn packing_arguments<'a>(&self, bitstream: &'a str) -> Vec<&'a str>;
}

/// The tools beside Yosys.
pub struct Programs {
    pub router: &'static str,
    pub packer: &'static str,
    /// The releases on PyPI with which the project is tested.
    pub packages: &'static [&'static str],
}

/// The names in nextpnr's report, and what the part is sold as.
pub struct Resources {
    pub lut4: &'static [&'static str],
    pub flip_flop: &'static str,
    pub block_ram: &'static str,
    pub rated_lut4: usize,
    pub rated_block_rams: usize,
}

/// The numbers are LUT4s.
#[derive(Clone, Copy)]
pub enum Cost {
    Logic(usize),
    LutRam(usize),
    FlipFlop,
    BlockRam,
    None,
}
