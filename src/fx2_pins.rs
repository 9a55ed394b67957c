//! The FX2's pins by their data sheet names, and the chip's ports behind each.

use serde::Deserialize;

/// One bit of a port of the chip.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PortBit {
    pub port: String,
    pub bit: usize,
}

/// A pin of the FX2 that a board may bring out.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(try_from = "String")]
pub struct Fx2Pin {
    pub name: String,
    /// Its names in the FIFO and GPIF modes.
    pub aliases: Vec<String>,
    pub input: Option<PortBit>,
    pub output: Option<PortBit>,
    /// With no `output`, the pin is open drain.
    pub enable: Option<PortBit>,
    /// Left open it reads 0. All others read 1.
    pub idles_low: bool,
    /// Left off the board, it still reads what the chip drives, as a pin on no track would.
    pub reads_back: bool,
}

/// RESET# has no port here, because it restarts the PHY too.
pub const RESET: &str = "RESET";
pub const IFCLK_PORT: &str = "ifclk";
pub const IFCLK: &str = "IFCLK";
pub const CLKOUT: &str = "CLKOUT";

const PORT_A_ALIASES: [&[&str]; 8] = [
    &["INT0"],
    &["INT1"],
    &["SLOE"],
    &["WU2"],
    &["FIFOADR0"],
    &["FIFOADR1"],
    &["PKTEND"],
    &["FLAGD", "SLCS"],
];

impl Fx2Pin {
    /// Every pin of the 128-pin package that is not for power, the crystal or USB.
    pub fn all() -> Vec<Self> {
        let mut pins = Vec::new();
        for port in ["pa", "pb", "pc", "pd", "pe"] {
            pins.extend((0..8).map(|bit| Self::of_port(port, bit)));
        }
        for bit in 0..6 {
            let pin = Self::input(&format!("RDY{bit}"), "rdy", bit);
            pins.push(pin.also(["SLRD", "SLWR"].get(bit)));
        }
        for bit in 0..6 {
            let pin = Self::output(&format!("CTL{bit}"), "ctl_out", bit).enabled_by("ctl_oe", bit);
            pins.push(pin.also(["FLAGA", "FLAGB", "FLAGC"].get(bit)));
        }
        pins.push(Self::bidirectional(IFCLK, "ifclk", 0));
        pins.push(Self::output(CLKOUT, "clkout", 0).enabled_by("clkout_oe", 0));
        for line in ["scl", "sda"] {
            pins.push(Self {
                output: None,
                reads_back: true,
                ..Self::bidirectional(line, line, 0)
            });
        }
        let name = |port: &'static str| port.trim_end_matches("_n");
        for port in ["rxd0", "rxd1", "t0", "t1", "t2", "int4", "int5_n", "wakeup", "ea"] {
            let idles_low = matches!(port, "int4" | "ea");
            pins.push(Self { idles_low, ..Self::input(name(port), port, 0) });
        }
        for port in ["txd0", "txd1", "bkpt", "psen_n", "rd_n", "wr_n", "oe_n", "cs_n"] {
            pins.push(Self::output(name(port), port, 0));
        }
        pins.extend((0..16).map(|bit| Self::output(&format!("A{bit}"), "addr", bit)));
        for bit in 0..8 {
            pins.push(
                Self::bidirectional(&format!("D{bit}"), "data", bit).enabled_by("data_oe", 0),
            );
        }
        pins.push(Self::named(RESET));
        pins
    }

    pub fn is_called(&self, name: &str) -> bool {
        self.name == name || self.aliases.iter().any(|alias| alias == name)
    }

    /// With its other names, as in `PA6 (PKTEND)`.
    pub fn full_name(&self) -> String {
        let others = self.aliases.join(", ");
        if others.is_empty() { self.name.clone() } else { format!("{} ({others})", self.name) }
    }

    pub fn is_open_drain(&self) -> bool {
        self.output.is_none() && self.enable.is_some()
    }

    /// The shell's port for it, which ends in `_n` where the chip's does.
    pub fn port_name(&self) -> String {
        let port = self.input.as_ref().or(self.output.as_ref());
        let is_active_low = self.name == RESET || port.is_some_and(|it| it.port.ends_with("_n"));
        self.name.to_lowercase() + if is_active_low { "_n" } else { "" }
    }

    fn of_port(port: &str, bit: usize) -> Self {
        let aliases = match port {
            "pa" => PORT_A_ALIASES[bit].iter().map(ToString::to_string).collect(),
            "pb" => vec![format!("FD{bit}")],
            "pc" => vec![format!("GPIFADR{bit}")],
            "pd" => vec![format!("FD{}", bit + 8)],
            _ if bit == 7 => vec!["GPIFADR8".into()],
            _ => Vec::new(),
        };
        Self {
            aliases,
            reads_back: true,
            ..Self::bidirectional(&format!("{port}{bit}"), port, bit)
        }
    }

    fn named(name: &str) -> Self {
        Self { name: name.to_uppercase(), ..Self::default() }
    }

    fn input(name: &str, port: &str, bit: usize) -> Self {
        Self { input: Some(PortBit { port: port.into(), bit }), ..Self::named(name) }
    }

    fn output(name: &str, port: &str, bit: usize) -> Self {
        Self { output: Some(PortBit { port: port.into(), bit }), ..Self::named(name) }
    }

    fn bidirectional(name: &str, stem: &str, bit: usize) -> Self {
        let port = |suffix| Some(PortBit { port: format!("{stem}_{suffix}"), bit });
        Self { input: port("in"), output: port("out"), enable: port("oe"), ..Self::named(name) }
    }

    fn enabled_by(self, port: &str, bit: usize) -> Self {
        Self { enable: Some(PortBit { port: port.into(), bit }), ..self }
    }

    fn also(self, alias: Option<&&str>) -> Self {
        Self { aliases: alias.iter().map(ToString::to_string).collect(), ..self }
    }
}

impl TryFrom<String> for Fx2Pin {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let name = text.trim().trim_end_matches('#').to_uppercase();
        let known = Self::all().into_iter().find(|pin| pin.is_called(&name));
        known.ok_or_else(|| {
            format!(
                "the FX2 has no pin {text:?}; its pins have names like PA0, FD15, RDY0 and IFCLK"
            )
        })
    }
}
