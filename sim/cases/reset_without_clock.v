// Presses the reset button of the shell `SHELL, whose PHY stops the 60 MHz in reset and starts it
// only after the shell has released the chip. Prints each change of what the chip knows of that.
`timescale 1ns / 1ps

module bench;
    localparam PHY_START_NS = 100000;

    reg clk = 0, clk48 = 0, has_started = 0, is_ticking = 0, button_n = 1;
    wire phy_reset_n;
    always #8.333 clk = !clk;
    always #10.417 clk48 = !clk48;
    always @(negedge phy_reset_n) has_started = 0;
    always @(posedge phy_reset_n) #(PHY_START_NS) has_started = 1;
    always @(negedge clk) is_ticking <= has_started;

    `SHELL shell (
`ifdef DIFFERENTIAL
        .oscillator_n(!clk48),
`endif
        .oscillator(clk48), .reset_n(button_n), .ulpi_reset_n(phy_reset_n),
        .ulpi_clk(clk && is_ticking), .ulpi_dir(1'b0), .ulpi_nxt(1'b0)
    );

    initial begin
        @(posedge has_started) #30000 $display("started=%b", shell.u_chip.has_started);
        fork
            forever @(shell.u_chip.has_started) $display("started=%b", shell.u_chip.has_started);
            begin
                button_n = 0;
                #1000 button_n = 1;
                @(posedge has_started) #30000 $finish;
            end
        join
    end
endmodule
