// The queue of reports never fills, whatever the master does and whatever else the scheduler serves.
//
// A step is one core clock. Each source of work is held to its rate by an account: it earns so much
// in each step, up to a cap, and pays `JOB` for each of the core's clocks that it takes.
module proof (
    input wire clock,
    input wire interface_clock,
    input wire reset,
    input wire access,
    input wire ends_packet,
    input wire packet
);
    localparam [15:0] JOB = 700;
    // IFCLK is at most 48.3 MHz, and any edge may make a report.
    localparam [15:0] EDGE_RATE = 564, EDGE_CAP = JOB - 1;
    // A MOVX takes ten clocks. One that ends a packet makes two jobs, and holds the CPU for ten more.
    localparam [15:0] ACCESS_RATE = JOB / 7, ACCESS_CAP = 2 * JOB;
    // The shortest transaction of USB takes over 20 clocks.
    localparam [15:0] PACKET_RATE = JOB / 20, PACKET_CAP = JOB;

    wire has_report, pop, takes_packet, finishes_end, answered;
    reg is_waiting = 1'b0, is_ending = 1'b0;
    softfx2_report_queue queue (
        .interface_clock(interface_clock),
        .clock(clock), .has_report(has_report), .pop(pop), .oldest_answered(answered)
    );
    softfx2_scheduler scheduler (
        .clock(clock), .reset(reset), .is_firmwares_turn(access),
        .packet_is_waiting(is_waiting), .takes_packet(takes_packet),
        .is_ending(is_ending), .finishes_end(finishes_end),
        .has_report(has_report), .pop(pop), .oldest_answered(answered)
    );

    reg [15:0] edges = EDGE_CAP, accesses = ACCESS_CAP, packets = PACKET_CAP;
    wire [15:0] edge_cost = interface_clock ? JOB : 0;
    wire [15:0] access_cost = !access ? 0 : ends_packet ? 2 * JOB : JOB;
    wire [15:0] packet_cost = packet ? JOB : 0;

    function automatic [15:0] capped(input [15:0] value, input [15:0] cap);
        capped = value > cap ? cap : value;
    endfunction

    always @(posedge clock) begin
        edges <= capped(edges + EDGE_RATE - edge_cost, EDGE_CAP);
        accesses <= capped(accesses + ACCESS_RATE - access_cost, ACCESS_CAP);
        packets <= capped(packets + PACKET_RATE - packet_cost, PACKET_CAP);
        is_waiting <= packet || (is_waiting && !takes_packet);
        is_ending <= !reset && ((access && ends_packet) || (is_ending && !finishes_end));
    end

    (* hierconn, init = 1'b0 *) wire \scheduler.has_answer ;
    `include "queue.svh"

    // The work that is waiting, and all that could come at once. It grows only while the core is idle,
    // when three reports at most are on their way to it.
    wire [15:0] work = JOB * (16'd0 + in_queue + is_waiting + is_ending) + edges + accesses + packets;

    always @* begin
        assume (clock);
        assume (edges + EDGE_RATE >= edge_cost);
        assume (accesses + ACCESS_RATE >= access_cost);
        assume (packets + PACKET_RATE >= packet_cost);
        the_queue_never_fills: assert (in_queue <= 4'd8);
        work_is_bounded: assert (work <= 5 * JOB + EDGE_CAP + ACCESS_CAP + PACKET_CAP);
        accounts_keep_their_caps: assert (edges <= EDGE_CAP && accesses <= ACCESS_CAP && packets <= PACKET_CAP);
        a_report_shows_within_two_clocks: assert (in_queue - sampled <= 4'd1 && sampled - visible <= 4'd1);
        an_answer_has_its_question: assert (!\scheduler.has_answer || is_ending);
    end
endmodule
