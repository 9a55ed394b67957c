//! Evaluates the assembler's expressions.

use std::collections::HashMap;
use std::sync::LazyLock;

use anyhow::{Context, Result, bail, ensure};

use super::is_name_part;
use crate::support::reference::REGISTERS;

type Operator = (&'static str, fn(i64, i64) -> i64);

/// The binary operators, loosest first.
const LEVELS: [&[Operator]; 6] = [
    &[("|", |a, b| a | b)],
    &[("^", |a, b| a ^ b)],
    &[("&", |a, b| a & b)],
    &[("<<", |a, b| a << b), (">>", |a, b| a >> b)],
    &[("+", |a, b| a + b), ("-", |a, b| a - b)],
    &[("*", |a, b| a * b), ("/", |a, b| a / b)],
];
type Unary = (&'static str, fn(i64) -> i64);
const UNARY: [Unary; 2] = [("-", |a| -a), ("~", |a| !a)];

/// Registers, masks of their bits, addressable bits, and the 8051's names for the first DPTR.
static CHIP_SYMBOLS: LazyLock<HashMap<String, i64>> = LazyLock::new(|| {
    let mut symbols = HashMap::from([("DPL".into(), 0x82), ("DPH".into(), 0x83)]);
    for register in REGISTERS.iter() {
        let address = i64::from(register.address);
        symbols.insert(register.name.into(), address);
        for (index, bit) in (0..).zip(&register.bits) {
            for name in bit.name.split('/').filter(|name| name.starts_with(char::is_uppercase)) {
                symbols.insert(format!("{}_{name}", register.name), 1 << index);
                if register.is_sfr && address % 8 == 0 && name != format!("D{index}") {
                    symbols.insert(name.into(), address + index);
                }
            }
        }
    }
    symbols
});

/// What the names in an expression mean.
pub struct Scope<'a> {
    pub symbols: &'a HashMap<String, i64>,
    /// The value of `$`.
    pub address: i64,
    /// Otherwise operands are not looked at, since their symbols may be defined later.
    pub is_strict: bool,
}

impl Scope<'_> {
    pub fn byte(&self, text: &str) -> Result<u8> {
        self.sized(text, 8).map(|value| value as u8)
    }

    pub fn word(&self, text: &str) -> Result<u16> {
        self.sized(text, 16).map(|value| value as u16)
    }

    pub fn evaluate(&self, mut text: &str) -> Result<i64> {
        let value = self.binary(&mut text, &LEVELS)?;
        ensure!(text.trim().is_empty(), "unexpected {text:?}");
        Ok(value)
    }

    fn sized(&self, text: &str, bits: u32) -> Result<i64> {
        let value = if self.is_strict { self.evaluate(text)? } else { 0 };
        ensure!(matches!(value >> bits, 0 | -1), "{value:#x} does not fit in {bits} bits");
        Ok(value)
    }

    fn binary(&self, text: &mut &str, levels: &[&[Operator]]) -> Result<i64> {
        let Some((operators, tighter)) = levels.split_first() else { return self.unary(text) };
        let mut value = self.binary(text, tighter)?;
        while let Some((_, apply)) = operators.iter().find(|(token, _)| take(text, token)) {
            value = apply(value, self.binary(text, tighter)?);
        }
        Ok(value)
    }

    fn unary(&self, text: &mut &str) -> Result<i64> {
        if let Some((_, apply)) = UNARY.iter().find(|(token, _)| take(text, token)) {
            return self.unary(text).map(apply);
        }
        let value = self.atom(text)?;
        if !take(text, ".") {
            return Ok(value);
        }
        match (value, self.atom(text)?) {
            (0x20..0x30, bit @ 0..8) => Ok((value - 0x20) * 8 + bit),
            (0x80..0x100, bit @ 0..8) if value % 8 == 0 => Ok(value + bit),
            (_, bit) => bail!("{value:#x} has no addressable bit {bit}"),
        }
    }

    fn atom(&self, text: &mut &str) -> Result<i64> {
        if take(text, "$") {
            return Ok(self.address);
        }
        if take(text, "(") {
            let value = self.binary(text, &LEVELS)?;
            ensure!(take(text, ")"), "a parenthesis is not closed");
            return Ok(value);
        }
        if let &[b'\'', character, b'\'', ..] = text.as_bytes() {
            *text = &text[3..];
            return Ok(character.into());
        }
        let (word, rest) = text.split_at(text.find(|c| !is_name_part(c)).unwrap_or(text.len()));
        *text = rest;
        let word = word.to_ascii_uppercase();
        Ok(match word.as_str() {
            "LOW" if rest.starts_with('(') => self.atom(text)? & 0xFF,
            "HIGH" if rest.starts_with('(') => self.atom(text)? >> 8 & 0xFF,
            _ if word.starts_with("0X") => i64::from_str_radix(&word[2..], 16)?,
            _ if word.starts_with("0B") => i64::from_str_radix(&word[2..], 2)?,
            _ if word.starts_with(|c: char| c.is_ascii_digit()) => word.parse()?,
            _ => *(self.symbols.get(&word).or_else(|| CHIP_SYMBOLS.get(&word)))
                .with_context(|| format!("{word:?} is not defined"))?,
        })
    }
}

/// Skips white space, and `token` if it comes next.
fn take(text: &mut &str, token: &str) -> bool {
    *text = text.trim_start();
    text.strip_prefix(token).map(|rest| *text = rest).is_some()
}
