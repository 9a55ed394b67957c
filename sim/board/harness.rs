//! A board as Verilog around its shell, with the ports of the bare chip so that a bench can run it.
//!
//! The board's parts attach by package ball, through the generated constraints. No board brings
//! out the external bus, so its ports carry what the test wants to see: see [`Probes`].

use std::collections::HashMap;

use softfx2::internals::{Board, chip_verilog};
use softfx2::testbench::engine::{Inputs, Outputs};

use super::facts::Facts;
use crate::support::engine::short_timers;

/// Levels on the board.
pub struct Probes {
    pub phy_is_in_reset: bool,
    pub phy_clock: bool,
    pub regulators_are_on: bool,
    pub held_pins_are_right: bool,
    pub regulator_controls: [bool; 3],
    /// Ready, addressed, high speed and running, from bit 0.
    pub lit_leds: u8,
}

impl Probes {
    pub fn of(outputs: &Outputs) -> Self {
        let bit = |index: usize| outputs.addr >> index & 1 != 0;
        Self {
            phy_is_in_reset: bit(0),
            phy_clock: bit(1),
            regulators_are_on: bit(2),
            held_pins_are_right: bit(3),
            regulator_controls: [4, 5, 6].map(bit),
            lit_leds: outputs.data_out,
        }
    }
}

/// The board, its shell, the stand-ins and a chip with short timers. `ea` presses the reset button.
pub fn verilog(facts: &Facts) -> String {
    let file = Board::find(facts.name.as_ref()).unwrap();
    let [(_, shell), (_, constraints)] = file.files().unwrap();
    around(facts, &shell, &constraints, &file.macros())
}

/// The same for any shell of that board.
pub fn around(facts: &Facts, shell: &str, constraints: &str, macros: &[String]) -> String {
    let macros = macros.iter().map(|it| format!("`define {}\n", it.replace('=', " ")));
    let chip = chip_verilog(&short_timers());
    let mut board = Harness { facts, nets: nets_by_ball(constraints), lines: Vec::new() };
    board.instance(shell);
    board.phy();
    board.housekeeping();
    board.fx2_pins();
    [
        format!("`define BOARD softfx2\n`define OSCILLATOR_MHZ {}", facts.oscillator_mhz),
        macros.collect(),
        chip.unwrap().replace("module softfx2 (", "module softfx2_chip ("),
        shell.replace("softfx2 u_chip", "softfx2_chip u_chip"),
        include_str!("stand_ins.v").into(),
        format!("module softfx2 (\n{}\n);\n{}\nendmodule\n", header(), board.lines.join("\n")),
    ]
    .join("\n")
}

fn header() -> String {
    let ports = |direction: &str, ports: &[(&str, usize)]| -> Vec<String> {
        ports
            .iter()
            .map(|(name, bytes)| format!("{direction} [{}:0] {name}", width(name, *bytes) - 1))
            .collect()
    };
    [ports("input", Inputs::PORTS), ports("output", Outputs::PORTS)].concat().join(",\n")
}

/// A `bool` takes a byte, but Verilog must see one bit of a clock.
fn width(port: &str, bytes: usize) -> usize {
    if ["clk", "clk48"].contains(&port) { 1 } else { 8 * bytes }
}

/// From the lines that place a port in an LPF, an XDC or a CST.
fn nets_by_ball(constraints: &str) -> HashMap<String, String> {
    let placements = constraints.lines().filter_map(|line| {
        let line = line.replace(['"', ';'], "");
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["LOCATE", "COMP", net, "SITE", ball]
            | [_, "PACKAGE_PIN", ball, _, _, net, _]
            | ["IO_LOC", net, ball] => Some((ball.to_owned(), net.to_owned())),
            _ => None,
        }
    });
    placements.collect()
}

struct Harness<'a> {
    facts: &'a Facts,
    /// The shell's port bit on each ball.
    nets: HashMap<String, String>,
    lines: Vec<String>,
}

