//! `softfx2 build`: once with the real tools, and with mock tools for each way to fail.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::generate::refusal;
use super::mock_design;
use crate::board::routed;
use crate::support::tools::{project_path, run, softfx2};

const BITSTREAM: &str = "build/cynthion/cynthion.bit";

fn report(lut4: usize, block_rams: usize, core: f64, interface: f64) -> String {
    let report = json!({
        "utilization": {
            "TRELLIS_COMB": { "used": lut4 },
            "TRELLIS_FF": { "used": 2000 },
            "DP16KD": { "used": block_rams },
            "LUT4": { "used": lut4 },
            "ALU": { "used": 1000 },
            "DFF": { "used": 2000 },
            "BSRAM": { "used": block_rams },
        },
        "fmax": {
            "core": { "achieved": core, "constraint": 59.9988 },
            "clk48": { "achieved": 300.0, "constraint": 48.0008 },
            "ifclk": { "achieved": interface, "constraint": 48.0 },
            "slwr": { "achieved": 20.0, "constraint": 10.0 },
        },
    });
    report.to_string()
}

fn mock_build(folder: &Path) -> Command {
    mock_build_of(folder, "cynthion", "")
}

/// A build in `folder`, with only the mock tools in sight. The board is a built-in one without its
/// connectors, and with one more line for its PHY.
pub fn mock_build_of(folder: &Path, board: &str, line: &str) -> Command {
    let file = fs::read_to_string(project_path(&format!("boards/{board}.toml"))).unwrap();
    let file =
        file.split_once("[[connector]]").unwrap().0.replace("[phy]", &format!("[phy]\n{line}"));
    fs::write(folder.join("board.toml"), &file).unwrap();
    let top = format!("softfx2_board_{}", board.replace('-', "_"));
    mock_design::write(&folder.join("design"), &top, file.contains("GW2A"));

    let mut command = softfx2();
    command.current_dir(folder).args(["build", "--board", "board.toml"]);
    command.env("MOCK_DESIGN", folder.join("design"));
    command.env("PATH", project_path("sim/cli/mock_tools")).env("XDG_CACHE_HOME", folder);
    command.env("MOCK_REPORT", report(8000, 14, 63.456, 55.0));
    command
}

pub fn text(folder: &TempDir, path: &str) -> String {
    fs::read_to_string(folder.path().join(path)).unwrap()
}

#[test]
#[ignore = "needs Yosys and nextpnr"]
fn cynthion_builds_within_its_budget_of_area_and_time() {
    let (folder, output) = routed::cynthion();
    let text = |file| fs::read_to_string(folder.join(file)).unwrap();
    let [printed, notes] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    println!("{notes}{}", text("area.txt"));
    let result: Value = serde_json::from_str(&printed).unwrap();
    let figure = |pointer| result.pointer(pointer).and_then(Value::as_f64).unwrap();
    assert!(figure("/fmax_mhz/core") >= 70.0 && figure("/fmax_mhz/interface") >= 48.0);
    assert!((10.0..=17.0).contains(&figure("/bram")));
    assert!((1000.0..=7500.0).contains(&figure("/lut4")));

    let bitstream = fs::read(result["bitstream"].as_str().unwrap()).unwrap();
    assert!(String::from_utf8_lossy(&bitstream[..64]).contains("LFE5U-12F-6CABGA256"));
    let log = text("nextpnr.log");
    assert_eq!(log.matches("_io_register connected to PIO").count(), 9);
    assert!(!log.contains("does not exist in design"), "the LPF names a net that is not there");

    let area = text("area.txt");
    let column = |block: &str| -> Vec<f64> {
        let row = area.lines().find_map(|line| line.trim().strip_prefix(block)).unwrap();
        row.split_whitespace().map(|number| number.parse().unwrap()).collect()
    };
    // The twins beside the pads are made after the count.
    let twins = text("netlist.json").matches("_twin\":").count() as f64;
    assert_eq!(column("total ")[1..], [figure("/ff") - twins, figure("/bram")]);
    assert!((0.9..=1.0).contains(&(column("total ")[0] / figure("/lut4"))));
    assert!(column("cpu ")[0] > 500.0);

    for group in ["ulpi", "internal-ifclk", "external-ifclk", "asynchronous"] {
        let rows = result["pins"].as_array().unwrap().iter().filter(|row| row["group"] == group);
        let least = rows.map(|row| row["slack_ns"].as_f64().unwrap()).reduce(f64::min).unwrap();
        assert!(least >= 0.0 || !["ulpi", "internal-ifclk"].contains(&group), "{group}: {least}");
        let warning =
            notes.lines().find(|line| line.starts_with(&format!("warning: the {group} pins")));
        assert_eq!(
            warning.is_some_and(|it| it.contains("fastest IFCLK that is safe")),
            least < 0.0
        );
    }
}

