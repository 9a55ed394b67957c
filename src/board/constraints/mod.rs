//! Pin and timing constraints, in the format of each toolflow.

mod lpf;
mod sdc;
mod xdc;

use super::clocking::{CORE_MHZ, INTERFACE_MHZ};
use super::file::{Board, ClockSource};
use super::part::Family;
use super::ports::{self, Port};
use super::shell::wiring::{Terminal, Wiring};
use crate::cells::kernel::{Constraint, PinConstraint};
pub use sdc::chip_sdc;

const CORE_NS: f64 = 1000.0 / CORE_MHZ as f64;
const INTERFACE_NS: f64 = 1000.0 / INTERFACE_MHZ as f64;
/// The shortest cycle of an asynchronous SLRD or SLWR.
const STROBE_NS: f64 = 100.0;

/// The path in the chip of the port where the interface's clock begins.
pub const INTERFACE_CLOCK: [&str; 3] = ["u_parallel", "u_clock_select", "interface_clock"];

/// The worst that ULPI allows a PHY, in ns at its pins.
struct UlpiTiming {
    setup: f64,
    hold: f64,
    earliest_output: f64,
    latest_output: f64,
}

impl UlpiTiming {
    /// The earliest outputs are those of the USB334x data sheets.
    fn of(source: ClockSource) -> Self {
        match source {
            ClockSource::Phy => {
                Self { setup: 6.0, hold: 0.0, earliest_output: 1.5, latest_output: 9.0 }
            }
            ClockSource::Fpga => {
                Self { setup: 3.0, hold: 1.5, earliest_output: 0.5, latest_output: 6.0 }
            }
        }
    }
}

pub fn extension(board: &Board) -> &'static str {
    match board.part.family {
        Family::Ecp5(_) => "lpf",
        Family::Xilinx7 => "xdc",
    }
}

pub fn text(board: &Board) -> String {
    let body = match board.part.family {
        Family::Ecp5(_) => lpf::text(board),
        Family::Xilinx7 => xdc::text(board),
    };
    format!(
        "# Pins and timing of {} on the {}.\n\
         # Written by `softfx2 generate` from the board file. Change that, not this file.\n\n{body}",
        board.shell_file(),
        board.part.number,
    )
}

/// The shell's ports for rust-hdl's constraint writers: each bit placed, then given `electrical`.
fn placed_ports(board: &Board, electrical: impl Fn(&Port, &str) -> Vec<Constraint>) -> Wiring {
    Wiring::new(ports::of(board).iter().map(|port| {
        let mut terminal = Terminal::from(port);
        for (index, pin) in port.pins.iter().enumerate() {
            let is_vector = port.pins.len() > 1;
            let bit = if is_vector { format!("{}[{index}]", port.name) } else { port.name.clone() };
            let location = Constraint::Location(pin.get_ref().to_string());
            let all = [location].into_iter().chain(electrical(port, &bit));
            terminal.constraints.extend(all.map(|constraint| PinConstraint { index, constraint }));
        }
        terminal
    }))
}

/// Those of the asynchronous strobes that the board has, by the shell's names.
fn strobes(board: &Board) -> impl Iterator<Item = &'static str> {
    ["rdy0", "rdy1"].into_iter().filter(|port| board.has(&port.to_uppercase()))
}
