//! The XDC of a 7-series board.

use rust_hdl_fpga_support::toolchains::vivado::generate_xdc;

use crate::board::clocking::{CORE_NS, INTERFACE_NS, STROBE_NS};
use crate::board::constraints::{INTERFACE_CLOCK, commented, placed_ports, sdc, strobes};
use crate::board::file::{Board, ClockSource};
use crate::board::ports::{Port, Pull};
use crate::board::timing::short_holds;
use crate::board::ulpi_timing::UlpiTiming;
use crate::cells::kernel::{Constraint, SignalType, SlewType};
use crate::fx2_pins::IFCLK;

/// In the I/O cell an input's register would have no way to gain hold time.
const OUTPUT_REGISTERS: &str = "\
# Only ULPI's outputs use the I/O cells' registers.
set_property IOB TRUE [get_cells {u_chip/u_usb/u_sie/u_link/outgoing_reg[*] u_chip/u_usb/u_sie/u_link/stop_reg}]
";

pub fn text(board: &Board, heading: &str) -> String {
    let pins = generate_xdc(&placed_ports(board, electrical));
    let mut groups = vec!["{core ulpi_clk}", "{oscillator clk48}", "interface"];
    groups.extend(strobes(board).map(|port| -> &str { port }));
    groups.extend(board.has(IFCLK).then_some("{ifclk external_interface}"));
    let logic_clocks = board.logic_clocks();
    groups.extend(logic_clocks.iter().map(|(port, _)| &**port));
    let is_own_clock = board.logic_drives_ifclk();
    groups.retain(|group| *group != "interface" || !is_own_clock);
    let sections = [
        pins.trim_end().to_owned() + "\n",
        OUTPUT_REGISTERS.into(),
        board_clocks(board),
        pin_clock_constraints(&pin_clocks(board)),
        logic_clocks.iter().map(|(port, mhz)| sdc::port_clock(port, *mhz)).collect(),
        if is_own_clock { String::new() } else { sdc::interface_clock("u_chip/") },
        external_holds(board),
        sdc::asynchronous(&groups),
        sdc::ulpi_delays(UlpiTiming::of(&board.phy), "ulpi_clk", "ulpi_data[*]", "ulpi_data[*]"),
    ];
    let sections: Vec<_> = sections.into_iter().filter(|text| !text.is_empty()).collect();
    commented("#", heading) + &sections.join("\n")
}

fn external_holds(board: &Board) -> String {
    if !board.has(IFCLK) {
        return String::new();
    }
    let mut text = format!(
        "\
# An external IFCLK is late by the selector and the clock tree. The router delays the inputs to match.
create_generated_clock -name external_interface -add -master_clock ifclk -source [get_ports ifclk] \\
    -divide_by 1 -combinational [get_pins u_chip/{}]
",
        INTERFACE_CLOCK.join("/")
    );
    for (port, hold) in short_holds(board) {
        text += &format!("set_input_delay -clock ifclk -min {hold} [get_ports {port}]\n");
    }
    text
}

fn electrical(port: &Port, bit: &str) -> Vec<Constraint> {
    let pull =
        |kind| Constraint::Custom(format!("set_property {kind} TRUE [get_ports {{ {bit} }}]"));
    let mut all = vec![Constraint::Kind(SignalType::Custom(port.io_standard.to_string()))];
    all.extend(port.is_fast.then_some(Constraint::Slew(SlewType::Fast)));
    all.extend(match port.pull {
        Pull::None => None,
        Pull::Up => Some(pull("PULLUP")),
        Pull::Down => Some(pull("PULLDOWN")),
    });
    all
}

fn board_clocks(board: &Board) -> String {
    let period = 1000.0 / board.oscillator.mhz.get_ref();
    let core = match board.phy.clock_from {
        ClockSource::Phy => format!(
            "\
create_clock -name ulpi_clk -period {CORE_NS:.3} [get_ports ulpi_clk]
create_generated_clock -name core [get_pins u_phy_clock/mmcm/CLKOUT3]"
        ),
        ClockSource::Fpga => "\
create_generated_clock -name core [get_pins u_pll/mmcm/CLKOUT1]
create_generated_clock -name ulpi_clk -source [get_pins u_phy_clock/oddr/C] -divide_by 1 [get_ports ulpi_clk]"
            .into(),
    };
    format!(
        "\
create_clock -name oscillator -period {period:.3} [get_ports oscillator]
create_generated_clock -name clk48 [get_pins u_pll/mmcm/CLKOUT3]
{core}
"
    )
}

/// The FX2 pins that clock flip-flops, and their shortest periods.
fn pin_clocks(board: &Board) -> Vec<(&'static str, f64)> {
    let ifclk = board.has(IFCLK).then_some(("ifclk", INTERFACE_NS));
    strobes(board).map(|port| (port, STROBE_NS)).chain(ifclk).collect()
}

fn pin_clock_constraints(clocks: &[(&str, f64)]) -> String {
    let each = clocks.iter().map(|(port, period)| {
        format!(
            "\
# This FX2 pin clocks a few flip-flops, and need not be on a clock-capable ball.
create_clock -name {port} -period {period:.3} [get_ports {port}]
set_property -quiet CLOCK_DEDICATED_ROUTE FALSE [get_nets -quiet -hierarchical {port}_IBUF]
"
        )
    });
    each.collect()
}
