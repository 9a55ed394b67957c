//! The top module for a board: the chip with its clocks, resets and pins.

mod delays;
mod echo;
mod logic;
mod pad;
mod primitives;
mod regulators;
mod relock;
mod start_up;

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::{Context, Result};

use super::file::{Active, Board, ClockSource, Regulators};
use super::ports;
use crate::cells::{ClockBuffer, Synchronizer};
use crate::chip::Softfx2;
use crate::export;
use crate::fx2_pins::{Fx2Pin, PortBit, RESET};
use crate::logic::Purpose;
use crate::wiring::{Terminal, Wire, Wiring, constant, wire};
use delays::DelayedPin;
use pad::Pad;
use primitives::{ClockAligner, ClockForwarder, DifferentialInput, PinDelay, Pll};
pub use regulators::LONGEST_SETTLING_MS;
use regulators::{PulseDensity, RegulatorTimer};
use relock::Relock;
use start_up::StartUp;

/// The text of the shell's file.
pub fn verilog(board: &Board) -> Result<String> {
    let top = Wiring::new(ports::of(board).iter().map(Terminal::from));
    let mut shell = Shell { board, delayed: board.delay_lines(), top };
    shell.clocks()?;
    shell.resets();
    shell.chip();
    shell.delay_lines();
    shell.ulpi();
    shell.fx2_outputs();
    shell.fx2_inputs();
    shell.logic();
    shell.leds();
    for (port, is_high) in ports::held(board) {
        shell.top.drive(&port.name, if is_high { !constant(false) } else { constant(false) });
    }
    let comment = format!(
        "softfx2 on the board `{name}` ({part}). The top module is `{top}`.\n\n\
         Written by `softfx2 generate` from the board file. Change that, not this file.\n\
         It needs {constraints},{logic} and softfx2.v with these macros defined:\n{macros}\n\n\
         SPDX-License-Identifier: MIT OR Apache-2.0",
        name = &*board.name,
        part = board.part.number(),
        macros = board.macros().join("\n"),
        top = board.top_module(),
        constraints = board.constraints_file(),
        logic = board.logic_files().iter().map(|file| format!("\n{file},")).collect::<String>(),
    );
    let buffer = ClockBuffer::of_family(board.part.primitives().clock_buffer);
    let mut modules = vec![
        export::modules(&shell.top, &board.top_module(), &[])?,
        export::modules(&buffer, &board.clock_buffer_module(), &[])?,
    ];
    if let Some(logic) = &board.logic {
        modules.push(export::modules(
            &logic.socket(Purpose::Synthesis),
            &board.socket_module(),
            &[],
        )?);
    }
    Ok(export::file(&comment, &modules.join("\n")))
}

struct Shell<'a> {
    board: &'a Board,
    delayed: Vec<DelayedPin>,
    top: Wiring,
}

