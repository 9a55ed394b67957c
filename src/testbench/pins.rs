//! The FX2's pins by name, and their levels as one vector.

use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Error, Result};

use super::engine::{Inputs, Outputs};

/// One pin of the chip. It parses from its name in either case, such as `PA3` or `slwr`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Pin(u8);

/// Several pins that carry a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bus {
    lowest: u8,
    width: u8,
}

macro_rules! named_pins {
    ($($name:ident = $index:literal,)*) => {
        impl Pin {
            $(#[doc = concat!(stringify!($name), ".")] pub const $name: Self = Self($index);)*
        }
        const NAMED_PINS: &[(&str, Pin)] = &[$((stringify!($name), Pin::$name),)*];
    };
}

macro_rules! named_buses {
    ($($(#[$doc:meta])* $name:ident = $lowest:literal + $width:literal,)*) => {
        impl Bus {
            $($(#[$doc])* pub const $name: Self = Self { lowest: $lowest, width: $width };)*
        }
        const NAMED_BUSES: &[(&str, Bus)] = &[$((stringify!($name), Bus::$name),)*];
    };
}

named_buses! {
    /// Port A.
    PA = 0 + 8,
    /// Port B.
    PB = 8 + 8,
    /// Port D.
    PD = 16 + 8,
    /// Port C.
    PC = 24 + 8,
    /// Port E.
    PE = 32 + 8,
    /// D7:0 of the external memory bus.
    D = 40 + 8,
    /// A15:0 of the external memory bus.
    A = 48 + 16,
    /// RDY5:0.
    RDY = 64 + 6,
    /// CTL5:0.
    CTL = 72 + 6,
    /// FD15:0, which are ports B and D.
    FD = 8 + 16,
    /// FIFOADR1:0, which are PA4 and PA5.
    FIFOADR = 4 + 2,
}

named_pins! {
    IFCLK = 80, CLKOUT = 81, SCL = 82, SDA = 83, TXD0 = 84, TXD1 = 85, BKPT = 86,
    PSEN = 87, RD = 88, WR = 89, OE = 90, CS = 91,
    RXD0 = 92, RXD1 = 93, T0 = 94, T1 = 95, T2 = 96, INT4 = 97, INT5 = 98,
    WAKEUP = 99, EA = 100, RESET = 101,
    // Second names of the pins of ports A and E, RDY and CTL.
    INT0 = 0, INT1 = 1, SLOE = 2, WU2 = 3, PKTEND = 6, SLCS = 7, FLAGD = 7,
    INT6 = 37, T2EX = 38, GPIFADR8 = 39,
    SLRD = 64, SLWR = 65, FLAGA = 72, FLAGB = 73, FLAGC = 74,
}

impl Pin {
    pub(super) const fn mask(self) -> u128 {
        1 << self.0
    }

    /// This pin's bit, if `level` is high.
    fn place(self, level: bool) -> u128 {
        u128::from(level) << self.0
    }

    /// Every name of every pin, each pin's first name before its others.
    fn names() -> impl Iterator<Item = (String, Pin)> {
        let of_buses = NAMED_BUSES.iter().flat_map(|(name, bus)| {
            (0..bus.width).map(move |bit| (format!("{name}{bit}"), bus.pin(bit)))
        });
        of_buses.chain(NAMED_PINS.iter().map(|(name, pin)| (name.to_string(), *pin)))
    }

    /// The chip only ever drives this pin.
    pub(super) fn is_output(self) -> bool {
        Drive::UNREAD & self.mask() != 0
    }
}

impl FromStr for Pin {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let wanted = text.trim_end_matches('#');
        let found = Self::names().find(|(name, _)| name.eq_ignore_ascii_case(wanted));
        found.map(|(_, pin)| pin).with_context(|| {
            format!("no pin is called `{text}`; pins have names such as PA0, RDY1, CTL2 and WAKEUP")
        })
    }
}

impl fmt::Display for Pin {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (name, _) = Self::names().find(|(_, pin)| pin == self).expect("each pin has a name");
        formatter.pad(&name)
    }
}

impl fmt::Debug for Pin {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl Bus {
    /// One of its pins: `Bus::PA.pin(3)` is PA3.
    ///
    /// # Panics
    ///
    /// If the bus has no such bit.
    pub const fn pin(self, bit: u8) -> Pin {
        assert!(bit < self.width, "the bus has no such bit");
        Pin(self.lowest + bit)
    }

    pub(super) const fn width(self) -> u8 {
        self.width
    }

    pub(super) const fn mask(self) -> u128 {
        ((1 << self.width) - 1) << self.lowest
    }

    fn place(self, value: impl Into<u128>) -> u128 {
        (value.into() << self.lowest) & self.mask()
    }
}

impl From<Pin> for Bus {
    fn from(pin: Pin) -> Self {
        Self { lowest: pin.0, width: 1 }
    }
}

/// The level of every pin at one moment. Levels are electrical: an asserted RD# is `false`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Levels(pub(super) u128);

impl Levels {
    /// What pins read when nothing drives them.
    pub(super) const UNDRIVEN: Self = Self(!(Pin::EA.mask() | Pin::INT4.mask()));

    /// Whether `pin` is high.
    #[inline]
    pub fn get(self, pin: Pin) -> bool {
        self.0 & pin.mask() != 0
    }

    /// The number on `bus`.
    #[inline]
    pub fn read(self, bus: Bus) -> u16 {
        ((self.0 & bus.mask()) >> bus.lowest) as u16
    }

    /// These levels, with those in `mask` taken from `other`.
    pub(super) fn with(self, mask: u128, other: u128) -> Self {
        Self(self.0 & !mask | other & mask)
    }

    pub(super) fn apply(self, inputs: &mut Inputs) {
        let byte = |bus| self.read(bus) as u8;
        *inputs = Inputs {
            reset_n: self.get(Pin::RESET),
            pa_in: byte(Bus::PA),
            pb_in: byte(Bus::PB),
            pc_in: byte(Bus::PC),
            pd_in: byte(Bus::PD),
            pe_in: byte(Bus::PE),
            ifclk_in: self.get(Pin::IFCLK),
            rdy: byte(Bus::RDY),
            scl_in: self.get(Pin::SCL),
            sda_in: self.get(Pin::SDA),
            rxd0: self.get(Pin::RXD0),
            rxd1: self.get(Pin::RXD1),
            t0: self.get(Pin::T0),
            t1: self.get(Pin::T1),
            t2: self.get(Pin::T2),
            int4: self.get(Pin::INT4),
            int5_n: self.get(Pin::INT5),
            wakeup: self.get(Pin::WAKEUP),
            ea: self.get(Pin::EA),
            data_in: byte(Bus::D),
            ..*inputs
        };
    }
}

/// What one party puts on the pins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Drive {
    pub level: u128,
    pub enable: u128,
}

impl Drive {
    /// The pins that only the chip drives, and always.
    const OUTPUTS: u128 = Bus::A.mask() | ((Pin::CS.mask() << 1) - Pin::TXD0.mask());
    /// The pins that the chip never reads.
    pub const UNREAD: u128 = Self::OUTPUTS | Bus::CTL.mask() | Pin::CLKOUT.mask();

    #[inline]
    pub fn of_chip(chip: &Outputs) -> Self {
        let level = Bus::PA.place(chip.pa_out)
            | Bus::PB.place(chip.pb_out)
            | Bus::PC.place(chip.pc_out)
            | Bus::PD.place(chip.pd_out)
            | Bus::PE.place(chip.pe_out)
            | Bus::D.place(chip.data_out)
            | Bus::A.place(chip.addr)
            | Bus::CTL.place(chip.ctl_out)
            | Pin::IFCLK.place(chip.ifclk_out)
            | Pin::CLKOUT.place(chip.clkout)
            | Pin::TXD0.place(chip.txd0)
            | Pin::TXD1.place(chip.txd1)
            | Pin::BKPT.place(chip.bkpt)
            | Pin::PSEN.place(chip.psen_n)
            | Pin::RD.place(chip.rd_n)
            | Pin::WR.place(chip.wr_n)
            | Pin::OE.place(chip.oe_n)
            | Pin::CS.place(chip.cs_n);
        let enable = Self::OUTPUTS
            | Bus::PA.place(chip.pa_oe)
            | Bus::PB.place(chip.pb_oe)
            | Bus::PC.place(chip.pc_oe)
            | Bus::PD.place(chip.pd_oe)
            | Bus::PE.place(chip.pe_oe)
            | Bus::D.place(u8::from(chip.data_oe) * 0xFF)
            | Bus::CTL.place(chip.ctl_oe)
            | Pin::IFCLK.place(chip.ifclk_oe)
            | Pin::CLKOUT.place(chip.clkout_oe)
            | Pin::SCL.place(chip.scl_oe)
            | Pin::SDA.place(chip.sda_oe);
        Self { level: level & enable, enable }
    }

    #[inline]
    pub fn write(&mut self, bus: Bus, value: u16) {
        self.level = self.level & !bus.mask() | bus.place(value);
        self.enable |= bus.mask();
    }

    #[inline]
    pub fn release(&mut self, bus: Bus) {
        self.level &= !bus.mask();
        self.enable &= !bus.mask();
    }

    /// Both together. Where they disagree, low wins.
    #[inline]
    pub fn and(self, other: Self) -> Self {
        let enable = self.enable | other.enable;
        let low = (self.enable & !self.level) | (other.enable & !other.level);
        Self { level: enable & !low, enable }
    }
}
