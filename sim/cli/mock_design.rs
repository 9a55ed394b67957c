//! What the mock tools pass off as their work: a ULPI link of a few cells, with round delays.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use serde_json::{Value, json};

/// Each input has this way to its flip-flop, in ps at the fast and the slow corner.
const INPUT: &str = "1000:1200:1500";
const NONE: &str = "0:0:0";

#[derive(Default)]
struct Design {
    cells: Value,
    wires: String,
    timing: String,
}

impl Design {
    fn cell(&mut self, name: &str, kind: &str, parameters: &Value) {
        self.cells[name] = json!({ "type": kind, "parameters": parameters, "attributes": { "IO_TYPE": "LVCMOS33" } });
    }

    fn wire(&mut self, from: &str, to: &str, ps: &str) {
        writeln!(self.wires, "(INTERCONNECT {from} {to} ({ps}) ({ps}))").unwrap();
    }

    fn entry(&mut self, cell: &str, entry: &str) {
        writeln!(self.timing, "(CELL\n(INSTANCE {cell})\n({entry})\n)").unwrap();
    }
}

/// Writes it into `folder`, for the shell `top`. Gowin's has no I/O registers and no clock buffers.
pub fn write(folder: &Path, top: &str, is_gowin: bool) {
    let data: Vec<_> = (0..8).map(|bit| format!("ulpi_data[{bit}]")).collect();
    let others = ["ulpi_dir", "ulpi_nxt", "ulpi_stp", "ulpi_clk"].map(String::from);
    let (mut design, mut lines, mut configuration) = (Design::default(), json!({}), String::new());
    let mut ports = json!({ "ulpi_data": { "bits": (0..8).collect::<Vec<_>>() } });
    let clock = if is_gowin { "ulpi_clk/O" } else { "core/CLKO" };
    for (net, bit) in data.iter().chain(&others).enumerate() {
        design.cell(bit, "pad", &json!({}));
        design.cells[bit]["connections"] = json!({ "B": [net] });
        if net >= 8 {
            ports[bit] = json!({ "bits": [net] });
        }
        if net < 10 {
            let line = format!("u_{}_delay.line", bit.replace('[', "_").replace(']', ""));
            lines[&line] = json!({ "type": "delay" });
            design.cell(&format!("{line}_aux$"), "delay", &json!({}));
            writeln!(configuration, "word: IOLOGICA.DELAY.DEL_VALUE {:07b}", net + 1).unwrap();
            design.wire(&format!("{bit}/O"), &format!("in{net}/M"), INPUT);
            design.wire(clock, &format!("in{net}/CLK"), NONE);
            design.entry(
                &format!("in{net}"),
                "SETUPHOLD (posedge M) (posedge CLK) (0:0:0) (300:300:300)",
            );
        }
        if net < 8 {
            design.wire(
                "ulpi_dir/O",
                &format!("{bit}/{}", if is_gowin { "OEN" } else { "T" }),
                "2000:2000:2000",
            );
        }
        if net < 8 || net == 10 {
            design.cell(&format!("out{net}"), "IOLOGIC", &json!({}));
            design.wire(clock, &format!("out{net}/CLK"), NONE);
            design.wire(&format!("out{net}/IOLDO"), &format!("{bit}/I"), "100:100:100");
            if is_gowin {
                design.entry(&format!("out{net}"), "IOPATH CLK IOLDO (200:200:200) (200:200:200)");
            }
        }
    }
    if !is_gowin {
        for (buffer, source) in [("core", "u_pll.pll/CLKOP"), ("early", "u_pll.pll/CLKOS2")] {
            design.cell(buffer, "DCCA", &json!({}));
            design.entry(buffer, "IOPATH CLKI CLKO (0:0:0) (0:0:0)");
            design.wire(source, &format!("{buffer}/CLKI"), NONE);
        }
        design.wire("ulpi_clk/O", "core/CLKI", NONE);
        design.cell("ddr", "IOLOGIC", &json!({ "MODE": "IDDRX1_ODDRX1" }));
        design.wire("early/CLKO", "ddr/CLK", NONE);
        design.wire("ddr/IOLDO", "ulpi_clk/IOLDO", "100:100:100");
    }

    lines["lut"] = json!({ "type": "LUT2", "parameters": { "INIT": "0110" } });
    let synthesised = json!({ "cells": lines, "netnames": { "u_chip.clk": { "bits": [2] } } });
    let files = [
        ("netlist.json", json!({ "modules": { top: synthesised } }).to_string()),
        (
            "routed.json",
            json!({ "modules": { "top": { "cells": design.cells, "ports": ports } } }).to_string(),
        ),
        ("routed.sdf", format!("(TIMESCALE 1ps)\n{}{}", design.wires, design.timing)),
        ("routed.config", configuration),
    ];
    fs::create_dir_all(folder).unwrap();
    for (name, text) in files {
        fs::write(folder.join(name), text).unwrap();
    }
}
