//! The ports of a board's shell and their package pins: what the shell and its constraints share.

use toml::Spanned;

pub use super::file::Pull;
use super::file::{Active, Board, ClockSource, IoStandard, Pin};
use crate::fx2_pins::{CLKOUT, Fx2Pin, IFCLK};
pub use crate::wiring::Direction;
use crate::wiring::Terminal;

pub struct Port {
    pub name: String,
    pub direction: Direction,
    /// One for each bit, lowest first.
    pub pins: Vec<Spanned<Pin>>,
    pub io_standard: IoStandard,
    pub pull: Pull,
    pub is_fast: bool,
}

/// Every port, in the order of the module's header.
pub fn of(board: &Board) -> Vec<Port> {
    let mut list = List { board, ports: Vec::new() };
    list.oscillator();
    list.phy();
    list.connectors();
    list.housekeeping();
    list.logic();
    list.ports
}

/// The bits of `ulpi_data` as constraints name them, lowest first.
pub fn ulpi_data() -> impl Iterator<Item = String> {
    (0..8).map(|bit| format!("ulpi_data[{bit}]"))
}

/// Those, and all else that the link samples.
pub fn ulpi_inputs() -> impl Iterator<Item = String> {
    ulpi_data().chain(["ulpi_dir".into(), "ulpi_nxt".into()])
}

pub fn phy_reset(board: &Board) -> &'static str {
    match board.phy.reset_active {
        Active::High => "ulpi_reset",
        Active::Low => "ulpi_reset_n",
    }
}

/// Whether the shell has a port for the oscillator's negative half.
pub fn has_negative_oscillator(board: &Board) -> bool {
    board.oscillator.negative_pin.is_some() && board.part.primitives().differential_input.is_some()
}

/// The ports that stay at one level, and that level.
pub fn held(board: &Board) -> Vec<(Port, bool)> {
    let mut ports = Vec::new();
    for (index, hold) in board.holds.iter().enumerate() {
        for (name, pins, level) in [("high", &hold.high, true), ("low", &hold.low, false)] {
            if !pins.is_empty() {
                let name = format!("held_{name}_{index}");
                ports.push((
                    Port::new(board, name, Direction::Output, pins, &hold.io_standard),
                    level,
                ));
            }
        }
    }
    ports
}

pub fn direction(pin: &Fx2Pin) -> Direction {
    match (&pin.output, &pin.enable) {
        (_, Some(_)) => Direction::Bidirectional,
        (Some(_), None) => Direction::Output,
        (None, None) => Direction::Input,
    }
}

impl From<&Port> for Terminal {
    fn from(port: &Port) -> Self {
        Self::new(&port.name, port.direction, port.pins.len())
    }
}

impl Port {
    /// Each bit as constraints name it, lowest first.
    pub fn bits(&self) -> impl Iterator<Item = String> {
        (0..self.pins.len()).map(|index| match self.pins.len() {
            1 => self.name.clone(),
            _ => format!("{}[{index}]", self.name),
        })
    }

    fn new(
        board: &Board,
        name: String,
        direction: Direction,
        pins: &[Spanned<Pin>],
        io_standard: &Option<IoStandard>,
    ) -> Self {
        let io_standard = io_standard.as_ref().unwrap_or(&board.io_standard).clone();
        Self { name, direction, pins: pins.into(), io_standard, pull: Pull::None, is_fast: false }
    }
}

struct List<'a> {
    board: &'a Board,
    ports: Vec<Port>,
}

impl List<'_> {
    fn add(
        &mut self,
        name: &str,
        direction: Direction,
        pin: &Spanned<Pin>,
        io_standard: &Option<IoStandard>,
    ) -> &mut Port {
        let (index, pins) = (self.ports.len(), std::slice::from_ref(pin));
        self.ports.push(Port::new(self.board, name.into(), direction, pins, io_standard));
        &mut self.ports[index]
    }

    fn oscillator(&mut self) {
        let oscillator = &self.board.oscillator;
        self.add("oscillator", Direction::Input, &oscillator.pin, &oscillator.io_standard);
        if let Some(pin) = &oscillator.negative_pin
            && has_negative_oscillator(self.board)
        {
            self.add("oscillator_n", Direction::Input, pin, &oscillator.io_standard);
        }
    }

    fn phy(&mut self) {
        let (board, phy) = (self.board, &self.board.phy);
        let standard = &phy.io_standard;
        match phy.clock_from {
            ClockSource::Fpga => {
                self.add("ulpi_clk", Direction::Output, &phy.clock, standard).is_fast = true;
            }
            ClockSource::Phy => _ = self.add("ulpi_clk", Direction::Input, &phy.clock, standard),
        }
        let (name, pins) = ("ulpi_data".into(), phy.data.get_ref());
        let data = Port::new(board, name, Direction::Bidirectional, pins, standard);
        self.ports.push(Port { is_fast: true, ..data });
        self.add("ulpi_dir", Direction::Input, &phy.dir, standard);
        self.add("ulpi_nxt", Direction::Input, &phy.nxt, standard);
        self.add("ulpi_stp", Direction::Output, &phy.stp, standard).is_fast = true;
        self.add(phy_reset(board), Direction::Output, &phy.reset, standard);
    }

    fn connectors(&mut self) {
        for connector in &self.board.connectors {
            for (pin, contact) in connector.contacts() {
                let port = self.add(
                    &pin.port_name(),
                    direction(pin),
                    &contact.pin,
                    &connector.io_standard,
                );
                port.is_fast = pin.name == IFCLK || pin.name == CLKOUT;
                if port.direction != Direction::Output {
                    port.pull = if pin.idles_low { Pull::Down } else { Pull::Up };
                }
                port.pull = contact.pull.unwrap_or(port.pull);
            }
        }
    }

    fn logic(&mut self) {
        for (port, pads) in self.board.logic_pads() {
            let pins = pads.on(&self.board.name).unwrap_or_default().iter();
            let pins: Vec<_> = pins.map(|pin| Spanned::new(0..0, pin.clone())).collect();
            let own =
                Port::new(self.board, port.outer_name(), port.direction, &pins, &pads.io_standard);
            self.ports.push(Port { pull: pads.pull.unwrap_or(Pull::None), ..own });
        }
    }

    fn housekeeping(&mut self) {
        if let Some(regulators) = &self.board.regulators {
            let standard = &regulators.io_standard;
            self.add("regulator_enable", Direction::Output, &regulators.enable, standard);
            for (index, control) in regulators.controls.iter().enumerate() {
                let name = format!("regulator_control_{index}");
                self.add(&name, Direction::Output, &control.pin, standard);
            }
        }
        if let Some(leds) = &self.board.leds {
            for (meaning, pin) in leds.wired() {
                self.add(&format!("led_{meaning}"), Direction::Output, pin, &leds.io_standard);
            }
        }
        self.ports.extend(held(self.board).into_iter().map(|(port, _)| port));
    }
}