impl Shell<'_> {
    /// The body of the block that the PHY's clock passes, if it comes in and passes one.
    fn aligner(&self) -> Option<&'static str> {
        self.board.part.primitives().clock_aligner.filter(|_| self.board.phy.clock_from.is_phy())
    }

    fn core_clock(&self) -> Wire {
        match (self.board.phy.clock_from, self.aligner()) {
            (ClockSource::Fpga, _) => wire("pll.clk60"),
            (ClockSource::Phy, Some(_)) => wire("phy_clock.aligned"),
            (ClockSource::Phy, None) => wire("ulpi_clk"),
        }
    }

    fn oscillator(&self) -> Wire {
        let is_pair = ports::has_negative_oscillator(self.board);
        wire(if is_pair { "oscillator_pair.single" } else { "oscillator" })
    }

    /// High while the chip is out of reset.
    fn chip_runs(&self) -> Wire {
        let runs = wire("start_up.chip_runs");
        if self.aligner().is_some() { runs & wire("phy_clock.locked") } else { runs }
    }

    fn clocks(&mut self) -> Result<()> {
        let (board, aligner, oscillator) = (self.board, self.aligner(), self.oscillator());
        let (top, primitives) = (&mut self.top, board.part.primitives());
        if let (Some(_), Some(body)) =
            (&board.oscillator.negative_pin, primitives.differential_input)
        {
            top.add("oscillator_pair", DifferentialInput::new(body));
            top.drive("oscillator_pair.positive", wire("oscillator"));
            top.drive("oscillator_pair.negative", wire("oscillator_n"));
        }
        let pll = board.part.pll(*board.oscillator.mhz.get_ref());
        top.add("pll", Pll::new(pll.context("the PLL cannot use the oscillator")?));
        top.drive("pll.oscillator", oscillator);

        if board.phy.clock_from == ClockSource::Fpga {
            let body = primitives.clock_output.context("the part cannot drive the PHY's clock")?;
            top.add("phy_clock", ClockForwarder::new(body));
            top.drive("phy_clock.clock", wire("pll.clk60_early"));
            top.drive("ulpi_clk", wire("phy_clock.q"));
        } else if let Some(body) = aligner {
            top.add("phy_clock", ClockAligner::new(body));
            top.add("relock", Relock::default());
            top.drive("relock.clock", wire("pll.clk48"));
            top.drive("relock.locked", wire("phy_clock.locked"));
            top.drive("phy_clock.raw", wire("ulpi_clk"));
            top.drive("phy_clock.reset", wire("relock.reset") | !wire("start_up.phy_runs"));
        }
        Ok(())
    }

    fn resets(&mut self) {
        let mut allowed = wire("pll.locked");
        if let Some(regulators) = &self.board.regulators {
            self.regulators(regulators);
            allowed = wire("supplies.up");
        }
        if self.board.has(RESET) {
            allowed = allowed & wire("reset_n");
        }
        self.top.add("start_up", StartUp::default());
        self.top.drive("start_up.clock", wire("pll.clk48"));
        self.top.drive("start_up.allowed", allowed);
        let in_reset = at_level(!wire("start_up.phy_runs"), self.board.phy.reset_active);
        self.top.drive(ports::phy_reset(self.board), in_reset);
    }

    fn regulators(&mut self, regulators: &Regulators) {
        let top = &mut self.top;
        for (index, control) in regulators.controls.iter().enumerate() {
            let name = format!("modulator_{index}");
            top.add(&name, PulseDensity::new(*control.duty.get_ref()));
            top.drive(&format!("{name}.clock"), wire("pll.clk48"));
            top.drive(&format!("regulator_control_{index}"), wire(&format!("{name}.pulses")));
        }
        let settling = Duration::from_millis(*regulators.settle_ms.get_ref());
        top.add("supplies", RegulatorTimer::new(settling));
        top.drive("supplies.clock", wire("pll.clk48"));
        top.drive("supplies.locked", wire("pll.locked"));
        top.drive("regulator_enable", wire("supplies.enable"));
    }

    fn chip(&mut self) {
        let chip = Box::new(Softfx2::default());
        self.top.add("chip", Wiring::external(&*chip, "softfx2"));
        self.top.drive("chip.clk", self.core_clock());
        self.top.drive("chip.clk48", wire("pll.clk48"));
        self.top.drive("chip.reset_n", self.reset_n());
        let setup = self.board.phy.setup.as_ref();
        let (address, value) = setup.map_or((0, 0), |it| (*it.register.get_ref(), it.value));
        self.top.drive("chip.phy_setup_address", constant(address));
        self.top.drive("chip.phy_setup_value", constant(value));
    }

    fn delay_lines(&mut self) {
        let primitives = self.board.part.primitives();
        for line in &self.delayed {
            let body =
                if line.is_output() { primitives.output_delay } else { primitives.input_delay };
            let Some(body) = body else { continue };
            self.top.add(&line.instance(), PinDelay::new(body(line.ns)));
            if !line.is_output() {
                self.top.drive(&format!("{}.raw", line.instance()), self.at_pad(&line.bit));
            }
        }
    }

    /// The level on a bit of a port.
    fn at_pad(&self, bit: &str) -> Wire {
        let has_pad = |pin: &Fx2Pin| pin.port_name() == bit && pin.enable.is_some();
        match ports::ulpi_data().position(|data| data == bit) {
            Some(index) => wire("ulpi_pad.level").bit(index),
            None if self.board.wired().any(has_pad) => wire(&format!("{bit}_pad.level")),
            None => wire(bit),
        }
    }

    /// The same behind its delay line, if it has one.
    fn received(&self, bit: &str) -> Wire {
        let line = self.delayed.iter().find(|line| line.bit == bit && !line.is_output());
        line.map_or_else(|| self.at_pad(bit), |line| wire(&format!("{}.delayed", line.instance())))
    }

    fn ulpi(&mut self) {
        let data = ports::ulpi_data().enumerate().fold(constant(false), |others, (index, bit)| {
            others.with_bit(index, self.received(&bit))
        });
        let [dir, nxt] = ["ulpi_dir", "ulpi_nxt"].map(|port| self.received(port));
        let top = &mut self.top;
        top.add("ulpi_pad", Pad::<8>::new(self.board.part.primitives()));
        top.drive("ulpi_pad.pin", wire("ulpi_data"));
        top.drive("ulpi_pad.drive", wire("chip.ulpi_data_out"));
        top.drive("ulpi_pad.enable", wire("chip.ulpi_data_oe"));
        top.drive("chip.ulpi_data_in", data);
        top.drive("chip.ulpi_dir", dir);
        top.drive("chip.ulpi_nxt", nxt);
        top.drive("ulpi_stp", wire("chip.ulpi_stp"));
    }

    fn fx2_outputs(&mut self) {
        for pin in self.board.wired() {
            let port = pin.port_name();
            if let Some(enable) = &pin.enable {
                self.top.add(&format!("{port}_pad"), Pad::<1>::new(self.board.part.primitives()));
                self.top.drive(&format!("{port}_pad.pin"), wire(&port));
                let mut level = driven_level(pin);
                if let Some(line) = self.delayed.iter().find(|it| it.bit == port && it.is_output())
                {
                    self.top.drive(&format!("{}.raw", line.instance()), level);
                    level = wire(&format!("{}.delayed", line.instance()));
                }
                self.top.drive(&format!("{port}_pad.drive"), level);
                self.top.drive(&format!("{port}_pad.enable"), of_chip(enable));
            } else if pin.output.is_some() {
                self.top.drive(&port, driven_level(pin));
            }
        }
    }

    fn fx2_inputs(&mut self) {
        let mut ports: BTreeMap<String, Wire> = BTreeMap::new();
        for pin in Fx2Pin::all() {
            let Some(PortBit { port, bit }) = pin.input.clone() else { continue };
            let others = ports.remove(&port).unwrap_or(constant(false));
            ports.insert(port, others.with_bit(bit, self.read_by_chip(&pin)));
        }
        for (port, value) in ports {
            self.top.drive(&format!("chip.{port}"), value);
        }
    }

    /// The level on a pin, whether or not the board has it.
    fn level_on(&self, pin: &Fx2Pin) -> Wire {
        if self.board.has(&pin.name) {
            return self.received(&pin.port_name());
        } else if let Some(level) = self.level_between(pin) {
            return level;
        }
        match (&pin.output, &pin.enable) {
            (Some(output), Some(enable)) if pin.reads_back => of_chip(output) | !of_chip(enable),
            (None, Some(enable)) if pin.reads_back => !of_chip(enable),
            _ => constant(!pin.idles_low),
        }
    }

    fn leds(&mut self) {
        let Some(leds) = &self.board.leds else { return };
        for (meaning, _) in leds.wired() {
            let lit = match meaning {
                "ready" => self.ready(),
                _ => wire(&format!("chip.status_{meaning}")),
            };
            self.top.drive(&format!("led_{meaning}"), at_level(lit, leds.active));
        }
    }

    /// The end of the reset as the core's clock sees it, which shows that this clock runs.
    fn ready(&mut self) -> Wire {
        self.top.add("ready", Synchronizer::<bool>::default());
        self.top.drive("ready.clock", self.core_clock());
        self.top.drive("ready.raw", wire("start_up.chip_runs"));
        wire("ready.synced") & self.chip_runs()
    }
}

fn of_chip(PortBit { port, bit }: &PortBit) -> Wire {
    wire(&format!("chip.{port}")).bit(*bit)
}

/// An open-drain pin drives 0.
fn driven_level(pin: &Fx2Pin) -> Wire {
    pin.output.as_ref().map_or(constant(false), of_chip)
}

fn at_level(asserted: Wire, active: Active) -> Wire {
    match active {
        Active::High => asserted,
        Active::Low => !asserted,
    }
}
