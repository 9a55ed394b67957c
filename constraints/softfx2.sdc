# Timing of rtl-out/softfx2.v as the top module. Written by `softfx2 generate`.
# Inside a larger design, name your own clocks and pins, and put the instance's path before the
# pins inside the chip. docs/integration.md has the steps.

create_clock -name core -period 16.667 [get_ports clk]
create_clock -name clk48 -period 20.833 [get_ports clk48]
create_clock -name ifclk_pin -period 20.833 [get_ports ifclk_in]

# The core's clock, halved, runs only its own gate in the selector.
create_clock -name clk30 -period 33.333 [get_pins u_parallel/u_clock_select/u_gates_0/clock]

# SLRD and SLWR clock a few flip-flops in the asynchronous FIFO mode.
create_clock -name slrd -period 100.000 [get_ports {rdy[0]}]
create_clock -name slwr -period 100.000 [get_ports {rdy[1]}]

# Firmware chooses the interface's clock among four, so it is timed as one, at the fastest.
create_clock -name interface -period 20.833 [get_pins u_parallel/u_clock_select/interface_clock]

# Whatever crosses between clocks is synchronised, or is stable when it is used.
set_clock_groups -asynchronous \
    -group [get_clocks core] \
    -group [get_clocks clk48] \
    -group [get_clocks clk30] \
    -group [get_clocks ifclk_pin] \
    -group [get_clocks slrd] \
    -group [get_clocks slwr] \
    -group [get_clocks interface]

# ULPI's limits where the PHY drives the clock.
set_input_delay -clock core -max 9.00 [get_ports {ulpi_data_in[*] ulpi_dir ulpi_nxt}]
set_input_delay -clock core -min 1.5 [get_ports {ulpi_data_in[*] ulpi_dir ulpi_nxt}]
set_output_delay -clock core -max 6.00 [get_ports {ulpi_data_out[*] ulpi_data_oe ulpi_stp}]
set_output_delay -clock core -min 0 [get_ports {ulpi_data_out[*] ulpi_data_oe ulpi_stp}]
# When `dir` rises, the data needs no set-up time, but must be released before the PHY drives it.
set_max_delay -from [get_ports ulpi_dir] -to [get_ports {ulpi_data_out[*] ulpi_data_oe}] 24.167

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
