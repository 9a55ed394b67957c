//! Times the paths between registers on one clock.
//!
//! nextpnr does so too, but only through the cells for which it has figures, and for some parts
//! those are incomplete. The graph has what the family has added.

use anyhow::Result;

use super::graph::{Corner, Graph, input_pad};
use super::paths::{Paths, Window};
use super::{Design, logic};

/// The registers on one clock net.
pub struct Domain {
    /// The pin that drives it.
    pub source: String,
    pub is_core: bool,
    /// All its registers are the user's, so its rate is not one of the chip's.
    pub is_logics: bool,
    /// A path from one edge to the opposite counts as a whole period here, and is left to nextpnr.
    pub shortest_period_ps: i32,
    pub hold_slack_ps: i32,
}

pub fn all(design: &Design, graph: &Graph) -> Result<Vec<Domain>> {
    let paths = Paths::new(graph, &[])?;
    let start = |point| (point, Window::at(0));
    let from_phy = paths.spread(graph.find(&input_pad("ulpi_nxt")).map(start), Corner::Slow);
    let of_logic = logic::points(design, graph);
    let domains = graph.clock_sources().into_iter().filter_map(|source| {
        let [fast, slow] = Corner::BOTH.map(|corner| {
            let clock = paths.clock_net(source, corner);
            let (period, hold) = paths.demands(&paths.launched(&clock, corner), &clock, corner)?;
            Some((period, hold, paths.demands(&from_phy, &clock, corner).is_some()))
        });
        let ((_, fast_hold, _), (period, slow_hold, is_core)) = (fast?, slow?);
        Some(Domain {
            source: graph.name(source).into(),
            is_core,
            is_logics: graph.clock_pins(source).all(|pin| of_logic.contains(&pin)),
            shortest_period_ps: period,
            hold_slack_ps: -fast_hold.max(slow_hold),
        })
    });
    Ok(domains.collect())
}
