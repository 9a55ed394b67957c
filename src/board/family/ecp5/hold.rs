//! Lengthens the interface's shortest paths, for the sake of hold times.
//!
//! An input's delay line must be long enough for its shortest path's hold time, and all of it then
//! counts against the longest path. With LUTs before the flip-flops that only sample the pin, the
//! line can be short.

use anyhow::Result;
use serde_json::{Value, json};

use crate::board::flow::Netlist;

const HELD_WORD: &str = "u_chip.u_parallel.u_gpif.u_data_output.previous";
const WORD_CHOICE: &str = "u_chip.u_parallel.u_gpif.u_data_output.from_fifo";

/// `line` is the delay line of `port`. Each LUT adds about half a ns.
pub fn lengthen(netlist: &mut Netlist, port: &str, line: &str) -> Result<()> {
    let (luts, is_strobe) = match port {
        "rdy0" | "rdy1" | "pa6" => (4, true),
        _ if port.starts_with("pb") || port.starts_with("pd") => (1, false),
        _ => return Ok(()),
    };
    let pin = netlist.cell(line)?["connections"]["Z"].clone();
    // A strobe's polarity is applied before it is synchronised.
    let reads_pin =
        |cell: &Value| ["A", "B", "C", "D"].iter().any(|it| cell["connections"][it] == pin);
    let readers =
        netlist.cells().filter(|(_, cell)| is_strobe && cell["type"] == "LUT4" && reads_pin(cell));
    let mut nets: Vec<_> = readers.map(|(_, cell)| cell["connections"]["Z"].clone()).collect();
    nets.push(pin.clone());
    for (number, net) in nets.into_iter().enumerate() {
        let samples =
            |cell: &Value| cell["type"] == "TRELLIS_FF" && cell["connections"]["DI"] == net;
        if netlist.cells().any(|(_, cell)| samples(cell)) {
            let names = (0..luts).map(|stage| format!("{line}_hold_{number}_{stage}"));
            let late = names.fold(net.clone(), |input, name| buffer(netlist, &name, &input));
            let readers = netlist.cells_mut().filter(|cell| samples(cell));
            readers.for_each(|cell| cell["connections"]["DI"] = late.clone());
        }
    }
    Ok(())
}

/// The word that the GPIF holds, and its choice of a word, have the shortest ways to FD. They must
/// not get there before CTL does.
pub fn lengthen_held_word(netlist: &mut Netlist) -> Result<()> {
    let bits = (0..16).map(|bit| (format!("{HELD_WORD}[{bit}]"), vec![held_word_lut(bit)]));
    let choice =
        (WORD_CHOICE.into(), (0..3).map(|lut| format!("{WORD_CHOICE}_hold_{lut}")).collect());
    for (register, luts) in bits.chain([choice]) {
        // The chip may have no GPIF, or the board no FD15:8.
        let Ok(name) = netlist.flip_flop(&register) else { continue };
        for lut in luts {
            let early = json!([netlist.add_net(&format!("{lut}_input"))]);
            let port = &mut netlist.cell_mut(&name)?["connections"]["Q"];
            let output = std::mem::replace(port, early.clone());
            add_buffer(netlist, &lut, &early, &output);
        }
    }
    Ok(())
}

/// The name of the LUT that [`lengthen_held_word`] adds for a bit.
pub fn held_word_lut(bit: usize) -> String {
    format!("{HELD_WORD}_hold_{bit}")
}

/// A LUT that passes `input` on. Returns its output.
pub fn buffer(netlist: &mut Netlist, name: &str, input: &Value) -> Value {
    let output = json!([netlist.add_net(&format!("{name}_output"))]);
    add_buffer(netlist, name, input, &output);
    output
}

fn add_buffer(netlist: &mut Netlist, name: &str, input: &Value, output: &Value) {
    netlist.module_mut()["cells"][name] = json!({
        "type": "LUT4",
        "parameters": { "INIT": "1111111100000000" },
        "attributes": {},
        "port_directions": { "A": "input", "B": "input", "C": "input", "D": "input", "Z": "output" },
        "connections": { "A": ["0"], "B": ["0"], "C": ["0"], "D": input, "Z": output },
    });
}
