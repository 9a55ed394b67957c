// The 32-word show-ahead FIFO of registered.v.
module registered_buffer #(
    parameter integer WIDTH = 8
) (
    input  wire             clk,
    input  wire             clear,
    input  wire             push,
    input  wire [WIDTH-1:0] tail,
    output wire             room,  // for one more word, besides two already on their way
    input  wire             pop,
    output wire [WIDTH-1:0] head,
    output wire             empty
);
    reg [WIDTH-1:0] memory[0:31];
    reg [5:0] pushed = 0, popped = 0;
    wire [5:0] level = pushed - popped;

    integer i;
    initial for (i = 0; i < 32; i = i + 1) memory[i] = 0;

    assign head  = memory[popped[4:0]];
    assign empty = level == 0;
    assign room  = level <= 29;

    always @(posedge clk) begin
        if (push) begin
            memory[pushed[4:0]] <= tail;
            pushed <= pushed + 1;
        end
        if (pop) popped <= popped + 1;
        if (clear) begin
            pushed <= 0;
            popped <= 0;
        end
    end
endmodule
