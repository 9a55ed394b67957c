//! rust-hdl's expressions to values of exact width.
//!
//! The tree has no types. A literal or a Rust constant is a number without a width until it meets
//! a signal, as it is in Rust.

use anyhow::{Context, Result, bail, ensure};
use rust_hdl::prelude::ast::{VerilogExpression as Expression, VerilogOp as Op, VerilogOpUnary};

use super::context::Lowering;
use super::number::{Number, fold, literal_value};
use super::statement::Statement;
use super::value::{Form, Value};

pub enum Operand {
    Number(Number),
    Sized(Value),
}

pub fn symbol(operator: &Op) -> &'static str {
    match operator {
        Op::Add => "+",
        Op::Sub => "-",
        Op::Mul => "*",
        Op::BitAnd | Op::LogicalAnd => "&",
        Op::BitOr | Op::LogicalOr => "|",
        Op::BitXor => "^",
        Op::Shl => "<<",
        Op::Shr => ">>",
        Op::Eq => "==",
        Op::Ne => "!=",
        Op::Lt => "<",
        Op::Le => "<=",
        Op::Gt => ">",
        Op::Ge => ">=",
    }
}

impl Operand {
    fn width(&self) -> usize {
        match self {
            Self::Number(number) => number.width(),
            Self::Sized(value) => value.width,
        }
    }

    fn widened(self, width: usize) -> Result<Value> {
        match self {
            Self::Number(number) => number.sized(width),
            Self::Sized(value) => Ok(value.extended(width)),
        }
    }

    /// Rust widens a value without a cast only if that has been a `usize` on the way.
    fn extended(self, width: usize) -> Result<Value> {
        ensure!(
            !matches!(&self, Self::Sized(value) if value.width < width && value.can_wrap()),
            "rust-hdl does not show whether arithmetic is before or after `.index()`: use `bit_cast`"
        );
        self.widened(width)
    }
}

