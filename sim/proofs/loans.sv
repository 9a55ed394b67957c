// A double-buffered IN endpoint's buffers on their way round both clock domains: lent through the
// mailbox, filled in the queue, and returned through the journal. Either clock may tick or stop at
// any step. The ledger's part is played by the wires below, which may wait for any time.
module proof (
    input wire core_clock, input wire interface_clock,
    input wire strobe, input wire may_lend, input wire may_replay, input wire sent
);
    localparam [3:0] NOTHING = 4'd0, LEND = 4'd1;
    localparam [2:0] BUFFERS = 3'd2;

    reg started = 1'b0;
    always @(posedge core_clock) started <= 1'b1;

    wire can_lend, has_lent, is_free, is_empty, closed, returned;
    wire [2:0] usb_count, cpu_count, bus_count;
    wire [3:0] delivered;
    wire [1:0] bytes;
    wire lends = started && can_lend && is_free && may_lend;
    wire replays = !is_empty && may_replay;

    softfx2_ring ring (
        .clock(core_clock), .setup_valid(1'b1), .setup_is_in(1'b1), .setup_last_slot(2'd1),
        .selected(1'b1), .flushing(1'b0), .moves_reset(!started), .moves_void(1'b0), .moves_lend(lends),
        .moves_from_interface(replays && returned), .moves_from_cpu(replays && returned), .moves_from_usb(sent),
        .state_can_lend(can_lend), .state_has_lent(has_lent),
        .state_usb_count(usb_count), .state_cpu_count(cpu_count), .state_interface_count(bus_count)
    );
    softfx2_mailbox mailbox (
        .clock(core_clock), .message_kind(lends ? LEND : NOTHING), .is_free(is_free), .withdraw(1'b0),
        .interface_clock(interface_clock), .delivered_kind(delivered)
    );
    // Packets of one byte make the quickest round.
    softfx2_queue queue (
        .clock(interface_clock), .reset(1'b0), .setup_valid(1'b1), .setup_is_in(1'b1), .setup_last_slot(2'd1),
        .setup_automatic(1'b1), .setup_packet_length(11'd0 + 1'b1), .setup_wide(1'b0), .setup_is_large(1'b0),
        .message_kind(delivered), .is_addressed(1'b1), .strobe(strobe), .packet_end(1'b0),
        .entry_bytes(bytes), .entry_closed(closed)
    );
    softfx2_journal journal (
        .interface_clock(interface_clock), .entry_bytes(bytes), .entry_closed(closed),
        .entry_committed(1'b0), .entry_answered(1'b0),
        .events_stepped(1'b0), .events_interrupted(1'b0), .events_finished(1'b0),
        .clock(core_clock), .is_empty(is_empty), .oldest_closed(returned), .pop(replays)
    );

    (* hierconn *) wire [2:0] \ring.lent ;
    (* hierconn *) wire [2:0] \queue.owned ;

    always @* if (started) begin
        counts_add_up: assert (5'd0 + usb_count + cpu_count + bus_count == BUFFERS);
        lends_only_what_it_has: assert (\ring.lent <= bus_count);
        queue_has_only_what_was_lent: assert (\queue.owned <= \ring.lent );
        returns_only_what_was_lent: assert (is_empty || !returned || has_lent);
    end
endmodule
