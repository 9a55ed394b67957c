//! Sets the delay line behind each input once the routes are known.
//!
//! A line's setting changes no placement, so each pin can have just the delay that it needs.

use super::graph::{Corner, Delay};
use super::row::Row;

/// Slack on a hold time beyond this is not worth any set-up time.
const AMPLE_PS: i32 = 1000;

/// The adjustable delay in a family's I/O cells.
#[derive(Clone, Copy)]
pub struct DelayLine {
    pub least: Delay,
    pub step: Delay,
    pub most_steps: u32,
}

impl DelayLine {
    pub(super) fn at(self, steps: u32) -> Delay {
        self.least + self.step * steps
    }

    /// The fewest steps that take `ns` at the slow corner, or else all.
    pub fn steps_for(self, ns: f64) -> u32 {
        let is_enough = |&steps: &u32| f64::from(self.at(steps)[Corner::Slow]) >= ns * 1000.0;
        (0..self.most_steps).find(is_enough).unwrap_or(self.most_steps)
    }

    /// The steps for the input `bit`, from `rows` that were measured with none.
    ///
    /// Its hold times come first, since no slower clock can mend those. Then it gains slack on
    /// them until that is ample, or is as much as is left on its other rows.
    pub(super) fn trim(self, bit: &str, rows: &[Row]) -> u32 {
        let least_slack = |steps: u32, holds: bool| {
            let rows = rows.iter().filter(|row| row.input() == Some(bit) && row.is_hold() == holds);
            let verdicts = rows.flat_map(|row| Corner::BOTH.map(|corner| row.at(corner))).flatten();
            let gain = |corner| (self.step * steps)[corner] * if holds { 1 } else { -1 };
            verdicts.map(|it| it.slack + gain(it.corner)).min().unwrap_or(AMPLE_PS)
        };
        let is_enough = |&steps: &u32| {
            least_slack(steps, true) >= least_slack(steps + 1, false).clamp(0, AMPLE_PS)
        };
        (0..self.most_steps).find(is_enough).unwrap_or(self.most_steps)
    }
}
