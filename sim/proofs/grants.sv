// EP2's buffers on their way round both clock domains, as an IN endpoint with AUTOIN: granted through
// the mailbox, filled in the FIFO, and reported back. At each step either clock, both or neither may
// have an edge. The scheduler's part is played by `choice`, which may wait for any time.
module proof (
    input wire core_clock,
    input wire interface_clock,
    input wire [1:0] choice,
    input wire write,
    input wire is_last
);
    localparam [3:0] IDLE = 4'd0, GRANT_JOB = 4'd2, RESET = 4'd4, PACKET = 4'd7, REPORT = 4'd8;
    localparam [3:0] NOTHING = 4'd0, THRESHOLD = 4'd1, GRANT = 4'd2;

    (* anyconst *) reg [2:0] size;
    `include "ring.svh"

    reg started = 1'b0;
    always @(posedge core_clock) started <= 1'b1;

    wire [3:0] waiting, kind, delivered, usb, cpu, to_grant, fifo_owns;
    wire [1:0] usb_slot, cpu_slot, fifo_slot, slot, delivered_slot, open_slot;
    wire has_report, is_open, is_moving, reset, from_usb, from_cpu, from_fifo, grants;
    wire [3:0] job = !started ? RESET
        : choice == 2'd1 && waiting == NOTHING ? GRANT_JOB
        : choice == 2'd2 && has_report ? REPORT
        : choice == 2'd3 ? PACKET : IDLE;

    softfx2_job_rules rules (
        .job_task(job), .job_endpoint(2'd0), .setup_is_in(1'b1), .setup_auto_commits(1'b1),
        .ring_usb(usb), .ring_cpu(cpu), .ring_to_grant(to_grant),
        .ring_usb_slot(usb_slot), .ring_cpu_slot(cpu_slot), .ring_fifo_slot(fifo_slot),
        .locks_cleared(4'd0), .report_closed(1'b1), .message(kind),
        .moves_is_moving(is_moving), .moves_reset(reset), .moves_slot(slot), .moves_grants(grants),
        .moves_from_usb(from_usb), .moves_from_cpu(from_cpu), .moves_from_fifo(from_fifo)
    );
    softfx2_rings rings (
        .clock(core_clock), .endpoint(2'd0), .setup_is_in(1'b1), .setup_slots(slots), .fifo(fifo_owns),
        .state_usb(usb), .state_cpu(cpu), .state_to_grant(to_grant),
        .state_usb_slot(usb_slot), .state_cpu_slot(cpu_slot), .state_fifo_slot(fifo_slot),
        .moves_is_moving(is_moving), .moves_reset(reset), .moves_slot(slot), .moves_grants(grants),
        .moves_from_usb(from_usb), .moves_from_cpu(from_cpu), .moves_from_fifo(from_fifo),
        .moves_is_locked(1'b0)
    );
    softfx2_mailbox mailbox (
        .clock(core_clock), .message_kind(kind), .message_slot(slot), .waiting(waiting),
        .interface_clock(interface_clock), .postpone(1'b0),
        .delivered_kind(delivered), .delivered_slot(delivered_slot)
    );
    // A packet may end at any word.
    softfx2_fifo #(.ENDPOINT(2'd0), .POSSIBLE_SLOTS(4'hF)) fifo (
        .clock(interface_clock), .setups_valid(4'hF), .setups_is_in(4'hF), .locks_locked(4'd0),
        .message_kind(delivered), .message_endpoint(2'd0), .message_slot(delivered_slot),
        .access_endpoint(2'd0), .access_write(write), .step_closes_if_moved(is_last),
        .step_closes_anyway(1'b0), .place_is_open(is_open), .place_slot(open_slot)
    );
    // Only the words that close a buffer are reported here. `overflow.sv` has the others.
    softfx2_report_queue queue (
        .interface_clock(interface_clock), .report_moved(write && is_open && is_last),
        .report_committed(1'b0), .report_answered(1'b0),
        .events_stepped(1'b0), .events_interrupted(1'b0), .events_finished(1'b0),
        .clock(core_clock), .has_report(has_report), .pop(job == REPORT)
    );

    // Registers inside the blocks. Naming one here replaces its attributes, so its zero is repeated.
    (* hierconn, init = 4'd0 *) wire [3:0] \fifo.granted ;
    `include "mailbox.svh"
    `include "queue.svh"

    wire [3:0] in_fifo = \fifo.granted | (is_open ? 4'd1 << open_slot : 4'd0);
    wire in_mailbox = delivery_is_due && \mailbox.letter_kind == GRANT;
    // Round the ring from the FIFO's oldest buffer: reported, in the FIFO, in the mailbox, to be granted.
    wire [1:0] first_in_fifo = after(fifo_slot, in_queue);
    wire [1:0] first_in_mailbox = after(first_in_fifo, count(in_fifo));
    wire [1:0] first_to_grant = after(first_in_mailbox, in_mailbox);

    always @* begin
        assume (size >= 3'd2 && size <= 3'd4);
        if (started) begin
            the_fifo_fills_only_what_it_owns: assert ((in_fifo & ~fifo_owns) == 4'd0);
            each_buffer_is_in_one_place: assert (
                5'd0 + in_queue + count(in_fifo) + in_mailbox + count(to_grant) == count(fifo_owns));
            buffers_keep_their_order: assert (
                is_run(in_fifo, first_in_fifo) && (!is_open || open_slot == first_in_fifo)
                && (!in_mailbox || \mailbox.letter_slot == first_in_mailbox)
                && is_run(to_grant, first_to_grant));
            the_ring_is_whole: assert (
                cpu == 4'd0 && cpu_slot == fifo_slot && fifo_slot < size
                && is_run(usb, usb_slot) && after(usb_slot, count(usb)) == fifo_slot);
        end else begin
            starts_empty: assert (in_queue == 4'd0 && in_fifo == 4'd0 && toggles == 6'd0);
        end
        only_grants_are_sent: assert (\mailbox.letter_kind <= GRANT);
        an_idle_fifo_opens_before_the_next_grant: assert (
            is_open || in_fifo == 4'd0 || (count(in_fifo) == 3'd1 && fronts[3:2] == 2'd0));
    end
endmodule
