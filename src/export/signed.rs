//! Signed values, as operations on their bits. So nothing depends on Verilog's rules for signs.

use anyhow::{Context, Result, bail};
use rust_hdl::prelude::ast::{VerilogExpression as Expression, VerilogOp as Op, VerilogOpUnary};

use super::context::Lowering;
use super::expression::{Operand, symbol};
use super::value::Value;

/// rust-hdl multiplies signed values of this width, and of no other.
const FACTOR_WIDTH: usize = 16;

impl Lowering<'_> {
    /// Whether Rust has it as a `Signed`. A plain number may be one too, beside one that is.
    pub fn is_signed(&self, expression: &Expression) -> bool {
        match expression {
            Expression::Signed(_) | Expression::Unary(VerilogOpUnary::Neg, _) => true,
            Expression::Paren(inner) => self.is_signed(inner),
            Expression::Binary(left, Op::Add | Op::Sub | Op::Mul, right) => {
                self.is_signed(left) || self.is_signed(right)
            }
            Expression::Slice(whole, ..) => self.is_signed(whole),
            Expression::Signal(path) => {
                let nets = self.resolve(path).ok().and_then(|path| self.nets.signal(&path));
                matches!(nets, Some(&[net]) if self.nets[net].is_signed)
            }
            _ => false,
        }
    }

    /// Whether it takes its width from what stands beside it. The tree drops that of `signed_bit_cast`.
    fn lacks_width(&self, expression: &Expression) -> bool {
        match expression {
            Expression::Literal(_) => true,
            Expression::Signed(inner) => self.is_signed(inner) || self.lacks_width(inner),
            Expression::Paren(inner) | Expression::Unary(VerilogOpUnary::Neg, inner) => {
                self.lacks_width(inner)
            }
            Expression::Binary(left, Op::Add | Op::Sub, right) => {
                self.lacks_width(left) && self.lacks_width(right)
            }
            _ => false,
        }
    }

    /// `signed_cast`, `signed_bit_cast` and `to_signed_bits`, which the tree does not tell apart.
    pub fn signed_cast(&mut self, inner: &Expression, expected: Option<usize>) -> Result<Operand> {
        if !self.is_signed(inner) || is_number(inner) {
            return self.operand(inner, expected);
        }
        let width = expected.context(
            "rust-hdl does not show the width of a `signed_bit_cast`: assign it to a signal first",
        )?;
        let value = self.vector(inner, None)?;
        Ok(Operand::Sized(self.sign_extended(value, width)))
    }

    pub fn negated(&mut self, inner: &Expression, expected: Option<usize>) -> Result<Value> {
        let value = self.vector(inner, expected)?;
        let width = value.width;
        Ok(Value::binary("-", Value::zero(width), value, width))
    }

    pub fn signed_binary(
        &mut self,
        left: &Expression,
        operator: &Op,
        right: &Expression,
        expected: Option<usize>,
    ) -> Result<Value> {
        let expected = match operator {
            Op::Add | Op::Sub => expected,
            Op::Mul => Some(FACTOR_WIDTH),
            _ => None,
        };
        let (left, right) = if self.lacks_width(left) && !self.lacks_width(right) {
            let right = self.vector(right, expected)?;
            (self.sized(left, right.width)?, right)
        } else {
            let left = self.vector(left, expected)?;
            let right = self.sized(right, left.width)?;
            (left, right)
        };
        let (symbol, width) = (symbol(operator), left.width);
        Ok(match operator {
            Op::Add | Op::Sub => Value::binary(symbol, left, right, width),
            Op::Eq | Op::Ne => Value::binary(symbol, left, right, 1),
            Op::Mul => {
                let [left, right] = [left, right].map(|it| self.sign_extended(it, 2 * width));
                Value::binary(symbol, left, right, 2 * width)
            }
            // With their signs inverted, the values are in the order of unsigned ones.
            Op::Lt | Op::Le | Op::Gt | Op::Ge => {
                let [left, right] = [left, right].map(|value| {
                    let sign = self.slice(value.clone(), width - 1, 1);
                    Value::concatenation([self.slice(value, 0, width - 1), sign.not()])
                });
                Value::binary(symbol, left, right, 1)
            }
            _ => bail!("`{symbol}` on a signed value"),
        })
    }

    /// Cut to `width`, or else with copies of its sign above it.
    fn sign_extended(&mut self, value: Value, width: usize) -> Value {
        if width <= value.width {
            return self.slice(value, 0, width);
        }
        let (count, sign) = (width - value.width, self.slice(value.clone(), value.width - 1, 1));
        Value::concatenation([value].into_iter().chain(std::iter::repeat_n(sign, count)))
    }
}

/// A literal, or the negative of one.
fn is_number(expression: &Expression) -> bool {
    match expression {
        Expression::Paren(inner) | Expression::Unary(VerilogOpUnary::Neg, inner) => {
            is_number(inner)
        }
        _ => matches!(expression, Expression::Literal(_)),
    }
}