/// Its IFCLK pin is in another quarter of another die, where other clock buffers are taken.
#[test]
#[ignore = "needs Yosys and nextpnr"]
fn the_lean_chip_builds_for_butterstick_and_keeps_its_hold_times() {
    let folder = TempDir::new().unwrap();
    let arguments = ["build", "--board", "butterstick", "--without", "all-optional", "--json"];
    let printed = run(softfx2().current_dir(&folder).args(arguments));
    let result: Value = serde_json::from_str(&printed).unwrap();
    assert!((1000..=5300).contains(&result["lut4"].as_u64().unwrap()), "{}", result["lut4"]);
    let rows = result["pins"].as_array().unwrap().iter();
    let holds: Vec<_> =
        rows.filter(|row| row["name"].as_str().unwrap().contains(" hold")).collect();
    assert!(holds.iter().any(|row| row["group"] == "external-ifclk"));
    holds.iter().for_each(|row| assert!(row["slack_ns"].as_f64().unwrap() >= 0.0, "{row}"));
}

#[test]
fn a_build_prints_its_figures_and_how_to_program_the_board() {
    let folder = TempDir::new().unwrap();
    let printed = run(mock_build(folder.path()).args(["--out", "it's here", "--seed", "7"]));
    for part in ["8000 of 12000", "14 of 32", "63.45 MHz", "55.00 MHz"] {
        assert!(printed.contains(part), "{printed}");
    }
    assert!(printed.contains(r"apollo configure 'it'\''s here/cynthion.bit'"), "{printed}");
    assert!(
        printed.contains("First      Install") && printed.contains("Then       Connect the AUX")
    );
    assert_eq!(text(&folder, "it's here/cynthion.bit"), "new bitstream\n");
    let arguments = text(&folder, "it's here/nextpnr.log");
    assert!(arguments.starts_with("--12k --package CABGA256 --speed 6 "));
    assert!(arguments.contains("--seed 7 "));
}

#[test]
fn a_design_that_is_too_slow_or_too_large_fails_and_keeps_the_old_bitstream() {
    let folder = TempDir::new().unwrap();
    fs::create_dir_all(folder.path().join("build/cynthion")).unwrap();
    fs::write(folder.path().join(BITSTREAM), "old").unwrap();
    let faults = [
        (report(8000, 14, 59.9, 55.0), "1", "core reaches 59.90 MHz of 60"),
        (report(8000, 14, 61.0, 47.0), "1", "ifclk reaches 47.00 MHz of 48"),
        (report(12_001, 14, 61.0, 55.0), "0", "12001 LUT4s, and the part is rated for 12000"),
        (report(8000, 33, 61.0, 55.0), "0", "33 block RAMs, and the part is rated for 32"),
    ];
    for (report, status, cause) in faults {
        let mut build = mock_build(folder.path());
        let output = build
            .arg("--json")
            .env("MOCK_REPORT", report)
            .env("MOCK_STATUS", status)
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains(cause), "{output:?}");
        let result: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!((&result["bitstream"], &result["ff"]), (&Value::Null, &json!(2000)));
        assert_eq!(text(&folder, BITSTREAM), "old");
    }
}

