//! Board files, shells, and the Verilog in other people's tools.

mod cases;
mod committed;
mod facts;
mod files;
mod harness;
mod joined;
pub mod routed;
mod scenario;
mod sdc;
mod shells;
mod synthesis;
mod toolflows;

use std::fs;

use tempfile::TempDir;

use crate::support::tools::{project_path, run, softfx2};

/// A folder with all that `softfx2 generate` writes.
fn generated() -> TempDir {
    let folder = TempDir::new().unwrap();
    run(softfx2().arg("generate").arg("--out").arg(folder.path()));
    folder
}

/// A text file of the repository.
fn project_text(path: &str) -> String {
    fs::read_to_string(project_path(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
}
