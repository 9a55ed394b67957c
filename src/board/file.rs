//! The keys of a board file. `docs/boards.md` explains them.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

use crate::board::family::Part;
use crate::fx2_pins::Fx2Pin;
use crate::logic::Logic;
pub use crate::toml_file::values::{IoStandard, Pin, Pull};
use crate::toml_file::values::{Line, Name};

/// An FPGA board with a ULPI PHY, as a board file that has passed every check describes it.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Board {
    #[serde(rename = "format")]
    _format: IgnoredAny,
    pub(crate) name: Name,
    #[serde(default)]
    pub(crate) description: Line,
    pub(crate) part: Part,
    /// The words of a command, which is printed and never run.
    #[serde(default)]
    pub(crate) program: Vec<Line>,
    /// What to do before that command, and after it.
    #[serde(default)]
    pub(crate) before_program: Vec<Line>,
    #[serde(default)]
    pub(crate) after_program: Vec<Line>,
    /// For every pin whose table names none.
    #[serde(default)]
    pub(crate) io_standard: IoStandard,
    pub(crate) oscillator: Oscillator,
    pub(crate) phy: Phy,
    pub(crate) regulators: Option<Regulators>,
    pub(crate) leds: Option<Leds>,
    #[serde(default, rename = "hold")]
    pub(crate) holds: Vec<Hold>,
    #[serde(default, rename = "connector")]
    pub(crate) connectors: Vec<Connector>,
    /// The user's, beside the chip.
    #[serde(skip)]
    pub(crate) logic: Option<Logic>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Oscillator {
    pub pin: Spanned<Pin>,
    /// The other half of a differential pair.
    pub negative_pin: Option<Spanned<Pin>>,
    pub mhz: Spanned<f64>,
    pub io_standard: Option<IoStandard>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Phy {
    pub data: Spanned<Vec<Spanned<Pin>>>,
    pub clock: Spanned<Pin>,
    pub clock_from: ClockSource,
    pub dir: Spanned<Pin>,
    pub nxt: Spanned<Pin>,
    pub stp: Spanned<Pin>,
    pub reset: Spanned<Pin>,
    pub reset_active: Active,
    pub setup: Option<PhySetup>,
    /// The connector's VBUS is known to reach the PHY.
    #[serde(default)]
    pub vbus_wired: bool,
    #[serde(default)]
    pub timing: PhyTiming,
    pub io_standard: Option<IoStandard>,
}

/// The PHY's data sheet, where it is to count in place of ULPI's worst, and the time on a track.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PhyTiming {
    pub setup_ns: Option<Spanned<f64>>,
    pub hold_ns: Option<Spanned<f64>>,
    pub output_min_ns: Option<Spanned<f64>>,
    pub output_max_ns: Option<Spanned<f64>>,
    pub trace_ns: Option<Spanned<f64>>,
}

/// Who drives the 60 MHz.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum ClockSource {
    #[serde(alias = "FPGA")]
    Fpga,
    #[serde(alias = "PHY")]
    Phy,
}

impl ClockSource {
    pub fn is_phy(self) -> bool {
        self == Self::Phy
    }
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Active {
    High,
    Low,
}

/// A register to write after each reset of the PHY.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PhySetup {
    pub register: Spanned<u8>,
    pub value: u8,
}

/// I/O supplies that the FPGA itself must start.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Regulators {
    /// Active high.
    pub enable: Spanned<Pin>,
    /// From the start of the controls to `enable`.
    pub settle_ms: Spanned<u64>,
    #[serde(default)]
    pub controls: Vec<Control>,
    pub io_standard: Option<IoStandard>,
}

/// A pin whose pulse density sets a voltage.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Control {
    pub pin: Spanned<Pin>,
    pub duty: Spanned<f64>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Leds {
    pub active: Active,
    ready: Option<Spanned<Pin>>,
    addressed: Option<Spanned<Pin>>,
    high_speed: Option<Spanned<Pin>>,
    running: Option<Spanned<Pin>>,
    pub io_standard: Option<IoStandard>,
}

impl Leds {
    /// What each LED shows, and its pin.
    pub fn wired(&self) -> impl Iterator<Item = (&'static str, &Spanned<Pin>)> {
        let all = [
            ("ready", &self.ready),
            ("addressed", &self.addressed),
            ("high_speed", &self.high_speed),
            ("running", &self.running),
        ];
        all.into_iter().filter_map(|(meaning, pin)| Some((meaning, pin.as_ref()?)))
    }

    /// Gives up those that are on one of `pins`.
    pub fn release(&mut self, pins: &[&Pin]) {
        for led in [&mut self.ready, &mut self.addressed, &mut self.high_speed, &mut self.running] {
            led.take_if(|pin| pins.contains(&pin.get_ref()));
        }
    }
}

/// Pins at a fixed level.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hold {
    #[serde(default)]
    pub high: Vec<Spanned<Pin>>,
    #[serde(default)]
    pub low: Vec<Spanned<Pin>>,
    pub io_standard: Option<IoStandard>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Connector {
    pub name: Line,
    /// By name as written, so that two names for one FX2 pin stay two entries.
    pins: BTreeMap<Spanned<Signal>, Contact>,
    pub io_standard: Option<IoStandard>,
}

#[derive(Debug, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(try_from = "String")]
struct Signal(String, Fx2Pin);

impl TryFrom<String> for Signal {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        Ok(Self(text.clone(), text.try_into()?))
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Contact {
    pub pin: Spanned<Pin>,
    /// Its number or name on the connector.
    #[serde(default)]
    pub label: Line,
    /// By default an input is pulled to the level at which it idles.
    pub pull: Option<Pull>,
}

impl Connector {
    /// Each FX2 pin and where it goes, in the file's order.
    pub fn contacts(&self) -> Vec<(&Fx2Pin, &Contact)> {
        let mut contacts: Vec<_> =
            self.pins.iter().map(|(signal, contact)| (&signal.get_ref().1, contact)).collect();
        contacts.sort_by_key(|(_, contact)| contact.pin.span().start);
        contacts
    }

    pub fn retain(&mut self, keep: impl Fn(&Fx2Pin, &Contact) -> bool) {
        self.pins.retain(|signal, contact| keep(&signal.get_ref().1, contact));
    }
}

impl Board {
    /// The FX2 pins that the board brings out.
    pub(crate) fn wired(&self) -> impl Iterator<Item = &Fx2Pin> {
        self.connectors.iter().flat_map(Connector::contacts).map(|(pin, _)| pin)
    }

    pub(crate) fn has(&self, fx2_pin: &str) -> bool {
        self.wired().any(|pin| pin.name == fx2_pin)
    }
}
