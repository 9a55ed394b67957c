//! What Yosys does to the user's logic before it is synthesised with the chip.

use std::path::Path;

use anyhow::Result;

use crate::board::Board;
use crate::logic::Side;
use crate::output::write_file;

const PULL_UP_FILE: &str = "pull_up.v";
const PARTS_FILE: &str = "parts.v";

/// For `techmap`: the one driver that is left on each net of the socket, with that net's pull-up.
const PULL_UP: &str = "\
module \\$_TBUF_ (input A, E, output Y);
    assign Y = E ? A : 1'b1;
endmodule
";

/// For `techmap`: takes such a driver away, and leaves wires with its value and its enable.
const PARTS: &str = "\
module \\$_TBUF_ (input A, E, output Y);
    wire \\_TECHMAP_REPLACE_.out = A, \\_TECHMAP_REPLACE_.oe = E;
endmodule
";

/// The steps, which expect the design to have been read. Leaves the files that they need.
pub fn preparation(board: &Board, folder: &Path) -> Result<String> {
    let Some(logic) = &board.logic else { return Ok(String::new()) };
    write_file(&folder.join(PULL_UP_FILE), PULL_UP)?;
    write_file(&folder.join(PARTS_FILE), PARTS)?;
    let socket = board.socket_module();
    let split = logic.sides().into_iter().filter(Side::is_split);
    let splitting: String = split.map(|side| splitting(&side)).collect();
    Ok(format!(
        "
# The logic's tristates on the chip's pins become gates, and its inverted clocks falling edges.
proc -noopt
flatten {socket}
delete t:$print t:$check
cd {socket}
insbuf o:*
splitnets
tribuf
simplemap t:$tribuf
tribuf -merge
simplemap t:$tribuf
{splitting}techmap -map {PULL_UP_FILE} w:*_pulled w:*_pulled[* %u %a %ci1 t:$_TBUF_ %i
opt_expr
cd

"
    ))
}

/// Gives the driver of an `inout` to the socket's outputs, and its readers the level on the pin.
fn splitting(side: &Side) -> String {
    let (pin, out, oe) = (side.pin.port_name(), side.out(), side.oe());
    format!(
        "\
select -set driver w:{pin}_net %a %ci1 t:$_TBUF_ %i
select -assert-count 1 @driver
rename -enumerate -pattern {pin}_driver% @driver
techmap -map {PARTS_FILE} c:{pin}_driver0
connect -nounset -set {out} {pin}_driver0.out
connect -nounset -set {oe} {pin}_driver0.oe
connect -nounset -set {pin}_net {pin}_seen
"
    )
}
