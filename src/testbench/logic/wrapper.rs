//! The top module for Verilator: the logic's socket, with its ports gathered into a few vectors.

use anyhow::{Result, ensure};

use crate::export;
use crate::logic::{End, Logic, Port, Purpose, Side};
use crate::testbench::Pin;
use crate::wiring::{Direction, Terminal, Wiring, constant, wire};

pub const TOP: &str = "softfx2_logic";
pub const FILE: &str = "wrapper.v";

pub fn pin_of(side: &Side) -> Pin {
    side.pin.name.parse().expect("the bench has every pin of the FX2")
}

/// The ports that get a clock of their own, in the order of their bits, and their MHz.
pub fn clocks(logic: &Logic) -> impl Iterator<Item = (&Port, f64)> {
    logic.ports.iter().filter_map(|port| match port.end {
        End::Clock(mhz, _) => Some((port, mhz)),
        _ => None,
    })
}

pub fn verilog(logic: &Logic) -> Result<String> {
    ensure!(clocks(logic).count() <= 64, logic.fault("there are over 64 clocks"));
    let inputs = [("level", 128), ("taken", 128), ("clocks", 64)]
        .map(|(name, width)| Terminal::new(name, Direction::Input, width));
    let outputs = ["out", "oe"].map(|name| Terminal::new(name, Direction::Output, 128));
    let mut top = Wiring::new(inputs.into_iter().chain(outputs));
    top.add("socket", logic.socket(Purpose::Simulation));
    let (mut out, mut oe) = (constant(false), constant(false));
    for side in logic.sides() {
        let bit = pin_of(&side).mask().ilog2() as usize;
        if side.reads {
            top.drive(&format!("socket.{}", side.level()), wire("level").bit(bit));
            top.drive(&format!("socket.{}", side.taken()), wire("taken").bit(bit));
        }
        if side.may_drive {
            out = out.with_bit(bit, wire(&format!("socket.{}", side.out())));
            oe = oe.with_bit(bit, wire(&format!("socket.{}", side.oe())));
        }
    }
    top.drive("out", out);
    top.drive("oe", oe);
    for (bit, (port, _)) in clocks(logic).enumerate() {
        top.drive(&format!("socket.{}", port.outer_name()), wire("clocks").bit(bit));
    }
    Ok(export::file("", &export::modules(&top, TOP, &[])?))
}
