//! Reads a board file, and names the line of whatever is wrong with it.

mod check;

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use serde::Deserialize;
use toml::Spanned;

use super::file::Board;
use crate::firmware::text;

/// The version of the format that this release reads.
const FORMAT: i64 = 1;

/// Hundreds of times a real file. It keeps a wrong argument out of memory.
const MAX_FILE_BYTES: usize = 1 << 20;

/// What is wrong, and where in the text.
struct Fault {
    span: Range<usize>,
    cause: String,
}

impl Fault {
    fn at<T>(value: &Spanned<T>, cause: impl Into<String>) -> Self {
        Self { span: value.span(), cause: cause.into() }
    }
}

/// serde's words, and a user's.
const PLAIN_WORDS: [(&str, &str); 10] = [
    ("unknown field", "unknown key"),
    ("missing field", "missing key"),
    ("unknown variant", "unknown value"),
    ("expected i64", "expected a whole number"),
    ("expected u64", "expected a whole number"),
    ("expected u8", "expected a whole number from 0 to 255"),
    ("expected a boolean", "expected `true` or `false`"),
    ("expected f64", "expected a number"),
    ("expected a sequence", "expected a list: `[..]`, or `[[table]]` with double brackets"),
    ("expected struct", "expected the table"),
];

impl From<toml::de::Error> for Fault {
    fn from(error: toml::de::Error) -> Self {
        let message = error.message().trim_end().replace('\n', "; ");
        let cause = PLAIN_WORDS.iter().fold(message, |text, (from, to)| text.replace(from, to));
        Self { span: error.span().unwrap_or_default(), cause }
    }
}

impl Board {
    pub(super) fn read(path: &Path) -> Result<Self> {
        let read = || {
            let mut bytes = Vec::new();
            File::open(path)?.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
            Self::parse(&bytes)
        };
        read().map_err(|error| anyhow!("{}: {error}", path.display()))
    }

    /// Parses the content of a board file.
    ///
    /// # Errors
    ///
    /// If it is faulty. The message has the line and the cause.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        ensure!(
            bytes.len() <= MAX_FILE_BYTES,
            "the file is too large for a board file: over 1 MiB"
        );
        let text = text::decode(bytes);
        ensure!(!text.is_empty(), "the file is empty");
        Self::from_text(&text).map_err(|Fault { span, cause }| {
            // The cause may quote the file, which must not reach a terminal's escape sequences.
            let cause = cause.replace(char::is_control, "?");
            let line = line_at(&text, span.start);
            anyhow!("line {line}: {cause}{}", hint(text.lines().nth(line - 1).unwrap_or_default()))
        })
    }

    fn from_text(text: &str) -> Result<Self, Fault> {
        // The version comes first, since a later format's keys would all be unknown.
        #[derive(Deserialize)]
        struct Versioned {
            format: Spanned<i64>,
        }
        let Versioned { format } = toml::from_str(text)?;
        if *format.get_ref() != FORMAT {
            let cause = format!("this softfx2 reads format {FORMAT}, not {}", format.get_ref());
            return Err(Fault::at(&format, cause));
        }
        let board = toml::from_str(text)?;
        check::board(&board, text)?;
        Ok(board)
    }
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// Names what an editor would not show in a faulty line.
fn hint(line: &str) -> &'static str {
    if line.contains(char::REPLACEMENT_CHARACTER) {
        " (the line is not UTF-8: save the file as that)"
    } else if line.contains(|letter: char| letter.is_whitespace() && !letter.is_ascii()) {
        " (the line has a no-break space, or another that TOML does not allow)"
    } else {
        ""
    }
}
