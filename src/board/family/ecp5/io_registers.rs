//! ULPI's outputs leave from the registers in the I/O cells.
//!
//! nextpnr puts a flip-flop there only if it drives nothing but its pin, while the chip's also feed
//! back into the link. Yosys merges any twin written in Verilog, so the twins are made here.

use anyhow::{Context, Result};
use serde_json::{Value, json};

use crate::board::flow::Netlist;

/// Gives each bit of `ports` a flip-flop of its own, marked for the I/O cell.
pub fn add(netlist: &mut Netlist, ports: &[&str]) -> Result<()> {
    for port in ports {
        for (index, pin) in netlist.port(port).iter().enumerate() {
            add_one(netlist, port, index, pin)
                .with_context(|| format!("cannot give {port}[{index}] an I/O register"))?;
        }
    }
    Ok(())
}

/// Gives the LUT that enables the pads of `port` twins of the flip-flops that it reads.
///
/// nextpnr does not know that the way to a pad is urgent. A twin has no other reader to pull it
/// away from the pads.
pub fn draw_enable_near(netlist: &mut Netlist, port: &str) -> Result<()> {
    let Some(pin) = netlist.port(port).pop() else { return Ok(()) };
    let gate =
        pad_of(netlist, &pin).and_then(|(_, pad)| netlist.driver(&pad["connections"]["T"][0]));
    let ((gate, cell), _) = gate.with_context(|| format!("nothing enables {port}"))?;
    let inputs = ["A", "B", "C", "D"]
        .map(|input| flip_flop(netlist, &cell["connections"][input][0]).map(|it| (input, it)));
    let gate = gate.clone();
    for (input, mut twin) in inputs.into_iter().flatten() {
        let net = json!([netlist.add_net(&format!("{port}_enable_{input}"))]);
        twin["connections"]["Q"] = net.clone();
        netlist.module_mut()["cells"][format!("{port}_enable_{input}_twin")] = twin;
        netlist.cell_mut(&gate)?["connections"][input] = net;
    }
    Ok(())
}

/// Gives the logic before the pad of `port` its own twin of the flip-flop `original`, and returns that.
pub fn twin_for_pad(netlist: &mut Netlist, original: &str, port: &str) -> Result<String> {
    let (name, mut twin) = (format!("{original}_{port}_twin"), netlist.cell(original)?.clone());
    let old = twin["connections"]["Q"].clone();
    let new = json!([netlist.add_net(&format!("{name}_output"))]);
    twin["connections"]["Q"] = new.clone();
    let pad = &netlist.cell(&format!("u_{port}_pad.pad0"))?["connections"];
    let mut ahead = vec![pad["I"][0].clone(), pad["T"][0].clone()];
    while let Some(net) = ahead.pop() {
        let Some(((gate, cell), _)) = netlist.driver(&net) else { continue };
        if cell["type"] == "PFUMX" {
            ahead.extend(["ALUT", "BLUT"].map(|half| cell["connections"][half][0].clone()));
        }
        let inputs = netlist.cell_mut(&gate.clone())?["connections"].as_object_mut();
        let inputs =
            inputs.into_iter().flatten().filter(|(port, nets)| *port != "Q" && **nets == old);
        inputs.for_each(|(_, nets)| *nets = new.clone());
    }
    netlist.module_mut()["cells"][&name] = twin;
    Ok(name)
}

fn pad_of<'a>(netlist: &'a Netlist, pin: &Value) -> Option<(&'a String, &'a Value)> {
    netlist
        .cells()
        .find(|(_, cell)| cell["type"] == "TRELLIS_IO" && cell["connections"]["B"][0] == *pin)
}

/// A copy of the flip-flop that drives `net`, if one does.
fn flip_flop(netlist: &Netlist, net: &Value) -> Option<Value> {
    let ((_, cell), _) = netlist.driver(net)?;
    (cell["type"] == "TRELLIS_FF").then(|| cell.clone())
}

fn add_one(netlist: &mut Netlist, port: &str, index: usize, pin: &Value) -> Result<()> {
    let pad = pad_of(netlist, pin);
    let source = pad.map_or(pin, |(_, cell)| &cell["connections"]["I"][0]);
    if source.is_string() {
        return Ok(()); // A constant has no timing.
    }
    let mut twin =
        flip_flop(netlist, source).context("it does not come straight from a flip-flop")?;
    let pad = pad.map(|(name, _)| name.clone());

    let net = netlist.add_net(&format!("{port}_{index}_registered"));
    twin["connections"]["Q"] = json!([net]);
    twin["attributes"] = json!({ "syn_useioff": "1", "ioff_dir": "output" });
    let module = netlist.module_mut();
    module["cells"][format!("{port}_{index}_io_register")] = twin;
    match pad {
        Some(name) => module["cells"][name]["connections"]["I"] = json!([net]),
        None => {
            module["ports"][port]["bits"][index] = json!(net);
            module["netnames"][port]["bits"][index] = json!(net);
        }
    }
    Ok(())
}
