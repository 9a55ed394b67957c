//! The XDC of a 7-series board.

use rust_hdl_fpga_support::toolchains::vivado::generate_xdc;

use super::{CORE_NS, INTERFACE_NS, STROBE_NS, placed_ports, sdc, strobes};
use crate::board::file::{Board, ClockSource};
use crate::board::fx2_pins::IFCLK;
use crate::board::ports::{Port, Pull};
use crate::cells::kernel::{Constraint, SignalType, SlewType};

pub fn text(board: &Board) -> String {
    let pins = generate_xdc(&placed_ports(board, electrical));
    let (ulpi_clock, core) = match board.phy.clock_from {
        ClockSource::Phy => ("core", "core"),
        ClockSource::Fpga => ("ulpi_clk", "{core ulpi_clk}"),
    };
    let pin_clocks = pin_clocks(board);
    let mut groups = vec![core, "{oscillator clk48}", "interface"];
    groups.extend(pin_clocks.iter().map(|(port, _)| *port));
    let sections = [
        pins.trim_end().to_owned()
            + "\nset_property IOB TRUE [get_ports {ulpi_data[*] ulpi_stp}]\n",
        board_clocks(board),
        pin_clock_constraints(&pin_clocks),
        sdc::interface_clock("u_chip/"),
        sdc::asynchronous(&groups),
        sdc::ulpi_delays(board.phy.clock_from, ulpi_clock, "ulpi_data[*]", "ulpi_data[*]"),
    ];
    sections.join("\n")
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
        ClockSource::Phy => format!("create_clock -name core -period {CORE_NS:.3} [get_ports ulpi_clk]"),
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
