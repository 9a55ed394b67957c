//! Small faults in a design's lowered logic, which show whether its tests would notice any.

use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Error, Result, bail};
use num_bigint::BigUint;

use super::words::{heading, text};
use crate::export::lowered::{Form, Nets, Role, Statement, Value, walk_mut};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    /// Another in its place, or an inversion left out.
    Operator,
    /// One of its bits is flipped.
    Constant,
    /// An `if` always goes one way.
    Condition,
    /// One bit of a signal is always 0, or always 1.
    Stuck,
}

impl Change {
    pub const ALL: [Self; 4] = [Self::Operator, Self::Constant, Self::Condition, Self::Stuck];

    fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// One fault. As text it is `block:change:site`, such as `softfx2.cpu.alu:operator:7`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mutant {
    /// The path of an instance.
    pub block: String,
    pub change: Change,
    /// Which of the places in its kernel where that change can be made.
    pub site: usize,
}

impl fmt::Display for Mutant {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}:{}", self.block, self.change.name(), self.site)
    }
}

impl FromStr for Mutant {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let [block, change, site] = text.split(':').collect::<Vec<_>>()[..] else {
            bail!("a mutant is BLOCK:CHANGE:SITE, not {text:?}")
        };
        let change = Change::ALL.into_iter().find(|it| it.name() == change);
        let change = change.context("a change is operator, constant, condition or stuck")?;
        Ok(Self { block: block.into(), change, site: site.parse().context("a site is a number")? })
    }
}

/// Goes through the sites of one change, and makes it at one of them.
pub struct Sites<'a> {
    nets: &'a Nets,
    chosen: Option<usize>,
    /// What the change would be at each site so far, in words.
    pub found: Vec<String>,
}

impl<'a> Sites<'a> {
    pub fn visit(
        kernel: &mut [Statement],
        nets: &'a Nets,
        change: Change,
        chosen: Option<usize>,
    ) -> Self {
        let mut sites = Self { nets, chosen, found: Vec::new() };
        if change == Change::Stuck {
            sites.stick(kernel);
            return sites;
        }
        walk_mut(kernel, &mut |statement| {
            let place = heading(nets, statement);
            match (change, statement) {
                (Change::Condition, Statement::If { test, .. }) => {
                    for level in [false, true] {
                        if sites.is_chosen(|| format!("{place} is always {level}")) {
                            *test = Value::constant(level, test.width);
                        }
                    }
                }
                (Change::Condition, _) => {}
                (_, statement) => sites.change_within(statement.parts_mut().0, change, &place),
            }
        });
        sites
    }

    fn is_chosen(&mut self, description: impl FnOnce() -> String) -> bool {
        self.found.push(description());
        self.chosen == Some(self.found.len() - 1)
    }

    fn change_within(&mut self, value: &mut Value, change: Change, place: &str) {
        for operand in operands(value) {
            self.change_within(operand, change, place);
        }
        let (before, width) = (text(self.nets, value), value.width);
        match (change, &mut value.form) {
            (Change::Operator, Form::Binary(operator, ..)) => {
                let other = other_than(operator);
                if self.is_chosen(|| format!("{other} for {operator} in {before}, in {place}")) {
                    *operator = other;
                }
            }
            (Change::Operator, Form::Unary("~", operand))
                if self.is_chosen(|| format!("no inversion in {before}, in {place}")) =>
            {
                *value = (**operand).clone();
            }
            (Change::Constant, Form::Constant { value: number, .. }) if width > 0 => {
                let bit = self.found.len() % width;
                if self.is_chosen(|| format!("bit {bit} of {before} is flipped, in {place}")) {
                    *value = Value::constant(&*number ^ BigUint::from(1u8) << bit, width);
                }
            }
            _ => {}
        }
    }

    fn stick(&mut self, kernel: &mut [Statement]) {
        let can_stick = |role: Role| role.is_assigned() && role != Role::Clock;
        for (id, net) in self.nets.all.iter().enumerate().filter(|(_, net)| can_stick(net.role)) {
            for (bit, level) in (0..net.width).flat_map(|bit| [(bit, 0), (bit, 1)]) {
                if !self.is_chosen(|| format!("bit {bit} of {} is stuck at {level}", net.path)) {
                    continue;
                }
                let mask = Value::constant(BigUint::from(1u8) << bit, net.width);
                let (operator, mask) = if level == 1 { ("|", mask) } else { ("&", mask.not()) };
                walk_mut(kernel, &mut |statement| match statement {
                    Statement::Assign(own, value) if *own == id => {
                        *value = Value::binary(operator, value.clone(), mask.clone(), net.width);
                    }
                    _ => {}
                });
            }
        }
    }
}

fn operands(value: &mut Value) -> Vec<&mut Value> {
    match &mut value.form {
        Form::Constant { .. } | Form::Net { .. } => Vec::new(),
        Form::Pick { index: operand, .. } | Form::Unary(_, operand) => vec![operand],
        Form::Concatenation(parts) => parts.iter_mut().collect(),
        Form::Binary(_, left, right) => vec![left, right],
    }
}

fn other_than(operator: &str) -> &'static str {
    const PAIRS: [[&str; 2]; 6] =
        [["&", "|"], ["==", "!="], ["+", "-"], ["<", "<="], [">", ">="], ["<<", ">>"]];
    let partner = |[one, other]: [&'static str; 2]| {
        (operator == one).then_some(other).or((operator == other).then_some(one))
    };
    PAIRS.into_iter().find_map(partner).unwrap_or("|")
}
