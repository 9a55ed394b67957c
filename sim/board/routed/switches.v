// Switches IFCLK between every two of its settings, and CLKOUT between its rates, each at many
// phases. Prints the shortest pulse of each clock in ps, and how often one ran at a wrong rate.
`timescale 1ps / 1ps

module pulses (input wire clock);
    time changed = 0, shortest = 1000000;
    integer rises = 0;
    reg level = 1'bx;
    // A change that is undone in the same instant is only the order of a model's statements.
    always @(clock) #1 if (clock !== level) begin
        if ($time > 100000 && $time - changed < shortest) shortest = $time - changed;
        changed = $time;
        level = clock;
        rises = rises + (clock === 1'b1);
    end
endmodule

module bench;
    localparam EXTERNAL_HALF_PS = 10453;
    // Off, 30 MHz unseen, 30 and 48 MHz on the pin in each polarity, and the pin in each.
    localparam [63:0] SETTINGS = 64'h80_83_A3_B3_E3_F3_03_13;

    reg clk60 = 0, clk48 = 0, external = 0;
    reg [7:0] ifconfig = 8'h80, cpucs = 8'h02;
    wire interface_clock, ifclk_out, ifclk_off, clkout;
    always #8333 clk60 = !clk60;
    always #10417 clk48 = !clk48;
    always #(EXTERNAL_HALF_PS) external = !external;

    routed chip (
        .clk60(clk60), .clk48(clk48), .ifclk_in(external), .ifconfig(ifconfig), .cpucs(cpucs),
        .interface_clock(interface_clock), .ifclk_out(ifclk_out), .ifclk_off(ifclk_off),
        .clkout(clkout)
    );

    // Once the pin is let go, its pull-up takes a long time to raise it.
    wire #(50000, 0) has_risen = ifclk_off;
    reg pin = 1;
    always @* if (!ifclk_off) pin = ifclk_out; else if (has_risen) pin = 1;

    pulses inner (interface_clock), outer (pin), cpu (clkout);

    integer wrong = 0, seed = 1, from, to, expected;

    task choose(input integer index);
        begin
            repeat ($random(seed) & 7) @(posedge clk60);
            @(posedge clk60) #3000 ifconfig = SETTINGS[8 * index +: 8];
            cpucs[4:3] = {$random(seed)} % 3;
            #900000 {inner.rises, outer.rises, cpu.rises} = 0;
            #250000 expected = !ifconfig[1] ? 0 : ifconfig[7:6] == 2'b10 ? 7 : 12;
            if (inner.rises < expected - 1 || inner.rises > expected + 1) wrong = wrong + 1;
            if (ifconfig[5] && outer.rises < expected - 1) wrong = wrong + 1;
            if (cpu.rises < (3 << cpucs[4:3]) - 1) wrong = wrong + 1;
        end
    endtask

    initial begin
        repeat (4)
            for (from = 0; from < 8; from = from + 1)
                for (to = 0; to < from; to = to + 1) begin
                    choose(from);
                    choose(to);
                    choose(from);
                end
        $display("%0d %0d %0d %0d", inner.shortest, outer.shortest, cpu.shortest, wrong);
        $finish;
    end
endmodule
