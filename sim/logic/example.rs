//! `examples/verilog`, by the README's own commands.

use std::fs;

use serde_json::Value;

use crate::support::folder::Folder;
use crate::support::page::{Page, shell};
use crate::support::sdcc::compile_to_hex;
use crate::support::tools::project_path;

/// Runs the README's line for `command` on a copy of the example, with more arguments.
fn run_from_readme(command: &str, more: &str) -> (Folder, String) {
    let folder = Folder::with(&[]);
    for file in ["sampler.v", "sampler.toml", "sampler.ihx", "host.py"] {
        let file = format!("examples/verilog/{file}");
        folder.write(&file, fs::read(project_path(&file)).unwrap());
    }
    let page = Page::read("../README.md");
    let block = page.all_blocks().find(|(_, text)| text.contains("sampler.toml")).unwrap().1;
    let line = |start: &str| {
        block.lines().find(|line| line.starts_with(start)).unwrap().split(" #").next().unwrap()
    };
    let printed = shell(&format!("{}\n{} {more}", line("cd "), line(command)), &folder);
    (folder, printed)
}

#[test]
#[ignore = "needs SDCC"]
fn the_committed_firmware_is_that_of_its_source() {
    let compiled = compile_to_hex(&project_path("examples/verilog/sampler.c"), &[]);
    let [new, old] =
        [compiled.into_bytes(), fs::read(project_path("examples/verilog/sampler.ihx")).unwrap()];
    assert!(new == old, "compile sampler.c again");
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs Verilator and pyusb"]
fn the_host_program_checks_ten_megabytes_at_the_rate_of_usb() {
    let (_, printed) = run_from_readme("softfx2 exec", "2>&1");
    assert!(printed.contains("sampler: 20480 packets"), "{printed}");
    let (_, rate) = printed.split_once("10485760 bytes are right, at ").expect(&printed);
    assert!(rate.split(' ').next().unwrap().parse::<f64>().unwrap() > 52.0, "{printed}");
}

#[test]
#[ignore = "needs Yosys and nextpnr"]
fn it_builds_for_cynthion_with_its_timing_met() {
    let (folder, printed) = run_from_readme("softfx2 build", "--json");
    let result: Value = serde_json::from_str(&printed).unwrap();
    let figure = |pointer| result.pointer(pointer).and_then(Value::as_f64).expect(&printed);
    assert!(figure("/fmax_mhz/core") >= 60.0 && figure("/fmax_mhz/interface") >= 48.0);
    assert!((5.0..1000.0 / 48.0).contains(&figure("/logic/same_clock_ns")));
    assert!(
        figure("/logic/hold_slack_ns") >= 0.0 && result["logic"]["other_clocks_ns"].is_null(),
        "{}",
        result["logic"]
    );
    let built = |file: &str| format!("examples/verilog/{file}");
    assert!(folder.read(&built(result["bitstream"].as_str().unwrap())).len() > 100_000);
    let constraints = folder.text(&built("build/cynthion/constraints/cynthion.lpf"));
    assert!(
        constraints.contains(r#""logic_probes[15]" SITE "A7""#)
            && !constraints.contains("\"ifclk\"")
    );
}
