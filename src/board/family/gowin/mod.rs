//! Gowin's GW2A-18.

mod tools;

use super::{Family, Primitives, Toolflow};
use crate::board::Board;
use crate::board::clocking::{INTERFACE_MHZ, PllLimits, PllSetting};
use crate::board::constraints::commented;
use crate::board::ports::{self, Pull};

/// The die's name in the open tools. Revision C is the one that is sold.
const DIE: &str = "GW2A-18C";

#[derive(Debug)]
struct Gowin {
    number: String,
}

pub fn parse(number: &str) -> Option<Box<dyn Family>> {
    let number = number.to_uppercase();
    let rest = number.strip_prefix("GW2A-LV18").or(number.strip_prefix("GW2AR-LV18"))?;
    let package = ["C7/I6", "C8/I7", "C9/I8"].iter().find_map(|speed| rest.strip_suffix(speed))?;
    let is_package = (4..=8).contains(&package.len())
        && package.chars().all(|letter| letter.is_ascii_alphanumeric());
    is_package.then(|| Box::new(Gowin { number }) as _)
}

/// The feedback comes through the one output's divider.
const PLL: PllLimits = PllLimits {
    oscillator_mhz: 3.0..=400.0,
    lowest_comparison_mhz: 3.0,
    most_division: 64,
    mhz: &[INTERFACE_MHZ],
    multiply_step: 1,
    multiply: 1..=64,
};

const PRIMITIVES: Primitives = Primitives {
    clock_buffer: "BUFG buffer (.I(raw), .O(buffered));\n",
    pad: None,
    differential_input: Some("TLVDS_IBUF buffer (.I(positive), .IB(negative), .O(single));\n"),
    clock_output: None,
    input_delay: Some(|ns| {
        format!(
            "IODELAY #(.C_STATIC_DLY({})) line (\n    \
             .DI(raw), .DO(delayed), .SDTAP(1'b0), .SETN(1'b0), .VALUE(1'b0), .DF()\n);\n",
            tools::DELAY_LINE.steps_for(ns)
        )
    }),
    output_delay: None,
    timed_inputs: &[],
    clock_aligner: None,
};

impl Family for Gowin {
    fn number(&self) -> &str {
        &self.number
    }

    fn pll(&self, oscillator_mhz: f64) -> Option<String> {
        let PllSetting { divide, multiply, .. } = PLL.setting(oscillator_mhz)?;
        Some(format!(
            r#"// The PHY supplies the 60 MHz. The VCO runs at 768 MHz.
assign clk60 = 1'b0;
assign clk60_early = 1'b0;

rPLL #(
    .DEVICE("{DIE}"), .FCLKIN("{oscillator_mhz}"),
    .IDIV_SEL({divide}), .FBDIV_SEL({multiply}), .ODIV_SEL(16)
) pll (
    .CLKIN(oscillator), .CLKOUT(clk48), .LOCK(locked),
    .CLKFB(1'b0), .RESET(1'b0), .RESET_P(1'b0),
    .IDSEL(6'd0), .FBDSEL(6'd0), .ODSEL(6'd0), .PSDA(4'd0), .DUTYDA(4'd0), .FDLY(4'd0)
);
"#,
            divide = divide - 1,
            multiply = multiply - 1,
        ))
    }

    fn primitives(&self) -> &'static Primitives {
        &PRIMITIVES
    }

    fn constraints_extension(&self) -> &'static str {
        "cst"
    }

    /// A CST has no timing.
    fn constraints(&self, board: &Board, heading: &str) -> String {
        let mut text = commented("//", heading);
        for port in ports::of(board) {
            let pull = match port.pull {
                Pull::None => "NONE",
                Pull::Up => "UP",
                Pull::Down => "DOWN",
            };
            for (bit, pin) in port.bits().zip(&port.pins) {
                text += &format!(
                    "IO_LOC \"{bit}\" {};\nIO_PORT \"{bit}\" IO_TYPE={} PULL_MODE={pull};\n",
                    &**pin.get_ref(),
                    &*port.io_standard
                );
            }
        }
        text
    }

    fn bitstream_extension(&self) -> &'static str {
        "fs"
    }

    fn toolflow(&self) -> Toolflow<'_> {
        Toolflow::Open(self)
    }
}
