//! An 8051 assembler for test firmware, driven by the reference tables.
//!
//! The syntax is Intel's, in either case, with one statement on a line and `;` before a comment.
//!
//! | Form | Meaning |
//! |---|---|
//! | `name:`, `name equ 5` | Symbols. They may be used before they are defined, except by `org`, `ds`, `align` and `equ` |
//! | `org 0x100`, `align 2`, `ds 16` | Move the address |
//! | `db 1, 'c', "text"`, `dw 0x1234` | Data. Words are high byte first |
//! | `USBCS`, `IOA`, `TR0`, `IOA.3` | Addresses of registers, SFRs and bits |
//! | `USBCS_DISCON` | The mask of a register's bit |
//! | `$`, `low(x)`, `high(x)`, `+ - * / & \| ^ << >> ~` | Expressions, with C's precedence |
//!
//! The pseudo-instructions are in [`PSEUDO_INSTRUCTIONS`].

mod expression;
mod instruction;

use std::collections::{BTreeMap, HashMap};

use anyhow::{Context, Result, bail, ensure};
use softfx2::firmware::Firmware;

use super::reference::REGISTERS;
use expression::Scope;

/// What each stands for, with `{0}` and `{1}` as its operands. Those that start with `x` work on
/// the data space, and change A and DPTR.
const PSEUDO_INSTRUCTIONS: [(&str, &[&str]); 10] = [
    // xwrite USBCS, #8 (or from A, a register or a direct address)
    ("XWRITE", &["mov dptr,#{0}", "mov a,{1}", "movx @dptr,a"]),
    // xread USBCS (into A)
    ("XREAD", &["mov dptr,#{0}", "movx a,@dptr"]),
    // xset USBCS, #mask
    ("XSET", &["xread {0}", "orl a,{1}", "movx @dptr,a"]),
    // xclear USBCS, #mask
    ("XCLEAR", &["xread {0}", "orl a,{1}", "xrl a,{1}", "movx @dptr,a"]),
    // xwaitset EP0CS, #mask (until any of these bits is set)
    ("XWAITSET", &["xread {0}", "anl a,{1}", "jz $-3"]),
    // xwaitclear EP0CS, #mask (until all of them are clear)
    ("XWAITCLEAR", &["xread {0}", "anl a,{1}", "jnz $-3"]),
    // xcopy to, from
    ("XCOPY", &["xread {1}", "xwrite {0},a"]),
    // report r2 (shows a byte on port B, then toggles PA7; both must be outputs)
    ("REPORT", &["mov IOB,{0}", "cpl IOA.7"]),
    ("SYNCDELAY", &["nop", "nop", "nop", "nop"]),
    ("HALT", &["sjmp $"]),
];

/// Assembles `source`, and fails the test if it is wrong.
#[track_caller]
pub fn assemble(source: &str) -> Firmware {
    Assembly::new(source).firmware()
}

/// An assembled program with its symbols. Unlike firmware, it may lie outside the chip's RAM.
pub struct Assembly {
    pub bytes: BTreeMap<u16, u8>,
    symbols: HashMap<String, i64>,
    address: i64,
    /// In the first pass only sizes count, and values may be unknown.
    is_final_pass: bool,
}

impl Assembly {
    #[track_caller]
    pub fn new(source: &str) -> Self {
        match Self::try_new(source) {
            Ok(assembly) => assembly,
            Err(error) => panic!("{error:#}"),
        }
    }

    pub fn try_new(source: &str) -> Result<Self> {
        let mut assembly = Self {
            bytes: BTreeMap::new(),
            symbols: HashMap::new(),
            address: 0,
            is_final_pass: false,
        };
        for is_final_pass in [false, true] {
            (assembly.address, assembly.is_final_pass) = (0, is_final_pass);
            for (number, line) in (1..).zip(source.lines()) {
                let statement = split_outside_quotes(line, ';')[0];
                assembly
                    .statement(statement)
                    .with_context(|| format!("line {number}: {statement}"))?;
            }
        }
        Ok(assembly)
    }

