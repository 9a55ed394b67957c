//! The wires between the chip and the user's logic.

use super::echo::Echo;
use super::{Shell, driven_level, of_chip};
use crate::board::joining::ShellClock;
use crate::fx2_pins::{Fx2Pin, IFCLK, RESET};
use crate::logic::{End, Purpose, Side};
use crate::wiring::{Direction, Wire, Wiring, constant, wire};

impl Shell<'_> {
    pub(super) fn logic(&mut self) {
        let Some(logic) = &self.board.logic else { return };
        let socket = logic.socket(Purpose::Synthesis);
        self.top.add("logic", Wiring::external(&socket, &self.board.socket_module()));
        for side in logic.sides().iter().filter(|side| side.reads) {
            self.top.drive(&format!("logic.{}", side.level()), self.read_by_logic(side));
            self.top.drive(&format!("logic.{}", side.taken()), is_driven_by_chip(&side.pin));
        }
        for port in &logic.ports {
            let (outer, inner) = (port.outer_name(), format!("logic.{}", port.outer_name()));
            match (self.board.pads_of(port), &port.end) {
                (Some(_), _) if port.direction == Direction::Output => {
                    self.top.drive(&outer, wire(&inner))
                }
                (Some(_), _) => self.top.drive(&inner, wire(&outer)),
                (None, End::Clock(mhz, _)) => self.top.drive(&inner, self.clock_at(*mhz)),
                _ => {}
            }
        }
    }

    /// The level on a pin that the logic may drive.
    pub(super) fn level_between(&self, pin: &Fx2Pin) -> Option<Wire> {
        let side = self.board.logic.as_ref()?.side_of(&pin.name).filter(|side| side.may_drive)?;
        let [out, oe] = [side.out(), side.oe()].map(|port| wire(&format!("logic.{port}")));
        if side.is_shared || pin.name == IFCLK {
            return Some(out);
        }
        let own = if pin.idles_low { out & oe } else { out | !oe };
        Some(match &pin.enable {
            Some(enable) => (of_chip(enable) & driven_level(pin)) | (!of_chip(enable) & own),
            None => own,
        })
    }

    /// The level on a pin, or what the logic drives and otherwise an [`Echo`].
    pub(super) fn read_by_chip(&mut self, pin: &Fx2Pin) -> Wire {
        let side = self.board.logic.as_ref().and_then(|logic| logic.side_of(&pin.name));
        let Some(side) = side.filter(Side::is_both_ways) else { return self.level_on(pin) };
        let name = format!("{}_echo", pin.port_name());
        self.top.add(&name, Echo::default());
        self.top.drive(&format!("{name}.clock"), self.core_clock());
        self.top.drive(&format!("{name}.pulls_low"), is_driven_by_chip(pin) & !driven_level(pin));
        let echo = wire(&format!("{name}.level"));
        let [out, oe] = [side.out(), side.oe()].map(|port| wire(&format!("logic.{port}")));
        if side.may_drive { (oe.clone() & out) | (!oe & echo) } else { echo }
    }

    /// RESET#, which the logic too may assert.
    pub(super) fn reset_n(&self) -> Wire {
        let pin = Fx2Pin::all().into_iter().find(|pin| pin.name == RESET);
        let of_logic = pin.and_then(|pin| self.level_between(&pin));
        of_logic.map_or(self.chip_runs(), |level| self.chip_runs() & level)
    }

    fn read_by_logic(&self, side: &Side) -> Wire {
        let pin = &side.pin;
        match (&*pin.name, &pin.enable) {
            // The very net that clocks the chip's side, so that there is no skew between the two.
            (IFCLK, _) => wire("chip.interface_clock"),
            (RESET, _) => self.chip_runs(),
            _ if side.is_shared => driven_level(pin),
            _ if side.may_drive => self.level_on(pin),
            (_, Some(enable)) => driven_level(pin) | !of_chip(enable),
            (_, None) if pin.output.is_some() => driven_level(pin),
            (_, None) => constant(!pin.idles_low),
        }
    }

    fn clock_at(&self, mhz: f64) -> Wire {
        match self.board.clock_at(mhz) {
            Some(ShellClock::Clk48) => wire("pll.clk48"),
            Some(ShellClock::Core) => self.core_clock(),
            _ => self.oscillator(),
        }
    }
}

fn is_driven_by_chip(pin: &Fx2Pin) -> Wire {
    pin.enable.as_ref().map_or(constant(pin.output.is_some()), of_chip)
}
