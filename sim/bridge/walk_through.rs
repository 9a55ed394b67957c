//! The walk-through in docs/simulation.md works as it is written.

use std::fs;

use super::Scratch;
use crate::support::page::{Page, shell};

#[test]
#[ignore = "needs SDCC, pyusb and tshark"]
fn the_walk_through_leads_to_a_passing_test_and_its_traces() {
    let (page, scratch) = (Page::read("simulation.md"), Scratch::new());
    scratch.file("pins.c", page.blocks("c"));
    scratch.file("test_pins.py", page.blocks("python"));
    let output = shell(&page.blocks("sh"), scratch.path(""));

    let without_times = |text: &str| -> Vec<String> {
        text.lines().map(|line| line.split_whitespace().skip(1).collect()).collect()
    };
    let packets = output.strip_prefix("passed\n").expect(&output);
    assert_eq!(without_times(packets), without_times(&page.blocks("text")));
    assert!(fs::read_to_string(scratch.path("pins.vcd")).unwrap().contains(" status_running "));
}
