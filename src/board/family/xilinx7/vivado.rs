//! The script that builds a 7-series board.

use crate::board::family::VendorScript;
use crate::board::{Board, CHIP_FILE};

const FILE: &str = "vivado.tcl";

pub const SCRIPT: VendorScript =
    VendorScript { tool: "Vivado", command: "vivado -mode batch -source", file: FILE, text };

fn text(board: &Board) -> String {
    let macros = board.macros().into_iter().map(|name| format!(" \\\n    -verilog_define {name}"));
    let is_system_verilog = board.logic.as_ref().is_some_and(|logic| logic.is_system_verilog);
    let read =
        |file| format!("read_verilog {}{file}\n", if is_system_verilog { "-sv " } else { "" });
    format!(
        r#"# Builds the bitstream: vivado -mode batch -source {FILE}
# Written by `softfx2 build`. The project has no Vivado, and has never run this script.

cd [file dirname [file normalize [info script]]]
{logic}read_verilog {{{CHIP_FILE} {shell}}}
read_xdc {constraints}

synth_design -top {top} -part {part}{macros}
opt_design
place_design
phys_opt_design
route_design
report_utilization -hierarchical -file utilization.txt
report_timing_summary -file timing.txt

foreach check {{-setup -hold}} {{
    if {{[get_property SLACK [get_timing_paths $check]] < 0}} {{
        error "timing fails: see timing.txt"
    }}
}}
write_bitstream -force {bitstream}
"#,
        logic = board.logic_files().iter().map(read).collect::<String>(),
        shell = board.shell_file(),
        constraints = board.constraints_file(),
        top = board.top_module(),
        part = board.part.number(),
        macros = macros.collect::<String>(),
        bitstream = board.bitstream_file(),
    )
}
