// For Yosys's techmap: a flip-flop takes its input at each step at which its clock is high. Free
// clock inputs then give every order of edges, coinciding ones included.
module \$dff (CLK, D, Q);
    parameter WIDTH = 1;
    parameter CLK_POLARITY = 1'b1;
    input wire CLK;
    input wire [WIDTH-1:0] D;
    output wire [WIDTH-1:0] Q;

    \$ff #(.WIDTH(WIDTH)) _TECHMAP_REPLACE_ (.D(CLK ? D : Q), .Q(Q));
endmodule
