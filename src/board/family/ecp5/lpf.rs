//! The LPF of an ECP5 board.

use rust_hdl_fpga_support::toolchains::ecp5::generate_lpf;

use crate::board::clocking::{CORE_MHZ, INTERFACE_MHZ, STROBE_NS};
use crate::board::constraints::{INTERFACE_CLOCK, commented, placed_ports, strobes};
use crate::board::file::{Board, ClockSource};
use crate::board::ports::{Port, Pull};
use crate::board::ulpi_timing::UlpiTiming;
use crate::cells::kernel::Constraint;

/// An allowance for a forwarded clock's way from the clock tree to the PHY, less its lead.
const CLOCK_OUT_NS: f64 = 2.0;

pub fn text(board: &Board, heading: &str) -> String {
    let pins = generate_lpf(&placed_ports(board, io_buffer));
    commented("#", heading) + &[pins, clocks(board), ulpi(board)].join("\n")
}

/// The writer's own IOBUF knows only 3.3 V, and no pull.
fn io_buffer(port: &Port, bit: &str) -> Vec<Constraint> {
    let pull = match port.pull {
        Pull::None => "NONE",
        Pull::Up => "UP",
        Pull::Down => "DOWN",
    };
    let slew = if port.is_fast { " SLEWRATE=FAST" } else { "" };
    let standard = &*port.io_standard;
    vec![Constraint::Custom(format!(
        "IOBUF PORT \"{bit}\" IO_TYPE={standard} PULLMODE={pull}{slew}"
    ))]
}

fn clocks(board: &Board) -> String {
    let port = |name: &str, mhz: f64| format!("FREQUENCY PORT \"{name}\" {mhz} MHz;\n");
    let mut text = String::from("# Clocks. Those from the PLL follow from the oscillator's.\n");
    text += &port("oscillator", *board.oscillator.mhz.get_ref());
    if board.phy.clock_from == ClockSource::Phy {
        text += &port("ulpi_clk", CORE_MHZ.into());
    }
    text.extend(strobes(board).map(|strobe| port(strobe, 1000.0 / STROBE_NS)));
    text.extend(board.logic_clocks().iter().map(|(name, mhz)| port(name, *mhz)));
    let net = INTERFACE_CLOCK.join(".");
    text + &format!(
        "FREQUENCY NET \"u_chip.{net}\" {INTERFACE_MHZ} MHz;

# Whatever crosses between clocks is synchronised, or is stable when it is used.
# nextpnr warns that it ignores this line: it never times such paths.
BLOCK INTERCLOCKDOMAIN PATHS;
"
    )
}

fn ulpi(board: &Board) -> String {
    let UlpiTiming { setup, hold, earliest_output, latest_output, .. } = UlpiTiming::of(&board.phy);
    let (clock, latest_input, forwarded) = match board.phy.clock_from {
        ClockSource::Phy => ("CLKPORT \"ulpi_clk\"", latest_output, ""),
        ClockSource::Fpga => {
            ("CLKNET \"pll_clk60\"", latest_output + CLOCK_OUT_NS, " CLKOUT PORT \"ulpi_clk\"")
        }
    };
    let mut text =
        String::from("# ULPI's limits, for Diamond. `softfx2 build` times the pins itself.\n");
    for port in ["ulpi_data[*]", "ulpi_dir", "ulpi_nxt"] {
        text += &format!(
            "INPUT_SETUP PORT \"{port}\" INPUT_DELAY {latest_input:.2} ns HOLD {earliest_output} ns {clock};\n"
        );
    }
    for port in ["ulpi_data[*]", "ulpi_stp"] {
        text += &format!(
            "CLOCK_TO_OUT PORT \"{port}\" OUTPUT_DELAY {setup:.2} ns MIN {hold} ns {clock}{forwarded};\n"
        );
    }
    text
}
