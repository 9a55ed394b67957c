// Boots the SIE twice beside a PHY that ignores the bus in reset, and then holds `dir` for
// START_NS. Prints each reset and each register write. The PHY's RX CMD is always STATUS.
`timescale 1ns / 1ps

module bench;
    parameter START_NS = 0;
    parameter [7:0] STATUS = 8'h0D;

    reg clock = 0, chip_reset = 1, phy_reset = 1, dir = 0, nxt = 0;
    wire [7:0] data;
    always #8.333 clock = !clock;

    softfx2_sie sie (
        .clock(clock), .reset(chip_reset), .connect(1'b1),
        .ulpi_data_in(STATUS), .ulpi_data_out(data), .ulpi_dir(dir), .ulpi_nxt(nxt),
        .ulpi_setup_address(6'h39), .ulpi_setup_value(8'h06),
        .no_chirp(1'b0), .signal_resume(1'b0), .test(3'd0), .address(7'd0), .byte_(8'd0),
        .offer_exists(1'b0), .offer_isochronous(1'b0), .offer_stalled(1'b0), .offer_ready(1'b0),
        .offer_last(1'b0), .offer_toggle(1'b0), .offer_space(2'd0), .offer_address(16'd0),
        .offer_length(11'd0), .isochronous_pid(4'd0)
    );

    // A write is a command, a value and a stop.
    reg [1:0] step = 0;
    reg [5:0] register;
    always @(posedge clock) begin
        step <= phy_reset || dir || (step == 0 && !data[7]) ? 0 : step + 1;
        nxt <= !phy_reset && !dir && (step == 0 ? data[7] : step == 1);
        if (step == 1) register <= data[5:0];
        if (step == 2) $display("%h=%h", register, data);
    end

    initial begin
        repeat (2) begin
            $display("reset");
            {phy_reset, chip_reset} = 2'b11;
            #2000 @(negedge clock) {phy_reset, dir} = 2'b01;
            #2000 @(negedge clock) chip_reset = 0;
            #(START_NS) @(negedge clock) dir = 0;
            #30000;
        end
        $finish;
    end
endmodule
