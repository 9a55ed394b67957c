//! Runs an exported block under Icarus Verilog.

use std::fmt::Write;
use std::fs;

use crate::support::tools::{run, tool};

/// A port's name and width.
pub type Port = (String, usize);

/// Applies each row to `inputs` of the module `block`, in order, and reads `outputs` after each.
pub fn simulate(
    verilog: &str,
    inputs: &[Port],
    outputs: &[Port],
    rows: &[Vec<u64>],
) -> Vec<Vec<u64>> {
    let known =
        |value: Option<u64>| value.unwrap_or_else(|| panic!("an output is unknown\n{verilog}"));
    let rows = simulate_with_unknowns(verilog, inputs, outputs, rows).into_iter();
    rows.map(|row| row.into_iter().map(known).collect()).collect()
}

/// The same, where an output may have a bit that is `x`.
pub fn simulate_with_unknowns(
    verilog: &str,
    inputs: &[Port],
    outputs: &[Port],
    rows: &[Vec<u64>],
) -> Vec<Vec<Option<u64>>> {
    let mut bench = String::from("module bench;\n");
    for (name, width) in inputs {
        writeln!(bench, "reg [{}:0] {name} = 0;", width - 1).unwrap();
    }
    for (name, width) in outputs {
        writeln!(bench, "wire [{}:0] {name};", width - 1).unwrap();
    }
    let ports = inputs.iter().chain(outputs).map(|(name, _)| format!(".{name}({name})"));
    writeln!(bench, "block subject({});\ntask show; begin", ports.collect::<Vec<_>>().join(", "))
        .unwrap();
    for (name, _) in outputs {
        writeln!(bench, "$write(\"%h \", {name});").unwrap();
    }
    bench += "$display; end endtask\ninitial begin\n";
    for row in rows {
        for ((name, width), value) in inputs.iter().zip(row) {
            writeln!(bench, "#1 {name} = {width}'d{value};").unwrap();
        }
        bench += "#1 show;\n";
    }
    bench += "end\nendmodule\n";

    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("all.v"), format!("{verilog}{bench}")).unwrap();
    run(tool("iverilog").args(["-g2005", "-o", "all", "all.v"]).current_dir(&folder));
    let printed = run(tool("vvp").args(["-n", "all"]).current_dir(&folder));
    let number = |text| u64::from_str_radix(text, 16).ok();
    printed.lines().map(|line| line.split_whitespace().map(number).collect()).collect()
}
