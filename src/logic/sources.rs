//! The user's files, and the copies of them that the tools get.
//!
//! The copies have plain names in one folder. So no path of the user's is ever in a tool's script or
//! arguments, and their content alone decides whether a compiled model is still good.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::Purpose;
use super::tokens::{quoted, tokens, unused_modules};
use crate::cache;
use crate::firmware::text;
use crate::output::OutputFiles;
use crate::toml_file::read_at_most;

/// Where the copies go.
pub const FOLDER: &str = "rtl-out/logic";
const MACROS_FILE: &str = "softfx2_macros.v";

const MAX_FILE_BYTES: usize = 16 << 20;
const MAX_FILES: usize = 1000;

/// The value of a parameter or of a macro.
#[derive(Clone, Debug)]
pub enum Constant {
    /// As Verilog spells it.
    Number(String),
    Text(String),
    /// The name of one of the files, which holds a memory's content.
    File(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Source,
    Included,
    Data,
}

#[derive(Clone, Debug)]
struct File {
    /// As the user knows it.
    path: PathBuf,
    /// With no link and no `..`.
    real_path: PathBuf,
    copy: String,
    role: Role,
    text: String,
    /// The strings in it that name another of the files.
    references: Vec<(Range<usize>, usize)>,
}

impl File {
    /// Where a simulation finds a memory's content as it starts, from any folder.
    fn kept_copy(&self) -> Result<PathBuf> {
        Ok(cache::folder()?.join("memories").join(cache::checksum(self.text.as_bytes())))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<File>,
    /// Where else to look for what a file names.
    folders: Vec<PathBuf>,
    pub macros: Vec<(String, Constant)>,
}

impl Sources {
    /// Reads `paths`, and the files that those include or read into memories.
    pub fn read(paths: &[PathBuf], folders: Vec<PathBuf>) -> Result<Self> {
        let mut sources = Self { folders, ..Self::default() };
        for path in paths {
            sources.add(path, Role::Source)?;
        }
        let mut next = 0;
        while next < sources.files.len() {
            sources.follow(next)?;
            next += 1;
        }
        Ok(sources)
    }

    /// A string's value. If the logic reads memories, a string that names a file is taken for one.
    pub fn string(&mut self, text: &str) -> Result<Constant> {
        let found = self.find(text, None).filter(|_| self.reads_memories());
        found.map_or(Ok(Constant::Text(text.into())), |it| {
            self.add(&it, Role::Data).map(Constant::File)
        })
    }

    /// The modules that could be the top one.
    pub fn unused_modules(&self) -> Vec<&str> {
        unused_modules(self.verilog().map(|file| &*file.text))
    }

    pub fn users_paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|file| &*file.path)
    }

    pub fn has_system_verilog(&self) -> bool {
        self.files.iter().any(|file| file.copy.to_ascii_lowercase().ends_with(".sv"))
    }

    /// The copies, each after its path.
    pub fn files(&self, purpose: Purpose) -> Vec<(String, String)> {
        let copy = |file: &File| {
            let mut text = file.text.clone() + "\n";
            for (place, other) in file.references.iter().rev() {
                text.replace_range(place.clone(), &self.literal(&Constant::File(*other), purpose));
            }
            (format!("{FOLDER}/{}", file.copy), text)
        };
        let macros = (self.macros.iter())
            .map(|(name, value)| format!("`define {name} {}\n", self.literal(value, purpose)));
        let macros = (!self.macros.is_empty())
            .then(|| (format!("{FOLDER}/{MACROS_FILE}"), macros.collect()));
        macros.into_iter().chain(self.files.iter().map(copy)).collect()
    }

    /// Writes the copies that a simulation reads into its memories.
    pub fn keep_memories(&self) -> Result<()> {
        let mut written = OutputFiles::default();
        for file in self.files.iter().filter(|file| file.role == Role::Data) {
            // Verilator drops a last value that no white space follows.
            written.write(&file.kept_copy()?, file.text.clone() + "\n")?;
        }
        written.commit()
    }

    pub fn paths_to_read(&self) -> Vec<String> {
        let sources = self.files.iter().filter(|it| it.role == Role::Source).map(|it| &*it.copy);
        let macros = (!self.macros.is_empty()).then_some(MACROS_FILE);
        macros.into_iter().chain(sources).map(|name| format!("{FOLDER}/{name}")).collect()
    }

