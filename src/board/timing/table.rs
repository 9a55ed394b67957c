//! The pins' timing as people and programs get it.

use serde_json::{Value, json};

use super::graph::Corner;
use super::limits::Group;
use super::logic::LogicTiming;
use super::paths::Window;
use super::row::{Row, Verdict};
use crate::board::clocking::INTERFACE_NS;

/// The low time of a 48 MHz IFCLK with a duty of 55 %.
const SHORTEST_LOW_PS: i32 = 9375;
const SLOWER_INTERNAL_MHZ: f64 = 30.0;

pub struct PinTiming {
    pub(super) rows: Vec<Row>,
    /// When the gate of an external IFCLK moves, after that clock has fallen.
    pub(super) gate: Option<Window>,
    pub logic: Option<LogicTiming>,
    /// The board's pins that have a delay line.
    pub(super) delayed: Vec<String>,
    /// The setting of each one's line.
    pub steps: Vec<u32>,
    pub leaves_out: Option<&'static str>,
    pub(super) assumptions: String,
}

fn ns(ps: i32) -> f64 {
    f64::from(ps) / 1000.0
}

impl Verdict<'_> {
    fn describe(&self) -> String {
        let requirement = &self.row.requirement;
        let (measured, limit) = (ns(self.measured), ns(requirement.limit_ps));
        format!("{}: {measured:.2} ns, limit {limit:.2}", requirement.name)
    }
}

