//! rust-hdl's statements to assignments of whole nets.

use anyhow::{Context, Result, bail, ensure};
use rust_hdl::prelude::ast::{
    VerilogBlockOrConditional, VerilogExpression, VerilogLink, VerilogMatch, VerilogStatement,
};

use super::context::{Constants, Lowering};
use super::expression::Operand;
use super::nets::{NetId, Nets};
use super::number::parse_number;
use super::snapshots;
use super::statement::Statement;
use super::value::Value;

pub fn kernel(
    kernel: &[VerilogStatement],
    nets: &mut Nets,
    constants: Constants,
) -> Result<Vec<Statement>> {
    let declared = nets.all.len();
    let mut lowering =
        Lowering { nets, constants, loop_indices: Vec::new(), temporaries: Vec::new(), target: 0 };
    let mut body = lowering.block(kernel)?;
    let has_temporaries = nets.all.len() > declared;
    let snapshots = snapshots::of_midway_reads(&mut body, nets);
    // Now that they read only final values, the temporaries can leave their conditions.
    if has_temporaries {
        let mut temporaries = Vec::new();
        take_assignments(&mut body, declared, &mut temporaries);
        body.append(&mut temporaries);
    }
    body.extend(snapshots);
    snapshots::of_child_inputs(&mut body, nets)?;
    Ok(body)
}

/// Moves those to the nets from `first` on out of `block`.
fn take_assignments(block: &mut Vec<Statement>, first: NetId, taken: &mut Vec<Statement>) {
    for mut statement in std::mem::take(block) {
        statement.parts_mut().1.into_iter().for_each(|it| take_assignments(it, first, taken));
        match statement {
            Statement::Assign(net, _) if net >= first => taken.push(statement),
            _ => block.push(statement),
        }
    }
}

