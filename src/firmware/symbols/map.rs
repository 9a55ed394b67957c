//! The linker's `.map`: each area of memory, followed by the global symbols in it.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};

use super::Span;

pub fn has_header(text: &str) -> bool {
    text.trim_start().starts_with("ASxxxx Linker")
}

/// A symbol reaches to the next one, or to the end of its area. Code before the first symbol of an
/// area has the area's name.
pub fn parse(text: &str) -> Result<Vec<Span>> {
    let (tables, rest) = text.split_once("\nFiles Linked").unwrap_or_default();
    ensure!(
        rest.contains("\nUser Base Address Definitions"),
        "line {}: the file is truncated: it lacks the lists that end a .map",
        text.lines().count()
    );
    // By their starts: each name, and the end of its area.
    let mut names: BTreeMap<u32, (&str, u32)> = BTreeMap::new();
    let mut code = 0..0;
    for (number, line) in (1..).zip(tables.lines()) {
        let hex = |digits| {
            u32::from_str_radix(digits, 16).with_context(|| format!("line {number} is damaged"))
        };
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [area, .., start, size, "=", _, "bytes", attributes] => {
                let (start, size) = (hex(start)?, hex(size)?);
                code =
                    start..if attributes.contains("CODE") { start.saturating_add(size) } else { 0 };
                if !code.is_empty() {
                    names.entry(start).or_insert((area, code.end));
                }
            }
            ["C:", address, symbol, ..] if code.contains(&hex(address)?) => {
                if let Some(name) = c_name(symbol) {
                    names.insert(hex(address)?, (name, code.end));
                }
            }
            _ => {}
        }
    }
    let span = |(start, (name, end)): (u32, (&str, u32))| {
        Some(Span::new(name, start.try_into().ok()?, (end - 1).try_into().unwrap_or(u16::MAX)))
    };
    Ok(names.into_iter().filter_map(span).collect())
}

/// With `--debug` there are symbols such as `Fmodule$name$0$0` too, of which those name static functions.
fn c_name(symbol: &str) -> Option<&str> {
    match symbol.contains('$') {
        true => symbol.strip_prefix('F')?.split('$').nth(1).filter(|name| !name.is_empty()),
        false => Some(symbol.strip_prefix('_').unwrap_or(symbol)),
    }
}
