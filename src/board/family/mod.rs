//! The FPGA families, behind one interface.
//!
//! Nothing outside this folder names a vendor's primitive, tool or file format. A new family is a
//! module that implements [`Family`], and an entry in [`FAMILIES`].

mod ecp5;
mod gowin;
mod xilinx7;

use std::fmt::Debug;
use std::ops::Deref;

use serde::Deserialize;

use super::Board;
use super::flow::OpenTools;

/// A part of some family: what a shell, its constraints and a build need to know of it.
pub trait Family: Debug + Send + Sync {
    /// As the family's tools spell it. It has nothing but letters, digits, `-` and `/`.
    fn number(&self) -> &str;

    /// The body of the shell's `Pll`, if the part can make the chip's clocks from that oscillator.
    fn pll(&self, oscillator_mhz: f64) -> Option<String>;

    fn primitives(&self) -> &'static Primitives;

    /// That of the file which holds [`constraints`](Self::constraints).
    fn constraints_extension(&self) -> &'static str;

    /// The board's pins and timing. `heading` has lines that are to be its first comment.
    fn constraints(&self, board: &Board, heading: &str) -> String;

    fn bitstream_extension(&self) -> &'static str;

    fn toolflow(&self) -> Toolflow<'_>;
}

/// The Verilog bodies of the blocks in `shell/primitives.rs`.
pub struct Primitives {
    pub clock_buffer: &'static str,
    /// One bit of a `Pad`, from its number and its subscript. With none, synthesis infers it.
    pub pad: Option<fn(usize, &str) -> String>,
    /// With none, the I/O standard finds the negative half, and that has no port.
    pub differential_input: Option<&'static str>,
    /// With none, the PHY must drive the clock.
    pub clock_output: Option<&'static str>,
    /// For about that many ns. With none, the vendor's router keeps the hold times.
    pub input_delay: Option<fn(f64) -> String>,
    /// Likewise before a pad. With none, IFCLK leaves as soon as it can.
    pub output_delay: Option<fn(f64) -> String>,
    /// Inputs that get a line of no length, since the router times only those that have one.
    pub timed_inputs: &'static [&'static str],
    /// With none, a PHY's clock goes straight into the clock tree.
    pub clock_aligner: Option<&'static str>,
}

/// How a part's bitstream is made.
pub enum Toolflow<'a> {
    /// `softfx2 build` runs Yosys, nextpnr and a packer.
    Open(&'a dyn OpenTools),
    /// It writes a script for a tool that the user runs.
    Vendor(&'static VendorScript),
}

pub struct VendorScript {
    pub tool: &'static str,
    /// What goes before the script's path to run it.
    pub command: &'static str,
    pub file: &'static str,
    pub text: fn(&Board) -> String,
}

type Parser = fn(&str) -> Option<Box<dyn Family>>;

/// Each family's reader of part numbers, and what that takes.
const FAMILIES: [(Parser, &str); 3] = [
    (ecp5::parse, "an ECP5 as Lattice marks it (LFE5U-12F-6BG256C)"),
    (gowin::parse, "a GW2A-18 as Gowin marks it (GW2A-LV18PG256C8/I7)"),
    (xilinx7::parse, "a 7-series part as Vivado names it (xc7k325tffg900-2)"),
];

/// The FPGA on a board.
#[derive(Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct Part(Box<dyn Family>);

impl TryFrom<String> for Part {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        FAMILIES.iter().find_map(|(parse, _)| parse(text.trim())).map(Self).ok_or_else(|| {
            let forms = FAMILIES.map(|(_, form)| form).join(", or ");
            format!("{text:?} is no supported part: give {forms}")
        })
    }
}

impl Deref for Part {
    type Target = dyn Family;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}
