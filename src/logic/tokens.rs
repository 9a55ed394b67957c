//! As much of Verilog's syntax as it takes to find modules and the names of files.

use std::ops::Range;

/// The place of each word, string and sign of `text`. Comments are left out.
pub fn tokens(text: &str) -> Vec<Range<usize>> {
    let is_word = |letter: char| letter.is_ascii_alphanumeric() || "_$`".contains(letter);
    let (mut found, mut start) = (Vec::new(), 0);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let past = |end: &str| rest[2..].find(end).map_or(rest.len(), |at| 2 + at + end.len());
        let (length, counts) = match first {
            '/' if rest.starts_with("//") => (past("\n"), false),
            '/' if rest.starts_with("/*") => (past("*/"), false),
            '"' => (string_length(rest), true),
            _ if is_word(first) => (rest.find(|it| !is_word(it)).unwrap_or(rest.len()), true),
            _ => (first.len_utf8(), !first.is_whitespace()),
        };
        found.extend(counts.then_some(start..start + length));
        start += length;
    }
    found
}

/// With both its quotes. One that is not closed ends with its line.
fn string_length(text: &str) -> usize {
    let mut is_escaped = true;
    let end = text.bytes().position(|byte| {
        let ends = !is_escaped && (byte == b'"' || byte == b'\n');
        is_escaped = !is_escaped && byte == b'\\';
        ends
    });
    end.map_or(text.len(), |at| at + 1)
}

/// `text` as a string of Verilog, in which nothing is syntax.
pub fn quoted(text: &str) -> String {
    let escaped = text.bytes().map(|byte| match byte {
        b' '..=b'~' if !b"\"\\`".contains(&byte) => char::from(byte).into(),
        _ => format!("\\{byte:03o}"),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

/// The modules that `texts` declare and do not use.
pub fn unused_modules<'a>(texts: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let (mut declared, mut used) = (Vec::new(), Vec::new());
    for text in texts {
        let words: Vec<_> = tokens(text).into_iter().map(|range| &text[range]).collect();
        let is_name = |word: &str| word.starts_with(|it: char| it.is_alphabetic() || it == '_');
        for (index, pair) in words.windows(2).enumerate() {
            let before = index.checked_sub(1).map_or("", |before| words[before]);
            if pair[0] == "module" && is_name(pair[1]) && !declared.contains(&pair[1]) {
                declared.push(pair[1]);
            } else if before != "module" && before != ":" && (pair[1] == "#" || is_name(pair[1])) {
                used.push(pair[0]);
            }
        }
    }
    declared.retain(|name| !used.contains(name));
    declared
}
