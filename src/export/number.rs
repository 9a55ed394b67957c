//! Literals and Rust constants, which have no width until they meet a signal.

use anyhow::{Context, Result, ensure};
use num_bigint::{BigInt, BigUint};
use rust_hdl::prelude::VerilogLiteral;
use rust_hdl::prelude::ast::VerilogOp as Op;

use super::value::{Form, Value, low_bits};

/// The most places by which a constant may be shifted.
const MOST_PLACES: usize = 1 << 16;

pub struct Number {
    pub value: BigUint,
    pub name: Option<String>,
    /// The largest result on the way here. Had it wrapped in Rust, `value` would be wrong.
    peak: BigUint,
}

impl Number {
    pub fn new(value: impl Into<BigUint>) -> Self {
        let value = value.into();
        Self { peak: value.clone(), value, name: None }
    }

    pub fn named(value: usize, name: String) -> Self {
        Self { name: Some(name), ..Self::new(value) }
    }

    pub fn width(&self) -> usize {
        self.peak.bits().max(1) as usize
    }

    /// As a bit's number or a count of places. One that is too large for that is beyond any value.
    pub fn position(&self) -> usize {
        u32::try_from(&self.value).unwrap_or(u32::MAX) as usize
    }

    pub fn sized(self, width: usize) -> Result<Value> {
        ensure!(self.width() <= width, "{} does not fit into {width} bits", self.peak);
        Ok(Value { width, form: Form::Constant { value: self.value, name: self.name } })
    }
}

/// A literal as Rust writes it.
pub fn parse_number(text: &str) -> Option<Number> {
    let text = text.replace('_', "");
    let suffixes = ["usize", "u8", "u16", "u32", "u64", "u128"];
    let text = suffixes.iter().find_map(|suffix| text.strip_suffix(suffix)).unwrap_or(&text);
    let (digits, radix) = match text.split_at_checked(2) {
        _ if text == "true" || text == "false" => return Some(Number::new(text == "true")),
        Some(("0x", digits)) => (digits, 16),
        Some(("0o", digits)) => (digits, 8),
        Some(("0b", digits)) => (digits, 2),
        _ => (text, 10),
    };
    BigUint::parse_bytes(digits.as_bytes(), radix).map(Number::new)
}

/// A negative value comes as its two's complement.
pub fn literal_value(literal: &VerilogLiteral) -> Result<BigUint> {
    let text = format!("{literal:x}");
    let read = || {
        let (width, digits) = text.split_once("'h")?;
        let (width, value) =
            (width.parse::<usize>().ok()?, BigInt::parse_bytes(digits.as_bytes(), 16)?);
        Some(low_bits(&(value + (BigInt::from(1_u8) << width)).to_biguint()?, width))
    };
    read().with_context(|| format!("the constant {text} is out of range"))
}

pub fn fold(operator: &Op, left: &Number, right: &Number) -> Result<Number> {
    let (a, b, places) = (&left.value, &right.value, right.position());
    let value = match operator {
        Op::Add => Some(a + b),
        Op::Sub => (a >= b).then(|| a - b),
        Op::Mul => Some(a * b),
        Op::Shl => (places <= MOST_PLACES).then(|| a << places),
        Op::Shr => Some(a >> places),
        Op::BitAnd | Op::LogicalAnd => Some(a & b),
        Op::BitOr | Op::LogicalOr => Some(a | b),
        Op::BitXor => Some(a ^ b),
        Op::Eq => return Ok(Number::new(a == b)),
        Op::Ne => return Ok(Number::new(a != b)),
        Op::Lt => return Ok(Number::new(a < b)),
        Op::Le => return Ok(Number::new(a <= b)),
        Op::Gt => return Ok(Number::new(a > b)),
        Op::Ge => return Ok(Number::new(a >= b)),
    };
    let value = value.context("arithmetic on constants overflows")?;
    Ok(Number { peak: (&value).max(&left.peak).clone(), value, name: None })
}
