//! Finds and runs the programs and files that `sim/run` installs. A missing one fails the test.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A path in the repository.
pub fn project_path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

/// The project's Python environment, then `PATH`, then where Debian keeps `fxload` and `usbip`.
pub fn search_path() -> OsString {
    let inherited = env::var_os("PATH").unwrap_or_default();
    let directories = [project_path(".venv/bin")]
        .into_iter()
        .chain(env::split_paths(&inherited))
        .chain(["/usr/sbin", "/sbin"].map(PathBuf::from));
    env::join_paths(directories).expect("the project's path can be part of PATH")
}

/// Where the program `name` is.
#[track_caller]
pub fn find(name: &str) -> PathBuf {
    let found = env::split_paths(&search_path()).map(|dir| dir.join(name)).find(|p| p.is_file());
    let Some(path) = found else {
        panic!("`{name}` is neither on PATH nor in .venv; sim/run installs it");
    };
    path
}

/// A command for the program `name`, whose children find the other tools too.
#[track_caller]
pub fn tool(name: &str) -> Command {
    let mut command = Command::new(find(name));
    command.env("PATH", search_path());
    command
}

/// A command for the `softfx2` under test.
pub fn softfx2() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_softfx2"));
    command.env("PATH", search_path());
    command
}

/// Runs `command`, which must succeed, and returns its standard output.
#[track_caller]
pub fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let stdout = String::from_utf8_lossy(&output.stdout).into_owned();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?}: {}\n{stdout}\n{stderr}", output.status);
    stdout
}

/// A file of Debian's sigrok-firmware-fx2lafw, such as `fx2lafw-sigrok-fx2-8ch.fw`.
#[track_caller]
pub fn sigrok_firmware(name: &str) -> PathBuf {
    let path = Path::new("/usr/share/sigrok-firmware").join(name);
    assert!(path.exists(), "{} is missing; sim/run installs it", path.display());
    path
}

/// libfx2's boot loader, from the PyPI package `fx2`.
#[track_caller]
pub fn boot_cypress() -> PathBuf {
    let package = run(tool("python3").args(["-c", "import fx2; print(fx2.__path__[0])"]));
    Path::new(package.trim_end()).join("boot-cypress.ihex")
}

/// Each Rust file below a folder of the project, with its text.
pub fn rust_sources(folder: &str) -> Vec<(PathBuf, String)> {
    let (mut ahead, mut found) = (vec![project_path(folder)], Vec::new());
    while let Some(path) = ahead.pop() {
        if path.is_dir() {
            ahead.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|it| it == "rs") {
            found.push((path.clone(), std::fs::read_to_string(path).unwrap()));
        }
    }
    found
}
