// Any one of the four rings, of any shape, with any job on any endpoint in every clock.
module proof (
    input wire clock,
    input wire [1:0] endpoint,
    input wire reset,
    input wire other_is_in,
    input wire [3:0] other_slots
);
    (* anyconst *) reg [1:0] watched;
    (* anyconst *) reg is_in;
    (* anyconst *) reg [2:0] size;
    `include "ring.svh"

    wire is_watched = endpoint == watched;
    wire [13:0] shown;
    softfx2_rings rings (
        .clock(clock),
        .endpoint(endpoint),
        .setup_is_in(is_watched ? is_in : other_is_in),
        .setup_slots(is_watched ? slots : other_slots),
        .moves_reset(reset),
        .state_usb(shown[3:0]),
        .state_cpu(shown[7:4]),
        .state_usb_slot(shown[9:8]),
        .state_cpu_slot(shown[11:10]),
        .state_fifo_slot(shown[13:12])
    );

    reg was_reset = 1'b0;
    always @(posedge clock) if (is_watched && reset) was_reset <= 1'b1;

    (* hierconn *) wire [23:0] \rings.u_states.memory[0] , \rings.u_states.memory[1] ;
    (* hierconn *) wire [23:0] \rings.u_states.memory[2] , \rings.u_states.memory[3] ;
    wire [13:0] stored = watched[1]
        ? (watched[0] ? \rings.u_states.memory[3] : \rings.u_states.memory[2] )
        : (watched[0] ? \rings.u_states.memory[1] : \rings.u_states.memory[0] );
    wire [3:0] usb, cpu;
    wire [1:0] usb_slot, cpu_slot, fifo_slot;
    assign {fifo_slot, cpu_slot, usb_slot, cpu, usb} = stored;
    wire [3:0] fifo = slots & ~usb & ~cpu;

    always @* begin
        assume (size >= 3'd2 && size <= 3'd4);
        jobs_see_what_is_stored: assert (!is_watched || shown == stored);
        if (was_reset) begin
            exactly_one_owner: assert ((usb & cpu) == 4'd0 && ((usb | cpu) & ~slots) == 4'd0);
            each_owner_has_a_run: assert (is_run(usb, usb_slot) && is_run(cpu, cpu_slot) && is_run(fifo, fifo_slot));
            // Each owner's buffers end where those of the owner before it begin.
            runs_are_in_order: assert (
                after(usb_slot, count(usb)) == (is_in ? cpu_slot : fifo_slot)
                && after(cpu_slot, count(cpu)) == (is_in ? fifo_slot : usb_slot));
        end
    end
endmodule
