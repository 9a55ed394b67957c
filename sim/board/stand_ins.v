// Behavioural stand-ins for the vendor primitives in the shells.
//
// The module `BOARD has two clocks, 60 and 48 MHz. A PLL works out its rates from its parameters
// and from the board's true oscillator, and hands out the clock of that rate, or none. It locks once
// it has seen its input move, if its VCO is in range. Phases and delays are not modelled.

module stand_in_clock #(parameter real MHZ = 0.0) (input wire running, output wire clock);
    assign clock = running && (MHZ == 60.0 ? `BOARD.clk : MHZ == 48.0 && `BOARD.clk48);
endmodule

module stand_in_lock (input wire reference, input wire can_lock, output wire running, locked);
    reg [9:0] edges = 0;
    always @(posedge reference or negedge can_lock)
        if (!can_lock) edges <= 0;
        else if (!locked) edges <= edges + 1;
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
    // One that expects 60 MHz is behind the PHY's clock.
    localparam real MHZ = CLKIN1_PERIOD == 16.667 ? 60 : `OSCILLATOR_MHZ;
    localparam real VCO = MHZ * CLKFBOUT_MULT_F / DIVCLK_DIVIDE;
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

module rPLL #(parameter DEVICE = "", FCLKIN = "", IDIV_SEL = 0, FBDIV_SEL = 0, ODIV_SEL = 0) (
    input wire CLKIN, CLKFB, RESET, RESET_P,
    input wire [5:0] IDSEL, FBDSEL, ODSEL,
    input wire [3:0] PSDA, DUTYDA, FDLY,
    output wire CLKOUT, LOCK
);
    localparam real COMPARISON = 1.0 * `OSCILLATOR_MHZ / (IDIV_SEL + 1);
    localparam real MHZ = COMPARISON * (FBDIV_SEL + 1);
    wire running;
    wire can_lock = COMPARISON >= 3 && MHZ * ODIV_SEL >= 500 && MHZ * ODIV_SEL <= 1250;
    stand_in_lock lock (CLKIN, can_lock && !RESET && !RESET_P, running, LOCK);
    stand_in_clock #(MHZ) out (running, CLKOUT);
endmodule

module DCCA (input wire CLKI, CE, output wire CLKO);
    assign CLKO = CLKI && CE;
endmodule

module DELAYG #(parameter DEL_MODE = "", DEL_VALUE = 0) (input wire A, output wire Z);
    assign Z = A;
endmodule

module IODELAY #(parameter C_STATIC_DLY = 0) (input wire DI, SDTAP, SETN, VALUE, output wire DO, DF);
    assign DO = DI;
endmodule

module BB (inout wire B, input wire I, T, output wire O);
    assign B = T ? 1'bz : I;
    assign O = B;
endmodule
