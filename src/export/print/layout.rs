//! Indentation, line breaks and numbers.

use num_bigint::BigUint;

pub const INDENT: &str = "    ";
const LINE_LENGTH: usize = 110;

/// `text` as lines of comment, or nothing if it is empty.
pub fn comment(text: &str, indent: &str) -> String {
    text.lines().map(|line| format!("{indent}// {line}").trim_end().to_owned() + "\n").collect()
}

/// `text` at an indentation, broken where it is long: at the outermost operator or comma that fits.
pub fn line(text: &str, level: usize) -> String {
    let (mut result, mut rest, mut indent) = (String::new(), text, INDENT.repeat(level));
    while indent.len() + rest.len() > LINE_LENGTH {
        let (mut depth, mut best) = (0, None);
        for (at, letter) in rest.char_indices().take(LINE_LENGTH.saturating_sub(indent.len())) {
            depth += i32::from("({[".contains(letter)) - i32::from(")}]".contains(letter));
            let is_joint = letter == ' '
                && (rest[..at].ends_with(',')
                    || ["& ", "| ", "^ ", "&& ", "|| "]
                        .iter()
                        .any(|op| rest[at + 1..].starts_with(op)));
            if is_joint && best.is_none_or(|(_, lowest)| depth <= lowest) {
                best = Some((at, depth));
            }
        }
        let Some((at, _)) = best else { break };
        result += &format!("{indent}{}\n", &rest[..at]);
        (rest, indent) = (&rest[at + 1..], INDENT.repeat(level + 2));
    }
    format!("{result}{indent}{rest}\n")
}

pub fn number(value: &BigUint, width: usize) -> String {
    match (width, u8::try_from(value)) {
        (1, _) => format!("1'b{value}"),
        (_, Ok(0..10)) => format!("{width}'d{value}"),
        _ => format!("{width}'h{value:X}"),
    }
}