    /// `constant` as Verilog.
    pub fn literal(&self, constant: &Constant, purpose: Purpose) -> String {
        match constant {
            Constant::Number(text) => text.clone(),
            Constant::Text(text) => quoted(text),
            Constant::File(index) => match &self.files[*index] {
                file @ File { role: Role::Data, .. } if purpose == Purpose::Simulation => {
                    quoted(&file.kept_copy().unwrap_or_default().to_string_lossy())
                }
                file => quoted(&file.copy),
            },
        }
    }

    pub fn with_users_paths(&self, message: &str) -> String {
        let mut parts = message.split(FOLDER);
        let first = parts.next().unwrap_or_default().to_owned();
        parts.fold(first, |text, part| {
            let name = part.trim_start_matches('/');
            let named = self.files.iter().filter(|file| name.starts_with(&file.copy));
            match named.max_by_key(|file| file.copy.len()) {
                Some(file) => format!("{text}{}{}", file.path.display(), &name[file.copy.len()..]),
                None => text + FOLDER + part,
            }
        })
    }

    fn verilog(&self) -> impl Iterator<Item = &File> {
        self.files.iter().filter(|file| file.role != Role::Data)
    }

    fn reads_memories(&self) -> bool {
        self.verilog().any(|file| file.text.contains("$readmem"))
    }

    /// Returns the file's number.
    fn add(&mut self, path: &Path, role: Role) -> Result<usize> {
        let cannot_read = || format!("cannot read {}", path.display());
        let real_path = path.canonicalize().with_context(cannot_read)?;
        if let Some(known) = self.files.iter().position(|file| file.real_path == real_path) {
            return Ok(known);
        }
        let bytes = read_at_most(path, MAX_FILE_BYTES).with_context(cannot_read)?;
        ensure!(bytes.len() <= MAX_FILE_BYTES, "{} is too large: over 16 MiB", path.display());
        ensure!(self.files.len() < MAX_FILES, "the logic has over {MAX_FILES} files");
        let text = text::decode(&bytes);
        ensure!(!text.contains('\0'), "{} is not text", path.display());
        let copy = self.name_for(path);
        self.files.push(File {
            path: path.into(),
            real_path,
            copy,
            role,
            text,
            references: Vec::new(),
        });
        Ok(self.files.len() - 1)
    }

    fn name_for(&self, path: &Path) -> String {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let mut name = name.replace(|it: char| !it.is_ascii_alphanumeric() && it != '.', "_");
        let is_taken = |name: &str| {
            let mut taken = self.files.iter().map(|file| &*file.copy).chain([MACROS_FILE]);
            taken.any(|other| other.eq_ignore_ascii_case(name))
        };
        while is_taken(&name) {
            name.insert(0, '_');
        }
        name
    }

    /// Adds the files that one names. The tools complain of any that is missing and is needed.
    fn follow(&mut self, index: usize) -> Result<()> {
        let File { text, path, role, .. } = self.files[index].clone();
        let (places, reads_memories) = (tokens(&text), self.reads_memories());
        for (number, place) in places.iter().enumerate().filter(|_| role != Role::Data) {
            let name = text[place.clone()].strip_prefix('"').and_then(|it| it.strip_suffix('"'));
            let before =
                |count| number.checked_sub(count).map_or("", |it| &text[places[it].clone()]);
            let is_value = before(1) == "=" || (before(1), before(3)) == ("(", ".");
            let role = match name {
                Some(_) if before(1) == "`include" => Role::Included,
                Some(_) if before(2).starts_with("$readmem") || is_value && reads_memories => {
                    Role::Data
                }
                _ => continue,
            };
            if let Some(found) = name.and_then(|name| self.find(name, path.parent())) {
                let other = self.add(&found, role)?;
                self.files[index].references.push((place.clone(), other));
            }
        }
        Ok(())
    }

    fn find(&self, name: &str, beside: Option<&Path>) -> Option<PathBuf> {
        let folders = beside.into_iter().chain(self.folders.iter().map(PathBuf::as_path));
        folders.map(|folder| folder.join(name)).find(|path| path.is_file())
    }
}
