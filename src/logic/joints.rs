//! What each port of the logic is joined to.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};

use super::file::{Description, Pads, Wish};
use super::pin_names::{self, Named, Suffix};
use crate::fx2_pins::{Fx2Pin, RESET};
use crate::wiring::Direction;

#[derive(Clone, Debug)]
pub struct Port {
    pub name: String,
    pub direction: Direction,
    pub width: usize,
    pub end: End,
}

#[derive(Clone, Debug)]
pub enum End {
    /// One for each bit, lowest first.
    Pins(Vec<Fx2Pin>),
    /// It says whether the logic drives them, or as an input whether the chip does. One bit is for all.
    Enables(Vec<Fx2Pin>),
    Constant(u64),
    Open,
    Pads(Pads),
    /// In MHz.
    Clock(f64, Option<Pads>),
}

impl Port {
    /// Its name outside the socket, where it is not for the chip.
    pub fn outer_name(&self) -> String {
        format!("logic_{}", self.name)
    }

    /// Each pin whose level it carries, or whose enable, and the bit that does.
    pub(super) fn bits(&self, enables: bool) -> impl Iterator<Item = (&Fx2Pin, usize)> {
        let pins = match (&self.end, enables) {
            (End::Pins(pins), false) | (End::Enables(pins), true) => &pins[..],
            _ => &[],
        };
        pins.iter().enumerate().map(|(bit, pin)| (pin, bit.min(self.width - 1)))
    }

    fn join(&mut self, wish: Wish) -> Result<()> {
        let (width, is_input) = (self.width, self.direction == Direction::Input);
        let fits = |value: u64| value.checked_shr(width as u32).unwrap_or(0) == 0;
        if let Wish::Pads(pads) | Wish::Clock(_, Some(pads)) = &wish {
            ensure!(fits(pads.level), "has {width} bits, which cannot be {}", pads.level);
            let count = pads.lists.iter().map(|(_, pins)| pins.len()).find(|count| *count != width);
            count
                .map_or(Ok(()), |count| bail!("has {width} bits, and {count} pins of the FPGA"))?;
        }
        self.end = match wish {
            Wish::Pins(names) => self.on_pins(&names)?,
            Wish::Constant(_) if !is_input => {
                bail!("is no input, so it cannot be a constant; write \"open\"")
            }
            Wish::Constant(value) if !fits(value) => {
                bail!("has {width} bits, which cannot be {value}")
            }
            Wish::Constant(value) => End::Constant(value),
            Wish::Open if is_input => {
                bail!("is an input, so it cannot be open; give it a constant")
            }
            Wish::Open => End::Open,
            Wish::Pads(pads) => End::Pads(pads),
            Wish::Clock(..) if !is_input || width != 1 => {
                bail!("is no input of one bit, as a clock is")
            }
            Wish::Clock(mhz, pads) => End::Clock(mhz, pads),
        };
        Ok(())
    }

    fn on_pins(&mut self, names: &[String]) -> Result<End> {
        let find = |name: &String| {
            pin_names::find(name)
                .with_context(|| format!("is joined to {name:?}, which is no pin of the FX2"))
        };
        let parts = names.iter().map(find).collect::<Result<Vec<_>>>()?;
        let Some(&Named { suffix, narrow, .. }) = parts.first() else {
            bail!("has an empty list of pins")
        };
        let mut pins: Vec<_> = parts.into_iter().flat_map(|part| part.pins).collect();
        let (width, narrow) = (self.width, narrow.filter(|_| names.len() == 1));
        if narrow == Some(width) {
            pins.truncate(width);
        }
        if width != pins.len() && (suffix, width) != (Suffix::Enable, 1) {
            let or_narrow = narrow.map_or(String::new(), |count| format!("{count} or "));
            bail!("has {width} bits, where `{}` has {or_narrow}{}", names.join(", "), pins.len());
        }
        if self.direction == Direction::Bidirectional {
            self.direction = match suffix {
                Suffix::None => Direction::Bidirectional,
                Suffix::In => Direction::Input,
                Suffix::Out => Direction::Output,
                Suffix::Enable => bail!("is an enable, which cannot be `inout`"),
            };
        }
        Ok(if suffix == Suffix::Enable { End::Enables(pins) } else { End::Pins(pins) })
    }
}

/// Gives each of `ports` what the file wishes for it, or else the pins that its name has.
pub fn join(description: &Description, mut ports: Vec<Port>) -> Result<Vec<Port>> {
    let Description { top, wishes, .. } = description;
    if let Some(name) = wishes.keys().find(|&name| ports.iter().all(|port| port.name != *name)) {
        let known: Vec<_> = ports.iter().map(|port| &*port.name).collect();
        let cause = format!("`{top}` has no port `{name}`. It has {}", known.join(", "));
        return Err(description.fault(name, cause));
    }
    let is_lost =
        |port: &&Port| !wishes.contains_key(&port.name) && pin_names::find(&port.name).is_none();
    let lost: Vec<_> =
        ports.iter().filter(is_lost).map(|port| format!("`{}`", port.name)).collect();
    if !lost.is_empty() {
        let cause = format!(
            "no pin of the FX2 matches the port {} of `{top}`. Pins have names such as ifclk, fd, \
             slwr, flaga and pa0, and a TOML file can join any port under `[ports]` or `[clocks]`",
            lost.join(", ")
        );
        return Err(description.fault("", cause));
    }
    for port in &mut ports {
        let name = port.name.clone();
        let wish =
            wishes.get(&name).map_or(Wish::Pins(vec![name.clone()]), |(_, wish)| wish.clone());
        port.join(wish)
            .map_err(|cause| description.fault(&name, format!("the port `{name}` {cause}")))?;
    }
    check_drivers(description, &ports).map(|()| ports)
}

fn check_drivers(description: &Description, ports: &[Port]) -> Result<()> {
    let driving = || ports.iter().filter(|port| port.direction != Direction::Input);
    let mut drivers = BTreeMap::new();
    for (port, enables) in driving().flat_map(|port| [(port, false), (port, true)]) {
        let name = &port.name;
        for (pin, _) in port.bits(enables) {
            let pin_name = pin.full_name();
            let is_chips = pin.input.is_none() && pin.name != RESET;
            let cause = match drivers.insert((&pin.name, enables), name) {
                Some(other) => {
                    format!("{pin_name} has two drivers: the ports `{other}` and `{name}`")
                }
                None if is_chips && port.direction == Direction::Output => {
                    format!("{pin_name} has two drivers: the chip, and the output `{name}`")
                }
                None => continue,
            };
            return Err(description.fault(name, cause));
        }
    }
    for port in driving() {
        // Alone, it pulls an open-drain line low, as the chip's own does.
        let is_of_use =
            |pin: &Fx2Pin| pin.is_open_drain() || drivers.contains_key(&(&pin.name, false));
        if matches!(&port.end, End::Enables(pins) if !pins.iter().any(is_of_use)) {
            let cause = format!("the port `{}` enables pins that no output drives", port.name);
            return Err(description.fault(&port.name, cause));
        }
    }
    Ok(())
}
