//! The module around the user's, in which each FX2 pin is a few ports of one bit and one direction.
//!
//! What the logic may drive is a net with a pull-up, as on a board. So a tristate output and an
//! open-drain line work as they were written. Synthesis makes logic of those nets.

use std::fmt::Write;

use super::joints::{End, Port};
use super::sources::{Constant, Sources};
use super::{Logic, Purpose};
use crate::cells::kernel::range;
use crate::fx2_pins::{Fx2Pin, IFCLK};
use crate::wiring::{Direction, Terminal, Wiring};

/// The user's top module in the socket.
pub const INSTANCE: &str = "u_top";

/// The macro by which a build says that it will [split](Side::is_split) the `inout`s itself.
pub const SPLITS_INOUTS: &str = "SOFTFX2_SPLITS_INOUTS";

/// The logic's side of one pin.
pub struct Side {
    pub pin: Fx2Pin,
    /// Some port may drive it. The socket then has the outputs `out` and `oe`.
    pub may_drive: bool,
    /// That port is an `inout`.
    pub is_shared: bool,
    /// Some port reads it. The socket then has the inputs `level` and `taken`.
    pub reads: bool,
}

impl Side {
    pub(super) fn of(pin: Fx2Pin, ports: &[Port]) -> Option<Self> {
        let has = |direction, enables| bit_for(ports, &pin, direction, enables).is_some();
        let is_shared = has(Direction::Bidirectional, false);
        let pulls_low = pin.is_open_drain() && has(Direction::Output, true);
        let may_drive = is_shared || has(Direction::Output, false) || pulls_low;
        let reads = is_shared || has(Direction::Input, false) || has(Direction::Input, true);
        (may_drive || reads).then_some(Self { pin, may_drive, is_shared, reads })
    }

    /// The interface both drives and samples the pin, which is FD, or FLAGD and SLCS#.
    pub fn is_both_ways(&self) -> bool {
        ["PB", "PD", "PA7"].iter().any(|start| self.pin.name.starts_with(start))
    }

    /// A build takes this `inout` apart, so that no path leads from the chip through it and back.
    pub fn is_split(&self) -> bool {
        self.is_shared && self.is_both_ways()
    }

    /// The socket's input with the level on the pin.
    pub fn level(&self) -> String {
        self.named("level")
    }

    /// Its input that is high while something else drives the pin.
    pub fn taken(&self) -> String {
        self.named("taken")
    }

    /// Its output with what the logic puts on the pin.
    pub fn out(&self) -> String {
        self.named("out")
    }

    /// Its output that is high while that counts. For an `inout`, a 1 is only the pull-up's.
    pub fn oe(&self) -> String {
        self.named("oe")
    }

    fn named(&self, suffix: &str) -> String {
        format!("{}_{suffix}", self.pin.port_name())
    }
}

/// The bit of a port's wire that is for `pin`.
fn bit_for(ports: &[Port], pin: &Fx2Pin, direction: Direction, enables: bool) -> Option<String> {
    ports.iter().filter(|port| port.direction == direction).find_map(|port| {
        let (_, bit) = port.bits(enables).find(|(own, _)| *own == pin)?;
        Some(if port.width == 1 { net(port) } else { format!("{}[{bit}]", net(port)) })
    })
}

/// The flow finds the nets that have a pull-up by the end of this name.
fn net(port: &Port) -> String {
    format!("{}_pulled", port.name)
}

/// An instance of `top`, up to its first connection.
pub fn instance_head(
    top: &str,
    parameters: &[(String, Constant)],
    sources: &Sources,
    purpose: Purpose,
) -> String {
    let values = parameters
        .iter()
        .map(|(name, value)| format!("    .{name}({})", sources.literal(value, purpose)));
    let values: Vec<_> = values.collect();
    let values =
        if values.is_empty() { String::new() } else { format!("#(\n{}\n) ", values.join(",\n")) };
    format!("{top} {values}{INSTANCE} (\n")
}

