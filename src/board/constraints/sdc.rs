//! The SDC of the bare chip, and the parts of it that an XDC shares.

use super::{CORE_NS, INTERFACE_CLOCK, INTERFACE_NS, STROBE_NS, UlpiTiming};
use crate::board::file::ClockSource;

/// Timing for the module `softfx2` as the top of a design.
pub fn chip_sdc() -> String {
    let ulpi =
        ulpi_delays(ClockSource::Phy, "core", "ulpi_data_in[*]", "ulpi_data_out[*] ulpi_data_oe");
    format!(
        "\
# Timing of rtl-out/softfx2.v as the top module. Written by `softfx2 generate`.
# Inside a larger design, name your own clocks and pins, and put the instance's path before the
# interface clock's pin. docs/integration.md has the steps.

create_clock -name core -period {CORE_NS:.3} [get_ports clk]
create_clock -name clk48 -period {INTERFACE_NS:.3} [get_ports clk48]
create_clock -name ifclk_pin -period {INTERFACE_NS:.3} [get_ports ifclk_in]

# SLRD and SLWR clock a few flip-flops in the asynchronous FIFO mode.
create_clock -name slrd -period {STROBE_NS:.3} [get_ports {{rdy[0]}}]
create_clock -name slwr -period {STROBE_NS:.3} [get_ports {{rdy[1]}}]

{interface}
{groups}
{ulpi}",
        interface = interface_clock(""),
        groups = asynchronous(&["core", "clk48", "ifclk_pin", "slrd", "slwr", "interface"]),
    )
}

/// `chip` is the path of the chip's instance, with its final slash.
pub fn interface_clock(chip: &str) -> String {
    format!(
        "\
# Firmware chooses the interface's clock among four, so it is timed as one, at the fastest.
create_clock -name interface -period {INTERFACE_NS:.3} [get_pins {chip}{}]
",
        INTERFACE_CLOCK.join("/")
    )
}

pub fn asynchronous(groups: &[&str]) -> String {
    let groups = groups.iter().map(|group| format!(" \\\n    -group [get_clocks {group}]"));
    format!(
        "# Whatever crosses between clocks is synchronised, or is stable when it is used.\n\
         set_clock_groups -asynchronous{}\n",
        groups.collect::<String>()
    )
}

pub fn ulpi_delays(source: ClockSource, clock: &str, data_in: &str, data_out: &str) -> String {
    let UlpiTiming { setup, hold, earliest_output, latest_output } = UlpiTiming::of(source);
    let driver = if source == ClockSource::Phy { "PHY" } else { "FPGA" };
    let inputs = format!("[get_ports {{{data_in} ulpi_dir ulpi_nxt}}]");
    let outputs = format!("[get_ports {{{data_out} ulpi_stp}}]");
    let (shortest, release) = (0.0 - hold, CORE_NS + setup);
    format!(
        "\
# ULPI's limits where the {driver} drives the clock.
set_input_delay -clock {clock} -max {latest_output} {inputs}
set_input_delay -clock {clock} -min {earliest_output} {inputs}
set_output_delay -clock {clock} -max {setup} {outputs}
set_output_delay -clock {clock} -min {shortest} {outputs}
# Nobody samples the data in the clock after `dir` rises, so releasing it needs no set-up time.
set_max_delay -from [get_ports ulpi_dir] -to [get_ports {{{data_out}}}] {release:.3}
"
    )
}
