// softfx2 beside a user's slave FIFO logic. It prints PASS or FAIL. From the project's root:
//
//   iverilog -g2005 -o example rtl-out/softfx2.v examples/verilog/*.v && vvp example
//
// There is no USB host here, so the 8051 plays its part, from a ROM on the external bus: it puts a
// packet into EP2, waits for the echo in EP6, and writes that to the external bus to be checked.
// In a real design `ea` is low, and the firmware comes over USB or is built in.

`timescale 1ns / 1ps
`default_nettype none

module example_tb;
    localparam BYTES = 8;
    localparam [8*BYTES-1:0] SENT = 64'h4000_30FF_FFFF_1234;
    localparam [8*BYTES-1:0] EXPECTED = 64'h4001_3100_0000_1235;

    reg clk = 1'b0, clk48 = 1'b0, reset_n = 1'b0;
    always #8.333 clk = !clk;
    always #10.417 clk48 = !clk48;
    initial #200 reset_n = 1'b1;

    // The design: the chip, and the logic that would otherwise be across the circuit board.

    wire ifclk, sloe_n, slrd_n, slwr_n, pktend_n;
    wire [1:0] fifoadr;
    wire [5:0] ctl;
    wire [15:0] fd_from_fx2, fd_to_fx2, addr;
    wire [7:0] data_out;
    wire scl_oe, sda_oe, wr_n;
    reg [7:0] rom [0:511];

    softfx2 fx2 (
        .clk(clk), .clk48(clk48), .clk48_needed(), .reset_n(reset_n),

        // A PHY that never becomes ready.
        .ulpi_dir(1'b1), .ulpi_nxt(1'b0), .ulpi_stp(),
        .ulpi_data_in(8'd0), .ulpi_data_out(), .ulpi_data_oe(),
        .phy_setup_address(6'd0), .phy_setup_value(8'd0),

        // The slave FIFO. Inside one FPGA, FD is two buses and needs no tristate.
        .ifclk_in(1'b1), .ifclk_out(ifclk), .ifclk_oe(),
        .pb_in(fd_to_fx2[7:0]), .pb_out(fd_from_fx2[7:0]), .pb_oe(),
        .pd_in(fd_to_fx2[15:8]), .pd_out(fd_from_fx2[15:8]), .pd_oe(),
        .pa_in({1'b1, pktend_n, fifoadr, 1'b1, sloe_n, 2'b11}), .pa_out(), .pa_oe(),
        .rdy({4'hF, slwr_n, slrd_n}), .ctl_out(ctl), .ctl_oe(),

        // An I2C bus with only its pull-ups.
        .scl_in(!scl_oe), .scl_oe(scl_oe), .sda_in(!sda_oe), .sda_oe(sda_oe),

        .ea(1'b1), .addr(addr), .data_in(rom[addr[8:0]]), .data_out(data_out), .data_oe(),
        .psen_n(), .rd_n(), .wr_n(wr_n), .oe_n(), .cs_n(),

        // Not used.
        .pc_in(8'hFF), .pc_out(), .pc_oe(), .pe_in(8'hFF), .pe_out(), .pe_oe(),
        .rxd0(1'b1), .txd0(), .rxd1(1'b1), .txd1(), .t0(1'b1), .t1(1'b1), .t2(1'b1),
        .int4(1'b0), .int5_n(1'b1), .wakeup(1'b1), .bkpt(), .clkout(), .clkout_oe(),
        .status_addressed(), .status_high_speed(), .status_running()
    );

    fifo_echo echo (
        .ifclk(ifclk), .ep2_has_data(ctl[0]), .ep6_has_room(ctl[1]),
        .fd_from_fx2(fd_from_fx2), .fd_to_fx2(fd_to_fx2), .fifoadr(fifoadr),
        .sloe_n(sloe_n), .slrd_n(slrd_n), .slwr_n(slwr_n), .pktend_n(pktend_n)
    );

    // The firmware, assembled by tasks.

    localparam [15:0] CPUCS = 16'hE600, IFCONFIG = 16'hE601, PINFLAGSAB = 16'hE602;
    localparam [15:0] REVCTL = 16'hE60B, EP6FIFOCFG = 16'hE61A, EP6CS = 16'hE6A5;
    localparam [15:0] EP2BCL = 16'hE691, EP6BCL = 16'hE699;
    localparam [15:0] EP2_BUFFER = 16'hF000, EP6_BUFFER = 16'hF800, RESULT = 16'h8000;

    integer size, i;

    // An instruction of `length` bytes, opcode first.
    task emit(input integer length, input [23:0] code);
        integer left;
        for (left = length; left > 0; left = left - 1) begin
            rom[size] = code[8*left-1 -: 8];
            size = size + 1;
        end
    endtask

    task load(input [15:0] address);
        begin
            emit(3, {8'h90, address});  // MOV DPTR,#address
            emit(1, 8'hE0);             // MOVX A,@DPTR
        end
    endtask

    task store(input [15:0] address);
        begin
            emit(3, {8'h90, address});  // MOV DPTR,#address
            emit(1, 8'hF0);             // MOVX @DPTR,A
        end
    endtask

    task write(input [15:0] address, input [7:0] value);
        begin
            emit(2, {8'h74, value});    // MOV A,#value
            store(address);
        end
    endtask

    initial begin
        for (i = 0; i < 512; i = i + 1) rom[i] = 8'h00;
        size = 0;
        write(CPUCS, 8'h10);            // 48 MHz
        write(REVCTL, 8'h03);           // The CPU may make OUT packets.
        write(PINFLAGSAB, 8'hE8);       // FLAGA is EP2's empty flag, FLAGB is EP6's full flag.
        write(EP6FIFOCFG, 8'h0D);       // AUTOIN, 16 bits
        write(IFCONFIG, 8'hE3);         // Synchronous slave FIFO, with 48 MHz on IFCLK

        for (i = 0; i < BYTES; i = i + 1) write(EP2_BUFFER + i, SENT[8*i +: 8]);
        write(EP2BCL, BYTES);

        load(EP6CS);
        emit(3, 24'h20E2FC);            // JB ACC.2 (EMPTY), back to the MOVX
        write(EP6BCL, 8'd0);            // A second packet turns the window back to the first.
        for (i = 0; i < BYTES; i = i + 1) begin
            load(EP6_BUFFER + i);
            store(RESULT + i);
        end
        emit(2, 16'h80FE);              // SJMP to itself
    end

    // The check.

    reg [8*BYTES-1:0] echoed;

    always @(posedge wr_n)
        if (addr[15:8] == RESULT[15:8]) begin
            echoed[8*addr[7:0] +: 8] = data_out;
            if (addr[7:0] == BYTES - 1) begin
                if (echoed !== EXPECTED) $fatal(1, "FAIL: %h came back, not %h", echoed, EXPECTED);
                $display("PASS: %h came back as %h", SENT, echoed);
                $finish;
            end
        end

    initial #2_000_000 $fatal(1, "FAIL: no echo within 2 ms");
endmodule

`default_nettype wire