impl Harness<'_> {
    fn net(&self, ball: &str) -> String {
        format!("pin_{}", self.nets.get(ball).unwrap_or_else(|| panic!("nothing is on {ball}")))
    }

    fn has(&self, port: &str) -> bool {
        self.nets.values().any(|net| net == port)
    }

    fn assign(&mut self, target: impl AsRef<str>, value: impl AsRef<str>) {
        self.lines.push(format!("assign {} = {};", target.as_ref(), value.as_ref()));
    }

    /// Each port gets a net that is pulled up.
    fn instance(&mut self, shell: &str) {
        let (_, rest) = shell.split_once("\nmodule ").unwrap();
        let (module, ports) = rest.split_once(");").unwrap().0.split_once('(').unwrap();
        let mut connections = Vec::new();
        for port in ports.split(',') {
            let declaration = port.split_once("wire").unwrap().1;
            let (range, name) = declaration.trim_end().rsplit_once(' ').unwrap();
            self.lines.push(format!("tri1{range} pin_{name};"));
            connections.push(format!(".{name}(pin_{name})"));
        }
        self.lines.push(format!("{module} shell ({});", connections.join(", ")));
    }

    fn phy(&mut self) {
        let [clock, dir, nxt, stp, reset] = self.facts.control.map(|ball| self.net(ball));
        self.assign("addr[0]", format!("{reset} == {}", u8::from(self.facts.reset_is_active_high)));
        self.assign("addr[1]", &clock);
        if self.facts.phy_drives_clock {
            self.lines.push("reg ticking = 0;\nalways @(negedge clk) ticking <= !addr[0];".into());
            self.assign(clock, "clk && ticking");
        }
        self.assign(dir, "ulpi_dir[0]");
        self.assign(nxt, "ulpi_nxt[0]");
        self.assign("ulpi_stp", stp);
        for (bit, ball) in self.facts.data.split(' ').enumerate() {
            self.assign(self.net(ball), format!("ulpi_dir[0] ? ulpi_data_in[{bit}] : 1'bz"));
            self.assign(format!("ulpi_data_out[{bit}]"), self.net(ball));
        }
        self.assign("ulpi_data_oe", "shell.u_ulpi_pad.enable");
    }

    fn housekeeping(&mut self) {
        let facts = self.facts;
        self.assign(self.net(facts.oscillator), "clk48");
        if self.has("oscillator_n") {
            self.assign("pin_oscillator_n", "!clk48");
        }
        self.assign("clk48_needed", "1");
        self.assign("status_running", "shell.chip_status_running");
        if let Some(button) = facts.reset_button {
            self.assign(self.net(button), "!ea[0]");
        }
        if let Some((enable, controls)) = facts.regulators {
            self.assign("addr[2]", self.net(enable));
            for (index, (ball, _)) in controls.iter().enumerate() {
                self.assign(format!("addr[{}]", 4 + index), self.net(ball));
            }
        }
        let high =
            facts.must_be_high.split_whitespace().map(|ball| format!(" && {}", self.net(ball)));
        let low =
            facts.must_be_low.split_whitespace().map(|ball| format!(" && !{}", self.net(ball)));
        self.assign("addr[3]", format!("1{}", high.chain(low).collect::<String>()));
        for (index, ball) in facts.leds.split_whitespace().enumerate() {
            let lit = format!("{} == {}", self.net(ball), u8::from(facts.leds_are_active_high));
            self.assign(format!("data_out[{index}]"), lit);
        }
    }

    /// The pins of the slave FIFO and of ports C and E, where the board has them.
    fn fx2_pins(&mut self) {
        for (port, width) in [("pa", 8), ("pb", 8), ("pc", 8), ("pd", 8), ("pe", 8), ("ctl", 6)] {
            for bit in 0..width {
                self.pad(&format!("{port}{bit}"), port, bit);
            }
        }
        self.pad("ifclk", "ifclk", 0);
        for bit in [0, 1] {
            if self.has(&format!("rdy{bit}")) {
                self.assign(format!("pin_rdy{bit}"), format!("rdy[{bit}]"));
            }
        }
    }

    fn pad(&mut self, pin: &str, port: &str, bit: usize) {
        if !self.has(pin) {
            return;
        }
        let enable = format!("shell.u_{pin}_pad.enable");
        self.assign(format!("{port}_out[{bit}]"), format!("pin_{pin}"));
        self.assign(format!("{port}_oe[{bit}]"), &enable);
        if port != "ctl" {
            self.assign(format!("pin_{pin}"), format!("{enable} ? 1'bz : {port}_in[{bit}]"));
        }
    }
}
