//! The paths between the user's logic and the chip's slave FIFO or GPIF.

use std::collections::HashSet;
use std::fmt;

use anyhow::Result;
use serde::Serialize;

use super::Design;
use super::graph::{Corner, Graph, Point, input_pad};
use super::paths::{Arrivals, Paths, Window};
use crate::fx2_pins::IFCLK;
use crate::logic::FOLDER;

#[derive(Default, Serialize)]
pub struct LogicTiming {
    /// The longest where both ends are on one clock net, with the set-up time.
    same_clock_ns: Option<f64>,
    /// The least of those paths.
    hold_slack_ns: Option<f64>,
    /// The longest of the others, which have no limit.
    other_clocks_ns: Option<f64>,
    #[serde(skip)]
    uses_ifclk: bool,
}

/// The pins of the logic's registers and memories, and of some of its gates.
pub fn points(design: &Design, graph: &Graph) -> HashSet<Point> {
    // A flip-flop knows its line of Verilog. A memory has lost that, but has kept its name.
    let cells = design.synthesised.cells().filter(|(name, cell)| {
        let source = cell["attributes"]["src"].as_str().unwrap_or_default();
        source.contains(FOLDER) || name.starts_with("u_logic.") && !source.contains("rtl-out/")
    });
    let cells: HashSet<&str> = cells.map(|(name, _)| &**name).collect();
    let is_logics = |pin: &str| {
        let cell = pin.rsplit_once('/').map_or(pin, |(cell, _)| cell);
        // nextpnr cuts a LUT RAM into parts.
        cells.contains(cell)
            || cell.rsplit_once('$').is_some_and(|(whole, _)| cells.contains(whole))
    };
    graph.points().filter(|(pin, _)| is_logics(pin)).map(|(_, point)| point).collect()
}

impl LogicTiming {
    pub(super) fn of(design: &Design, graph: &Graph) -> Result<Self> {
        let (paths, of_logic) = (Paths::new(graph, &[])?, points(design, graph));
        let uses_ifclk = design.board.logic.as_ref().is_some_and(|it| it.side_of(IFCLK).is_some());
        let mut timing = Self { uses_ifclk, ..Self::default() };
        let Some(interface) = interface_clock(&paths, &of_logic) else { return Ok(timing) };
        for corner in Corner::BOTH {
            let part = |source, is_logics: bool| {
                let mut clock = paths.clock_net(source, corner);
                clock.retain(|pin, _| of_logic.contains(pin) == is_logics);
                clock
            };
            let chip = part(interface, false);
            for source in graph.clock_sources() {
                let own = part(source, true);
                let between = |(from, to): (&Arrivals, _)| {
                    paths.demands(&paths.launched(from, corner), to, corner)
                };
                let both = [(&own, &chip), (&chip, &own)].into_iter().filter(|_| !own.is_empty());
                both.filter_map(between).for_each(|it| timing.add(it, source == interface));
            }
        }
        Ok(timing)
    }

    fn add(&mut self, (setup_ps, hold_ps): (i32, i32), is_same_clock: bool) {
        let keep = |known: &mut Option<f64>, ps: i32, worse: fn(f64, f64) -> f64| {
            let ns = f64::from(ps) / 1000.0;
            *known = Some(known.map_or(ns, |known| worse(known, ns)));
        };
        if is_same_clock {
            keep(&mut self.same_clock_ns, setup_ps, f64::max);
            keep(&mut self.hold_slack_ns, -hold_ps, f64::min);
        } else {
            keep(&mut self.other_clocks_ns, setup_ps, f64::max);
        }
    }

    /// The strobes clock a few of the chip's registers, but never one of the logic's.
    pub(super) fn warning(&self) -> Option<String> {
        let ns = self.other_clocks_ns.filter(|_| self.uses_ifclk)?;
        Some(format!(
            "some of the logic meets the chip's interface on another clock net than IFCLK's. Those \
             paths take up to {ns:.2} ns, and neither their set-up nor their hold times are checked"
        ))
    }
}

/// Apart from the core's, it is the clock with the most of the chip's registers.
fn interface_clock(paths: &Paths, of_logic: &HashSet<Point>) -> Option<Point> {
    let graph = paths.graph;
    let from_phy = graph.find(&input_pad("ulpi_nxt")).map(|pad| (pad, Window::at(0)));
    let from_phy = paths.spread(from_phy, Corner::Slow);
    let is_core = |source| {
        paths.demands(&from_phy, &paths.clock_net(source, Corner::Slow), Corner::Slow).is_some()
    };
    let others = graph.clock_sources().into_iter().filter(|&source| !is_core(source));
    others.max_by_key(|&source| {
        graph.clock_pins(source).filter(|pin| !of_logic.contains(pin)).count()
    })
}

impl fmt::Display for LogicTiming {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let same = self.same_clock_ns.zip(self.hold_slack_ns).map(|(ns, hold)| {
            format!("up to {ns:.2} ns on IFCLK, with {hold:+.2} ns of hold slack")
        });
        let others = self.other_clocks_ns.map(|ns| format!("up to {ns:.2} ns between clocks"));
        match Vec::from_iter(same.into_iter().chain(others)).join(", and ") {
            paths if paths.is_empty() => {
                out.write_str("It has no path to the slave FIFO or the GPIF")
            }
            paths => write!(out, "Its paths to and from the interface take {paths}"),
        }
    }
}
