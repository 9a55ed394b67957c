// A user's logic on the slave FIFO: it moves 16-bit words from EP2 to EP6, and adds 1 to each.
//
// FIFOADR settles for a clock before each strobe, as a real FX2 requires. So the same logic runs
// beside the chip and beside softfx2. Strobes are active low, as they are after reset.

`timescale 1ns / 1ps
`default_nettype none

module fifo_echo (
    input  wire ifclk,
    input  wire ep2_has_data,
    input  wire ep6_has_room,
    input  wire [15:0] fd_from_fx2,
    output reg  [15:0] fd_to_fx2 = 16'd0,
    output wire [1:0] fifoadr,
    output wire sloe_n,
    output wire slrd_n,
    output wire slwr_n,
    output wire pktend_n
);
    localparam [1:0] SELECT_EP2 = 2'd0, READ = 2'd1, SELECT_EP6 = 2'd2, WRITE = 2'd3;
    localparam [1:0] EP2 = 2'd0, EP6 = 2'd2;

    reg [1:0] state = SELECT_EP2;
    wire at_ep2 = state == SELECT_EP2 || state == READ;

    assign fifoadr = at_ep2 ? EP2 : EP6;
    assign sloe_n = !at_ep2;
    assign slrd_n = state != READ;
    assign slwr_n = state != WRITE;
    // The last word that is waiting ends a packet.
    assign pktend_n = !(state == WRITE && !ep2_has_data);

    always @(posedge ifclk)
        case (state)
            SELECT_EP2: if (ep2_has_data && ep6_has_room) state <= READ;
            READ: begin
                fd_to_fx2 <= fd_from_fx2 + 16'd1;
                state <= SELECT_EP6;
            end
            SELECT_EP6: state <= WRITE;
            WRITE: state <= SELECT_EP2;
        endcase
endmodule

`default_nettype wire
