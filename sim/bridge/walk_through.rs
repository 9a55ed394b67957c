//! The walk-through in docs/simulation.md works as it is written.

use std::fs;
use std::path::Path;

use super::Scratch;
use crate::support::tools::{project_path, run, tool};

/// The page's code blocks in this language, joined.
fn blocks(page: &str, language: &str) -> String {
    let blocks = page.split("```").skip(1).step_by(2);
    blocks.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

#[test]
#[ignore = "needs SDCC, pyusb and tshark"]
fn the_walk_through_leads_to_a_passing_test_and_its_traces() {
    let page = fs::read_to_string(project_path("docs/simulation.md")).unwrap();
    let scratch = Scratch::new();
    scratch.file("pins.c", blocks(&page, "c"));
    scratch.file("test_pins.py", blocks(&page, "python"));
    // Debian's Python comes before the project's own, which has no pyusb.
    let script = format!("PATH=$1:/usr/bin:$PATH\n{}", blocks(&page, "sh"));
    let folder = Path::new(env!("CARGO_BIN_EXE_softfx2")).parent().unwrap();
    let mut shell = tool("sh");
    let output = run(shell.args(["-ec", &script, "sh"]).arg(folder).current_dir(scratch.path("")));

    let without_times = |text: &str| -> Vec<String> {
        text.lines().map(|line| line.split_whitespace().skip(1).collect()).collect()
    };
    let packets = output.strip_prefix("passed\n").expect(&output);
    assert_eq!(without_times(packets), without_times(&blocks(&page, "text")));
    assert!(fs::read_to_string(scratch.path("pins.vcd")).unwrap().contains(" status_running "));
}
