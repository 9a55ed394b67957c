//! What Yosys does to the user's logic before it is synthesised with the chip.

use std::path::Path;

use anyhow::Result;

use crate::board::Board;
use crate::output::write_file;

const PULL_UP_FILE: &str = "pull_up.v";

/// For `techmap`: the one driver that is left on each net of the socket, with that net's pull-up.
const PULL_UP: &str = "\
module \\$_TBUF_ (input A, E, output Y);
    assign Y = E ? A : 1'b1;
endmodule
";

/// The steps, which expect the design to have been read. Leaves the file that they need.
pub fn preparation(board: &Board, folder: &Path) -> Result<String> {
    if board.logic.is_none() {
        return Ok(String::new());
    }
    write_file(&folder.join(PULL_UP_FILE), PULL_UP)?;
    let socket = board.socket_module();
    Ok(format!(
        "
# The logic's tristates on the chip's pins become gates, and its inverted clocks falling edges.
proc
flatten {socket}
delete t:$print t:$check
tribuf {socket}
simplemap {socket}/t:$tribuf
tribuf -merge {socket}
simplemap {socket}/t:$tribuf
techmap -map {PULL_UP_FILE} {socket}/w:*_pulled %a %ci1 t:$_TBUF_ %i
opt_expr {socket}

"
    ))
}
