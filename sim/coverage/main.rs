//! Runs the chip's tests once, and lists the lines and the toggles that none of them has reached.

#[path = "../support/chip_tests.rs"]
mod chip_tests;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};
use clap::Parser;
use softfx2::internals::Points;
use softfx2::testbench::engine::Native;

const UNREACHED: &str = "target/coverage.json";
/// What is counted, the first words of its points, and the least share that must be reached.
const GOALS: [(&str, &[&str], f64); 2] =
    [("lines", &["line "], 98.0), ("toggles", &["rise ", "fall "], 95.0)];

#[derive(Parser)]
struct Options {
    /// The program that has the tests
    suite: PathBuf,
}

fn count(points: &Points, kinds: &[&str]) -> u32 {
    let of_kind = points.iter().filter(|(name, _)| kinds.iter().any(|it| name.starts_with(it)));
    of_kind.map(|(_, bits)| bits.count_ones()).sum()
}

fn main() -> Result<()> {
    let (options, all) = (Options::parse(), Native::points()?);
    fs::write(UNREACHED, serde_json::to_vec(&all)?)?;
    let status = Command::new(options.suite)
        .arg("--include-ignored")
        .args(chip_tests::FOLDERS)
        .env("SOFTFX2_COVERAGE", fs::canonicalize(UNREACHED)?)
        .status()?;

    let left: Points = serde_json::from_slice(&fs::read(UNREACHED)?)?;
    left.iter().for_each(|(name, bits)| println!("{name} ({bits:#x})"));
    let shares = GOALS.map(|(what, kinds, goal)| {
        let (whole, reached) = (count(&all, kinds), count(&all, kinds) - count(&left, kinds));
        let percent = 100.0 * f64::from(reached) / f64::from(whole);
        println!("{reached} of {whole} {what}: {percent:.1} %");
        (what, percent, goal)
    });
    ensure!(status.success(), "a test has failed");
    for (what, percent, goal) in shares {
        ensure!(percent >= goal, "the goal is {goal} % of the {what}");
    }
    Ok(())
}
