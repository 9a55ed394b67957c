`include "last.vh"

module bridge #(parameter DEPTH = 0, parameter TABLE = "") (
    input sys_clk, adc_clk, usb_clk, enable,
    output [15:0] usb_data,
    input [1:0] usb_flags, keys,
    output [2:0] mode,
    output debug, led
);
    reg [7:0] sine [0:1];
    initial $readmemh(TABLE, sine);
    assign usb_data = `LAST + sine[1];
    assign mode = ~{keys, enable && `FAST};
    assign {debug, led} = usb_flags;
endmodule
