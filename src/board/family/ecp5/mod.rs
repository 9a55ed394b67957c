//! Lattice's ECP5.

mod anchors;
mod delays;
mod hold;
mod io_registers;
mod lpf;
mod part;
mod placement;
mod synthesis;
mod tools;

use super::{Family, Primitives, Toolflow};
use crate::board::Board;
use crate::board::clocking::{
    CORE_MHZ, INTERFACE_MHZ, PHY_CLOCK_LEAD_DEGREES, PllLimits, PllSetting,
};
use part::Ecp5;

pub fn parse(number: &str) -> Option<Box<dyn Family>> {
    Some(Box::new(Ecp5::parse(number.to_uppercase())?))
}

/// The feedback comes through the core clock's divider.
const PLL: PllLimits = PllLimits {
    oscillator_mhz: 8.0..=400.0,
    lowest_comparison_mhz: 3.125,
    most_division: 128,
    mhz: &[480],
    multiply_step: 480 / CORE_MHZ,
    multiply: 1..=640,
};

const PRIMITIVES: Primitives = Primitives {
    clock_buffer: "DCCA buffer (.CLKI(raw), .CE(1'b1), .CLKO(buffered));\n",
    // For an inferred one, nextpnr spends a LUT and most of a nanosecond to invert the enable.
    pad: Some(|number, bit| {
        format!("BB pad{number} (.B(pin{bit}), .I(drive{bit}), .T(!enable), .O(level{bit}));\n")
    }),
    differential_input: None,
    clock_output: Some("ODDRX1F oddr (.SCLK(clock), .RST(1'b0), .D0(1'b1), .D1(1'b0), .Q(q));\n"),
    input_delay: Some(delayg),
    output_delay: Some(delayg),
    timed_inputs: &["SLOE", "FIFOADR0", "FIFOADR1"],
    clock_aligner: None,
};

impl Family for Ecp5 {
    fn number(&self) -> &str {
        &self.number
    }

    fn pll(&self, oscillator_mhz: f64) -> Option<String> {
        PLL.setting(oscillator_mhz).map(|setting| ehxplll(oscillator_mhz, setting))
    }

    fn primitives(&self) -> &'static Primitives {
        &PRIMITIVES
    }

    fn constraints_extension(&self) -> &'static str {
        "lpf"
    }

    fn constraints(&self, board: &Board, heading: &str) -> String {
        lpf::text(board, heading)
    }

    fn bitstream_extension(&self) -> &'static str {
        "bit"
    }

    fn toolflow(&self) -> Toolflow<'_> {
        Toolflow::Open(self)
    }
}

fn delayg(ns: f64) -> String {
    let steps = delays::DELAY_LINE.steps_for(ns);
    format!(
        "DELAYG #(.DEL_MODE(\"USER_DEFINED\"), .DEL_VALUE({steps})) line (.A(raw), .Z(delayed));\n"
    )
}

fn ehxplll(
    oscillator_mhz: f64,
    PllSetting { divide, multiply, mhz: vco_mhz }: PllSetting,
) -> String {
    let (divide60, divide48) = (vco_mhz / CORE_MHZ, vco_mhz / INTERFACE_MHZ);
    let feedback = multiply / divide60;
    // A coarse phase counts VCO periods of delay, from one less than the divider.
    let (phase60, phase48) = (divide60 - 1, divide48 - 1);
    let early = phase60 + divide60 * (360 - PHY_CLOCK_LEAD_DEGREES) / 360;
    format!(
        r#"(* FREQUENCY_PIN_CLKI = "{oscillator_mhz}", FREQUENCY_PIN_CLKOP = "{CORE_MHZ}" *)
(* FREQUENCY_PIN_CLKOS = "{INTERFACE_MHZ}", FREQUENCY_PIN_CLKOS2 = "{CORE_MHZ}" *)
(* ICP_CURRENT = "12", LPF_RESISTOR = "8", MFG_ENABLE_FILTEROPAMP = "1", MFG_GMCREF_SEL = "2" *)
EHXPLLL #(
    .CLKI_DIV({divide}), .CLKFB_DIV({feedback}), .FEEDBK_PATH("CLKOP"),
    .CLKOP_ENABLE("ENABLED"), .CLKOP_DIV({divide60}), .CLKOP_CPHASE({phase60}),
    .CLKOS_ENABLE("ENABLED"), .CLKOS_DIV({divide48}), .CLKOS_CPHASE({phase48}),
    .CLKOS2_ENABLE("ENABLED"), .CLKOS2_DIV({divide60}), .CLKOS2_CPHASE({early})
) pll (
    .CLKI(oscillator), .CLKFB(clk60), .LOCK(locked),
    .CLKOP(clk60), .CLKOS(clk48), .CLKOS2(clk60_early),
    .RST(1'b0), .STDBY(1'b0), .PLLWAKESYNC(1'b0),
    .PHASESEL0(1'b0), .PHASESEL1(1'b0), .PHASEDIR(1'b1), .PHASESTEP(1'b1), .PHASELOADREG(1'b1),
    .ENCLKOP(1'b0), .ENCLKOS(1'b0), .ENCLKOS2(1'b0), .ENCLKOS3(1'b0)
);
"#
    )
}
