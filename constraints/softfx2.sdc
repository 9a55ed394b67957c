# Timing of rtl-out/softfx2.v as the top module. Written by `softfx2 generate`.
# Inside a larger design, name your own clocks and pins, and put the instance's path before the
# interface clock's pin. docs/integration.md has the steps.

create_clock -name core -period 16.667 [get_ports clk]
create_clock -name clk48 -period 20.833 [get_ports clk48]
create_clock -name ifclk_pin -period 20.833 [get_ports ifclk_in]

# SLRD and SLWR clock a few flip-flops in the asynchronous FIFO mode.
create_clock -name slrd -period 100.000 [get_ports {rdy[0]}]
create_clock -name slwr -period 100.000 [get_ports {rdy[1]}]

# Firmware chooses the interface's clock among four, so it is timed as one, at the fastest.
create_clock -name interface -period 20.833 [get_pins u_parallel/u_clock_select/interface_clock]

# Whatever crosses between clocks is synchronised, or is stable when it is used.
set_clock_groups -asynchronous \
    -group [get_clocks core] \
    -group [get_clocks clk48] \
    -group [get_clocks ifclk_pin] \
    -group [get_clocks slrd] \
    -group [get_clocks slwr] \
    -group [get_clocks interface]

# ULPI's limits where the PHY drives the clock.
set_input_delay -clock core -max 9 [get_ports {ulpi_data_in[*] ulpi_dir ulpi_nxt}]
set_input_delay -clock core -min 1.5 [get_ports {ulpi_data_in[*] ulpi_dir ulpi_nxt}]
set_output_delay -clock core -max 6 [get_ports {ulpi_data_out[*] ulpi_data_oe ulpi_stp}]
set_output_delay -clock core -min 0 [get_ports {ulpi_data_out[*] ulpi_data_oe ulpi_stp}]
# Nobody samples the data in the clock after `dir` rises, so releasing it needs no set-up time.
set_max_delay -from [get_ports ulpi_dir] -to [get_ports {ulpi_data_out[*] ulpi_data_oe}] 22.667