impl Lowering<'_> {
    pub fn sized(&mut self, expression: &Expression, width: usize) -> Result<Value> {
        let operand = self.operand(expression, Some(width))?;
        if let Operand::Sized(value) = &operand {
            ensure!(value.width <= width, "{} bits are given where {width} are due", value.width);
        }
        operand.extended(width)
    }

    /// An expression that must have a width, which is `expected` if it has none of its own.
    pub fn vector(&mut self, expression: &Expression, expected: Option<usize>) -> Result<Value> {
        match (self.operand(expression, expected)?, expected) {
            (Operand::Sized(value), _) => Ok(value),
            (Operand::Number(number), Some(width)) => number.sized(width),
            (Operand::Number(number), None) => {
                bail!("the width of {} is not known; write it as `bits::<N>(..)`", number.value)
            }
        }
    }

    pub fn operand(&mut self, expression: &Expression, expected: Option<usize>) -> Result<Operand> {
        Ok(Operand::Sized(match expression {
            Expression::Signal(path) => {
                let path = self.resolve(path)?;
                let Some(nets) = self.nets.signal(&path) else {
                    return Ok(Operand::Number(self.named_number(&path)?));
                };
                Value::concatenation(nets.iter().map(|&net| Value::net(net, self.nets[net].width)))
            }
            Expression::Literal(literal) => {
                return Ok(Operand::Number(Number::new(literal_value(literal)?)));
            }
            Expression::Paren(inner) => return self.operand(inner, expected),
            Expression::Cast(inner, width) => match self.operand(inner, None)? {
                Operand::Number(number) => number.sized(*width)?,
                Operand::Sized(value) => self.slice(value, 0, *width),
            },
            Expression::Binary(left, operator, right)
                if self.is_signed(left) || self.is_signed(right) =>
            {
                self.signed_binary(left, operator, right, expected)?
            }
            Expression::Binary(left, operator, right) => {
                return self.binary(left, operator, right, expected);
            }
            Expression::Unary(VerilogOpUnary::Not, inner) => self.vector(inner, expected)?.not(),
            Expression::Unary(VerilogOpUnary::All, inner) => self.reduce("&", inner)?,
            Expression::Unary(VerilogOpUnary::Any, inner) => self.reduce("|", inner)?,
            Expression::Unary(VerilogOpUnary::Xor, inner) => self.reduce("^", inner)?,
            Expression::Index(whole, index) => self.select(whole, index, 1)?,
            Expression::Slice(whole, width, lowest) => self.select(whole, lowest, *width)?,
            Expression::IndexReplace(whole, index, bit) => {
                let (whole, bit) = (self.vector(whole, expected)?, self.sized(bit, 1)?);
                self.replace(whole, index, bit)?
            }
            Expression::Unary(VerilogOpUnary::Neg, inner) => self.negated(inner, expected)?,
            Expression::Signed(inner) => return self.signed_cast(inner, expected),
            Expression::Unsigned(inner) => return self.operand(inner, expected),
        }))
    }

    /// `width` bits from `lowest`, with zeros above the value's own. Verilog-2005 can slice only a net.
    pub fn slice(&mut self, value: Value, lowest: usize, width: usize) -> Value {
        let present = width.min(value.width.saturating_sub(lowest));
        let part = value.slice(lowest, present).unwrap_or_else(|| {
            let id = self.nets.temporary(self.target, "whole", value.width);
            self.temporaries.push(Statement::Assign(id, value));
            Value { width: present, form: Form::Net { id, lowest, label: None } }
        });
        part.extended(width)
    }

    fn reduce(&mut self, operator: &'static str, inner: &Expression) -> Result<Value> {
        Ok(Value::unary(operator, self.vector(inner, None)?, 1))
    }

    /// A bit's number, which Rust has as a `usize`. Arithmetic on it that has no brackets around it
    /// cannot have been followed by `.index()`, and so does not wrap at its signal's width.
    fn position(&mut self, expression: &Expression) -> Result<Operand> {
        let Expression::Binary(left, operator, right) = expression else {
            return self.operand(expression, None);
        };
        let is_shift = matches!(operator, Op::Shl | Op::Shr);
        Ok(match (self.position(left)?, self.position(right)?) {
            (Operand::Number(left), Operand::Number(right)) => {
                Operand::Number(fold(operator, &left, &right)?)
            }
            (left, right) => {
                let width = usize::BITS as usize;
                let count_width = if is_shift { right.width() } else { width };
                ensure!(left.width().max(right.width()) <= width, "an index has over {width} bits");
                let (left, right) = (left.extended(width)?, right.extended(count_width)?);
                Operand::Sized(Value::binary(symbol(operator), left, right, width))
            }
        })
    }

    fn select(&mut self, whole: &Expression, lowest: &Expression, width: usize) -> Result<Value> {
        let whole = self.vector(whole, None)?;
        let is_net = match whole.form {
            Form::Net { id, .. } => (self.nets[id].width == whole.width).then_some(id),
            _ => None,
        };
        Ok(match (self.position(lowest)?, is_net) {
            (Operand::Number(lowest), _) => {
                let mut part = self.slice(whole, lowest.position(), width);
                if let (Form::Net { label, .. }, Some(_)) = (&mut part.form, is_net) {
                    *label = lowest.name;
                }
                part
            }
            (Operand::Sized(index), Some(id))
                if width == 1 && 1_usize.checked_shl(index.width as u32) == Some(whole.width) =>
            {
                Value { width, form: Form::Pick { id, index: Box::new(index) } }
            }
            (Operand::Sized(count), _) => {
                let whole_width = whole.width;
                self.slice(Value::binary(">>", whole, count, whole_width), 0, width)
            }
        })
    }

    fn replace(&mut self, whole: Value, index: &Expression, bit: Value) -> Result<Value> {
        let width = whole.width;
        Ok(match self.position(index)? {
            Operand::Number(index) => {
                let index = index.position();
                ensure!(index < width, "there is no bit {index} in {width} bits");
                let below = self.slice(whole.clone(), 0, index);
                Value::concatenation([below, bit, self.slice(whole, index + 1, width - index - 1)])
            }
            Operand::Sized(index) => {
                let placed =
                    |bit: Value| Value::binary("<<", bit.extended(width), index.clone(), width);
                let others =
                    Value::binary("&", whole, placed(Value::constant(1_u8, 1)).not(), width);
                Value::binary("|", others, placed(bit), width)
            }
        })
    }

    fn binary(
        &mut self,
        left: &Expression,
        operator: &Op,
        right: &Expression,
        expected: Option<usize>,
    ) -> Result<Operand> {
        let is_comparison = matches!(operator, Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge);
        let is_shift = matches!(operator, Op::Shl | Op::Shr);
        let expected = expected.filter(|_| !is_comparison && !matches!(operator, Op::Mul));
        let left = self.operand(left, expected)?;
        let beside = if let Operand::Sized(left) = &left { Some(left.width) } else { expected };
        let right = self.operand(right, beside.filter(|_| !is_shift))?;

        let symbol = symbol(operator);
        Ok(Operand::Sized(match (left, right) {
            (Operand::Number(left), Operand::Number(right)) => {
                return Ok(Operand::Number(fold(operator, &left, &right)?));
            }
            (Operand::Sized(left), Operand::Number(count)) if is_shift => {
                let count = count.position().min(left.width);
                let (zeros, width) = (Value::zero(count), left.width);
                let kept = left.slice(if symbol == "<<" { 0 } else { count }, width - count);
                match kept {
                    Some(kept) if symbol == "<<" => Value::concatenation([zeros, kept]),
                    Some(kept) => Value::concatenation([kept, zeros]),
                    None => Value::binary(
                        symbol,
                        left,
                        Value::constant(count, Number::new(count).width().max(16)),
                        width,
                    ),
                }
            }
            (left, Operand::Sized(count)) if is_shift => {
                let width = beside.context("the width of a shifted constant is not known")?;
                Value::binary(symbol, left.extended(width)?, count, width)
            }
            (left, right) => {
                let mut width = left.width().max(right.width());
                if symbol == "*" {
                    let is_sized = |operand| matches!(operand, &Operand::Sized(_));
                    ensure!(is_sized(&left) && is_sized(&right), "a product with a plain number");
                    width = left.width() + right.width();
                    let [left, right] = [left, right].map(|it| it.widened(width));
                    return Ok(Operand::Sized(Value::binary(symbol, left?, right?, width)));
                }
                let (left, right) = (left.extended(width)?, right.extended(width)?);
                let joined = if symbol == "|" { left.interleaved(&right) } else { None };
                let width = if is_comparison { 1 } else { width };
                joined.unwrap_or_else(|| Value::binary(symbol, left, right, width))
            }
        }))
    }
}
