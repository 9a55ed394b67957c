//! Compiles C for the chip with SDCC.

use std::fs;
use std::path::Path;

use softfx2::firmware::Firmware;

use super::tools::{run, tool};

/// Compiles and links one C file, with warnings as errors, to the text of its Intel HEX file.
#[track_caller]
pub fn compile_to_hex(source: &Path, options: &[&str]) -> String {
    let directory = tempfile::tempdir().unwrap();
    let output = directory.path().join("firmware.ihx");
    run(tool("sdcc")
        .args(["-mmcs51", "--Werror"])
        .args(options)
        .arg(source)
        .arg("-o")
        .arg(&output));
    fs::read_to_string(output).unwrap()
}

/// As [`compile_to_hex`], ready to load.
#[track_caller]
pub fn compile(source: &Path, options: &[&str]) -> Firmware {
    Firmware::from_bytes(compile_to_hex(source, options).as_bytes()).unwrap()
}
