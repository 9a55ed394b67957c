//! The SDC of the bare chip, and the parts of it that an XDC shares.

use super::INTERFACE_CLOCK;
use crate::board::clocking::{CORE_NS, INTERFACE_NS, STROBE_NS};
use crate::board::file::ClockSource;
use crate::board::ulpi_timing::UlpiTiming;

/// Every port that is neither a clock nor ULPI's.
const OTHER_PORTS: &str = "\
# The slave FIFO, the GPIF and the external bus. Raise each 0 to the time that your logic takes.
set_input_delay -clock interface 0 [get_ports {pa_in[*] pb_in[*] pd_in[*] rdy[*]}]
set_output_delay -clock interface 0 [get_ports {p?_out[*] p?_oe[*] ctl_out[*] ctl_oe[*]}]
set_input_delay -clock core 0 [get_ports {data_in[*]}]
set_output_delay -clock core 0 [get_ports {addr[*] data_out[*] data_oe psen_n rd_n wr_n oe_n cs_n}]

# The rest is constant, synchronised, slow, or a clock. It is untimed on purpose.
set untimed_inputs [get_ports {reset_n phy_setup_* pc_in[*] pe_in[*] scl_in sda_in rxd? t? int4 int5_n wakeup ea}]
set untimed_outputs [get_ports {clk48_needed interface_clock ifclk_o* clkout* scl_oe sda_oe txd? bkpt status_*}]
set_input_delay -clock core 0 $untimed_inputs
set_output_delay -clock core 0 $untimed_outputs
set_false_path -from $untimed_inputs
set_false_path -to $untimed_outputs
";

/// Timing for the module `softfx2` as the top of a design.
pub fn chip_sdc() -> String {
    let phy = UlpiTiming::worst(ClockSource::Phy);
    let ulpi = ulpi_delays(phy, "core", "ulpi_data_in[*]", "ulpi_data_out[*] ulpi_data_oe");
    format!(
        "\
# Timing of rtl-out/softfx2.v as the top module. Written by `softfx2 generate`.
# Inside a larger design, name your own clocks and pins, and put the instance's path before the
# pins inside the chip. docs/integration.md has the steps.

create_clock -name core -period {CORE_NS:.3} [get_ports clk]
create_clock -name clk48 -period {INTERFACE_NS:.3} [get_ports clk48]
create_clock -name ifclk_pin -period {INTERFACE_NS:.3} [get_ports ifclk_in]

# The core's clock, halved, runs only its own gate in the selector.
create_clock -name clk30 -period {halved:.3} [get_pins u_parallel/u_clock_select/u_gates_0/clock]

# SLRD and SLWR clock a few flip-flops in the asynchronous FIFO mode.
create_clock -name slrd -period {STROBE_NS:.3} [get_ports {{rdy[0]}}]
create_clock -name slwr -period {STROBE_NS:.3} [get_ports {{rdy[1]}}]

{interface}
{groups}
{ulpi}
{OTHER_PORTS}",
        halved = 2.0 * CORE_NS,
        interface = interface_clock(""),
        groups =
            asynchronous(&["core", "clk48", "clk30", "ifclk_pin", "slrd", "slwr", "interface"]),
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

pub fn port_clock(port: &str, mhz: f64) -> String {
    format!("create_clock -name {port} -period {:.3} [get_ports {port}]\n", 1000.0 / mhz)
}

pub fn asynchronous(groups: &[&str]) -> String {
    let groups = groups.iter().map(|group| format!(" \\\n    -group [get_clocks {group}]"));
    format!(
        "# Whatever crosses between clocks is synchronised, or is stable when it is used.\n\
         set_clock_groups -asynchronous{}\n",
        groups.collect::<String>()
    )
}

pub fn ulpi_delays(phy: UlpiTiming, clock: &str, data_in: &str, data_out: &str) -> String {
    let UlpiTiming { setup, hold, earliest_output, latest_output, turnaround, .. } = phy;
    let driver = if phy.source.is_phy() { "PHY" } else { "FPGA" };
    let inputs = format!("[get_ports {{{data_in} ulpi_dir ulpi_nxt}}]");
    let outputs = format!("[get_ports {{{data_out} ulpi_stp}}]");
    let (shortest, release) = (0.0 - hold, latest_output + turnaround + setup);
    format!(
        "\
# ULPI's limits where the {driver} drives the clock.
set_input_delay -clock {clock} -max {latest_output:.2} {inputs}
set_input_delay -clock {clock} -min {earliest_output} {inputs}
set_output_delay -clock {clock} -max {setup:.2} {outputs}
set_output_delay -clock {clock} -min {shortest} {outputs}
# When `dir` rises, the data needs no set-up time, but must be released before the PHY drives it.
set_max_delay -from [get_ports ulpi_dir] -to [get_ports {{{data_out}}}] {release:.3}
"
    )
}
