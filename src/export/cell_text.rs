//! The Verilog that a block brings with it, fitted to the header that the export writes.

use super::hierarchy::Scope;
use super::names::identifier;

/// `text` with the names that the signals of `scope` have here, and with legal negative numbers.
pub fn cell_text(scope: &Scope, text: &str) -> String {
    if !scope.is_users {
        return text.into();
    }
    let is_member = |word: &str| scope.members.iter().any(|member| member.path == word);
    let (mut result, mut words) = (String::new(), pieces(text).peekable());
    while let Some(word) = words.next() {
        // rust-hdl prints -5 as `8'h-5`.
        let lacks_digits = word.ends_with("'h") || word.ends_with("'b");
        if lacks_digits && words.next_if_eq(&"-").is_some() {
            result += &format!("(-{word}{})", words.next().unwrap_or_default());
        } else if is_member(word) && !result.ends_with('.') {
            result += &identifier(word);
        } else {
            result += word;
        }
    }
    result
}

/// Whether an `assign` in `text` drives `name`, which then is a wire.
pub fn is_assigned_continuously(text: &str, name: &str) -> bool {
    let mut is_target = false;
    pieces(text).any(|word| {
        is_target = word == "assign" || is_target && word != "=" && word != ";";
        is_target && word == name
    })
}

/// The words of `text`, and each character between them.
fn pieces(mut text: &str) -> impl Iterator<Item = &str> {
    let ends_word = |letter: char| !letter.is_alphanumeric() && !"_$'".contains(letter);
    std::iter::from_fn(move || {
        let first = text.chars().next()?.len_utf8();
        let (piece, rest) = text.split_at(text.find(ends_word).unwrap_or(text.len()).max(first));
        text = rest;
        Some(piece)
    })
}
