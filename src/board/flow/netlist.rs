//! A flat design in the JSON of Yosys and nextpnr.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::{Map, Value, json};

use crate::output::write_file;

/// An instance's name, and all about it.
pub type Cell<'a> = (&'a String, &'a Value);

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

    pub fn write(&self, path: &Path) -> Result<()> {
        write_file(path, self.design.to_string())
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        self.entries("cells")
    }

    pub fn cells_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.module_mut()["cells"].as_object_mut().into_iter().flat_map(Map::values_mut)
    }

    pub fn cell(&self, name: &str) -> Result<&Value> {
        self.module()["cells"].get(name).with_context(|| format!("the netlist has no cell {name}"))
    }

    pub fn remove_cell(&mut self, name: &str) -> Result<Value> {
        let cell = self.module_mut()["cells"].as_object_mut().and_then(|cells| cells.remove(name));
        cell.with_context(|| format!("the netlist has no cell {name}"))
    }

    pub fn cell_mut(&mut self, name: &str) -> Result<&mut Value> {
        let cell = self.module_mut()["cells"].get_mut(name);
        cell.with_context(|| format!("the netlist has no cell {name}"))
    }

    /// A cell's parameter that is a number.
    pub fn number(cell: &Value, parameter: &str) -> Option<u64> {
        u64::from_str_radix(cell["parameters"][parameter].as_str()?, 2).ok()
    }

    /// The net of each bit of a port.
    pub fn port(&self, name: &str) -> Vec<Value> {
        self.module()["ports"][name]["bits"].as_array().cloned().unwrap_or_default()
    }

    /// After nextpnr: each bit of each port by name, and the cell that is its pad.
    pub fn pads(&self) -> impl Iterator<Item = (String, &String, &Value)> {
        let mut names = HashMap::new();
        for (port, _) in self.entries("ports") {
            let nets = self.port(port);
            for (index, net) in nets.iter().enumerate() {
                let name = if nets.len() > 1 { format!("{port}[{index}]") } else { port.clone() };
                names.extend(net.as_u64().map(|net| (net, name)));
            }
        }
        self.cells().filter_map(move |(name, cell)| {
            let mut ports = cell["connections"].as_object()?.values();
            Some((ports.find_map(|nets| names.get(&nets[0].as_u64()?))?.clone(), name, cell))
        })
    }

    /// The cell that has `net` as an output of one bit, and that port.
    pub fn driver(&self, net: &Value) -> Option<(Cell<'_>, &String)> {
        self.cells().filter(|_| net.is_u64()).find_map(|(name, cell)| {
            let mut ports = cell["connections"].as_object()?.iter();
            let is_output = |port: &str| cell["port_directions"][port] == "output";
            Some(((name, cell), ports.find(|(port, nets)| nets[0] == *net && is_output(port))?.0))
        })
    }

    /// What drives a bit of a wire of the Verilog, as `cell/port`.
    pub fn source(&self, wire: &str, bit: usize) -> Result<String> {
        let driver = self.driver(&self.bits(wire)[bit]);
        let ((cell, _), port) = driver.with_context(|| format!("the netlist has no {wire}"))?;
        Ok(format!("{cell}/{port}"))
    }

    /// The nets of a wire, or null.
    pub fn bits(&self, wire: &str) -> &Value {
        &self.module()["netnames"][wire]["bits"]
    }

    /// The cell that is a register of one bit.
    pub fn flip_flop(&self, register: &str) -> Result<String> {
        Ok(self.source(register, 0)?.trim_end_matches("/Q").into())
    }

    /// Sets an attribute on every name of the net in `bits`.
    pub fn mark(&mut self, bits: &Value, attribute: &str) {
        let names =
            self.module_mut()["netnames"].as_object_mut().into_iter().flat_map(Map::values_mut);
        names
            .filter(|net| net["bits"] == *bits)
            .for_each(|net| net["attributes"][attribute] = json!(format!("{:032b}", 1)));
    }

    /// Returns its number.
    pub fn add_net(&mut self, name: &str) -> u64 {
        let nets = self.entries("netnames").flat_map(|(_, net)| net["bits"].as_array());
        let net = nets.flatten().filter_map(Value::as_u64).max().unwrap_or(0) + 1;
        self.name_net(name, &json!([net]));
        net
    }

    /// Makes `new` the only name of a wire of one bit, so that nextpnr uses it.
    pub fn rename(&mut self, wire: &str, new: &str) -> Result<()> {
        let bits = self.module()["netnames"][wire]["bits"].clone();
        ensure!(bits.is_array(), "the netlist has no {wire}");
        self.rename_net(&bits, new);
        Ok(())
    }

    /// The same for the net in `bits`.
    pub fn rename_net(&mut self, bits: &Value, new: &str) {
        if let Some(names) = self.module_mut()["netnames"].as_object_mut() {
            names.retain(|_, net| net["bits"] != *bits);
        }
        self.name_net(new, bits);
    }

    fn name_net(&mut self, name: &str, bits: &Value) {
        self.module_mut()["netnames"][name] =
            json!({ "hide_name": 0, "bits": bits, "attributes": {} });
    }

    pub fn module_mut(&mut self) -> &mut Value {
        &mut self.design["modules"][&self.top]
    }

    fn module(&self) -> &Value {
        &self.design["modules"][&self.top]
    }

    fn entries(&self, section: &str) -> impl Iterator<Item = (&String, &Value)> {
        self.module()[section].as_object().into_iter().flat_map(Map::iter)
    }
}
