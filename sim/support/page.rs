//! Runs the walk-throughs in `docs/`.

use std::fs;
use std::path::Path;

use super::tools::{project_path, run, tool};

pub struct Page(String);

impl Page {
    pub fn read(name: &str) -> Self {
        Self(fs::read_to_string(project_path("docs").join(name)).unwrap())
    }

    /// Each code block's language and text.
    pub fn all_blocks(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
    }

    /// The code blocks in this language, joined.
    pub fn blocks(&self, language: &str) -> String {
        self.all_blocks().filter(|block| block.0 == language).map(|block| block.1).collect()
    }
}

/// Runs `script` with the `softfx2` under test, and returns its standard output.
#[track_caller]
pub fn shell(script: &str, folder: impl AsRef<Path>) -> String {
    // Debian's Python comes before the project's own, which has no pyusb.
    let script = format!("PATH=$1:/usr/bin:$PATH\n{script}");
    let programs = Path::new(env!("CARGO_BIN_EXE_softfx2")).parent().unwrap();
    run(tool("sh").args(["-ec", &script, "sh"]).arg(programs).current_dir(folder))
}
