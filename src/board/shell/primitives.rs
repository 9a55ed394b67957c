//! The vendors' clock primitives. They exist only as Verilog.

use crate::board::clocking::{CORE_MHZ, INTERFACE_MHZ, PHY_CLOCK_LEAD_DEGREES, PllSetting};
use crate::board::part::Family;
use crate::cells::kernel::*;

/// Makes the chip's clocks from the board's oscillator.
#[derive(LogicBlock, Default)]
pub struct Pll {
    pub oscillator: Signal<In, Clock>,
    pub clk60: Signal<Out, Clock>,
    /// An eighth of a period before `clk60`, which gives a PHY on this clock its hold time.
    pub clk60_early: Signal<Out, Clock>,
    pub clk48: Signal<Out, Clock>,
    /// Asynchronous: the outputs have their rates.
    pub locked: Signal<Out, Bit>,
    _body: String,
}

impl Pll {
    pub fn new(family: &Family, setting: PllSetting) -> Self {
        let body = match family {
            Family::Ecp5(_) => ehxplll(setting),
            Family::Xilinx7 => mmcm(setting),
        };
        Self { _body: body, ..Self::default() }
    }
}

impl Logic for Pll {
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        Verilog::Custom(self._body.clone())
    }
}

fn ehxplll(PllSetting { oscillator_mhz, divide, multiply, vco_mhz }: PllSetting) -> String {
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

fn mmcm(PllSetting { oscillator_mhz, divide, multiply, vco_mhz }: PllSetting) -> String {
    let (divide60, divide48) = (vco_mhz / CORE_MHZ, vco_mhz / INTERFACE_MHZ);
    let period = 1000.0 / oscillator_mhz;
    format!(
        "\
wire feedback, unbuffered60, unbuffered60_early, unbuffered48;

MMCME2_BASE #(
    .CLKIN1_PERIOD({period:.3}), .DIVCLK_DIVIDE({divide}), .CLKFBOUT_MULT_F({multiply}.0),
    .CLKOUT1_DIVIDE({divide60}),
    .CLKOUT2_DIVIDE({divide60}), .CLKOUT2_PHASE(-{PHY_CLOCK_LEAD_DEGREES}.0),
    .CLKOUT3_DIVIDE({divide48})
) mmcm (
    .CLKIN1(oscillator), .CLKFBIN(feedback), .CLKFBOUT(feedback), .LOCKED(locked),
    .CLKOUT1(unbuffered60), .CLKOUT2(unbuffered60_early), .CLKOUT3(unbuffered48),
    .RST(1'b0), .PWRDWN(1'b0)
);
BUFG buffer60 (.I(unbuffered60), .O(clk60));
BUFG buffer60_early (.I(unbuffered60_early), .O(clk60_early));
BUFG buffer48 (.I(unbuffered48), .O(clk48));
"
    )
}

/// A 7-series input buffer for a differential clock.
#[derive(LogicBlock, Default)]
pub struct DifferentialInput {
    pub positive: Signal<In, Clock>,
    pub negative: Signal<In, Clock>,
    pub single: Signal<Out, Clock>,
}

impl Logic for DifferentialInput {
    fn update(&mut self) {
        self.single.next = self.positive.val();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom("IBUFDS buffer (.I(positive), .IB(negative), .O(single));\n".into())
    }
}

/// Sends a clock out through a 7-series I/O register, as late as the data beside it.
#[derive(LogicBlock, Default)]
pub struct ClockOutput {
    pub clock: Signal<In, Clock>,
    pub q: Signal<Out, Bit>,
}

impl Logic for ClockOutput {
    fn update(&mut self) {
        self.q.next = self.clock.val().clk;
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(
            "ODDR oddr (.C(clock), .CE(1'b1), .D1(1'b1), .D2(1'b0), .R(1'b0), .S(1'b0), .Q(q));\n"
                .into(),
        )
    }
}
