//! Reads a user's TOML file, and names the line of whatever is wrong with it.

pub mod values;

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;

use crate::firmware::text;

/// Hundreds of times a real file. It keeps a wrong argument out of memory.
const MAX_FILE_BYTES: usize = 1 << 20;

/// One kind of file.
pub struct Format {
    /// As in "a board file".
    pub kind: &'static str,
    /// The version that this release reads.
    pub version: i64,
}

/// What is wrong, and where in the text.
pub struct Fault {
    span: Range<usize>,
    pub cause: String,
}

impl Fault {
    pub fn at<T>(value: &Spanned<T>, cause: impl Into<String>) -> Self {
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

/// The file's bytes. If it has more than `most`, then one more than that.
pub fn read_at_most(path: &Path, most: usize) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(most as u64 + 1).read_to_end(&mut bytes).map(|_| bytes)
}

impl Format {
    /// As [`parse`](Self::parse), with the file's name in the message.
    pub fn read<T: DeserializeOwned, R>(
        &self,
        path: &Path,
        check: impl FnOnce(T, &str) -> Result<R, Fault>,
    ) -> Result<R> {
        let read = || self.parse(&read_at_most(path, MAX_FILE_BYTES)?, check);
        read().map_err(|error| anyhow!("{}: {error}", path.display()))
    }

    /// `check` gets the content, and the text that its spans are in.
    pub fn parse<T: DeserializeOwned, R>(
        &self,
        bytes: &[u8],
        check: impl FnOnce(T, &str) -> Result<R, Fault>,
    ) -> Result<R> {
        let kind = self.kind;
        ensure!(
            bytes.len() <= MAX_FILE_BYTES,
            "the file is too large for a {kind} file: over 1 MiB"
        );
        let text = text::decode(bytes);
        ensure!(!text.is_empty(), "the file is empty");
        let checked = self.content(&text).and_then(|content| check(content, &text));
        checked.map_err(|Fault { span, cause }| {
            // The cause may quote the file, which must not reach a terminal's escape sequences.
            let cause = cause.replace(char::is_control, "?");
            let line = line_at(&text, span.start);
            anyhow!("line {line}: {cause}{}", hint(text.lines().nth(line - 1).unwrap_or_default()))
        })
    }

    fn content<T: DeserializeOwned>(&self, text: &str) -> Result<T, Fault> {
        // The version comes first, since a later format's keys would all be unknown.
        #[derive(Deserialize)]
        struct Versioned {
            format: Spanned<i64>,
        }
        let Versioned { format } = toml::from_str(text)?;
        if *format.get_ref() != self.version {
            let cause =
                format!("this softfx2 reads format {}, not {}", self.version, format.get_ref());
            return Err(Fault::at(&format, cause));
        }
        Ok(toml::from_str(text)?)
    }
}

pub fn line_at(text: &str, offset: usize) -> usize {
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
