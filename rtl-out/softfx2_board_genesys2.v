// softfx2 on the board `genesys2` (xc7k325tffg900-2). The top module is `softfx2_board_genesys2`.
//
// Written by `softfx2 generate` from the board file. Change that, not this file.
// It needs constraints/genesys2.xdc, and softfx2.v with these macros defined:
// SOFTFX2_CLOCK_BUFFER=softfx2_board_genesys2_clock_buffer
//
// SPDX-License-Identifier: MIT OR Apache-2.0

`timescale 1ns / 1ps
`default_nettype none

module softfx2_board_genesys2 (
    input  wire oscillator,
    input  wire oscillator_n,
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
    input  wire rdy0,
    input  wire rdy1,
    inout  wire ctl0,
    inout  wire ctl1,
    inout  wire ctl2,
    inout  wire ifclk,
    inout  wire clkout,
    input  wire wakeup,
    inout  wire pa0,
    inout  wire pa1,
    inout  wire pa2,
    inout  wire pa3,
    inout  wire pa4,
    inout  wire pa5,
    inout  wire pa6,
    inout  wire pa7,
    input  wire rxd0,
    output wire txd0,
    input  wire reset_n,
    output wire led_ready,
    output wire led_addressed,
    output wire led_high_speed,
    output wire led_running
);
    wire oscillator_pair_single;
    wire pll_clk60;
    wire pll_clk60_early;
    wire pll_clk48;
    wire pll_locked;
    wire phy_clock_aligned;
    wire phy_clock_locked;
    wire relock_reset;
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
    wire ctl0_pad_level;
    wire ctl1_pad_level;
    wire ctl2_pad_level;
    wire ifclk_pad_level;
    wire clkout_pad_level;
    wire pa0_pad_level;
    wire pa1_pad_level;
    wire pa2_pad_level;
    wire pa3_pad_level;
    wire pa4_pad_level;
    wire pa5_pad_level;
    wire pa6_pad_level;
    wire pa7_pad_level;
    wire ready_synced;

    assign ulpi_stp = chip_ulpi_stp;
    assign ulpi_reset_n = start_up_phy_runs;
    assign txd0 = chip_txd0;
    assign led_ready = ready_synced && (start_up_chip_runs && phy_clock_locked);
    assign led_addressed = chip_status_addressed;
    assign led_high_speed = chip_status_high_speed;
    assign led_running = chip_status_running;

    softfx2_board_genesys2_differential_input u_oscillator_pair (
        .positive(oscillator),
        .negative(oscillator_n),
        .single(oscillator_pair_single)
    );

    softfx2_board_genesys2_pll u_pll (
        .oscillator(oscillator_pair_single),
        .clk60(pll_clk60),
        .clk60_early(pll_clk60_early),
        .clk48(pll_clk48),
        .locked(pll_locked)
    );

    softfx2_board_genesys2_clock_aligner u_phy_clock (
        .raw(ulpi_clk),
        .reset(relock_reset || !start_up_phy_runs),
        .aligned(phy_clock_aligned),
        .locked(phy_clock_locked)
    );

    softfx2_board_genesys2_relock u_relock (
        .clock(pll_clk48),
        .locked(phy_clock_locked),
        .reset(relock_reset)
    );

    softfx2_board_genesys2_start_up #(
        .WAIT(13'hA99)
    ) u_start_up (
        .clock(pll_clk48),
        .allowed(pll_locked && reset_n),
        .phy_runs(start_up_phy_runs),
        .chip_runs(start_up_chip_runs)
    );

    softfx2 u_chip (
        .clk(phy_clock_aligned),
        .clk48(pll_clk48),
        .clk48_needed(chip_clk48_needed),
        .reset_n(start_up_chip_runs && phy_clock_locked),
        .ulpi_data_in(ulpi_pad_level),
        .ulpi_data_out(chip_ulpi_data_out),
        .ulpi_data_oe(chip_ulpi_data_oe),
        .ulpi_dir(ulpi_dir),
        .ulpi_nxt(ulpi_nxt),
        .ulpi_stp(chip_ulpi_stp),
        .phy_setup_address(6'd0),
        .phy_setup_value(8'd0),
        .pa_in({pa7_pad_level, pa6_pad_level, pa5_pad_level, pa4_pad_level, pa3_pad_level, pa2_pad_level,
                pa1_pad_level, pa0_pad_level}),
        .pa_out(chip_pa_out),
        .pa_oe(chip_pa_oe),
        .pb_in({pb7_pad_level, pb6_pad_level, pb5_pad_level, pb4_pad_level, pb3_pad_level, pb2_pad_level,
                pb1_pad_level, pb0_pad_level}),
        .pb_out(chip_pb_out),
        .pb_oe(chip_pb_oe),
        .pc_in({chip_pc_out[7] || !chip_pc_oe[7], chip_pc_out[6] || !chip_pc_oe[6], chip_pc_out[5]
                || !chip_pc_oe[5], chip_pc_out[4] || !chip_pc_oe[4], chip_pc_out[3] || !chip_pc_oe[3],
                chip_pc_out[2] || !chip_pc_oe[2], chip_pc_out[1] || !chip_pc_oe[1], chip_pc_out[0]
                || !chip_pc_oe[0]}),
        .pc_out(chip_pc_out),
        .pc_oe(chip_pc_oe),
        .pd_in({pd7_pad_level, pd6_pad_level, pd5_pad_level, pd4_pad_level, pd3_pad_level, pd2_pad_level,
                pd1_pad_level, pd0_pad_level}),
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
        .rdy({4'hF, rdy1, rdy0}),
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

    softfx2_board_genesys2_pad u_ulpi_pad (
        .pin(ulpi_data),
        .drive(chip_ulpi_data_out),
        .enable(chip_ulpi_data_oe),
        .level(ulpi_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pb0_pad (
        .pin(pb0),
        .drive(chip_pb_out[0]),
        .enable(chip_pb_oe[0]),
        .level(pb0_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pb1_pad (
        .pin(pb1),
        .drive(chip_pb_out[1]),
        .enable(chip_pb_oe[1]),
        .level(pb1_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pb2_pad (
        .pin(pb2),
        .drive(chip_pb_out[2]),
        .enable(chip_pb_oe[2]),
        .level(pb2_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pb3_pad (
        .pin(pb3),
        .drive(chip_pb_out[3]),
        .enable(chip_pb_oe[3]),
        .level(pb3_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pb4_pad (
        .pin(pb4),
        .drive(chip_pb_out[4]),
        .enable(chip_pb_oe[4]),
        .level(pb4_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pb5_pad (
        .pin(pb5),
        .drive(chip_pb_out[5]),
        .enable(chip_pb_oe[5]),
        .level(pb5_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pb6_pad (
        .pin(pb6),
        .drive(chip_pb_out[6]),
        .enable(chip_pb_oe[6]),
        .level(pb6_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pb7_pad (
        .pin(pb7),
        .drive(chip_pb_out[7]),
        .enable(chip_pb_oe[7]),
        .level(pb7_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pd0_pad (
        .pin(pd0),
        .drive(chip_pd_out[0]),
        .enable(chip_pd_oe[0]),
        .level(pd0_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pd1_pad (
        .pin(pd1),
        .drive(chip_pd_out[1]),
        .enable(chip_pd_oe[1]),
        .level(pd1_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pd2_pad (
        .pin(pd2),
        .drive(chip_pd_out[2]),
        .enable(chip_pd_oe[2]),
        .level(pd2_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pd3_pad (
        .pin(pd3),
        .drive(chip_pd_out[3]),
        .enable(chip_pd_oe[3]),
        .level(pd3_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pd4_pad (
        .pin(pd4),
        .drive(chip_pd_out[4]),
        .enable(chip_pd_oe[4]),
        .level(pd4_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pd5_pad (
        .pin(pd5),
        .drive(chip_pd_out[5]),
        .enable(chip_pd_oe[5]),
        .level(pd5_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pd6_pad (
        .pin(pd6),
        .drive(chip_pd_out[6]),
        .enable(chip_pd_oe[6]),
        .level(pd6_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pd7_pad (
        .pin(pd7),
        .drive(chip_pd_out[7]),
        .enable(chip_pd_oe[7]),
        .level(pd7_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_ctl0_pad (
        .pin(ctl0),
        .drive(chip_ctl_out[0]),
        .enable(chip_ctl_oe[0]),
        .level(ctl0_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_ctl1_pad (
        .pin(ctl1),
        .drive(chip_ctl_out[1]),
        .enable(chip_ctl_oe[1]),
        .level(ctl1_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_ctl2_pad (
        .pin(ctl2),
        .drive(chip_ctl_out[2]),
        .enable(chip_ctl_oe[2]),
        .level(ctl2_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_ifclk_pad (
        .pin(ifclk),
        .drive(chip_ifclk_out),
        .enable(chip_ifclk_oe),
        .level(ifclk_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_clkout_pad (
        .pin(clkout),
        .drive(chip_clkout),
        .enable(chip_clkout_oe),
        .level(clkout_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pa0_pad (
        .pin(pa0),
        .drive(chip_pa_out[0]),
        .enable(chip_pa_oe[0]),
        .level(pa0_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pa1_pad (
        .pin(pa1),
        .drive(chip_pa_out[1]),
        .enable(chip_pa_oe[1]),
        .level(pa1_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pa2_pad (
        .pin(pa2),
        .drive(chip_pa_out[2]),
        .enable(chip_pa_oe[2]),
        .level(pa2_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pa3_pad (
        .pin(pa3),
        .drive(chip_pa_out[3]),
        .enable(chip_pa_oe[3]),
        .level(pa3_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pa4_pad (
        .pin(pa4),
        .drive(chip_pa_out[4]),
        .enable(chip_pa_oe[4]),
        .level(pa4_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pa5_pad (
        .pin(pa5),
        .drive(chip_pa_out[5]),
        .enable(chip_pa_oe[5]),
        .level(pa5_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pa6_pad (
        .pin(pa6),
        .drive(chip_pa_out[6]),
        .enable(chip_pa_oe[6]),
        .level(pa6_pad_level)
    );

    softfx2_board_genesys2_pad_2 u_pa7_pad (
        .pin(pa7),
        .drive(chip_pa_out[7]),
        .enable(chip_pa_oe[7]),
        .level(pa7_pad_level)
    );

    softfx2_board_genesys2_synchronizer u_ready (
        .clock(phy_clock_aligned),
        .raw(start_up_chip_runs),
        .synced(ready_synced)
    );
endmodule

// Pins that the FPGA drives or leaves to others.
module softfx2_board_genesys2_pad_2 (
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
module softfx2_board_genesys2_pad (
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

// Resets the PHY for 85 us, and the chip for 85 us more.
//
// A new bitstream does not power-cycle the PHY, so it needs this pulse. The pulse is timed from
// the board's oscillator, because a PHY that supplies the core's clock stops it in reset.
module softfx2_board_genesys2_start_up #(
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

    softfx2_board_genesys2_stopwatch #(
        .TAPS(13'h100D)
    ) u_elapsed (
        .clock(clock),
        .restart(elapsed_restart),
        .counts(!chip_released),
        .reading(elapsed_reading)
    );

    softfx2_board_genesys2_synchronizer u_allowance (
        .clock(clock),
        .raw(allowed),
        .synced(allowance_synced)
    );
endmodule

// Counts up to 2^N - 2 as a linear-feedback shift register: one LUT, where a binary counter has
// one or more for each bit.
//
// Its readings are in no numerical order. Compare them for equality, with [`Self::after`].
module softfx2_board_genesys2_stopwatch #(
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

// Resets a PLL for 21 us in every 683 us until it has locked.
//
// A PLL that has lost its input must be reset once that is back, and nothing says when a PHY that
// has been reset starts its clock again.
module softfx2_board_genesys2_relock (
    // 48 MHz from the oscillator.
    input  wire clock,
    // Asynchronous.
    input  wire locked,
    // Straight from a flip-flop.
    output wire reset
);
    reg  [14:0] unlocked_for = 15'd0;
    reg  resetting = 1'b0;

    wire lock_synced;

    assign reset = resetting;

    always @(posedge clock) begin
        resetting <= &unlocked_for[14:10];
        unlocked_for <= unlocked_for + 15'd1;
        if (lock_synced && !resetting) unlocked_for <= 15'd0;
    end

    softfx2_board_genesys2_synchronizer u_lock (
        .clock(clock),
        .raw(locked),
        .synced(lock_synced)
    );
endmodule

// Brings a signal into a clock domain, two edges late.
//
// Each bit resolves by itself, so a vector must be Gray-coded or hold unrelated bits.
module softfx2_board_genesys2_synchronizer (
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

// Takes the clock tree's delay out of the PHY's 60 MHz.
module softfx2_board_genesys2_clock_aligner (
    input  wire raw,
    input  wire reset,
    output wire aligned,
    // Asynchronous: `aligned` has its rate and its phase.
    output wire locked
);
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
endmodule

// Makes the chip's clocks from the board's oscillator.
module softfx2_board_genesys2_pll (
    input  wire oscillator,
    output wire clk60,
    // An eighth of a period before `clk60`, which gives a PHY on this clock its hold time.
    output wire clk60_early,
    output wire clk48,
    // Asynchronous: the outputs have their rates.
    output wire locked
);
    wire feedback, unbuffered60, unbuffered60_early, unbuffered48;

    MMCME2_BASE #(
        .CLKIN1_PERIOD(5.000), .DIVCLK_DIVIDE(1), .CLKFBOUT_MULT_F(6.0),
        .CLKOUT1_DIVIDE(20),
        .CLKOUT2_DIVIDE(20), .CLKOUT2_PHASE(-45.0),
        .CLKOUT3_DIVIDE(25)
    ) mmcm (
        .CLKIN1(oscillator), .CLKFBIN(feedback), .CLKFBOUT(feedback), .LOCKED(locked),
        .CLKOUT1(unbuffered60), .CLKOUT2(unbuffered60_early), .CLKOUT3(unbuffered48),
        .RST(1'b0), .PWRDWN(1'b0)
    );
    BUFG buffer60 (.I(unbuffered60), .O(clk60));
    BUFG buffer60_early (.I(unbuffered60_early), .O(clk60_early));
    BUFG buffer48 (.I(unbuffered48), .O(clk48));
endmodule

// An input buffer for a differential clock.
module softfx2_board_genesys2_differential_input (
    input  wire positive,
    input  wire negative,
    output wire single
);
    IBUFDS buffer (.I(positive), .IB(negative), .O(single));
endmodule

// Puts a clock on a clock tree.
//
// The chip's is a wire, or else the module that the macro `SOFTFX2_CLOCK_BUFFER` names.
module softfx2_board_genesys2_clock_buffer (
    // The clock, from logic.
    input  wire raw,
    // The same, on the tree.
    output wire buffered
);
    BUFG buffer (.I(raw), .O(buffered));
endmodule

`default_nettype wire
