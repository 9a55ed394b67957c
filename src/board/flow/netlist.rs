//! Yosys's netlist, and the one change that it needs before nextpnr reads it.
//!
//! ULPI's outputs should leave from the registers in the I/O cells. nextpnr puts a flip-flop there
//! only if it drives nothing but its pin, while the chip's also feed back into the link. Yosys
//! merges any twin written in Verilog, so the twins are made here.

use std::fmt;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::{Map, Value, json};

pub struct Netlist {
    design: Value,
    top: String,
}

impl Netlist {
    pub fn read(path: &Path, top: &str) -> Result<Self> {
        let read = || {
            let design: Value = serde_json::from_slice(&fs::read(path)?)?;
            ensure!(design["modules"][top]["cells"].is_object(), "it has no module {top}");
            Ok(Self { design, top: top.into() })
        };
        read().with_context(|| format!("cannot read the netlist {}", path.display()))
    }

    /// Each cell of the top module, after its name.
    pub fn cells(&self) -> Vec<(&String, &Value)> {
        self.entries("cells").collect()
    }

    /// Gives each bit of `ports` a flip-flop of its own, marked for the I/O cell.
    pub fn register_outputs(&mut self, ports: &[&str]) -> Result<()> {
        let nets = self.entries("netnames").flat_map(|(_, net)| net["bits"].as_array());
        let mut last_net = nets.flatten().filter_map(Value::as_u64).max().unwrap_or(0);
        for port in ports {
            let bits = self.module()["ports"][port]["bits"].as_array().cloned().unwrap_or_default();
            for (index, pin) in bits.iter().enumerate() {
                last_net += 1;
                self.register_output(port, index, pin, last_net)
                    .with_context(|| format!("cannot give {port}[{index}] an I/O register"))?;
            }
        }
        Ok(())
    }

    fn register_output(&mut self, port: &str, index: usize, pin: &Value, net: u64) -> Result<()> {
        let tristate = self.driver("$_TBUF_", "Y", pin);
        let source = tristate.map_or(pin, |(_, cell)| &cell["connections"]["A"][0]);
        if source.is_string() {
            return Ok(()); // A constant has no timing.
        }
        let (_, flip_flop) = (self.driver("TRELLIS_FF", "Q", source))
            .context("it does not come straight from a flip-flop")?;
        let mut twin = flip_flop.clone();
        twin["connections"]["Q"] = json!([net]);
        twin["attributes"] = json!({ "syn_useioff": "1", "ioff_dir": "output" });

        let tristate = tristate.map(|(name, _)| name.clone());
        let module = &mut self.design["modules"][&self.top];
        module["cells"][format!("{port}_{index}_io_register")] = twin;
        module["netnames"][format!("{port}_{index}_registered")] =
            json!({ "hide_name": 0, "bits": [net], "attributes": {} });
        match tristate {
            Some(name) => module["cells"][name]["connections"]["A"] = json!([net]),
            None => {
                module["ports"][port]["bits"][index] = json!(net);
                module["netnames"][port]["bits"][index] = json!(net);
            }
        }
        Ok(())
    }

    /// The cell of a type whose `output` is `net`.
    fn driver(&self, kind: &str, output: &str, net: &Value) -> Option<(&String, &Value)> {
        self.entries("cells")
            .find(|(_, cell)| cell["type"] == kind && cell["connections"][output][0] == *net)
    }

    fn module(&self) -> &Value {
        &self.design["modules"][&self.top]
    }

    fn entries(&self, section: &str) -> impl Iterator<Item = (&String, &Value)> {
        self.module()[section].as_object().into_iter().flat_map(Map::iter)
    }
}

impl fmt::Display for Netlist {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.design.fmt(formatter)
    }
}
