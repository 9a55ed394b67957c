//! Literals and Rust constants, which have no width until they meet a signal.

use anyhow::{Context, Result, ensure};
use rust_hdl::prelude::VerilogLiteral;
use rust_hdl::prelude::ast::VerilogOp as Op;

use super::value::{Form, Value};

pub struct Number {
    pub value: u128,
    pub name: Option<String>,
    /// The largest result on the way here. Had it wrapped in Rust, `value` would be wrong.
    peak: u128,
}

impl Number {
    pub fn new(value: u128) -> Self {
        Self { value, name: None, peak: value }
    }

    pub fn named(value: u128, name: String) -> Self {
        Self { name: Some(name), ..Self::new(value) }
    }

    pub fn width(&self) -> usize {
        (u128::BITS - self.peak.leading_zeros()).max(1) as usize
    }

    pub fn sized(self, width: usize) -> Result<Value> {
        ensure!(self.width() <= width, "{} does not fit into {width} bits", self.peak);
        Ok(Value { width, form: Form::Constant { value: self.value, name: self.name } })
    }
}

/// A literal as Rust writes it.
pub fn parse_number(text: &str) -> Option<Number> {
    let text = text.replace('_', "");
    let text = text.trim_end_matches("usize");
    let value = match text.split_at_checked(2) {
        _ if text == "true" || text == "false" => Some(u128::from(text == "true")),
        Some(("0x", digits)) => u128::from_str_radix(digits, 16).ok(),
        Some(("0o", digits)) => u128::from_str_radix(digits, 8).ok(),
        Some(("0b", digits)) => u128::from_str_radix(digits, 2).ok(),
        _ => text.parse().ok(),
    };
    value.map(Number::new)
}

pub fn literal_value(literal: &VerilogLiteral) -> Result<u128> {
    let text = format!("{literal:x}");
    let digits = text.split_once("'h").map_or("", |(_, digits)| digits);
    u128::from_str_radix(digits, 16).with_context(|| format!("the constant {text} is out of range"))
}

pub fn fold(operator: &Op, left: &Number, right: &Number) -> Result<Number> {
    let (a, b) = (left.value, right.value);
    let value = match operator {
        Op::Add => a.checked_add(b),
        Op::Sub => a.checked_sub(b),
        Op::Mul => a.checked_mul(b),
        Op::Shl => u32::try_from(b).ok().and_then(|b| a.checked_mul(2_u128.checked_pow(b)?)),
        Op::Shr => u32::try_from(b).ok().and_then(|b| a.checked_shr(b)),
        Op::BitAnd | Op::LogicalAnd => Some(a & b),
        Op::BitOr | Op::LogicalOr => Some(a | b),
        Op::BitXor => Some(a ^ b),
        Op::Eq => return Ok(Number::new((a == b).into())),
        Op::Ne => return Ok(Number::new((a != b).into())),
        Op::Lt => return Ok(Number::new((a < b).into())),
        Op::Le => return Ok(Number::new((a <= b).into())),
        Op::Gt => return Ok(Number::new((a > b).into())),
        Op::Ge => return Ok(Number::new((a >= b).into())),
    };
    let value = value.context("arithmetic on constants overflows")?;
    Ok(Number { value, name: None, peak: value.max(left.peak) })
}
