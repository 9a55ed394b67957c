//! The exported Verilog under Icarus, beside PHYs that are slow to start.

use softfx2::internals::{Board, chip_verilog};

use super::project_text;
use crate::support::engine::short_timers;
use crate::support::folder::Folder;
use crate::support::tools::{run, tool};

/// The words that a bench of `sim/cases` prints.
fn printed(case: &str, others: &str, options: &[&str]) -> Vec<String> {
    let chip = chip_verilog(&short_timers());
    let text = [&project_text(&format!("sim/cases/{case}.v")), &chip.unwrap(), others].join("\n");
    let folder = Folder::with(&[("all.v", text.as_bytes())]);
    run(tool("iverilog")
        .current_dir(folder.path(""))
        .args(["-s", "bench"])
        .args(options)
        .arg("all.v"));
    let printed = run(tool("vvp").args(["-n".as_ref(), folder.path("a.out").as_os_str()]));
    printed.lines().filter(|line| !line.contains("$finish")).map(String::from).collect()
}

const SET_UP: [&str; 5] = ["04=69", "39=06", "0d=04", "10=04", "0a=00"];
const ATTACH: &str = "04=45";

#[test]
#[ignore = "needs Icarus Verilog"]
fn a_slow_phy_is_set_up_after_every_reset() {
    let boot = [&SET_UP[..], &[ATTACH]].concat();
    // The second boot begins with the write that was to detach the first.
    let expected = [&["reset"][..], &boot, &["reset", "04=49"], &boot].concat();
    for option in ["-Pbench.START_NS=1000", "-Pbench.START_NS=100000"] {
        assert_eq!(printed("slow_phy", "", &[option]), expected, "{option}");
    }
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn a_board_that_wires_vbus_never_attaches_without_it() {
    let text = project_text("boards/ecpix5.toml").replace("[phy]", "[phy]\nvbus_wired = true");
    let macros = Board::parse(text.as_bytes()).unwrap().macros();
    let wired = format!("-D{}", macros.iter().find(|name| name.contains("VBUS")).unwrap());
    let attaches = |options: &[&str]| printed("slow_phy", "", options).contains(&ATTACH.into());
    assert!(attaches(&["-Pbench.STATUS=1"]));
    assert!(!attaches(&["-Pbench.STATUS=1", &wired]));
    assert!(attaches(&[&wired]));
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn the_button_resets_a_chip_whose_clock_stops_with_the_phy() {
    for (name, own) in
        [("tang-primer-20k", "-DOSCILLATOR_MHZ=27"), ("genesys2", "-DOSCILLATOR_MHZ=200")]
    {
        let [(_, shell), _] = Board::find(name.as_ref()).unwrap().files().unwrap();
        let module = format!("-DSHELL=softfx2_board_{}", name.replace('-', "_"));
        let mut options = vec![own, &module, "-DBOARD=bench"];
        options.extend(shell.contains("oscillator_n").then_some("-DDIFFERENTIAL"));
        let others = shell + include_str!("stand_ins.v");
        let expected = ["started=1", "started=0", "started=1"];
        assert_eq!(printed("reset_without_clock", &others, &options), expected, "{name}");
    }
}
