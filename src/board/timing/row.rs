//! One requirement with what was measured for it.

use super::graph::{Corner, Delay};
use super::limits::{Group, Measure, Requirement};

pub struct Row {
    pub group: Group,
    pub requirement: Requirement,
    /// None if the design has no such path.
    pub ps: Option<Delay>,
}

/// A row at its worse corner, in ps.
#[derive(Clone, Copy)]
pub struct Verdict<'a> {
    pub row: &'a Row,
    pub corner: Corner,
    pub measured: i32,
    pub slack: i32,
}

impl Row {
    pub fn at(&self, corner: Corner) -> Option<Verdict<'_>> {
        let measured = self.ps?[corner];
        let slack = match self.requirement.measure {
            Measure::OutputHold(_) | Measure::HoldAfter(..) => measured - self.requirement.limit_ps,
            _ => self.requirement.limit_ps - measured,
        };
        Some(Verdict { row: self, corner, measured, slack })
    }

    pub fn verdict(&self) -> Option<Verdict<'_>> {
        Corner::BOTH.into_iter().filter_map(|corner| self.at(corner)).min_by_key(|it| it.slack)
    }

    /// Whether a slower clock would not help it.
    pub fn is_hold(&self) -> bool {
        matches!(
            self.requirement.measure,
            Measure::Hold(_) | Measure::OutputHold(_) | Measure::HoldAfter(..)
        )
    }

    /// The pad at which its path begins, unless that is a clock's.
    pub fn input(&self) -> Option<&str> {
        match &self.requirement.measure {
            Measure::SetUp(bit) | Measure::Hold(bit) | Measure::Through(bit, _) => Some(bit),
            Measure::Output(_) | Measure::OutputHold(_) | Measure::HoldAfter(..) => None,
        }
    }
}
