//! Keeps text from files and devices from acting on a terminal.

/// Control characters, and those that reorder a line.
pub fn is_unsafe(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// `text` with U+FFFD for each of those.
pub fn printable(text: &str) -> String {
    text.replace(is_unsafe, "\u{FFFD}")
}