impl Lowering<'_> {
    /// Each statement comes after the temporaries that it needs.
    fn block(&mut self, block: &[VerilogStatement]) -> Result<Vec<Statement>> {
        let (mut lowered, outer) = (Vec::new(), std::mem::take(&mut self.temporaries));
        for statement in block {
            let mut own = self.statement(statement)?;
            lowered.append(&mut self.temporaries);
            lowered.append(&mut own);
        }
        self.temporaries = outer;
        Ok(lowered)
    }

    fn statement(&mut self, statement: &VerilogStatement) -> Result<Vec<Statement>> {
        match statement {
            VerilogStatement::Assignment(target, value) => self.assign(target, None, value),
            VerilogStatement::SliceAssignment { base, width, offset, replacement } => {
                let Operand::Number(offset) = self.operand(offset, None)? else {
                    bail!("an assignment to bits at a variable position");
                };
                self.assign(base, Some((offset.position(), *width)), replacement)
            }
            VerilogStatement::If(conditional) => {
                let test = self.operand(&conditional.test, Some(1)).context("in a condition")?;
                let then = self.block(&conditional.then)?;
                let otherwise = match &conditional.otherwise {
                    VerilogBlockOrConditional::Block(block) => self.block(block)?,
                    VerilogBlockOrConditional::Conditional(next) => self.statement(next)?,
                    VerilogBlockOrConditional::None => Vec::new(),
                };
                Ok(match test {
                    Operand::Number(test) if test.value.bits() == 0 => otherwise,
                    Operand::Number(_) => then,
                    Operand::Sized(test) => vec![Statement::If { test, then, otherwise }],
                })
            }
            VerilogStatement::Match(choice) => self.choice(choice),
            VerilogStatement::Loop(repeat) => {
                let mut lowered = Vec::new();
                for index in repeat.from.as_usize()..repeat.to.as_usize() {
                    self.loop_indices.push((repeat.index.clone(), index));
                    lowered.append(&mut self.block(&repeat.block)?);
                    self.loop_indices.pop();
                }
                Ok(lowered)
            }
            VerilogStatement::Link(links) => {
                let links: Result<Vec<_>> = links.iter().map(|link| self.link(link)).collect();
                Ok(links?.concat())
            }
            VerilogStatement::Macro(block) => self.block(block),
            VerilogStatement::Comment(_) => Ok(Vec::new()),
        }
    }

    fn link(&mut self, link: &VerilogLink) -> Result<Vec<Statement>> {
        let (VerilogLink::Forward(ends)
        | VerilogLink::Backward(ends)
        | VerilogLink::Bidirectional(ends)) = link;
        let [owner, other] = [&ends.owner_name, &ends.other_name].map(|end| {
            VerilogExpression::Signal(format!("{end}{}", ends.my_name.replace('.', "$")))
        });
        match link {
            VerilogLink::Backward(_) => self.assign(&owner, None, &other),
            _ => self.assign(&other, None, &owner),
        }
    }

    /// Assigns a signal, or the field of it at `(offset, width)`.
    fn assign(
        &mut self,
        target: &VerilogExpression,
        field: Option<(usize, usize)>,
        value: &VerilogExpression,
    ) -> Result<Vec<Statement>> {
        let VerilogExpression::Signal(path) = target else { bail!("an assignment to no signal") };
        let path = self.resolve(path.strip_suffix("$next").unwrap_or(path))?;
        let name = path.replace('$', ".");
        let all = self.nets.signal(&path).with_context(|| format!("`{name}` is no signal"))?;
        let (from, to) = field.map_or((0, usize::MAX), |(offset, width)| (offset, offset + width));
        let (mut targets, mut start, mut width) = (Vec::new(), 0, 0);
        for &net in all {
            if (from..to).contains(&start) {
                targets.push((net, start - from));
                width += self.nets[net].width;
                ensure!(self.nets[net].role.is_assigned(), "`{name}` is driven from elsewhere");
            }
            start += self.nets[net].width;
        }
        ensure!(field.is_none_or(|field| field.1 == width), "an assignment to part of `{name}`");

        self.target = targets[0].0;
        let value =
            self.sized(value, width).with_context(|| format!("in the value of `{name}`"))?;
        let assignment = |(net, lowest): (NetId, usize)| {
            Statement::Assign(net, self.slice(value.clone(), lowest, self.nets[net].width))
        };
        Ok(targets.into_iter().map(assignment).collect())
    }

    fn choice(&mut self, choice: &VerilogMatch) -> Result<Vec<Statement>> {
        let test = self.operand(&choice.test, None).context("in a match")?;
        let mut arms: Vec<(Value, Vec<Statement>)> = Vec::new();
        let (mut seen, mut otherwise, mut last) = (Vec::new(), Vec::new(), String::new());
        // Rust has checked that the arms cover every value, so the last takes all that are left.
        for (index, case) in choice.cases.iter().enumerate() {
            let block = self.block(&case.block)?;
            if case.condition == "default" {
                // Rust allows this arm after all of an enum's variants, where it would be a latch.
                let variants = self.constants.variants_beside(&choice.cases[0].condition);
                let is_unreachable = variants > 0 && variants == arms.len();
                otherwise = arms.pop_if(|_| is_unreachable).map_or(block, |(_, arm)| arm);
                break;
            }
            let label = match parse_number(&case.condition) {
                Some(number) => number,
                None => self.named_number(&case.condition)?,
            };
            match &test {
                Operand::Number(test) if test.value == label.value => return Ok(block),
                Operand::Number(_) => {}
                Operand::Sized(_) if index + 1 == choice.cases.len() => {
                    (otherwise, last) = (block, label.name.unwrap_or_default());
                }
                Operand::Sized(_) if seen.contains(&label.value) => {}
                Operand::Sized(test) => {
                    seen.push(label.value.clone());
                    arms.push((label.sized(test.width).context("in a match")?, block));
                }
            }
        }
        Ok(match test {
            Operand::Number(_) => otherwise,
            Operand::Sized(test) => vec![Statement::Case { test, arms, otherwise, last }],
        })
    }
}