impl Logic {
    /// A simulation has IFCLK as the pin shows it. In an FPGA both sides have the chip's own clock
    /// net, so the socket applies IFCLKPOL.
    pub fn socket(&self, purpose: Purpose) -> Wiring {
        let (mut terminals, mut text, mut connections) = (Vec::new(), String::new(), Vec::new());
        let is_inverted = self.inverts_ifclk && purpose == Purpose::Synthesis;
        let polarity = |pin: &Fx2Pin| if is_inverted && pin.name == IFCLK { "!" } else { "" };
        for port in &self.ports {
            let (shape, net) = (range(port.width), net(port));
            let value = match &port.end {
                End::Pins(pins) | End::Enables(pins) if port.direction == Direction::Input => {
                    let suffix = if matches!(port.end, End::Pins(_)) { "level" } else { "taken" };
                    let bits = pins[..port.width].iter().rev();
                    let bits =
                        bits.map(|pin| format!("{}{}_{suffix}", polarity(pin), pin.port_name()));
                    let bits = bits.collect::<Vec<_>>().join(", ");
                    _ = writeln!(text, "wire {shape}{}_read = {{{bits}}};", port.name);
                    format!("{}_read", port.name)
                }
                End::Pins(_) | End::Enables(_) => {
                    _ = writeln!(text, "`ifdef YOSYS wire `else tri1 `endif {shape}{net};");
                    net
                }
                End::Constant(value) => format!("{}'d{value}", port.width),
                End::Open => String::new(),
                End::Pads(pads) if purpose == Purpose::Simulation => match port.direction {
                    Direction::Input => format!("{}'d{}", port.width, pads.level),
                    _ => String::new(),
                },
                End::Pads(_) | End::Clock(..) => {
                    terminals.push(Terminal::new(port.outer_name(), port.direction, port.width));
                    port.outer_name()
                }
            };
            connections.push(format!("    .{}({value})", port.name));
        }
        for side in self.sides() {
            let ports = [
                (side.level(), side.taken(), side.reads, Direction::Input),
                (side.out(), side.oe(), side.may_drive, Direction::Output),
            ];
            for (value, enable, _, direction) in ports.into_iter().filter(|it| it.2) {
                terminals.extend([value, enable].map(|name| Terminal::new(name, direction, 1)));
            }
            if side.may_drive {
                text += &self.driver(&side, polarity(&side.pin), purpose);
            }
        }
        let head = instance_head(&self.top, &self.parameters, &self.sources, purpose);
        Wiring::cell(terminals, format!("{text}\n{head}{}\n);\n", connections.join(",\n")))
    }

    fn driver(&self, side: &Side, polarity: &str, purpose: Purpose) -> String {
        let bit = |direction, enables| bit_for(&self.ports, &side.pin, direction, enables);
        let (out, oe, enable) = (side.out(), side.oe(), bit(Direction::Output, true));
        let Some(shared) = bit(Direction::Bidirectional, false) else {
            let (value, enable) = (
                bit(Direction::Output, false).unwrap_or("1'b0".into()),
                enable.unwrap_or("1'b1".into()),
            );
            return format!("assign {out} = {polarity}{value};\nassign {oe} = {enable};\n");
        };
        let (level, taken) = (side.level(), side.taken());
        let joined = format!(
            "assign {shared} = {taken} ? {level} : 1'bz;\nassign {out} = {shared};\nassign {oe} = !{taken};\n"
        );
        if !side.is_split() || purpose == Purpose::Simulation {
            return joined;
        }
        // The driver that is never enabled is there in case the logic has none.
        let pin = side.pin.port_name();
        format!(
            "`ifdef {SPLITS_INOUTS}\n\
             wire {pin}_net = {shared}, {pin}_never = 1'b0;\n\
             wire {pin}_seen = {taken} ? {level} : {out} || !{oe};\n\
             assign {shared} = {pin}_never ? 1'b1 : 1'bz;\n\
             `else\n{joined}`endif\n"
        )
    }
}
