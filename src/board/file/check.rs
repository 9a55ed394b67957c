//! The rules of a board file that go beyond a single string.

use std::collections::HashMap;

use toml::Spanned;

use super::schema::{Board, Connector, Oscillator, Phy, Regulators};
use super::{Fault, line_at};
use crate::board::clocking::PllSetting;
use crate::board::part::Family;
use crate::board::ports;
use crate::board::shell::LONGEST_SETTLING_MS;

pub fn board(board: &Board, text: &str) -> Result<(), Fault> {
    oscillator(&board.oscillator, &board.part.family)?;
    phy(&board.phy)?;
    board.regulators.iter().try_for_each(regulators)?;

    let contacts = board.connectors.iter().flat_map(Connector::contacts);
    let fx2_pins = contacts.map(|(fx2, contact)| (format!("the FX2's {}", fx2.name), &contact.pin));
    each_once(fx2_pins.collect(), text)?;

    let ports = ports::of(board);
    let mut pins: Vec<_> = ports.iter().flat_map(|port| &port.pins).collect();
    if matches!(board.part.family, Family::Ecp5(_)) {
        // It has no port, but is taken all the same.
        pins.extend(&board.oscillator.negative_pin);
    }
    each_once(
        pins.into_iter().map(|pin| (format!("pin {}", &**pin.get_ref()), pin)).collect(),
        text,
    )
}

fn require<T>(holds: bool, value: &Spanned<T>, rule: impl Into<String>) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault::at(value, rule)) }
}

fn oscillator(oscillator: &Oscillator, family: &Family) -> Result<(), Fault> {
    if let Some(pin) = &oscillator.negative_pin {
        let rule = "a differential oscillator needs its own `io_standard`, such as \"LVDS\"";
        require(oscillator.io_standard.is_some(), pin, rule)?;
    }
    let mhz = *oscillator.mhz.get_ref();
    let cause = format!("this part's PLL cannot make 60 MHz and 48 MHz from {mhz:?} MHz");
    require(PllSetting::find(family, mhz).is_some(), &oscillator.mhz, cause)
}

fn phy(phy: &Phy) -> Result<(), Fault> {
    let count = phy.data.get_ref().len();
    require(count == 8, &phy.data, format!("`data` needs 8 pins, bit 0 first, and has {count}"))?;
    phy.setup.iter().try_for_each(|setup| {
        let address = *setup.register.get_ref();
        // Below 0x04 are the read-only IDs, and 0x2F starts an extended address.
        let is_writable = (0x04..=0x3F).contains(&address) && address != 0x2F;
        require(is_writable, &setup.register, "`register` must be 0x04 to 0x3F, and not 0x2F")
    })
}

fn regulators(regulators: &Regulators) -> Result<(), Fault> {
    let is_in_range = (1..=LONGEST_SETTLING_MS).contains(regulators.settle_ms.get_ref());
    let rule = format!("`settle_ms` must be 1 to {LONGEST_SETTLING_MS}");
    require(is_in_range, &regulators.settle_ms, rule)?;
    regulators.controls.iter().try_for_each(|control| {
        let is_fraction = (0.0..=1.0).contains(control.duty.get_ref());
        require(is_fraction, &control.duty, "`duty` must be a fraction from 0 to 1")
    })
}

/// Refuses the first use, in the order of the file, of something that was used before.
fn each_once<T>(mut uses: Vec<(String, &Spanned<T>)>, text: &str) -> Result<(), Fault> {
    uses.sort_by_key(|(_, place)| place.span().start);
    let mut first_uses = HashMap::new();
    for (what, place) in &uses {
        if let Some(first) = first_uses.insert(what, place.span().start) {
            let cause = format!("{what} is used twice: here and on line {}", line_at(text, first));
            return Err(Fault::at(place, cause));
        }
    }
    Ok(())
}
