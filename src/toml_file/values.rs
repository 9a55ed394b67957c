//! The strings of board files and logic files.
//!
//! Only [`Name`], [`Pin`], [`IoStandard`], [`Identifier`] and the part number reach generated files. Each is held
//! to letters, digits and a joiner here, so no file can add syntax to Verilog or Tcl.

use std::ops::Deref;

use serde::Deserialize;

/// Declares a string that `$check` has accepted and normalised.
macro_rules! checked_string {
    ($(#[$attribute:meta])* $type:ident, $check:ident) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, Deserialize, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[serde(try_from = "String")]
        pub struct $type(String);

        impl TryFrom<String> for $type {
            type Error = String;

            fn try_from(text: String) -> Result<Self, String> {
                $check(text.trim()).map(Self).map_err(|rule| format!("{text:?} {rule}"))
            }
        }

        impl Deref for $type {
            type Target = str;

            fn deref(&self) -> &str {
                &self.0
            }
        }
    };
}

checked_string!(
    /// A board's name, which becomes part of file and module names.
    Name,
    name
);
checked_string!(
    /// A ball or lead of the FPGA's package.
    Pin,
    pin
);
checked_string!(
    /// An I/O standard, as the FPGA's tools spell it.
    IoStandard,
    io_standard
);
checked_string!(
    /// A name in Verilog that needs no escape.
    Identifier,
    identifier
);
checked_string!(
    /// Text for people.
    #[derive(Default)]
    Line,
    line
);

impl Name {
    /// Whether `text` is this name, in any case and with any joiners.
    pub fn is(&self, text: &str) -> bool {
        let plain = |name: &str| name.to_lowercase().replace(['-', '_', ' '], "");
        plain(self) == plain(text)
    }
}

impl Default for IoStandard {
    fn default() -> Self {
        Self("LVCMOS33".into())
    }
}

/// The FPGA's weak resistor on a pin.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Pull {
    #[serde(alias = "NONE")]
    None,
    #[serde(alias = "UP")]
    Up,
    #[serde(alias = "DOWN")]
    Down,
}

type Checked = Result<String, &'static str>;

fn is_word(text: &str, joiners: &str) -> bool {
    text.len() <= 40
        && text.starts_with(|first: char| first.is_ascii_alphanumeric())
        && text.chars().all(|letter| letter.is_ascii_alphanumeric() || joiners.contains(letter))
}

fn name(text: &str) -> Checked {
    let rule = "is no name for a board: use up to 40 letters, digits, `-` and `_`";
    is_word(text, "-_").then(|| text.to_owned()).ok_or(rule)
}

fn pin(text: &str) -> Checked {
    let column = text.trim_start_matches(|letter: char| letter.is_ascii_alphabetic());
    let is_pin = text.len() - column.len() <= 2
        && (1..=3).contains(&column.len())
        && column.chars().all(|digit| digit.is_ascii_digit())
        && !column.starts_with('0');
    is_pin.then(|| text.to_ascii_uppercase()).ok_or("is no package pin, such as \"A8\" or \"AD12\"")
}

fn io_standard(text: &str) -> Checked {
    let rule = "is no I/O standard, such as \"LVCMOS33\"";
    is_word(text, "_").then(|| text.to_ascii_uppercase()).ok_or(rule)
}

fn identifier(text: &str) -> Checked {
    let is_plain = text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && text.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    is_plain.then(|| text.to_owned()).ok_or("is no name in Verilog: use letters, digits and `_`")
}

fn line(text: &str) -> Checked {
    let rule = "has a line break or another control character";
    (!text.contains(char::is_control)).then(|| text.to_owned()).ok_or(rule)
}
