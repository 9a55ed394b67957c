//! Times the ULPI, slave FIFO and GPIF pins of a routed design, from pad to pad.
//!
//! nextpnr gives the fabric's delays as SDF, and the part's family adds what that leaves out.
//! `docs/timing.md` has the method.

mod domains;
mod graph;
mod limits;
mod logic;
mod meter;
mod paths;
mod row;
mod sdf;
mod table;
mod trim;

use anyhow::{Context, Result};

use super::Board;
use super::flow::Netlist;
pub use domains::Domain;
pub use graph::{Delay, Graph, input_pad, output_pad, pin};
pub use limits::short_holds;
pub use logic::LogicTiming;
pub use meter::LANDMARKS;
use meter::Meter;
pub use table::PinTiming;
pub use trim::DelayLine;

/// What timing needs to know of a family beyond nextpnr's SDF.
pub trait DeviceModel {
    /// Adds the pads, the logic cells' functions, and whatever delays the SDF lacks.
    fn complete(&self, routed: &Netlist, graph: &mut Graph) -> Result<()>;

    fn delay_line(&self) -> DelayLine;

    /// The pins at which the shell's PLL gives the core's clock and the PHY's, if it can.
    fn pll_outputs(&self) -> Option<[&'static str; 2]>;

    /// The part of every path that has no figure.
    fn leaves_out(&self) -> Option<&'static str>;

    /// Lines that say where its figures are from.
    fn assumptions(&self) -> String;
}

/// A design before and after nextpnr.
pub struct Design<'a> {
    pub board: &'a Board,
    pub device: &'a dyn DeviceModel,
    pub synthesised: &'a Netlist,
    pub routed: &'a Netlist,
    pub sdf: &'a str,
}

/// Chooses the steps of each delay line, and times every pin with those, and every clock.
pub fn analyse(design: &Design) -> Result<(PinTiming, Vec<Domain>)> {
    let mut graph = sdf::read(design.sdf).context("cannot read nextpnr's SDF")?;
    design.device.complete(design.routed, &mut graph)?;
    let (line, delayed) = (design.device.delay_line(), design.board.delay_lines());
    let meter = |steps: &[u32]| {
        let delays = delayed.iter().zip(steps).map(|(pin, &steps)| (&*pin.bit, line.at(steps)));
        Meter { design, graph: &graph, line_delays: delays.collect() }
    };
    let cases = limits::cases(design.board);

    let untrimmed = meter(&vec![0; delayed.len()]).rows(&cases)?;
    let steps = line.trim(&delayed.iter().map(|pin| &*pin.bit).collect::<Vec<_>>(), &untrimmed);
    let meter = meter(&steps);
    let pins = PinTiming {
        rows: meter.rows(&cases)?,
        gate: meter.gate()?,
        logic: design.board.logic.as_ref().map(|_| LogicTiming::of(design, &graph)).transpose()?,
        delayed: delayed.iter().map(|pin| pin.bit.clone()).collect(),
        steps,
        leaves_out: design.device.leaves_out(),
        assumptions: design.device.assumptions(),
    };
    Ok((pins, domains::all(design, &graph)?))
}