    #[track_caller]
    pub fn firmware(&self) -> Firmware {
        Firmware::from_segments(self.bytes.iter().map(|(&address, &byte)| (address, [byte])))
            .unwrap()
    }

    /// The value of a label, or of any other expression.
    #[track_caller]
    pub fn value(&self, expression: &str) -> u16 {
        self.scope().word(expression).unwrap()
    }

    fn statement(&mut self, text: &str) -> Result<()> {
        let (word, rest) = text.split_at(text.find(|c| !is_name_part(c)).unwrap_or(text.len()));
        let (word, rest) = (word.to_ascii_uppercase(), rest.trim());
        if let Some(rest) = rest.strip_prefix(':') {
            self.define(word, self.address)?;
            return self.statement(rest.trim());
        }
        let known = Scope { is_strict: true, ..self.scope() };
        if let Some((keyword, value)) = rest.split_once(char::is_whitespace)
            && keyword.eq_ignore_ascii_case("equ")
        {
            return self.define(word, known.evaluate(value)?);
        }
        let operands = if rest.is_empty() { Vec::new() } else { split_outside_quotes(rest, ',') };
        match word.as_str() {
            "" => ensure!(rest.is_empty(), "expected a label or an instruction"),
            "ORG" => self.address = known.evaluate(rest)?,
            "DS" => self.address += known.evaluate(rest)?,
            "ALIGN" => self.address += (-self.address).rem_euclid(known.evaluate(rest)?),
            "DB" => {
                for operand in operands {
                    match operand.strip_prefix('"').and_then(|text| text.strip_suffix('"')) {
                        Some(text) => self.emit(text.as_bytes())?,
                        None => self.emit(&[self.scope().byte(operand)?])?,
                    }
                }
            }
            "DW" => {
                for operand in operands {
                    self.emit(&self.scope().word(operand)?.to_be_bytes())?;
                }
            }
            _ => match PSEUDO_INSTRUCTIONS.iter().find(|(name, _)| *name == word) {
                Some((_, body)) => self.expand(body, &operands)?,
                None => self.emit(&instruction::encode(&word, &operands, &self.scope())?)?,
            },
        }
        Ok(())
    }

    fn expand(&mut self, body: &[&str], operands: &[&str]) -> Result<()> {
        let slots = ["{0}", "{1}"];
        let due = slots.iter().filter(|slot| body.iter().any(|line| line.contains(*slot))).count();
        ensure!(operands.len() == due, "expected {due} operands");
        for line in body {
            let pairs = slots.iter().zip(operands);
            let line = pairs.fold(line.to_string(), |line, (slot, text)| line.replace(slot, text));
            if !line.eq_ignore_ascii_case("mov a,a") {
                self.statement(&line)?;
            }
        }
        Ok(())
    }

    fn define(&mut self, name: String, value: i64) -> Result<()> {
        if !self.is_final_pass {
            let is_register = REGISTERS.iter().any(|register| register.name == name);
            if is_register || self.symbols.contains_key(&name) {
                bail!("{name} is already defined");
            }
            self.symbols.insert(name, value);
        }
        Ok(())
    }

    fn emit(&mut self, bytes: &[u8]) -> Result<()> {
        for &byte in bytes {
            let address = u16::try_from(self.address).context("the address is out of range")?;
            if self.is_final_pass && self.bytes.insert(address, byte).is_some() {
                bail!("address {address:#06x} is already filled");
            }
            self.address += 1;
        }
        Ok(())
    }

    fn scope(&self) -> Scope<'_> {
        Scope { symbols: &self.symbols, address: self.address, is_strict: self.is_final_pass }
    }
}

fn is_name_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// The trimmed parts of `text`, of which there is at least one.
fn split_outside_quotes(text: &str, separator: char) -> Vec<&str> {
    let mut quote = None;
    let is_separator = |c: char| {
        match quote {
            None if c == '"' || c == '\'' => quote = Some(c),
            Some(open) if c == open => quote = None,
            _ => {}
        }
        quote.is_none() && c == separator
    };
    text.split(is_separator).map(str::trim).collect()
}
