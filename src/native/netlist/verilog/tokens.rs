//! Verilog text as words and signs.

use anyhow::{Context, Result, ensure};

/// The signs of more than one character, each before any that it begins with.
const SIGNS: [&str; 17] = [
    "===", "!==", "<<<", ">>>", "==", "!=", "<=", ">=", "<<", ">>", "&&", "||", "~&", "~|", "~^",
    "+:", "**",
];

/// The tokens of `text`, without comments and attributes. No macro counts as defined.
pub fn tokens(text: &str) -> Result<Vec<&str>> {
    let mut all = split(text)?.into_iter();
    // For each open `ifdef`, whether its present branch counts.
    let (mut kept, mut branches) = (Vec::new(), Vec::new());
    while let Some(token) = all.next() {
        match token {
            "`ifdef" | "`ifndef" => {
                all.next();
                branches.push(token == "`ifndef");
            }
            "`else" => *branches.last_mut().context("`else has no `ifdef")? ^= true,
            "`endif" => _ = branches.pop().context("`endif has no `ifdef")?,
            _ if branches.contains(&false) => {}
            _ => kept.push(token),
        }
    }
    ensure!(branches.is_empty(), "`ifdef has no `endif");
    Ok(kept)
}

fn split(mut rest: &str) -> Result<Vec<&str>> {
    let in_word = |letter: char| letter.is_alphanumeric() || "_$'`".contains(letter);
    let mut tokens = Vec::new();
    loop {
        rest = rest.trim_start();
        let Some(first) = rest.chars().next() else { return Ok(tokens) };
        let closing = match rest.get(..2) {
            Some("/*") => Some("*/"),
            Some("(*") if !rest[2..].trim_start().starts_with(')') => Some("*)"),
            _ => None,
        };
        if rest.starts_with("//") {
            rest = rest.split_once('\n').map_or("", |(_, after)| after);
        } else if let Some(closing) = closing {
            rest =
                rest[2..].split_once(closing).with_context(|| format!("`{closing}` is missing"))?.1;
        } else {
            let length = if in_word(first) {
                rest.find(|letter| !in_word(letter)).unwrap_or(rest.len())
            } else {
                SIGNS
                    .iter()
                    .find(|it| rest.starts_with(*it))
                    .map_or(first.len_utf8(), |it| it.len())
            };
            tokens.push(&rest[..length]);
            rest = &rest[length..];
        }
    }
}
