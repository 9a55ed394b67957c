//! Counts the instructions at each address, and writes the lines' counts in lcov's format.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::sources;
use crate::firmware::{ADDRESS_SPACE, Symbols};
use crate::output::{OutputFiles, write_file};
use crate::printable::printable;
use crate::testbench::Warning;
use crate::testbench::warning::Warnings;

pub struct Coverage {
    path: PathBuf,
    debug_file: PathBuf,
    counts: Vec<u64>,
}

/// What is known of one source file.
#[derive(Default)]
struct Source<'a> {
    /// Each function's line, name and count.
    functions: Vec<(u32, &'a str, u64)>,
    /// A line that has code in several places counts the busiest.
    lines: BTreeMap<u32, u64>,
}

impl Coverage {
    /// Finds out now whether `path` can be written. It is replaced only at the end.
    pub fn new(path: &Path, symbols: &Symbols) -> Result<Self> {
        let debug_file = symbols.debug_file.clone().context(
            "coverage needs the .cdb that `sdcc --debug` writes, beside the firmware or as --symbols",
        )?;
        // Opening a pipe would end it for its reader.
        if path.is_file() || path.is_dir() || !path.exists() {
            OutputFiles::default().create(path)?;
        }
        Ok(Self { path: path.into(), debug_file, counts: vec![0; ADDRESS_SPACE] })
    }

    #[inline]
    pub(super) fn count(&mut self, address: u16) {
        self.counts[usize::from(address)] += 1;
    }

    pub(super) fn write(&self, symbols: &Symbols, warnings: &mut Warnings) -> Result<()> {
        let mut text = String::new();
        let paths = sources::near(&self.debug_file);
        for (name, source) in self.by_file(symbols) {
            let path = paths.get(name).map(|path| printable(&path.to_string_lossy()));
            if path.is_none() {
                let message =
                    format!("the coverage names {name} without a folder: it was not found");
                warnings.add(Warning::new("no-source", message));
            }
            source.write(path.as_deref().unwrap_or(name), &mut text)?;
        }
        write_file(&self.path, text)
    }

    fn by_file<'a>(&self, symbols: &'a Symbols) -> BTreeMap<&'a str, Source<'a>> {
        let mut files: BTreeMap<&str, Source> = BTreeMap::new();
        let count = |address: u16| self.counts[usize::from(address)];
        let headings = symbols.functions.iter().filter_map(|it| it.heading.as_ref());
        for line in symbols.lines.iter().chain(headings) {
            let most = files.entry(&line.file).or_default().lines.entry(line.number).or_default();
            *most = count(line.address).max(*most);
        }
        for function in &symbols.functions {
            if let Some(line) = &function.heading {
                let entry = (line.number, function.name(), count(function.start()));
                files.entry(&line.file).or_default().functions.push(entry);
            }
        }
        files
    }
}

impl Source<'_> {
    fn write(&self, path: &str, out: &mut String) -> std::fmt::Result {
        writeln!(out, "TN:\nSF:{path}")?;
        for (line, name, count) in &self.functions {
            writeln!(out, "FN:{line},{name}\nFNDA:{count},{name}")?;
        }
        let called = self.functions.iter().filter(|(.., count)| *count > 0).count();
        writeln!(out, "FNF:{}\nFNH:{called}", self.functions.len())?;
        for (line, count) in &self.lines {
            writeln!(out, "DA:{line},{count}")?;
        }
        let reached = self.lines.values().filter(|&&count| count > 0).count();
        writeln!(out, "LF:{}\nLH:{reached}\nend_of_record", self.lines.len())
    }
}
