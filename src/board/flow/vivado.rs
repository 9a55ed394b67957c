//! The script that builds a 7-series board.

use super::bitstream_file;
use crate::board::{Board, CHIP_FILE};

pub const VIVADO_SCRIPT: &str = "vivado.tcl";

pub fn vivado_script(board: &Board) -> String {
    format!(
        r#"# Builds the bitstream: vivado -mode batch -source {VIVADO_SCRIPT}
# Written by `softfx2 build`. The project has no Vivado, and has never run this script.

cd [file dirname [file normalize [info script]]]
read_verilog {{{CHIP_FILE} {shell}}}
read_xdc {constraints}

synth_design -top {top} -part {part}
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
        shell = board.shell_file(),
        constraints = board.constraints_file(),
        top = board.top_module(),
        part = board.part.number,
        bitstream = bitstream_file(board),
    )
}
