// The ULPI link, with a PHY and a packet layer that may do anything.
module proof (input wire clock, input wire dir, input wire nxt);
    wire [7:0] data;
    wire drives, stp;
    softfx2_ulpi_link link (
        .clock(clock), .pins_dir(dir), .pins_nxt(nxt),
        .pins_data_out(data), .pins_data_oe(drives), .pins_stp(stp)
    );

    reg dir_before = 1'b0, stp_before = 1'b0;
    reg waiting = 1'b0;
    reg [7:0] data_before = 8'd0;
    always @(posedge clock) begin
        dir_before <= dir;
        stp_before <= stp;
        data_before <= data;
        waiting <= !dir && !nxt && data != 8'd0;
    end

    // A command is on the bus only in the states that wait for the PHY.
    (* hierconn, init = 3'd0 *) wire [2:0] \link.state ;
    wire is_quiet = \link.state == 3'd0 || \link.state == 3'd3 || \link.state >= 3'd6;

    always @* begin
        assume (clock);
        never_drives_against_dir: assert (!(drives && dir));
        never_drives_in_a_turnaround: assert (!(drives && dir_before));
        is_idle_when_the_bus_returns: assert (!dir_before || (data == 8'd0 && !stp));
        stp_lasts_one_clock: assert (!(stp && stp_before));
        holds_a_byte_until_it_is_taken: assert (!waiting || data == data_before);
        is_idle_between_commands: assert (!is_quiet || data == 8'd0);
    end
endmodule
