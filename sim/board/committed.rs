//! What is generated and committed is what today's source generates.

use std::collections::BTreeMap;
use std::path::Path;
use std::{env, fs};

use softfx2::internals::pinouts;
use softfx2::testbench::engine::{Inputs, Outputs};

use super::{generated, project_text};
use crate::support::tools::project_path;

const PINOUTS_MARK: &str = "<!-- The rest of this page is generated from boards/. -->\n\n";

fn generated_files(root: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut files = BTreeMap::new();
    for folder in ["rtl-out", "constraints"] {
        for entry in fs::read_dir(root.join(folder)).unwrap() {
            let entry = entry.unwrap();
            let name = format!("{folder}/{}", entry.file_name().display());
            files.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    files
}

#[test]
fn the_verilog_and_the_constraints_are_up_to_date() {
    let (fresh, committed) =
        (generated_files(generated().path()), generated_files(&project_path("")));
    let stale: Vec<_> =
        fresh.keys().filter(|name| fresh.get(*name) != committed.get(*name)).collect();
    assert!(stale.is_empty(), "{stale:?} are stale: run `cargo run -- generate`");
    let unknown: Vec<_> = committed.keys().filter(|name| !fresh.contains_key(*name)).collect();
    assert!(unknown.is_empty(), "nothing generates {unknown:?}: remove them with `git rm`");
}

#[test]
fn the_documented_pinouts_are_up_to_date() {
    let page = project_text("docs/boards.md");
    let (manual, committed) = page.split_once(PINOUTS_MARK).expect("the page has the mark");
    if env::var_os("SOFTFX2_UPDATE").is_some() {
        fs::write(project_path("docs/boards.md"), [manual, PINOUTS_MARK, &pinouts()].concat())
            .unwrap();
    } else {
        assert!(
            committed == pinouts(),
            "docs/boards.md is stale: run `SOFTFX2_UPDATE=1 cargo test documented_pinouts`"
        );
    }
}

#[test]
fn the_integration_guide_has_every_port() {
    let page = project_text("docs/integration.md");
    for (port, _) in [Inputs::PORTS, Outputs::PORTS].concat() {
        assert!(page.contains(&format!("`{port}`")), "docs/integration.md lacks `{port}`");
    }
}

#[test]
fn the_command_installs_the_tools_that_the_tests_use() {
    let source = ["flow", "family/ecp5"]
        .map(|at| project_text(&format!("src/board/{at}/tools.rs")))
        .concat();
    let requirements = project_text("sim/requirements.txt");
    let pins: Vec<_> = requirements.lines().filter(|line| line.starts_with("yowasp")).collect();
    assert_eq!(pins.len(), 2);
    for pin in pins {
        assert!(source.contains(&format!("\"{pin}\"")), "--install-tools does not pin {pin}");
    }
}
