// softfx2 on the board `tang-primer-20k` (GW2A-LV18PG256C8/I7). The top module is `softfx2_board_tang_primer_20k`.
//
// Written by `softfx2 generate` from the board file. Change that, not this file.
// It needs constraints/tang-primer-20k.cst, and softfx2.v with these macros defined:
// SOFTFX2_CLOCK_BUFFER=softfx2_board_tang_primer_20k_clock_buffer
//
// SPDX-License-Identifier: MIT OR Apache-2.0

`timescale 1ns / 1ps
`default_nettype none

module softfx2_board_tang_primer_20k (
    input  wire oscillator,
    input  wire ulpi_clk,
    inout  wire [7:0] ulpi_data,
    input  wire ulpi_dir,
    input  wire ulpi_nxt,
    output wire ulpi_stp,
    output wire ulpi_reset_n,
    inout  wire pb0,
    inout  wire pb1,
    inout  wire pb2,
    inout  wire pb3,
    inout  wire pb4,
    inout  wire pb5,
    inout  wire pb6,
    inout  wire pb7,
    inout  wire pd0,
    inout  wire pd1,
    inout  wire pd2,
    inout  wire pd3,
    inout  wire pd4,
    inout  wire pd5,
    inout  wire pd6,
    inout  wire pd7,
    inout  wire pa0,
    inout  wire pa1,
    inout  wire pa2,
    inout  wire pa3,
    inout  wire pa4,
    inout  wire pa5,
    inout  wire pa6,
    inout  wire pa7,
    input  wire rdy0,
    inout  wire ifclk,
    input  wire rdy1,
    input  wire wakeup,
    inout  wire ctl0,
    inout  wire ctl1,
    inout  wire ctl2,
    inout  wire clkout,
    input  wire rxd0,
    output wire txd0,
    input  wire reset_n,
    output wire led_ready,
    output wire led_addressed,
    output wire led_high_speed,
    output wire led_running,
    output wire held_low_0
);
    wire pll_clk60;
    wire pll_clk60_early;
    wire pll_clk48;
    wire pll_locked;
    wire start_up_phy_runs;
    wire start_up_chip_runs;
    wire chip_clk48_needed;
    wire [7:0] chip_ulpi_data_out;
    wire chip_ulpi_data_oe;
    wire chip_ulpi_stp;
    wire [7:0] chip_pa_out;
    wire [7:0] chip_pa_oe;
    wire [7:0] chip_pb_out;
    wire [7:0] chip_pb_oe;
    wire [7:0] chip_pc_out;
    wire [7:0] chip_pc_oe;
    wire [7:0] chip_pd_out;
    wire [7:0] chip_pd_oe;
    wire [7:0] chip_pe_out;
    wire [7:0] chip_pe_oe;
    wire chip_ifclk_out;
    wire chip_ifclk_oe;
    wire [5:0] chip_ctl_out;
    wire [5:0] chip_ctl_oe;
    wire chip_clkout;
    wire chip_clkout_oe;
    wire chip_scl_oe;
    wire chip_sda_oe;
    wire chip_txd0;
    wire chip_txd1;
    wire chip_bkpt;
    wire [15:0] chip_addr;
    wire [7:0] chip_data_out;
    wire chip_data_oe;
    wire chip_psen_n;
    wire chip_rd_n;
    wire chip_wr_n;
    wire chip_oe_n;
    wire chip_cs_n;
    wire chip_status_addressed;
    wire chip_status_high_speed;
    wire chip_status_running;
    wire chip_interface_clock;
    wire ulpi_data_0_delay_delayed;
    wire ulpi_data_1_delay_delayed;
    wire ulpi_data_2_delay_delayed;
    wire ulpi_data_3_delay_delayed;
    wire ulpi_data_4_delay_delayed;
    wire ulpi_data_5_delay_delayed;
    wire ulpi_data_6_delay_delayed;
    wire ulpi_data_7_delay_delayed;
    wire ulpi_dir_delay_delayed;
    wire ulpi_nxt_delay_delayed;
    wire rdy0_delay_delayed;
    wire rdy1_delay_delayed;
    wire pa6_delay_delayed;
    wire pb0_delay_delayed;
    wire pb1_delay_delayed;
    wire pb2_delay_delayed;
    wire pb3_delay_delayed;
    wire pb4_delay_delayed;
    wire pb5_delay_delayed;
    wire pb6_delay_delayed;
    wire pb7_delay_delayed;
    wire pd0_delay_delayed;
    wire pd1_delay_delayed;
    wire pd2_delay_delayed;
    wire pd3_delay_delayed;
    wire pd4_delay_delayed;
    wire pd5_delay_delayed;
    wire pd6_delay_delayed;
    wire pd7_delay_delayed;
    wire [7:0] ulpi_pad_level;
    wire pb0_pad_level;
    wire pb1_pad_level;
    wire pb2_pad_level;
    wire pb3_pad_level;
    wire pb4_pad_level;
    wire pb5_pad_level;
    wire pb6_pad_level;
    wire pb7_pad_level;
    wire pd0_pad_level;
    wire pd1_pad_level;
    wire pd2_pad_level;
    wire pd3_pad_level;
    wire pd4_pad_level;
    wire pd5_pad_level;
    wire pd6_pad_level;
    wire pd7_pad_level;
    wire pa0_pad_level;
    wire pa1_pad_level;
    wire pa2_pad_level;
    wire pa3_pad_level;
    wire pa4_pad_level;
    wire pa5_pad_level;
    wire pa6_pad_level;
    wire pa7_pad_level;
    wire ifclk_pad_level;
    wire ctl0_pad_level;
    wire ctl1_pad_level;
    wire ctl2_pad_level;
    wire clkout_pad_level;
    wire ready_synced;

    assign ulpi_stp = chip_ulpi_stp;
    assign ulpi_reset_n = start_up_phy_runs;
    assign txd0 = chip_txd0;
    assign led_ready = !(ready_synced && start_up_chip_runs);
    assign led_addressed = !chip_status_addressed;
    assign led_high_speed = !chip_status_high_speed;
    assign led_running = !chip_status_running;
    assign held_low_0 = 1'b0;

    softfx2_board_tang_primer_20k_pll u_pll (
        .oscillator(oscillator),
        .clk60(pll_clk60),
        .clk60_early(pll_clk60_early),
        .clk48(pll_clk48),
        .locked(pll_locked)
    );

    softfx2_board_tang_primer_20k_start_up #(
        .WAIT(13'hA99)
    ) u_start_up (
        .clock(pll_clk48),
        .allowed(pll_locked && reset_n),
        .phy_runs(start_up_phy_runs),
        .chip_runs(start_up_chip_runs)
    );

    softfx2 u_chip (
        .clk(ulpi_clk),
        .clk48(pll_clk48),
        .clk48_needed(chip_clk48_needed),
        .reset_n(start_up_chip_runs),
        .ulpi_data_in({ulpi_data_7_delay_delayed, ulpi_data_6_delay_delayed, ulpi_data_5_delay_delayed,
                ulpi_data_4_delay_delayed, ulpi_data_3_delay_delayed, ulpi_data_2_delay_delayed,
                ulpi_data_1_delay_delayed, ulpi_data_0_delay_delayed}),
        .ulpi_data_out(chip_ulpi_data_out),
        .ulpi_data_oe(chip_ulpi_data_oe),
        .ulpi_dir(ulpi_dir_delay_delayed),
        .ulpi_nxt(ulpi_nxt_delay_delayed),
        .ulpi_stp(chip_ulpi_stp),
        .phy_setup_address(6'd0),
        .phy_setup_value(8'd0),
        .pa_in({pa7_pad_level, pa6_delay_delayed, pa5_pad_level, pa4_pad_level, pa3_pad_level, pa2_pad_level,
                pa1_pad_level, pa0_pad_level}),
        .pa_out(chip_pa_out),
        .pa_oe(chip_pa_oe),
        .pb_in({pb7_delay_delayed, pb6_delay_delayed, pb5_delay_delayed, pb4_delay_delayed,
                pb3_delay_delayed, pb2_delay_delayed, pb1_delay_delayed, pb0_delay_delayed}),
        .pb_out(chip_pb_out),
        .pb_oe(chip_pb_oe),
        .pc_in({chip_pc_out[7] || !chip_pc_oe[7], chip_pc_out[6] || !chip_pc_oe[6], chip_pc_out[5]
                || !chip_pc_oe[5], chip_pc_out[4] || !chip_pc_oe[4], chip_pc_out[3] || !chip_pc_oe[3],
                chip_pc_out[2] || !chip_pc_oe[2], chip_pc_out[1] || !chip_pc_oe[1], chip_pc_out[0]
                || !chip_pc_oe[0]}),
        .pc_out(chip_pc_out),
        .pc_oe(chip_pc_oe),
        .pd_in({pd7_delay_delayed, pd6_delay_delayed, pd5_delay_delayed, pd4_delay_delayed,
                pd3_delay_delayed, pd2_delay_delayed, pd1_delay_delayed, pd0_delay_delayed}),
        .pd_out(chip_pd_out),
        .pd_oe(chip_pd_oe),
        .pe_in({chip_pe_out[7] || !chip_pe_oe[7], chip_pe_out[6] || !chip_pe_oe[6], chip_pe_out[5]
                || !chip_pe_oe[5], chip_pe_out[4] || !chip_pe_oe[4], chip_pe_out[3] || !chip_pe_oe[3],
                chip_pe_out[2] || !chip_pe_oe[2], chip_pe_out[1] || !chip_pe_oe[1], chip_pe_out[0]
                || !chip_pe_oe[0]}),
        .pe_out(chip_pe_out),
        .pe_oe(chip_pe_oe),
        .ifclk_in(ifclk_pad_level),
        .ifclk_out(chip_ifclk_out),
        .ifclk_oe(chip_ifclk_oe),
        .rdy({4'hF, rdy1_delay_delayed, rdy0_delay_delayed}),
        .ctl_out(chip_ctl_out),
        .ctl_oe(chip_ctl_oe),
        .clkout(chip_clkout),
        .clkout_oe(chip_clkout_oe),
        .scl_in(!chip_scl_oe),
        .scl_oe(chip_scl_oe),
        .sda_in(!chip_sda_oe),
        .sda_oe(chip_sda_oe),
        .rxd0(rxd0),
        .txd0(chip_txd0),
        .rxd1(1'b1),
        .txd1(chip_txd1),
        .t0(1'b1),
        .t1(1'b1),
        .t2(1'b1),
        .int4(1'b0),
        .int5_n(1'b1),
        .wakeup(wakeup),
        .bkpt(chip_bkpt),
        .ea(1'b0),
        .addr(chip_addr),
        .data_in(8'hFF),
        .data_out(chip_data_out),
        .data_oe(chip_data_oe),
        .psen_n(chip_psen_n),
        .rd_n(chip_rd_n),
        .wr_n(chip_wr_n),
        .oe_n(chip_oe_n),
        .cs_n(chip_cs_n),
        .status_addressed(chip_status_addressed),
        .status_high_speed(chip_status_high_speed),
        .status_running(chip_status_running),
        .interface_clock(chip_interface_clock)
    );

    softfx2_board_tang_primer_20k_pin_delay u_ulpi_data_0_delay (
        .raw(ulpi_pad_level[0]),
        .delayed(ulpi_data_0_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay u_ulpi_data_1_delay (
        .raw(ulpi_pad_level[1]),
        .delayed(ulpi_data_1_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay u_ulpi_data_2_delay (
        .raw(ulpi_pad_level[2]),
        .delayed(ulpi_data_2_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay u_ulpi_data_3_delay (
        .raw(ulpi_pad_level[3]),
        .delayed(ulpi_data_3_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay u_ulpi_data_4_delay (
        .raw(ulpi_pad_level[4]),
        .delayed(ulpi_data_4_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay u_ulpi_data_5_delay (
        .raw(ulpi_pad_level[5]),
        .delayed(ulpi_data_5_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay u_ulpi_data_6_delay (
        .raw(ulpi_pad_level[6]),
        .delayed(ulpi_data_6_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay u_ulpi_data_7_delay (
        .raw(ulpi_pad_level[7]),
        .delayed(ulpi_data_7_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay u_ulpi_dir_delay (
        .raw(ulpi_dir),
        .delayed(ulpi_dir_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay u_ulpi_nxt_delay (
        .raw(ulpi_nxt),
        .delayed(ulpi_nxt_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay_2 u_rdy0_delay (
        .raw(rdy0),
        .delayed(rdy0_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay_2 u_rdy1_delay (
        .raw(rdy1),
        .delayed(rdy1_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay_2 u_pa6_delay (
        .raw(pa6_pad_level),
        .delayed(pa6_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay_2 u_pb0_delay (
        .raw(pb0_pad_level),
        .delayed(pb0_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay_2 u_pb1_delay (
        .raw(pb1_pad_level),
        .delayed(pb1_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay_2 u_pb2_delay (
        .raw(pb2_pad_level),
        .delayed(pb2_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay_2 u_pb3_delay (
        .raw(pb3_pad_level),
        .delayed(pb3_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay_2 u_pb4_delay (
        .raw(pb4_pad_level),
        .delayed(pb4_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay_2 u_pb5_delay (
        .raw(pb5_pad_level),
        .delayed(pb5_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay_2 u_pb6_delay (
        .raw(pb6_pad_level),
        .delayed(pb6_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay_2 u_pb7_delay (
        .raw(pb7_pad_level),
        .delayed(pb7_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay_2 u_pd0_delay (
        .raw(pd0_pad_level),
        .delayed(pd0_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay_2 u_pd1_delay (
        .raw(pd1_pad_level),
        .delayed(pd1_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay_2 u_pd2_delay (
        .raw(pd2_pad_level),
        .delayed(pd2_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay_2 u_pd3_delay (
        .raw(pd3_pad_level),
        .delayed(pd3_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay_2 u_pd4_delay (
        .raw(pd4_pad_level),
        .delayed(pd4_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay_2 u_pd5_delay (
        .raw(pd5_pad_level),
        .delayed(pd5_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay_2 u_pd6_delay (
        .raw(pd6_pad_level),
        .delayed(pd6_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pin_delay_2 u_pd7_delay (
        .raw(pd7_pad_level),
        .delayed(pd7_delay_delayed)
    );

    softfx2_board_tang_primer_20k_pad u_ulpi_pad (
        .pin(ulpi_data),
        .drive(chip_ulpi_data_out),
        .enable(chip_ulpi_data_oe),
        .level(ulpi_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pb0_pad (
        .pin(pb0),
        .drive(chip_pb_out[0]),
        .enable(chip_pb_oe[0]),
        .level(pb0_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pb1_pad (
        .pin(pb1),
        .drive(chip_pb_out[1]),
        .enable(chip_pb_oe[1]),
        .level(pb1_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pb2_pad (
        .pin(pb2),
        .drive(chip_pb_out[2]),
        .enable(chip_pb_oe[2]),
        .level(pb2_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pb3_pad (
        .pin(pb3),
        .drive(chip_pb_out[3]),
        .enable(chip_pb_oe[3]),
        .level(pb3_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pb4_pad (
        .pin(pb4),
        .drive(chip_pb_out[4]),
        .enable(chip_pb_oe[4]),
        .level(pb4_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pb5_pad (
        .pin(pb5),
        .drive(chip_pb_out[5]),
        .enable(chip_pb_oe[5]),
        .level(pb5_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pb6_pad (
        .pin(pb6),
        .drive(chip_pb_out[6]),
        .enable(chip_pb_oe[6]),
        .level(pb6_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pb7_pad (
        .pin(pb7),
        .drive(chip_pb_out[7]),
        .enable(chip_pb_oe[7]),
        .level(pb7_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pd0_pad (
        .pin(pd0),
        .drive(chip_pd_out[0]),
        .enable(chip_pd_oe[0]),
        .level(pd0_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pd1_pad (
        .pin(pd1),
        .drive(chip_pd_out[1]),
        .enable(chip_pd_oe[1]),
        .level(pd1_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pd2_pad (
        .pin(pd2),
        .drive(chip_pd_out[2]),
        .enable(chip_pd_oe[2]),
        .level(pd2_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pd3_pad (
        .pin(pd3),
        .drive(chip_pd_out[3]),
        .enable(chip_pd_oe[3]),
        .level(pd3_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pd4_pad (
        .pin(pd4),
        .drive(chip_pd_out[4]),
        .enable(chip_pd_oe[4]),
        .level(pd4_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pd5_pad (
        .pin(pd5),
        .drive(chip_pd_out[5]),
        .enable(chip_pd_oe[5]),
        .level(pd5_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pd6_pad (
        .pin(pd6),
        .drive(chip_pd_out[6]),
        .enable(chip_pd_oe[6]),
        .level(pd6_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pd7_pad (
        .pin(pd7),
        .drive(chip_pd_out[7]),
        .enable(chip_pd_oe[7]),
        .level(pd7_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pa0_pad (
        .pin(pa0),
        .drive(chip_pa_out[0]),
        .enable(chip_pa_oe[0]),
        .level(pa0_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pa1_pad (
        .pin(pa1),
        .drive(chip_pa_out[1]),
        .enable(chip_pa_oe[1]),
        .level(pa1_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pa2_pad (
        .pin(pa2),
        .drive(chip_pa_out[2]),
        .enable(chip_pa_oe[2]),
        .level(pa2_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pa3_pad (
        .pin(pa3),
        .drive(chip_pa_out[3]),
        .enable(chip_pa_oe[3]),
        .level(pa3_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pa4_pad (
        .pin(pa4),
        .drive(chip_pa_out[4]),
        .enable(chip_pa_oe[4]),
        .level(pa4_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pa5_pad (
        .pin(pa5),
        .drive(chip_pa_out[5]),
        .enable(chip_pa_oe[5]),
        .level(pa5_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pa6_pad (
        .pin(pa6),
        .drive(chip_pa_out[6]),
        .enable(chip_pa_oe[6]),
        .level(pa6_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_pa7_pad (
        .pin(pa7),
        .drive(chip_pa_out[7]),
        .enable(chip_pa_oe[7]),
        .level(pa7_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_ifclk_pad (
        .pin(ifclk),
        .drive(chip_ifclk_out),
        .enable(chip_ifclk_oe),
        .level(ifclk_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_ctl0_pad (
        .pin(ctl0),
        .drive(chip_ctl_out[0]),
        .enable(chip_ctl_oe[0]),
        .level(ctl0_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_ctl1_pad (
        .pin(ctl1),
        .drive(chip_ctl_out[1]),
        .enable(chip_ctl_oe[1]),
        .level(ctl1_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_ctl2_pad (
        .pin(ctl2),
        .drive(chip_ctl_out[2]),
        .enable(chip_ctl_oe[2]),
        .level(ctl2_pad_level)
    );

    softfx2_board_tang_primer_20k_pad_2 u_clkout_pad (
        .pin(clkout),
        .drive(chip_clkout),
        .enable(chip_clkout_oe),
        .level(clkout_pad_level)
    );

    softfx2_board_tang_primer_20k_synchronizer u_ready (
        .clock(ulpi_clk),
        .raw(start_up_chip_runs),
        .synced(ready_synced)
    );
endmodule

// Pins that the FPGA drives or leaves to others.
module softfx2_board_tang_primer_20k_pad_2 (
    inout  wire pin,
    // On the pins while `enable` is high.
    input  wire drive,
    input  wire enable,
    // What is on the pins, whoever drives them.
    output wire level
);
    assign pin = enable ? drive : 1'bz;
    assign level = pin;
endmodule

// Pins that the FPGA drives or leaves to others.
module softfx2_board_tang_primer_20k_pad (
    inout  wire [7:0] pin,
    // On the pins while `enable` is high.
    input  wire [7:0] drive,
    input  wire enable,
    // What is on the pins, whoever drives them.
    output wire [7:0] level
);
    assign pin = enable ? drive : 8'bz;
    assign level = pin;
endmodule

// The delay line in a pin's I/O cell.
module softfx2_board_tang_primer_20k_pin_delay_2 (
    input  wire raw,
    output wire delayed
);
    IODELAY #(.C_STATIC_DLY(127)) line (
        .DI(raw), .DO(delayed), .SDTAP(1'b0), .SETN(1'b0), .VALUE(1'b0), .DF()
    );
endmodule

// The delay line in a pin's I/O cell.
module softfx2_board_tang_primer_20k_pin_delay (
    input  wire raw,
    output wire delayed
);
    IODELAY #(.C_STATIC_DLY(67)) line (
        .DI(raw), .DO(delayed), .SDTAP(1'b0), .SETN(1'b0), .VALUE(1'b0), .DF()
    );
endmodule

// Resets the PHY for 85 us, and the chip for 85 us more.
//
// A new bitstream does not power-cycle the PHY, so it needs this pulse. The pulse is timed from
// the board's oscillator, because a PHY that supplies the core's clock stops it in reset.
module softfx2_board_tang_primer_20k_start_up #(
    parameter [12:0] WAIT = 13'd0
) (
    // 48 MHz from the oscillator.
    input  wire clock,
    // Asynchronous. While it is low, both are in reset.
    input  wire allowed,
    // Straight from a flip-flop.
    output wire phy_runs,
    // Straight from a flip-flop.
    output wire chip_runs
);
    reg  phy_released = 1'b0;
    reg  chip_released = 1'b0;

    reg  elapsed_restart;
    wire [12:0] elapsed_reading;
    wire allowance_synced;

    assign phy_runs = phy_released;
    assign chip_runs = chip_released;

    always @* begin
        elapsed_restart = 1'b0;
        if (!allowance_synced) elapsed_restart = 1'b1;
        else if (elapsed_reading == WAIT) elapsed_restart = 1'b1;
    end

    always @(posedge clock) begin
        if (!allowance_synced) begin
            phy_released <= 1'b0;
            chip_released <= 1'b0;
        end else if (elapsed_reading == WAIT) begin
            phy_released <= 1'b1;
            chip_released <= phy_released;
        end
    end

    softfx2_board_tang_primer_20k_stopwatch #(
        .TAPS(13'h100D)
    ) u_elapsed (
        .clock(clock),
        .restart(elapsed_restart),
        .counts(!chip_released),
        .reading(elapsed_reading)
    );

    softfx2_board_tang_primer_20k_synchronizer u_allowance (
        .clock(clock),
        .raw(allowed),
        .synced(allowance_synced)
    );
endmodule

// Brings a signal into a clock domain, two edges late.
//
// Each bit resolves by itself, so a vector must be Gray-coded or hold unrelated bits.
module softfx2_board_tang_primer_20k_synchronizer (
    // The clock of the domain that receives the signal.
    input  wire clock,
    // From a pin, or straight from a flip-flop of another domain.
    input  wire raw,
    // Zero until two edges have passed.
    output wire synced
);
    (* async_reg = "true" *) reg sync_first = 1'd0;
    (* async_reg = "true" *) reg sync_second = 1'd0;

    `ifdef SOFTFX2_LATE_SYNCHRONIZERS
    // For simulation: a bit that has just changed is taken a clock late, at random.
    reg raw_before = 1'd0;
    reg [31:0] dice = 32'd0;
    wire taken = raw ^ ((raw ^ raw_before) & dice[0:0]);
    always @(posedge clock) begin
        raw_before <= raw;
        dice <= $random;
    end
    `else
    wire taken = raw;
    `endif

    assign synced = sync_second;
    always @(posedge clock) begin
        sync_first <= taken;
        sync_second <= sync_first;
    end
endmodule

// Counts up to 2^N - 2 as a linear-feedback shift register: one LUT, where a binary counter has
// one or more for each bit.
//
// Its readings are in no numerical order. Compare them for equality, with [`Self::after`].
module softfx2_board_tang_primer_20k_stopwatch #(
    parameter [12:0] TAPS = 13'd0
) (
    // Any clock.
    input  wire clock,
    // Back to the start. It wins over `counts`.
    input  wire restart,
    // This clock is counted.
    input  wire counts,
    // Straight from flip-flops.
    output wire [12:0] reading
);
    // Its feedback is inverted, so that it can start at zero.
    reg  [12:0] state = 13'd0;

    assign reading = state;

    always @(posedge clock) begin
        if (restart) state <= 13'd0;
        else if (counts) state <= {state[11:0], !(^(state & TAPS))};
    end
endmodule

// Makes the chip's clocks from the board's oscillator.
module softfx2_board_tang_primer_20k_pll (
    input  wire oscillator,
    output wire clk60,
    // An eighth of a period before `clk60`, which gives a PHY on this clock its hold time.
    output wire clk60_early,
    output wire clk48,
    // Asynchronous: the outputs have their rates.
    output wire locked
);
    // The PHY supplies the 60 MHz. The VCO runs at 768 MHz.
    assign clk60 = 1'b0;
    assign clk60_early = 1'b0;

    rPLL #(
        .DEVICE("GW2A-18C"), .FCLKIN("27"),
        .IDIV_SEL(8), .FBDIV_SEL(15), .ODIV_SEL(16)
    ) pll (
        .CLKIN(oscillator), .CLKOUT(clk48), .LOCK(locked),
        .CLKFB(1'b0), .RESET(1'b0), .RESET_P(1'b0),
        .IDSEL(6'd0), .FBDSEL(6'd0), .ODSEL(6'd0), .PSDA(4'd0), .DUTYDA(4'd0), .FDLY(4'd0)
    );
endmodule

// Puts a clock on a clock tree.
//
// The chip's is a wire, or else the module that the macro `SOFTFX2_CLOCK_BUFFER` names.
module softfx2_board_tang_primer_20k_clock_buffer (
    // The clock, from logic.
    input  wire raw,
    // The same, on the tree.
    output wire buffered
);
    BUFG buffer (.I(raw), .O(buffered));
endmodule

`default_nettype wire
