//! A board with the user's logic in its FPGA.

use anyhow::Result;

use super::clocking::{CORE_MHZ, INTERFACE_MHZ};
use super::{Board, ports};
use crate::fx2_pins::{Fx2Pin, IFCLK, RESET};
use crate::logic::{End, Logic, Pads, Port};
use crate::toml_file::values::Pin;

/// A clock that the shell has, and that the logic can share.
#[derive(Clone, Copy)]
pub enum ShellClock {
    Clk48,
    Core,
    Oscillator,
}

impl Board {
    /// The FX2 pins that `logic` uses leave the connectors. Returns what else has had to give way.
    pub(crate) fn join(&mut self, logic: Logic) -> Result<Vec<String>> {
        self.check(&logic).map_err(|cause| logic.fault(cause))?;
        let sides = logic.sides();
        let is_used = |pin: &Fx2Pin| pin.name != RESET && sides.iter().any(|side| side.pin == *pin);
        self.connectors.iter_mut().for_each(|it| it.retain(|pin, _| !is_used(pin)));

        let before = ports::of(self);
        let pads = logic.ports.iter().filter_map(|port| self.pads_of(port)?.on(&self.name));
        let pads: Vec<&Pin> = pads.flatten().collect();
        for connector in &mut self.connectors {
            connector.retain(|_, contact| !pads.contains(&contact.pin.get_ref()));
        }
        self.leds.iter_mut().for_each(|leds| leds.release(&pads));
        self.logic = Some(logic.clone());

        let after = ports::of(self);
        let mut users =
            after.iter().flat_map(|port| port.pins.iter().map(move |pin| (pin.get_ref(), port)));
        while let Some((pin, port)) = users.next() {
            if let Some((_, other)) = users.clone().find(|(other, _)| *other == pin) {
                let (pin, board, names) = (&**pin, &*self.name, [&port.name, &other.name]);
                return Err(logic.fault(format!(
                    "on {board}, pin {pin} has two users: `{}` and `{}`",
                    names[0], names[1]
                )));
            }
        }
        let lost = before.into_iter().filter(|old| after.iter().all(|port| port.name != old.name));
        Ok(lost.map(|port| port.name).collect())
    }

    fn check(&self, logic: &Logic) -> Result<(), String> {
        if logic.side_of(IFCLK).is_some_and(|side| side.is_shared || side.may_drive && side.reads) {
            return Err("inside an FPGA IFCLK goes one way: join one port to \"ifclk_in\" or to \"ifclk_out\"".into());
        }
        let board = &*self.name;
        for port @ Port { name, end, .. } in &logic.ports {
            match end {
                End::Pads(pads) if pads.on(&self.name).is_none() => {
                    return Err(format!("the port `{name}` has no pins for the board {board}"));
                }
                End::Clock(mhz, _)
                    if self.pads_of(port).is_none() && self.clock_at(*mhz).is_none() =>
                {
                    let oscillator = self.oscillator.mhz.get_ref();
                    return Err(format!(
                        "the clock `{name}` needs a pin of the FPGA, as `{{ mhz = {mhz}, fpga = \"A8\" }}`: \
                         {board} has only {INTERFACE_MHZ} MHz, {CORE_MHZ} MHz and its oscillator's {oscillator}"
                    ));
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn clock_at(&self, mhz: f64) -> Option<ShellClock> {
        let all = [
            (INTERFACE_MHZ.into(), ShellClock::Clk48),
            (CORE_MHZ.into(), ShellClock::Core),
            (*self.oscillator.mhz.get_ref(), ShellClock::Oscillator),
        ];
        all.into_iter().find(|(own, _)| *own == mhz).map(|(_, clock)| clock)
    }

    /// A clock on the oscillator's pin shares that.
    pub(super) fn pads_of<'a>(&self, port: &'a Port) -> Option<&'a Pads> {
        match &port.end {
            End::Pads(pads) => Some(pads),
            End::Clock(_, Some(pads)) => {
                (pads.on(&self.name)? != [self.oscillator.pin.get_ref().clone()]).then_some(pads)
            }
            _ => None,
        }
    }

    /// The logic's ports that go to pins of the FPGA.
    pub(super) fn logic_pads(&self) -> impl Iterator<Item = (&Port, &Pads)> {
        self.logic
            .iter()
            .flat_map(|logic| &logic.ports)
            .filter_map(|port| Some((port, self.pads_of(port)?)))
    }

    /// The shell's ports at which clocks come in for the logic, and their MHz.
    pub(super) fn logic_clocks(&self) -> Vec<(String, f64)> {
        let clocks = self.logic_pads().filter_map(|(port, _)| match port.end {
            End::Clock(mhz, _) => Some((port.outer_name(), mhz)),
            _ => None,
        });
        clocks.collect()
    }

    pub(super) fn logic_drives_ifclk(&self) -> bool {
        self.logic
            .as_ref()
            .and_then(|logic| logic.side_of(IFCLK))
            .is_some_and(|side| side.may_drive)
    }

    pub(super) fn logic_files(&self) -> Vec<String> {
        self.logic.as_ref().map(Logic::source_paths).unwrap_or_default()
    }

    pub(super) fn socket_module(&self) -> String {
        format!("{}_logic", self.top_module())
    }
}
