//! AMD's 7 series.

mod vivado;
mod xdc;

use super::{Family, Primitives, Toolflow};
use crate::board::Board;
use crate::board::clocking::{
    CORE_MHZ, INTERFACE_MHZ, PHY_CLOCK_LEAD_DEGREES, PllLimits, PllSetting,
};

#[derive(Debug)]
struct Xilinx7 {
    number: String,
}

pub fn parse(number: &str) -> Option<Box<dyn Family>> {
    let number = number.to_lowercase();
    let (device, speed) = number.split_once('-')?;
    let is_part = device.starts_with("xc7")
        && device.chars().all(|letter| letter.is_ascii_alphanumeric())
        && ["1", "2", "3", "1l", "2l"].contains(&speed);
    is_part.then(|| Box::new(Xilinx7 { number }) as _)
}

const PLL: PllLimits = PllLimits {
    oscillator_mhz: 10.0..=450.0,
    lowest_comparison_mhz: 10.0,
    most_division: 106,
    mhz: &[1200, 960, 720],
    multiply_step: 1,
    multiply: 2..=64,
};

const PRIMITIVES: Primitives = Primitives {
    clock_buffer: "BUFG buffer (.I(raw), .O(buffered));\n",
    pad: None,
    differential_input: Some("IBUFDS buffer (.I(positive), .IB(negative), .O(single));\n"),
    clock_output: Some(
        "ODDR oddr (.C(clock), .CE(1'b1), .D1(1'b1), .D2(1'b0), .R(1'b0), .S(1'b0), .Q(q));\n",
    ),
    input_delay: None,
    output_delay: None,
    timed_inputs: &[],
    clock_aligner: Some(
        "\
wire feedback, late_feedback, unbuffered;

// The feedback passes a buffer like the output's, so the two delays cancel.
MMCME2_BASE #(
    .CLKIN1_PERIOD(16.667), .DIVCLK_DIVIDE(1), .CLKFBOUT_MULT_F(16.0), .CLKOUT3_DIVIDE(16)
) mmcm (
    .CLKIN1(raw), .CLKFBOUT(feedback), .CLKFBIN(late_feedback), .LOCKED(locked),
    .CLKOUT3(unbuffered), .RST(reset), .PWRDWN(1'b0)
);
BUFG feedback_buffer (.I(feedback), .O(late_feedback));
BUFG buffer (.I(unbuffered), .O(aligned));
",
    ),
};

impl Family for Xilinx7 {
    fn number(&self) -> &str {
        &self.number
    }

    fn pll(&self, oscillator_mhz: f64) -> Option<String> {
        PLL.setting(oscillator_mhz).map(|setting| mmcm(oscillator_mhz, setting))
    }

    fn primitives(&self) -> &'static Primitives {
        &PRIMITIVES
    }

    fn constraints_extension(&self) -> &'static str {
        "xdc"
    }

    fn constraints(&self, board: &Board, heading: &str) -> String {
        xdc::text(board, heading)
    }

    fn bitstream_extension(&self) -> &'static str {
        "bit"
    }

    fn toolflow(&self) -> Toolflow<'_> {
        Toolflow::Vendor(&vivado::SCRIPT)
    }
}

fn mmcm(oscillator_mhz: f64, PllSetting { divide, multiply, mhz: vco_mhz }: PllSetting) -> String {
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
