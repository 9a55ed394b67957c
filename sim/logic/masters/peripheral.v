// A GPIF peripheral: a synchronous FIFO of 256 words that XORs each one with A55A.
module peripheral (
    input         ck,
    inout  [15:0] dq,
    input         we_b,  // store dq at this edge
    input         re_b,  // move the next word to the output register at this edge
    input         g_b,   // drive the output register onto dq
    output        has_data,
    output        has_room
);
    reg [15:0] ram [0:255];
    reg [15:0] q = 0;
    reg [8:0] wp = 0, rp = 0;

    integer n;
    initial for (n = 0; n < 256; n = n + 1) ram[n] = 0;

    assign has_data = wp != rp;
    assign has_room = wp != (rp ^ 9'h100);
    assign dq = g_b ? 16'bz : q;

    always @(posedge ck) begin
        if (!we_b && has_room) begin
            ram[wp[7:0]] <= dq ^ 16'hA55A;
            wp <= wp + 1;
        end
        if (!re_b && has_data) begin
            q <= ram[rp[7:0]];
            rp <= rp + 1;
        end
    end
endmodule
