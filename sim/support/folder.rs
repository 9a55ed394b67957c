//! A folder in which a test runs `softfx2` as a user does.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use super::assembler::assemble;
use super::tools::{project_path, run, softfx2, tool};

/// Leaves the bus and comes back as the default device, so that `sim` need not wait for a second.
pub const RENUMERATE: &str =
    "xwrite USBCS,#USBCS_DISCON\n mov r7,#0\n djnz r7,$\n xwrite USBCS,#0\n";

pub struct Folder(TempDir);

/// How a command has ended.
#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub results: String,
    pub messages: String,
}

impl Folder {
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, bytes)| folder.write(name, bytes));
        folder
    }

    /// `source` is assembled to `fw.bin`.
    #[track_caller]
    pub fn with_program(source: &str) -> Self {
        Self::with(&[("fw.bin", &assemble(source).main_ram())])
    }

    /// A file of `sim/cases`. One in C is compiled.
    pub fn with_case(name: &str) -> Self {
        let folder =
            Self::with(&[(name, &fs::read(project_path("sim/cases").join(name)).unwrap())]);
        if name.ends_with(".c") {
            folder.run("sdcc", &format!("-mmcs51 {name}"));
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = softfx2();
        command.current_dir(self).args(arguments.split(' ')).stdin(Stdio::null());
        command
    }

    pub fn outcome(&self, arguments: &str) -> Outcome {
        let output = self.command(arguments).output().unwrap();
        let [results, messages] =
            [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Outcome { status: output.status.code(), results, messages }
    }

    /// Runs another program, which must succeed.
    #[track_caller]
    pub fn run(&self, program: &str, arguments: &str) -> String {
        run(tool(program).current_dir(self).args(arguments.split(' ')))
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn file_count(&self) -> usize {
        fs::read_dir(self).unwrap().count()
    }
}

impl AsRef<Path> for Folder {
    fn as_ref(&self) -> &Path {
        self.0.path()
    }
}

impl Outcome {
    /// Requires `status`, and each of `parts` on standard error.
    #[track_caller]
    pub fn assert(self, status: i32, parts: &[&str]) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.messages);
        for part in parts {
            assert!(self.messages.contains(part), "{part:?} is not in\n{}", self.messages);
        }
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.results).unwrap_or_else(|_| panic!("{self:#?}"))
    }

    /// Those of the warnings in its JSON.
    #[track_caller]
    pub fn kinds(&self) -> Vec<String> {
        let kind = |warning: &Value| warning["kind"].as_str().unwrap().to_owned();
        self.json()["warnings"].as_array().unwrap().iter().map(kind).collect()
    }
}
