//! The `.cdb` that `sdcc --debug` leaves.
//!
//! | Record | Says |
//! |---|---|
//! | `F:G$main$0_0$0(...)` | There is a function. A static one has `Fmodule` for `G` |
//! | `L:G$main$0$0:7D`, `L:XG$main$0$0:C5` | Its address, and that of its last instruction |
//! | `L:C$pins.c$17$2_0$7:7D` | The code of a line starts here |

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::{Context, Result, bail, ensure};

use super::Span;
use crate::printable::printable;

#[derive(Clone, Debug)]
pub struct Function {
    pub(super) span: Span,
    pub(super) is_global: bool,
    /// Where its definition begins.
    pub heading: Option<Line>,
}

impl Function {
    pub fn name(&self) -> &str {
        &self.span.name
    }

    pub fn start(&self) -> u16 {
        self.span.start
    }
}

/// One of the places at which a line has code.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Line {
    pub address: u16,
    /// Without its folder, and with `_` for each character that an assembler's symbol cannot have.
    pub file: String,
    pub number: u32,
}

pub fn has_header(text: &str) -> bool {
    text.trim_start().starts_with("M:")
}

pub fn parse(text: &str) -> Result<(Vec<Function>, Vec<Line>)> {
    let mut records = Records::default();
    for (number, line) in (1..).zip(text.lines()) {
        records
            .add(line.trim())
            .with_context(|| format!("line {number} is truncated or damaged"))?;
    }
    let mut functions = records.functions()?;
    ensure!(!functions.is_empty(), "the file is truncated: it has no function");
    functions.sort_by_key(Function::start);
    let mut lines = records.lines;
    find_headings(&mut functions, &mut lines);

    // A line that was optimised away has the address of the next, which would make it seem to run.
    let last_at: BTreeMap<_, _> = lines.iter().map(|it| ((it.address, &it.file), it)).collect();
    Ok((functions, last_at.into_values().cloned().collect()))
}

#[derive(Default)]
struct Records<'a> {
    /// The scope and the name of each function.
    declared: BTreeSet<(&'a str, &'a str)>,
    addresses: HashMap<(&'a str, &'a str), u32>,
    lines: BTreeSet<Line>,
}

impl<'a> Records<'a> {
    fn add(&mut self, line: &'a str) -> Option<()> {
        match line.split_at_checked(2).unwrap_or((line, "")) {
            ("" | "M:" | "S:" | "T:", _) => {}
            ("F:", record) => {
                let mut parts = record.split('$');
                self.declared.insert((parts.next()?, parts.next()?));
            }
            ("L:", record) => {
                let (symbol, address) = record.rsplit_once(':')?;
                let address = u32::from_str_radix(address, 16).ok()?;
                let mut parts = symbol.split('$');
                match (parts.next()?, parts.next()?) {
                    ("C", file) => {
                        let (file, number) = (printable(file), parts.next()?.parse().ok()?);
                        self.lines.insert(Line { address: address.try_into().ok()?, file, number });
                    }
                    name => _ = self.addresses.insert(name, address),
                }
            }
            _ => return None,
        }
        Some(())
    }

    fn functions(&self) -> Result<Vec<Function>> {
        let function = |&(scope, name): &(&str, &str)| {
            let address = |scope: &str| u16::try_from(*self.addresses.get(&(scope, name))?).ok();
            match (address(scope), address(&format!("X{scope}"))) {
                (Some(start), Some(last)) if start <= last => {
                    let span = Span::new(name, start, last);
                    Ok(Function { span, is_global: scope == "G", heading: None })
                }
                _ => {
                    bail!("the file is truncated: it lacks the addresses of `{}`", printable(name))
                }
            }
        };
        self.declared.iter().map(function).collect()
    }
}

/// Also drops the closing brace of a function that ends in a jump, which has no code of its own and
/// so the address of the next function.
fn find_headings(functions: &mut [Function], lines: &mut BTreeSet<Line>) {
    let mut previous: Option<(u16, String)> = None;
    for function in functions {
        let Span { start, last, .. } = function.span;
        let first = |lines: &BTreeSet<Line>, file: &str| {
            lines.range(Line { address: start, file: file.into(), number: 0 }..).next().cloned()
        };
        if let Some((_, file)) = previous.filter(|(end, _)| *end == start)
            && let Some(brace) =
                first(lines, &file).filter(|it| it.address == start && it.file == file)
        {
            lines.remove(&brace);
        }
        function.heading = first(lines, "").filter(|line| line.address <= last);
        previous = function.heading.as_ref().map(|line| (last, line.file.clone()));
    }
}
