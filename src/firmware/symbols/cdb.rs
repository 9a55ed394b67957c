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
    functions.sort_by_key(|it| (it.span.start, it.span.last));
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

/// A function whose "last instruction" is the next one's first has no code at its closing brace: it
/// ends in a jump, or is naked. That line is dropped, and so is the heading if there is no code at all.
fn find_headings(functions: &mut [Function], lines: &mut BTreeSet<Line>) {
    let first_from = |lines: &BTreeSet<Line>, address, file: &str| {
        lines.range(Line { address, file: file.into(), number: 0 }..).next().cloned()
    };
    for index in 0..functions.len() {
        let Span { start, last, .. } = functions[index].span;
        let Some(heading) = first_from(lines, start, "").filter(|it| it.address <= last) else {
            continue;
        };
        let is_open_ended = functions.get(index + 1).is_some_and(|next| next.start() == last);
        let is_empty = is_open_ended && start == last;
        for _ in 0..usize::from(is_open_ended) + usize::from(is_empty) {
            let line = first_from(lines, last, &heading.file);
            line.filter(|it| it.address == last && it.file == heading.file)
                .inspect(|it| _ = lines.remove(it));
        }
        functions[index].heading = (!is_empty).then_some(Line { address: start, ..heading });
    }
}
