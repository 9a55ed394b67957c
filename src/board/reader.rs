//! Reads a board file, and checks the rules that go beyond a single string.

use std::collections::HashMap;
use std::path::Path;

use toml::Spanned;

use crate::board::clocking::CORE_NS;
use crate::board::family::Part;
use crate::board::file::{Board, Connector, Oscillator, Phy, PhyTiming, Regulators};
use crate::board::ports;
use crate::board::shell::LONGEST_SETTLING_MS;
use crate::board::ulpi_timing::UlpiTiming;
use crate::toml_file::{Fault, Format, line_at};

const FORMAT: Format = Format { kind: "board", version: 1 };

impl Board {
    pub(super) fn read(path: &Path) -> anyhow::Result<Self> {
        FORMAT.read(path, Self::checked)
    }

    /// Parses the content of a board file.
    ///
    /// # Errors
    ///
    /// If it is faulty. The message has the line and the cause.
    pub fn parse(bytes: &[u8]) -> anyhow::Result<Self> {
        FORMAT.parse(bytes, Self::checked)
    }

    fn checked(self, text: &str) -> Result<Self, Fault> {
        check(&self, text).map(|()| self)
    }
}

fn check(board: &Board, text: &str) -> Result<(), Fault> {
    oscillator(&board.oscillator, &board.part)?;
    phy(&board.phy, &board.part)?;
    board.regulators.iter().try_for_each(regulators)?;

    let contacts = board.connectors.iter().flat_map(Connector::contacts);
    let fx2_pins = contacts.map(|(fx2, contact)| (format!("the FX2's {}", fx2.name), &contact.pin));
    each_once(fx2_pins.collect(), text)?;

    let ports = ports::of(board);
    let mut pins: Vec<_> = ports.iter().flat_map(|port| &port.pins).collect();
    if !ports::has_negative_oscillator(board) {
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

fn oscillator(oscillator: &Oscillator, part: &Part) -> Result<(), Fault> {
    if let Some(pin) = &oscillator.negative_pin {
        let rule = "a differential oscillator needs its own `io_standard`, such as \"LVDS\"";
        require(oscillator.io_standard.is_some(), pin, rule)?;
    }
    let mhz = *oscillator.mhz.get_ref();
    let cause = format!("this part's PLL cannot make 60 MHz and 48 MHz from {mhz:?} MHz");
    require(part.pll(mhz).is_some(), &oscillator.mhz, cause)
}

fn phy_timing(phy: &Phy) -> Result<(), Fault> {
    let PhyTiming { setup_ns, hold_ns, output_min_ns, output_max_ns, trace_ns } = &phy.timing;
    for time in [setup_ns, hold_ns, output_min_ns, output_max_ns, trace_ns].into_iter().flatten() {
        let rule = "a time must be in ns, from 0 to a clock's period of 16.6";
        require((0.0..=CORE_NS).contains(time.get_ref()), time, rule)?;
    }
    let worst = UlpiTiming::worst(phy.clock_from);
    let earliest = output_min_ns.as_ref().map_or(worst.earliest_output, |it| *it.get_ref());
    let latest = output_max_ns.as_ref().map_or(worst.latest_output, |it| *it.get_ref());
    output_min_ns.iter().chain(output_max_ns).try_for_each(|time| {
        let cause = format!("`output_min_ns` ({earliest}) is above `output_max_ns` ({latest})");
        require(earliest <= latest, time, cause)
    })
}

fn phy(phy: &Phy, part: &Part) -> Result<(), Fault> {
    let has_clock = phy.clock_from.is_phy() || part.primitives().clock_output.is_some();
    let rule = "on this part the PHY must drive the clock: `clock_from` must be \"phy\"";
    require(has_clock, &phy.clock, rule)?;
    phy_timing(phy)?;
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