#[test]
fn a_narrow_miss_is_placed_again_and_the_best_placement_is_kept() {
    // The interface's MHz with the seeds 7, 1007 and so on, the runs of nextpnr, and the last seed.
    let cases: [(&[f64], usize, &str); 4] = [
        (&[48.0, 55.0], 1, "7"),
        (&[47.5, 47.0, 49.0, 55.0], 3, "2007"),
        (&[47.0, 47.9, 40.0, 47.5], 5, "1007"),
        (&[45.0, 55.0], 1, "7"),
    ];
    for (rates, runs, last_seed) in cases {
        let folder = TempDir::new().unwrap();
        let mut build = mock_build(folder.path());
        for (seed, &mhz) in (7..).step_by(1000).zip(rates) {
            build.env(format!("MOCK_REPORT_{seed}"), report(8000, 14, 63.0, mhz));
        }
        let output = build.args(["--seed", "7"]).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr).matches("[2/4]").count(), runs);
        let log = text(&folder, "build/cynthion/nextpnr.log");
        assert!(log.contains(&format!("--seed {last_seed} ")), "{rates:?}: {log}");
    }
}

#[test]
fn a_tools_failure_is_quoted_with_its_log() {
    let folder = TempDir::new().unwrap();
    let message = refusal(mock_build(folder.path()).env("MOCK_YOSYS_ERROR", "out of memory"));
    assert!(message.contains("ERROR: out of memory (the log is build/cynthion/yosys.log)"));

    // A good report does not excuse nextpnr, which also checks hold times.
    let message = refusal(mock_build(folder.path()).env("MOCK_STATUS", "1"));
    assert!(message.contains("nextpnr-ecp5 failed") && !folder.path().join(BITSTREAM).exists());
}

#[test]
fn missing_tools_are_installed_on_request_and_then_found() {
    let folder = TempDir::new().unwrap();
    let build = || {
        let mut command = mock_build(folder.path());
        command.env("PATH", project_path("sim/cli/mock_python"));
        command
    };
    assert!(refusal(build().arg("--install-tools")).contains("ERROR: no network"));
    let message = refusal(&mut build());
    assert!(message.contains("yosys") && message.contains("--install-tools"), "{message}");
    assert!(!folder.path().join("build").exists());

    run(build().arg("--install-tools").env("MOCK_TOOLS", project_path("sim/cli/mock_tools")));
    let result: Value = serde_json::from_str(&run(build().arg("--json"))).unwrap();
    assert_eq!(result["bitstream"], BITSTREAM);
    assert_eq!(result["fmax_mhz"], json!({ "core": 63.45, "interface": 55.0 }));
}

#[test]
fn two_builds_do_not_share_a_folder() {
    let folder = TempDir::new().unwrap();
    let lock = File::create(folder.path().join(".softfx2-lock")).unwrap();
    lock.lock().unwrap();
    assert!(refusal(mock_build(folder.path()).args(["--out", "."])).contains("another build"));
}

#[test]
fn genesys2_gets_a_vivado_script_and_a_warning() {
    let folder = TempDir::new().unwrap();
    let arguments = ["build", "--board", "genesys2", "--out", ".", "--json"];
    let output = softfx2().current_dir(&folder).args(arguments).output().unwrap();
    assert!(output.status.success());
    assert!(String::from_utf8_lossy(&output.stderr).contains("could not run"));
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(result["bitstream"], Value::Null);

    let script = text(&folder, result["script"].as_str().unwrap());
    assert!(script.contains("-top softfx2_board_genesys2 -part xc7k325tffg900-2 "));
    assert!(
        script.contains("-verilog_define SOFTFX2_CLOCK_BUFFER=softfx2_board_genesys2_clock_buffer")
    );
    for file in
        ["rtl-out/softfx2.v", "rtl-out/softfx2_board_genesys2.v", "constraints/genesys2.xdc"]
    {
        assert!(script.contains(file) && folder.path().join(file).is_file());
    }
}
