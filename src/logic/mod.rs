//! The user's own Verilog beside the chip, for the simulator and for a bitstream alike.
//!
//! 1. `file` reads a Verilog or a TOML file as a [`Description`], with its `sources`.
//! 2. `front_end` asks Verilator or Yosys for the top module's ports.
//! 3. `joints` decides what each port is joined to, by the names in `pin_names`.
//! 4. `socket` is the module that holds the logic, and has no tristate on the chip's side.

mod file;
mod front_end;
mod joints;
mod pin_names;
mod socket;
mod sources;
mod tokens;

use std::fmt::Display;
use std::path::PathBuf;

use anyhow::{Error, Result, anyhow};

use crate::fx2_pins::Fx2Pin;
use crate::toml_file::values::Name;
pub use file::{Description, Pads};
pub use front_end::FrontEnd;
pub use joints::{End, Port};
pub use socket::{INSTANCE, SPLITS_INOUTS, Side};
pub use sources::FOLDER;
use sources::{Constant, Sources};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Simulation,
    Synthesis,
}

/// A top module, and what each of its ports is joined to.
#[derive(Clone, Debug)]
pub struct Logic {
    /// The file that the user has named.
    path: PathBuf,
    sources: Sources,
    top: String,
    parameters: Vec<(String, Constant)>,
    pub is_system_verilog: bool,
    /// Firmware sets IFCONFIG.IFCLKPOL.
    pub inverts_ifclk: bool,
    pub ports: Vec<Port>,
}

impl Description {
    /// Finds the ports with `front_end`, and joins them.
    pub fn elaborate(self, front_end: FrontEnd) -> Result<Logic> {
        let (declared, is_system_verilog) = front_end.ports(&self)?;
        let ports = joints::join(&self, declared)?;
        let Self { path, sources, top, parameters, inverts_ifclk, .. } = self;
        Ok(Logic { path, sources, top, parameters, is_system_verilog, inverts_ifclk, ports })
    }
}

impl Logic {
    /// Its copies of the user's files, each after its path below an output folder.
    pub fn files(&self, purpose: Purpose) -> Vec<(String, String)> {
        self.sources.files(purpose)
    }

    /// Writes the copies that a simulation reads into its memories.
    pub fn keep_memories(&self) -> Result<()> {
        self.sources.keep_memories()
    }

    /// Those that a tool is to read, in order.
    pub fn source_paths(&self) -> Vec<String> {
        self.sources.paths_to_read()
    }

    pub fn yosys_reading(&self) -> String {
        front_end::yosys_reading(&self.sources, self.is_system_verilog)
    }

    /// What Verilator needs to read it.
    pub fn verilator_arguments(&self) -> Vec<String> {
        front_end::verilator_arguments(&self.sources, self.is_system_verilog)
    }

    /// A tool's message, with the user's files in place of their copies.
    pub fn with_users_paths(&self, message: &str) -> String {
        self.sources.with_users_paths(message)
    }

    /// An error that names the user's file.
    pub fn fault(&self, cause: impl Display) -> Error {
        anyhow!("{}: {cause}", self.path.display())
    }

    /// Whether every port that needs pins of the FPGA has some on that board.
    pub fn has_pads_on(&self, board: &Name) -> bool {
        self.ports.iter().all(|port| match &port.end {
            End::Pads(pads) => pads.on(board).is_some(),
            _ => true,
        })
    }

    /// How it uses a pin of the FX2, if it does.
    pub fn side_of(&self, pin: &str) -> Option<Side> {
        self.sides().into_iter().find(|side| side.pin.name == pin)
    }

    /// The same for each pin that it uses.
    pub fn sides(&self) -> Vec<Side> {
        Fx2Pin::all().into_iter().filter_map(|pin| Side::of(pin, &self.ports)).collect()
    }
}
