// Behavioural stand-ins for the vendor primitives in the shells.
//
// The simulation has two clocks, 60 and 48 MHz. A PLL works out its rates from its parameters and
// from the board's true oscillator, and hands out the clock of that rate, or none. It locks once it
// has seen its input move, if its VCO is in range. Phases are not modelled.

module stand_in_clock #(parameter real MHZ = 0.0) (input wire running, output wire clock);
    assign clock = running && (MHZ == 60.0 ? softfx2.clk : MHZ == 48.0 && softfx2.clk48);
endmodule

module stand_in_lock (input wire reference, input wire can_lock, output wire running, locked);
    reg [9:0] edges = 0;
    always @(posedge reference) if (can_lock && !locked) edges <= edges + 1;
    assign running = edges > 10'd100;
    assign locked = &edges;
endmodule

module EHXPLLL #(
    parameter CLKI_DIV = 1, CLKFB_DIV = 1, FEEDBK_PATH = "",
    parameter CLKOP_ENABLE = "", CLKOP_DIV = 1, CLKOP_CPHASE = 0,
    parameter CLKOS_ENABLE = "", CLKOS_DIV = 1, CLKOS_CPHASE = 0,
    parameter CLKOS2_ENABLE = "", CLKOS2_DIV = 1, CLKOS2_CPHASE = 0
) (
    input wire CLKI, CLKFB, RST, STDBY, PLLWAKESYNC,
    input wire PHASESEL0, PHASESEL1, PHASEDIR, PHASESTEP, PHASELOADREG,
    input wire ENCLKOP, ENCLKOS, ENCLKOS2, ENCLKOS3,
    output wire CLKOP, CLKOS, CLKOS2, LOCK
);
    localparam real VCO = 1.0 * `OSCILLATOR_MHZ * CLKFB_DIV * CLKOP_DIV / CLKI_DIV;
    wire running;
    wire can_lock = VCO >= 400 && VCO <= 800 && FEEDBK_PATH == "CLKOP" && !RST && !STDBY;
    stand_in_lock lock (CLKI, can_lock, running, LOCK);
    stand_in_clock #(VCO / CLKOP_DIV) p (running && CLKOP_ENABLE == "ENABLED", CLKOP);
    stand_in_clock #(VCO / CLKOS_DIV) s (running && CLKOS_ENABLE == "ENABLED", CLKOS);
    stand_in_clock #(VCO / CLKOS2_DIV) s2 (running && CLKOS2_ENABLE == "ENABLED", CLKOS2);
endmodule

module MMCME2_BASE #(
    parameter real CLKIN1_PERIOD = 0.0, CLKFBOUT_MULT_F = 0.0, CLKOUT2_PHASE = 0.0,
    parameter DIVCLK_DIVIDE = 1, CLKOUT1_DIVIDE = 1, CLKOUT2_DIVIDE = 1, CLKOUT3_DIVIDE = 1
) (
    input wire CLKIN1, CLKFBIN, RST, PWRDWN,
    output wire CLKFBOUT, CLKOUT1, CLKOUT2, CLKOUT3, LOCKED
);
    localparam real VCO = `OSCILLATOR_MHZ * CLKFBOUT_MULT_F / DIVCLK_DIVIDE;
    wire running;
    assign CLKFBOUT = 1'b1;
    wire can_lock = VCO >= 600 && VCO <= 1200 && CLKFBIN && !RST && !PWRDWN;
    stand_in_lock lock (CLKIN1, can_lock, running, LOCKED);
    stand_in_clock #(VCO / CLKOUT1_DIVIDE) out1 (running, CLKOUT1);
    stand_in_clock #(VCO / CLKOUT2_DIVIDE) out2 (running, CLKOUT2);
    stand_in_clock #(VCO / CLKOUT3_DIVIDE) out3 (running, CLKOUT3);
endmodule

module ODDRX1F (input wire SCLK, RST, D0, D1, output wire Q);
    assign Q = !RST && (SCLK ? D0 : D1);
endmodule

module BUFG (input wire I, output wire O);
    assign O = I;
endmodule

module IBUFDS (input wire I, IB, output wire O);
    assign O = I && !IB;
endmodule
