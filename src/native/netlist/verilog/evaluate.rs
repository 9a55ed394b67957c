//! Expressions as nodes, by Verilog's rules for widths (IEEE 1364-2005, 5.4).

use anyhow::{Context, Result, bail, ensure};

use super::execute::Execution;
use super::syntax::{Expression, MAX_WIDTH};
use super::{INTEGER_WIDTH, Variable};
use crate::native::netlist::graph::Node;
use crate::native::netlist::vector::{Vector, limb_widths};

const COMPARISONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];

impl<'a> Execution<'a> {
    /// The memory that `expression` names, if it names one.
    pub fn memory(&self, expression: &Expression) -> Option<&'a Variable> {
        let Expression::Name(name) = expression else { return None };
        let variable = &self.cell.variables[self.cell.find(name).ok()?];
        variable.memory.is_some().then_some(variable)
    }

    pub fn constant(&mut self, expression: &Expression) -> Result<usize> {
        let value = self.alone(expression)?.values(self.graph());
        match value.as_deref() {
            Some([low, high @ ..]) if *low <= i32::MAX as u64 && high.iter().all(|it| *it == 0) => {
                Ok(*low as usize)
            }
            _ => bail!("a range, a count or an integer must be a constant that is not negative"),
        }
    }

    /// The lowest bit and the width of `[highest:lowest]`.
    pub fn bounds(&mut self, highest: &Expression, lowest: &Expression) -> Result<(usize, usize)> {
        let (highest, lowest) = (self.constant(highest)?, self.constant(lowest)?);
        let width = 1 + highest.checked_sub(lowest).context("a range of bits must count down")?;
        ensure!(highest < MAX_WIDTH, "a value has at most {MAX_WIDTH} bits");
        Ok((lowest, width))
    }

    /// The width of an expression that stands alone.
    pub fn width(&mut self, expression: &Expression) -> Result<usize> {
        Ok(match expression {
            Expression::Number { width, .. } => width.unwrap_or(INTEGER_WIDTH),
            Expression::Name(name) => self.cell.variables[self.cell.find(name)?].width,
            Expression::Index(whole, _) => self.memory(whole).map_or(1, |memory| memory.width),
            Expression::Range(parts) => self.bounds(&parts[1], &parts[2])?.1,
            Expression::Concatenation(count, parts) => {
                let count = count.as_ref().map_or(Ok(1), |count| self.constant(count))?;
                let once: usize = parts.iter().map(|part| self.width(part)).sum::<Result<_>>()?;
                let width = once.saturating_mul(count);
                ensure!((1..=MAX_WIDTH).contains(&width), "a value has 1 to {MAX_WIDTH} bits");
                width
            }
            Expression::Unary("~" | "-", operand) => self.width(operand)?,
            Expression::Binary("<<" | ">>", operands) => self.width(&operands[0])?,
            Expression::Binary("+" | "-" | "*" | "&" | "|" | "^", operands) => {
                self.width(&operands[0])?.max(self.width(&operands[1])?)
            }
            Expression::Unary(..) | Expression::Binary(..) => 1,
            Expression::Conditional(parts) => self.width(&parts[1])?.max(self.width(&parts[2])?),
        })
    }

    /// It is made of integers and signed ports alone, so Verilog takes it as signed.
    fn is_signed(&self, expression: &Expression) -> bool {
        match expression {
            Expression::Number { width, .. } => width.is_none(),
            Expression::Name(name) => self.cell.find(name).is_ok_and(|it| {
                self.cell.variables[it].is_integer || self.cell.variables[it].is_signed
            }),
            Expression::Unary("~" | "-", operand) => self.is_signed(operand),
            Expression::Binary("<<" | ">>", operands) => self.is_signed(&operands[0]),
            Expression::Binary("+" | "-" | "*" | "&" | "|" | "^", operands) => {
                operands.iter().all(|operand| self.is_signed(operand))
            }
            Expression::Conditional(parts) => parts[1..].iter().all(|arm| self.is_signed(arm)),
            _ => false,
        }
    }

    pub fn alone(&mut self, expression: &Expression) -> Result<Vector> {
        let width = self.width(expression)?;
        self.evaluate(expression, width)
    }

    pub fn truth(&mut self, expression: &Expression) -> Result<Node> {
        Ok(self.alone(expression)?.any(self.graph()))
    }

    /// `expression` where its surroundings have `width` bits, which is at least its own.
    pub fn evaluate(&mut self, expression: &Expression, width: usize) -> Result<Vector> {
        let value = match expression {
            Expression::Number { limbs, width } => Vector::constant(
                self.graph(),
                limbs.iter().copied(),
                width.unwrap_or(INTEGER_WIDTH),
            ),
            Expression::Name(name) => {
                ensure!(self.memory(expression).is_none(), "the memory `{name}` needs an address");
                let index = self.cell.find(name)?;
                let variable = &self.cell.variables[index];
                ensure!(
                    !variable.is_signed || variable.width == width,
                    "the signed `{name}` is widened"
                );
                self.read(index)?
            }
            Expression::Index(whole, index) => self.index(whole, index)?,
            Expression::Range(parts) => {
                let (lowest, width) = self.bounds(&parts[1], &parts[2])?;
                self.alone(&parts[0])?.slice(self.graph(), lowest, width)
            }
            Expression::Concatenation(_, parts) => {
                let total = self.width(expression)?;
                let parts: Result<Vec<_>> = parts.iter().rev().map(|it| self.alone(it)).collect();
                let once = Vector::concatenation(self.graph(), parts?);
                let count = total / once.width(self.graph());
                Vector::concatenation(self.graph(), vec![once; count])
            }
            Expression::Unary("~", operand) => self.evaluate(operand, width)?.not(self.graph()),
            Expression::Unary("-", operand) => {
                let operand = self.evaluate(operand, width)?;
                Vector::number(self.graph(), 0, width).binary(self.graph(), "-", &operand)
            }
            Expression::Unary("!", operand) => Vector::from(self.truth(operand)?).not(self.graph()),
            Expression::Unary(operator, operand) => {
                self.alone(operand)?.reduced(self.graph(), operator).into()
            }
            Expression::Binary(operator, operands) => self.binary(operator, operands, width)?,
            Expression::Conditional(parts) => {
                let select = self.truth(&parts[0])?;
                let (a, b) = (self.evaluate(&parts[1], width)?, self.evaluate(&parts[2], width)?);
                Vector::mux(self.graph(), select, &a, &b)
            }
        };
        Ok(value.resized(self.graph(), width))
    }

    fn index(&mut self, whole: &Expression, index: &Expression) -> Result<Vector> {
        let index = self.alone(index)?;
        let Some(variable @ Variable { memory: Some(memory), .. }) = self.memory(whole) else {
            return Ok(self
                .alone(whole)?
                .binary(self.graph(), ">>", &index)
                .resized(self.graph(), 1));
        };
        ensure!(self.memories.is_none(), "`{}` is read before it holds anything", variable.name);
        let address = index.resized(self.graph(), memory.address_width()).node();
        let limbs = limb_widths(variable.width).zip(memory.limbs.clone());
        Ok(Vector(limbs.map(|(width, memory)| self.graph().read(memory, address, width)).collect()))
    }

    fn binary(&mut self, sign: &str, operands: &[Expression; 2], width: usize) -> Result<Vector> {
        let [left, right] = operands;
        let (sign, left, right) = match sign {
            "&&" | "||" => (&sign[1..], self.truth(left)?.into(), self.truth(right)?.into()),
            "<<" | ">>" => (sign, self.evaluate(left, width)?, self.alone(right)?),
            _ if COMPARISONS.contains(&sign) => {
                let width = self.width(left)?.max(self.width(right)?);
                let is_signed = self.is_signed(left) && self.is_signed(right);
                let sign_bit = Vector::number(self.graph(), is_signed.into(), 1);
                let below = Vector::number(self.graph(), 0, width - 1);
                let bias = Vector::concatenation(self.graph(), [below, sign_bit]);
                let left = self.evaluate(left, width)?.binary(self.graph(), "^", &bias);
                (sign, left, self.evaluate(right, width)?.binary(self.graph(), "^", &bias))
            }
            _ => (sign, self.evaluate(left, width)?, self.evaluate(right, width)?),
        };
        Ok(left.binary(self.graph(), sign, &right))
    }
}
