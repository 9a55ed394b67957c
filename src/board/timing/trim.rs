//! Sets the delay line of each pin once the routes are known.
//!
//! A line's setting changes no placement, so each pin can have just the delay that it needs.

use super::graph::{Corner, Delay};
use super::limits::{Group, Measure};
use super::row::Row;
use crate::fx2_pins::IFCLK_PORT;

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
        self.fewest(|steps| f64::from(self.at(steps)[Corner::Slow]) >= ns * 1000.0)
    }

    /// The steps for each of `bits`, from `rows` that were measured with none.
    ///
    /// The inputs' hold times against an external IFCLK come first, since nothing else can mend
    /// those. Then IFCLK's output is set to give the internal IFCLK's worst row the most slack.
    /// Last, each input gains slack on its hold times until that is ample, or is as much as is left
    /// on its other rows.
    pub(super) fn trim(self, bits: &[&str], rows: &[Row]) -> Vec<u32> {
        let of_input = |bit| rows.iter().filter(move |row| row.input() == Some(bit));
        let least_for = |bit| {
            let holds =
                of_input(bit).filter(|row| row.is_hold() && row.group != Group::InternalIfclk);
            self.fewest(|steps| holds.clone().all(|row| self.slack(row, steps, 0) >= 0))
        };
        let least: Vec<_> = bits.iter().map(|&bit| (bit, least_for(bit))).collect();
        let worst_with = |clock_steps| {
            let internal = rows.iter().filter(|row| row.group == Group::InternalIfclk);
            let slacks = internal.map(|row| {
                let own = least.iter().find(|(bit, _)| row.input() == Some(bit));
                self.slack(row, own.map_or(0, |&(_, steps)| steps), clock_steps)
            });
            let mut slacks: Vec<_> = slacks.collect();
            // A row that the setting does not move must not hide the next worst.
            slacks.sort_unstable();
            slacks
        };
        let choices = (0..=self.most_steps).filter(|_| bits.contains(&IFCLK_PORT));
        let clock_steps = choices.max_by_key(|&steps| worst_with(steps)).unwrap_or(0);

        let least_slack = |bit, steps, holds| {
            let rows = of_input(bit).filter(|row| row.is_hold() == holds);
            rows.map(|row| self.slack(row, steps, clock_steps)).min().unwrap_or(AMPLE_PS)
        };
        let each = bits.iter().map(|&bit| match bit {
            IFCLK_PORT => clock_steps,
            _ => self.fewest(|steps| {
                least_slack(bit, steps, true)
                    >= least_slack(bit, steps + 1, false).clamp(0, AMPLE_PS)
            }),
        });
        each.collect()
    }

    fn fewest(self, is_enough: impl Fn(u32) -> bool) -> u32 {
        (0..self.most_steps).find(|&steps| is_enough(steps)).unwrap_or(self.most_steps)
    }

    /// What the slack of `row` becomes with so many steps in its input's line and in IFCLK's.
    fn slack(self, row: &Row, input_steps: u32, clock_steps: u32) -> i32 {
        let clock_steps = if row.group == Group::InternalIfclk { clock_steps } else { 0 };
        let verdicts = Corner::BOTH.into_iter().filter_map(|corner| row.at(corner));
        let slacks = verdicts.map(|verdict| {
            let [input, clock] =
                [input_steps, clock_steps].map(|steps| (self.step * steps)[verdict.corner]);
            verdict.slack
                + match row.requirement.measure {
                    Measure::Hold(_) => input + clock,
                    Measure::SetUp(_) | Measure::Through(..) => -input - clock,
                    Measure::Output(_) => clock,
                    Measure::OutputHold(_) => -clock,
                    Measure::HoldAfter(..) => 0,
                }
        });
        slacks.min().unwrap_or(i32::MAX)
    }
}
