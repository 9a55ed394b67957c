//! What the constraints of all toolflows share.

pub mod sdc;

use super::file::Board;
use super::ports::{self, Port};
use crate::cells::kernel::{Constraint, PinConstraint};
use crate::wiring::{Terminal, Wiring};

/// The path in the chip of the port where the interface's clock begins.
pub const INTERFACE_CLOCK: [&str; 3] = ["u_parallel", "u_clock_select", "interface_clock"];

pub fn text(board: &Board) -> String {
    let heading = format!(
        "The constraints of {} on the {}.\n\
         Written by `softfx2 generate` from the board file. Change that, not this file.",
        board.shell_file(),
        board.part.number(),
    );
    board.part.constraints(board, &heading)
}

/// `text` as a paragraph of comments that begin with `mark`.
pub fn commented(mark: &str, text: &str) -> String {
    text.lines().map(|line| format!("{mark} {line}\n")).collect::<String>() + "\n"
}

/// The shell's ports for rust-hdl's constraint writers: each bit placed, then given `electrical`.
pub fn placed_ports(board: &Board, electrical: impl Fn(&Port, &str) -> Vec<Constraint>) -> Wiring {
    Wiring::new(ports::of(board).iter().map(|port| {
        let mut terminal = Terminal::from(port);
        for (index, (bit, pin)) in port.bits().zip(&port.pins).enumerate() {
            let location = Constraint::Location(pin.get_ref().to_string());
            let all = [location].into_iter().chain(electrical(port, &bit));
            terminal.constraints.extend(all.map(|constraint| PinConstraint { index, constraint }));
        }
        terminal
    }))
}

/// Those of the asynchronous strobes that the board has, by the shell's names.
pub fn strobes(board: &Board) -> impl Iterator<Item = &'static str> {
    ["rdy0", "rdy1"].into_iter().filter(|port| board.has(&port.to_uppercase()))
}
