//! Measures each requirement on a design's graph.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};

use super::Design;
use super::graph::{Corner, Delay, Graph, Point, input_pad, output_pad};
use super::limits::{Case, Edge, Group, Measure, Mode};
use super::paths::{Arrivals, Paths, Window};
use super::row::Row;
use crate::board::clocking::{CORE_NS, PHY_CLOCK_LEAD_DEGREES};
use crate::fx2_pins::{IFCLK, IFCLK_PORT};

const IFCONFIG: &str = "u_chip.u_parallel.ifconfig";
/// The flip-flops that make the rising edges of the two internal IFCLKs.
const INTERNAL_SOURCES: [&str; 2] = [
    "u_chip.u_parallel.u_clock_select.u_gates_0.rose",
    "u_chip.u_parallel.u_clock_select.u_gates_1.rose",
];
/// The registers whose names synthesis must keep for this module.
pub const LANDMARKS: [&str; 2] = ["ifconfig", "rose"];

pub struct Meter<'a> {
    pub design: &'a Design<'a>,
    pub graph: &'a Graph,
    /// What the delay lines add to their pads.
    pub line_delays: HashMap<&'a str, Delay>,
}

/// What follows from an edge, timed from when it is at its pad.
#[derive(Default)]
struct Clocked {
    clock: Arrivals,
    launched: Arrivals,
}

impl Meter<'_> {
    pub fn rows(&self, cases: &[Case]) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        for case in cases.iter().filter(|case| !case.requirements.is_empty()) {
            let paths = Paths::new(self.graph, &self.held(case.mode)?)?;
            let [fast, slow] = Corner::BOTH.map(|corner| self.clocked(&paths, case.edge, corner));
            let (fast, slow) = (fast?, slow?);
            for requirement in &case.requirements {
                let at = |corner, edge| self.measure(&paths, &requirement.measure, edge, corner);
                let ps = at(Corner::Fast, &fast).zip(at(Corner::Slow, &slow));
                ensure!(
                    ps.is_some() || case.group != Group::Ulpi,
                    "{} has no path",
                    requirement.name
                );
                let ps = ps.map(|(fast, slow)| Delay::new(fast, slow));
                rows.push(Row { group: case.group, requirement: requirement.clone(), ps });
            }
        }
        Ok(rows)
    }

    /// How long after an external IFCLK's edge has passed the selector its gate may move.
    pub fn gate(&self) -> Result<Option<Window>> {
        if !self.design.board.has(IFCLK) {
            return Ok(None);
        }
        let paths = Paths::new(self.graph, &[])?;
        let mut windows = Vec::new();
        for corner in Corner::BOTH {
            let Clocked { clock, launched } =
                self.clocked(&paths, Edge::Input(IFCLK_PORT), corner)?;
            windows.extend(self.graph.checks.iter().filter_map(|check| {
                Some(launched.get(&check.clock)?.since(*clock.get(&check.clock)?))
            }));
        }
        windows.into_iter().reduce(Window::or).map(Some).context("IFCLK passes no gate")
    }

    /// The flip-flops of IFCONFIG that select `mode`, and their levels.
    fn held(&self, mode: Mode) -> Result<Vec<(Point, bool)>> {
        let bits: &[(usize, bool)] = match mode {
            Mode::Any => &[],
            Mode::SynchronousFifo => &[(0, true), (1, true), (3, false)],
            Mode::AsynchronousFifo => &[(0, true), (1, true), (3, true)],
            Mode::Gpif => &[(0, false), (1, true)],
        };
        bits.iter().map(|&(bit, level)| Ok((self.register(IFCONFIG, bit)?, level))).collect()
    }

    fn register(&self, name: &str, bit: usize) -> Result<Point> {
        self.point(&self.design.synthesised.source(name, bit)?)
    }

    fn point(&self, name: &str) -> Result<Point> {
        self.graph.find(name).with_context(|| format!("the routed design has no {name}"))
    }

    fn line(&self, bit: &str, corner: Corner) -> i32 {
        self.line_delays.get(bit).map_or(0, |delay| delay[corner])
    }

    /// All that an input reaches.
    fn entering(&self, paths: &Paths, bit: &str, corner: Corner) -> Arrivals {
        let start = Window::at(if bit == IFCLK_PORT { 0 } else { self.line(bit, corner) });
        paths.spread(self.graph.find(&input_pad(bit)).map(|pad| (pad, start)), corner)
    }

    fn clocked(&self, paths: &Paths, edge: Edge, corner: Corner) -> Result<Clocked> {
        // When a source of the FPGA's own must change for its edge to be at the pad at time 0.
        let before = |source: Point, port: &str| -> Result<Window> {
            let arrivals = paths.spread([(source, Window::at(0))], corner);
            let at_pad = arrivals.get(&self.point(&output_pad(port))?);
            Ok(Window::at(0).since(*at_pad.with_context(|| format!("no clock reaches {port}"))?))
        };
        let clock = match edge {
            Edge::None => return Ok(Clocked::default()),
            Edge::Input(port) => self.entering(paths, port, corner),
            Edge::InternalIfclk => {
                let [slower, faster] = INTERNAL_SOURCES.map(|name| -> Result<_> {
                    let source = self.register(name, 0)?;
                    let line = Window::at(self.line(IFCLK_PORT, corner));
                    Ok((source, before(source, IFCLK_PORT)?.since(line)))
                });
                paths.spread([slower?, faster?], corner)
            }
            Edge::ForwardedUlpiClock => {
                let [core, early] =
                    self.design.device.pll_outputs().context("the PLL has no 60 MHz")?;
                let lead = CORE_NS * 1000.0 * f64::from(PHY_CLOCK_LEAD_DEGREES) / 360.0;
                let start = before(self.point(early)?, "ulpi_clk")?.since(Window::at(-lead as i32));
                paths.spread([(self.point(core)?, start)], corner)
            }
        };
        Ok(Clocked { launched: paths.launched(&clock, corner), clock })
    }

    fn measure(
        &self,
        paths: &Paths,
        measure: &Measure,
        edge: &Clocked,
        corner: Corner,
    ) -> Option<i32> {
        let demands = |bit| paths.demands(&self.entering(paths, bit, corner), &edge.clock, corner);
        let leaving =
            |arrivals: &Arrivals, bit| arrivals.get(&self.graph.find(&output_pad(bit))?).copied();
        Some(match measure {
            Measure::SetUp(bit) => demands(bit)?.0,
            Measure::Hold(bit) => demands(bit)?.1,
            Measure::Output(bit) => leaving(&edge.launched, bit)?.late,
            Measure::OutputHold(bit) => leaving(&edge.launched, bit)?.early,
            Measure::HoldAfter(bit, others) => {
                let others = others.iter().filter_map(|other| leaving(&edge.launched, other));
                leaving(&edge.launched, bit)?.since(others.reduce(Window::or)?).early
            }
            Measure::Through(from, to) => leaving(&self.entering(paths, from, corner), to)?.late,
        })
    }
}
