//! What each board is, from its makers' files and apart from `boards/`. Pins are package balls.

pub struct Facts {
    pub name: &'static str,
    pub oscillator: &'static str,
    pub oscillator_mhz: u32,
    pub data: &'static str,
    /// In the order clock, dir, nxt, stp, reset.
    pub control: [&'static str; 5],
    pub phy_drives_clock: bool,
    pub reset_is_active_high: bool,
    /// D+ and D- are crossed until bit 1 of register 0x39 is set.
    pub is_crossed: bool,
    /// The regulators' enable, and each control with the volts of its rail.
    pub regulators: Option<(&'static str, [(&'static str, f64); 3])>,
    /// In the order ready, addressed, high speed, running.
    pub leds: &'static str,
    pub leds_are_active_high: bool,
    pub reset_button: Option<&'static str>,
    pub must_be_high: &'static str,
    pub must_be_low: &'static str,
}

pub const CYNTHION: Facts = Facts {
    name: "cynthion",
    oscillator: "A8",
    oscillator_mhz: 60,
    data: "F16 G15 G16 H15 J15 J16 K15 K16",
    control: ["D16", "E16", "F15", "E15", "J13"],
    phy_drives_clock: false,
    reset_is_active_high: false,
    is_crossed: true,
    regulators: None,
    leds: "E13 C13 B14 A15",
    leds_are_active_high: false,
    reset_button: Some("M14"),
    must_be_high: "E6 E7 D10 E10 E11 F12 J12 K12 L12 N13 P13 M11 P11 P12 L4 M4 R5 M5 N5 P4 M6 F5 \
                   G5 H5 H4 J4 J5 J3 J1 J2 R6",
    must_be_low: "E5 E8 E9 E12 F13 M13 M12 N12 N11 L5 L3 M3 N6 P5 P6 F4 G2 G3 H3 H2 K5 L1 L2 K4",
};

pub const BUTTERSTICK: Facts = Facts {
    name: "butterstick",
    oscillator: "B12",
    oscillator_mhz: 30,
    data: "B9 C6 A7 E9 A8 D9 C10 C7",
    control: ["B6", "A6", "B8", "C8", "C9"],
    phy_drives_clock: false,
    reset_is_active_high: false,
    is_crossed: false,
    regulators: Some(("E12", [("V1", 3.3), ("E11", 3.3), ("T2", 1.8)])),
    leds: "C13 D12 U2 T3",
    leds_are_active_high: true,
    reset_button: None,
    must_be_high: "U1",
    must_be_low: "T1 R1",
};

pub const ECPIX5: Facts = Facts {
    name: "ecpix5",
    oscillator: "K23",
    oscillator_mhz: 100,
    data: "M26 L25 L26 K25 K26 J23 P25 H25",
    control: ["H24", "F22", "F23", "H23", "E23"],
    phy_drives_clock: true,
    reset_is_active_high: true,
    is_crossed: false,
    regulators: None,
    leds: "R21 W21 K24 R23",
    leds_are_active_high: false,
    reset_button: Some("AB1"),
    must_be_high: "F24",
    must_be_low: "",
};

pub const ORBTRACE_MINI: Facts = Facts {
    name: "orbtrace-mini",
    oscillator: "L16",
    oscillator_mhz: 30,
    data: "T2 R2 R1 P2 P1 N1 M2 M1",
    control: ["R5", "T3", "R3", "R4", "T4"],
    phy_drives_clock: false,
    reset_is_active_high: false,
    is_crossed: false,
    regulators: None,
    leds: "",
    leds_are_active_high: false,
    reset_button: None,
    must_be_high: "",
    must_be_low: "C6 D4",
};

pub const GENESYS2: Facts = Facts {
    name: "genesys2",
    oscillator: "AD12",
    oscillator_mhz: 200,
    data: "AE14 AE15 AC15 AC16 AB15 AA15 AD14 AC14",
    control: ["AD18", "Y16", "AA16", "AA17", "AB14"],
    phy_drives_clock: true,
    reset_is_active_high: false,
    is_crossed: false,
    regulators: None,
    leds: "T28 V19 U30 U29",
    leds_are_active_high: true,
    reset_button: Some("R19"),
    must_be_high: "",
    must_be_low: "",
};

pub const TANG_PRIMER_20K: Facts = Facts {
    name: "tang-primer-20k",
    oscillator: "H11",
    oscillator_mhz: 27,
    data: "G11 H12 J12 H13 T14 R13 P13 R12",
    control: ["T15", "K12", "K13", "K11", "F10"],
    phy_drives_clock: true,
    reset_is_active_high: false,
    is_crossed: false,
    regulators: None,
    leds: "N16 N14 L14 L16",
    leds_are_active_high: false,
    reset_button: Some("T10"),
    must_be_high: "",
    must_be_low: "R16",
};