impl PinTiming {
    fn verdicts(&self, group: Group) -> impl Iterator<Item = Verdict<'_>> {
        self.rows.iter().filter(move |row| row.group == group).filter_map(Row::verdict)
    }

    /// The least slack of the groups that a build aims to meet: ULPI, and the internal IFCLK.
    pub fn least_slack_ns(&self) -> Option<f64> {
        let rows = self.verdicts(Group::Ulpi).chain(self.verdicts(Group::InternalIfclk));
        rows.map(|it| it.slack).min().map(ns)
    }

    /// For each group that has pins: its name, and its row with the least slack.
    pub fn worst(&self) -> Vec<(&'static str, String)> {
        let each = Group::ALL.into_iter().filter_map(|group| {
            let worst = self.verdicts(group).min_by_key(|it| it.slack)?;
            Some((group.name(), format!("{:+.2} ns ({})", ns(worst.slack), worst.describe())))
        });
        each.collect()
    }

    /// Each reason why the design must not be loaded.
    pub fn faults(&self) -> Vec<String> {
        let mut missed: Vec<_> = self.verdicts(Group::Ulpi).filter(|it| it.slack < 0).collect();
        missed.sort_by_key(|it| it.slack);
        let ulpi = missed.first().map(|worst| {
            let (count, by) = (missed.len(), ns(-worst.slack));
            format!(
                "ULPI's timing fails in {count} rows, by up to {by:.3} ns at {}",
                worst.describe()
            )
        });
        let gate = self.gate.filter(|it| it.early < 0 || it.late > SHORTEST_LOW_PS).map(|gate| {
            format!("{}, which could cut a pulse short (try another --seed)", describe_gate(gate))
        });
        ulpi.into_iter().chain(gate).collect()
    }

    /// What users must allow for in each group that misses the FX2LP's limits.
    pub fn warnings(&self) -> Vec<String> {
        let groups = Group::ALL.into_iter().filter(|&group| group != Group::Ulpi);
        let logic = self.logic.as_ref().and_then(LogicTiming::warning);
        groups.filter_map(|group| self.warning(group)).chain(logic).collect()
    }

    fn warning(&self, group: Group) -> Option<String> {
        let [hold, speed] = [true, false].map(|holds| {
            let missed =
                self.verdicts(group).filter(|it| it.slack < 0 && it.row.is_hold() == holds);
            missed.min_by_key(|it| it.slack)
        });
        let worst = speed.or(hold)?;
        // Logic that just meets the data sheet at 48 MHz gets the missing time from a longer period.
        let mhz = 1000.0 / (INTERFACE_NS - ns(speed.map_or(0, |it| it.slack)));
        let safe = match group {
            Group::InternalIfclk if speed.is_some() && mhz >= SLOWER_INTERNAL_MHZ => {
                format!("{SLOWER_INTERNAL_MHZ} MHz")
            }
            Group::InternalIfclk if speed.is_some() => {
                format!(
                    "{:.1} MHz, which is below both internal rates",
                    (mhz * 10.0).floor() / 10.0
                )
            }
            _ => format!("{:.1} MHz", (mhz * 10.0 + 1e-6).floor() / 10.0),
        };
        let condition = hold.map_or(String::new(), |hold| {
            format!(
                ", and only if inputs are held {:.2} ns longer ({})",
                ns(-hold.slack),
                hold.describe()
            )
        });
        Some(format!(
            "the {} pins miss the FX2LP's limits ({}). The fastest IFCLK that is safe is {safe}{condition}",
            group.name(),
            worst.describe()
        ))
    }

    pub fn json(&self) -> Value {
        let rows = self.rows.iter().filter_map(Row::verdict).map(|verdict| {
            let Verdict { row, corner, measured, slack } = verdict;
            json!({
                "group": row.group.name(), "name": row.requirement.name,
                "ns": ns(measured), "limit_ns": ns(row.requirement.limit_ps), "slack_ns": ns(slack),
                "corner": corner.name(), "leaves_out": self.leaves_out,
            })
        });
        rows.collect()
    }

    /// Every row at both corners, with what it rests on.
    pub fn table(&self) -> String {
        let mut lines = vec![format!("{METHOD}{}", self.assumptions)];
        lines.extend(self.leaves_out.map(|what| format!("Every row leaves out {what}.")));
        for group in Group::ALL {
            let mut rows = self.rows.iter().filter(|row| row.group == group).peekable();
            if rows.peek().is_some() {
                let titles = ["fast", "slow", "limit", "slack"].map(|title| format!("{title:>9}"));
                lines.push(format!("\n{:<48}{}", group.name(), titles.concat()));
                lines.extend(rows.map(line));
            }
        }
        lines.extend(self.gate.map(|gate| {
            let most = ns(SHORTEST_LOW_PS);
            format!("\nSwitching sources: {}. It must be 0 to {most:.2}.", describe_gate(gate))
        }));
        if !self.steps.is_empty() {
            lines.push(format!("\n{:<48}{:>9}", "delay lines", "steps"));
            let settings = self.delayed.iter().zip(&self.steps);
            lines.extend(settings.map(|(bit, steps)| format!("  {bit:<46}{steps:>9}")));
        }
        lines.join("\n") + "\n"
    }
}

const METHOD: &str = "\
The pins' timing from pad to pad, in ns, calculated and never measured on a board.

ULPI's limits are the board file's, or else the worst of ULPI 1.1, with the tracks' time. The others are
  from the FX2LP's data sheet. An output hold's limit is a minimum, and every other a maximum.
The corners are the two ends of the speed grade's range. Clock and data are at the same corner.
An output is timed from the edge that changes it. No jitter is allowed for.
";

fn line(row: &Row) -> String {
    let name = &row.requirement.name;
    let (Some(ps), Some(verdict)) = (row.ps, row.verdict()) else {
        return format!("  {name:<46}  no path");
    };
    let figures = [ps[Corner::Fast], ps[Corner::Slow], row.requirement.limit_ps, verdict.slack];
    format!("  {name:<46}{}", figures.map(|ps| format!("{:>9.3}", ns(ps))).concat())
}

fn describe_gate(Window { early, late }: Window) -> String {
    format!(
        "the gate of an external IFCLK moves {:.2} to {:.2} ns after its edge",
        ns(early),
        ns(late)
    )
}
