// A logic analyser on the slave FIFO. It takes a command from EP2, and streams the answer into EP6.
//
// A command is one word. Bits 14:0 are the number of 512-byte packets to send. With bit 15 clear
// they hold the probes, at 24 million samples a second. With it set they hold a test pattern, as
// fast as USB takes it. The ports have the FX2's pin names, and the strobes are active low.

`timescale 1ns / 1ps
`default_nettype none

module sampler (
    input  wire ifclk,
    input  wire pa0,        // Low once the firmware has set up the FIFOs.
    input  wire flaga,      // High while EP2 has a word.
    input  wire flagb,      // High while EP6 has room.
    input  wire [15:0] fd_in,
    output wire [15:0] fd_out,
    output wire fd_oe,
    output wire [1:0] fifoadr,
    output wire sloe,
    output wire slrd,
    output wire slwr,

    input  wire [15:0] probes,
    output reg  overrun_n = 1'b1    // For an LED: a sample has found no room.
);
    // FIFOADR settles for a clock before each strobe, as a real FX2 requires.
    localparam [1:0] AWAIT = 2'd0, READ = 2'd1, TURN = 2'd2, STREAM = 2'd3;
    localparam [1:0] EP2 = 2'd0, EP6 = 2'd2;

    reg [1:0] state = AWAIT;
    reg [1:0] ready = 2'd0;
    reg is_test = 1'b0, is_due = 1'b0;
    reg [22:0] words_left = 23'd0;
    reg [15:0] pattern = 16'd1, sampled = 16'd0, sample = 16'd0;

    wire offers = state == STREAM && (is_test || is_due);
    wire writes = offers && flagb;

    assign fifoadr = state[1] ? EP6 : EP2;
    assign sloe = state[1];
    assign slrd = state != READ;
    assign slwr = !offers;  // A full FIFO ignores it, so it need not wait for the flag.
    assign fd_oe = state == STREAM;
    assign fd_out = is_test ? pattern : sample;

    always @(posedge ifclk) begin
        ready <= {ready[0], !pa0};
        {sample, sampled} <= {sampled, probes};
        is_due <= !is_due;
        case (state)
            AWAIT: if (flaga) state <= READ;
            READ: begin
                $display("sampler: %0d packets", fd_in[14:0]);
                {is_test, words_left} <= {fd_in, 8'd0};
                pattern <= 16'd1;
                overrun_n <= 1'b1;
                state <= TURN;
            end
            TURN: state <= words_left == 0 ? AWAIT : STREAM;
            STREAM:
                if (writes) begin
                    pattern <= {1'b0, pattern[15:1]} ^ (pattern[0] ? 16'hB400 : 16'd0);
                    words_left <= words_left - 23'd1;
                    if (words_left == 1) state <= AWAIT;
                end else if (offers && !is_test) overrun_n <= 1'b0;
        endcase
        if (!ready[1]) state <= AWAIT;
    end
endmodule

`default_nettype wire
