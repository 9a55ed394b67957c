//! The names and source lines of a firmware's code, from the files that SDCC's linker writes.

mod cdb;
mod map;

use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail, ensure};

use super::{read_file, text};
use crate::printable::printable;
pub use cdb::{Function, Line};

/// The code from `start` to `last` has this name.
#[derive(Clone, Debug)]
struct Span {
    name: String,
    start: u16,
    last: u16,
}

/// What is known of the code. All its text is safe to print.
#[derive(Clone, Debug, Default)]
pub struct Symbols {
    /// From a `.cdb`, each by ascending address.
    pub(crate) functions: Vec<Function>,
    pub(crate) lines: Vec<Line>,
    /// That file.
    pub(crate) debug_file: Option<PathBuf>,
    /// From a `.map`, which also knows the libraries' code.
    globals: Vec<Span>,
}

/// An address as a symbol and an offset.
pub struct Symbolic<'a>(&'a str, u16);

impl fmt::Display for Symbolic<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self(name, 0) => out.write_str(name),
            Self(name, offset) => write!(out, "{name}+0x{offset:X}"),
        }
    }
}

impl Symbols {
    /// Reads a `.map` or a `.cdb`. Its content decides which, not its name.
    ///
    /// # Errors
    ///
    /// If it is unreadable, truncated or neither. The message names the file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let read = || {
            let bytes = read_file(path)?;
            let text = text::decode(&bytes);
            ensure!(!text.is_empty(), "the file is empty");
            if map::has_header(&text) {
                Ok(Self { globals: map::parse(&text)?, ..Self::default() })
            } else if cdb::has_header(&text) {
                let (functions, lines) = cdb::parse(&text)?;
                Ok(Self { functions, lines, debug_file: Some(path.into()), globals: Vec::new() })
            } else {
                bail!("the file is neither a .map nor a .cdb of SDCC's")
            }
        };
        read().map_err(|error| anyhow!("{}: {error}", path.display()))
    }

    /// Where SDCC leaves the `.cdb` and the `.map` of `firmware`.
    pub(crate) fn files_beside(firmware: &Path) -> [PathBuf; 2] {
        ["cdb", "map"].map(|extension| firmware.with_extension(extension))
    }

    /// Those in the `.cdb` and the `.map` beside `firmware`, and why either was of no use.
    pub(crate) fn beside(firmware: &Path) -> (Self, Vec<anyhow::Error>) {
        let mut errors = Vec::new();
        let [mut debug, map] = Self::files_beside(firmware).map(|path| {
            let found = (path.is_file() && path != firmware).then(|| Self::read(path));
            found
                .and_then(|found| found.map_err(|error| errors.push(error)).ok())
                .unwrap_or_default()
        });
        // A build without --debug leaves the `.cdb` of an earlier one in place.
        let has_moved = |function: &&Function| {
            let mut namesakes = map.globals.iter().filter(|it| it.name == function.span.name);
            function.is_global
                && namesakes.clone().next().is_some()
                && namesakes.all(|it| it.start != function.span.start)
        };
        if let (Some(function), Some(path)) =
            (debug.functions.iter().find(has_moved), &debug.debug_file)
        {
            let (path, name) = (path.display(), &function.span.name);
            errors
                .push(anyhow!("{path}: it is from another build: the .map has `{name}` elsewhere"));
            debug = Self::default();
        }
        (Self { globals: map.globals, ..debug }, errors)
    }

    pub(crate) fn symbolic(&self, address: u16) -> Option<Symbolic<'_>> {
        let global = || covering(&self.globals, address, |span| span);
        let span = covering(&self.functions, address, |it| &it.span).or_else(global)?;
        Some(Symbolic(&span.name, address - span.start))
    }

    /// The address with all that is known of it, as in `0x0075 (main+0x12, pins.c:14)`.
    pub(crate) fn describe(&self, address: u16) -> String {
        let line = covering(&self.functions, address, |it| &it.span).and_then(|function| {
            let before = &self.lines[..self.lines.partition_point(|line| line.address <= address)];
            before.last().filter(|line| line.address >= function.start)
        });
        match (self.symbolic(address), line) {
            (Some(name), Some(it)) => {
                format!("0x{address:04X} ({name}, {}:{})", it.file, it.number)
            }
            (Some(name), None) => format!("0x{address:04X} ({name})"),
            (None, _) => format!("0x{address:04X}"),
        }
    }
}

fn covering<T>(sorted: &[T], address: u16, span: impl Fn(&T) -> &Span) -> Option<&Span> {
    let before = &sorted[..sorted.partition_point(|item| span(item).start <= address)];
    before.last().map(span).filter(|span| address <= span.last)
}

impl Span {
    fn new(name: &str, start: u16, last: u16) -> Self {
        Self { name: printable(name), start, last }
    }
}
