//! The pins' timing in `softfx2 build`, on a mock design whose figures can be worked out by hand.

use std::fs;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::build::{mock_build_of, text};
use super::generate::refusal;
use crate::support::tools::run;

fn row<'a>(result: &'a Value, name: &str) -> &'a Value {
    result["pins"].as_array().unwrap().iter().find(|row| row["name"] == name).unwrap()
}

fn built(folder: &TempDir, board: &str) -> Value {
    serde_json::from_str(&run(mock_build_of(folder.path(), board, "").arg("--json"))).unwrap()
}

#[test]
fn each_pin_is_timed_against_the_clock_at_its_pad() {
    let folder = TempDir::new().unwrap();
    let result = built(&folder, "cynthion");
    assert_eq!(result["pins"].as_array().unwrap().len(), 2 * 10 + 2 * 9 + 8);
    // The clock is at its pad -2.083 + 0.987 + 0.1 + 2.674 ns after it is at the registers.
    let expected = json!({
        "group": "ulpi", "name": "ulpi_nxt set-up", "corner": "slow", "leaves_out": null,
        "ns": 4.318, "limit_ns": 10.067, "slack_ns": 5.749,
    });
    assert_eq!(*row(&result, "ulpi_nxt set-up"), expected);
    // 2.083 + 1.2 - 0.987, of which the PHY needs 1.5.
    assert_eq!(row(&result, "ulpi_stp output hold")["slack_ns"], 0.796);
    assert_eq!(row(&result, "ulpi_dir to ulpi_data[7] released")["ns"], 6.163);

    let printed = run(&mut mock_build_of(folder.path(), "cynthion", ""));
    assert!(printed.contains("ulpi            +0.80 ns (ulpi_data[0] output hold"), "{printed}");
    let table = text(&folder, "build/cynthion/pins.txt");
    assert!(
        table.contains("A clock tree takes 2.4 to 3 ns") && table.contains("4.318   10.067"),
        "{table}"
    );
}

#[test]
fn a_delay_line_is_trimmed_to_give_a_nanosecond_of_hold_slack() {
    let folder = TempDir::new().unwrap();
    // With no delay the slow corner needs 3.0 + 0.3 - 1.5 ns of the 2.0, and a step is 27 ps. The
    // fast one needs 2.4 + 0.3 - 1.0, and a step is 23 ps.
    assert_eq!(row(&built(&folder, "ecpix5"), "ulpi_nxt hold")["slack_ns"], 1.013);
    let setting = format!("word: IOLOGICA.DELAY.DEL_VALUE {:07b}\n", 31);
    assert_eq!(text(&folder, "build/ecpix5/routed.config"), setting.repeat(10));
}

#[test]
fn a_board_file_that_breaks_ulpi_fails_and_names_the_pin() {
    let faults = [
        ("cynthion", "hold_ns = 2.5", "by up to 0.204 ns at ulpi_data[0] output hold"),
        (
            "cynthion",
            "output_max_ns = 12, output_min_ns = 6",
            "ulpi_data[0] set-up: 4.32 ns, limit 4.07",
        ),
        ("tang-primer-20k", "setup_ns = 16", "ulpi_data[0] clock to output: 0.30 ns, limit 0.07"),
    ];
    for (board, timing, cause) in faults {
        let folder = TempDir::new().unwrap();
        let mut build = mock_build_of(folder.path(), board, &format!("timing = {{ {timing} }}"));
        let output = build.arg("--json").output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            message.contains("ULPI's timing fails") && message.contains("pins.txt"),
            "{message}"
        );
        assert!(message.contains(cause), "{message}");
        let result: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!((output.status.code(), &result["bitstream"]), (Some(1), &Value::Null));
        let stem = folder.path().join("build").join(board).join(board);
        assert!(["bit", "fs"].iter().all(|extension| !stem.with_extension(extension).exists()));
    }
}

#[test]
fn delays_that_are_damaged_or_lack_a_pin_are_no_pass() {
    let faults = [
        ("(INTERCONNECT ulpi_nxt/O", "(ELSE ulpi_nxt/O", "ulpi_nxt set-up has no path"),
        ("(1000:", "(soon:", "SDF: line 2 is faulty"),
        ("300))\n)", "300", "cut short"),
    ];
    for (from, to, cause) in faults {
        let folder = TempDir::new().unwrap();
        let mut build = mock_build_of(folder.path(), "cynthion", "");
        let damaged = text(&folder, "design/routed.sdf").replace(from, to);
        fs::write(folder.path().join("design/routed.sdf"), damaged).unwrap();
        let message = refusal(&mut build);
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_gowin_build_says_what_its_timing_leaves_out() {
    let folder = TempDir::new().unwrap();
    let result = built(&folder, "tang-primer-20k");
    assert_eq!(result["bitstream"], "build/tang-primer-20k/tang-primer-20k.fs");
    assert_eq!(result["lut4"], 8000 + 1000);
    assert!(
        row(&result, "ulpi_stp clock to output")["leaves_out"]
            .as_str()
            .unwrap()
            .contains("buffers")
    );
    // nextpnr would time no path through a LUT2.
    let netlist = text(&folder, "build/tang-primer-20k/netlist.json");
    assert!(netlist.contains("0110011001100110") && !netlist.contains("LUT2"), "{netlist}");
    assert_eq!(
        text(&folder, "build/tang-primer-20k/routed.json").matches("C_STATIC_DLY").count(),
        10
    );
}

/// nextpnr's model of a Gowin block RAM has no path from its second port.
#[test]
fn a_path_that_nextpnr_does_not_see_fails_the_build() {
    let faults = [
        (0, 15_000, "the core's clock reaches 57.94 MHz of 60"),
        (3000, 0, "a hold time fails by 1041 ps on the clock from ulpi_clk/O"),
    ];
    for (clock_ps, data_ps, cause) in faults {
        let folder = TempDir::new().unwrap();
        let mut build = mock_build_of(folder.path(), "tang-primer-20k", "");
        let mut routed: Value = serde_json::from_str(&text(&folder, "design/routed.json")).unwrap();
        routed["modules"]["top"]["cells"]["ram"] =
            json!({ "type": "DP", "connections": { "DOB0": [99] } });
        let wires = [
            ("ulpi_clk/O ram/CLKB", 0),
            ("ulpi_clk/O late/CLK", clock_ps),
            ("ram/DOB0 late/D", data_ps),
        ];
        let sdf = text(&folder, "design/routed.sdf")
            + &wires.map(|(ends, ps)| format!("(INTERCONNECT {ends} ({ps}) ({ps}))\n")).concat()
            + "(INSTANCE late)\n(SETUPHOLD (posedge D) (posedge CLK) (0) (300))\n";
        fs::write(folder.path().join("design/routed.json"), routed.to_string()).unwrap();
        fs::write(folder.path().join("design/routed.sdf"), sdf).unwrap();
        let output = build.output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && message.contains(cause), "{message}");
    }
}
