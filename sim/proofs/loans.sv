// An IN endpoint's buffers on their way round both clock domains: lent through the mailbox, filled
// in the queue, and returned through the journal. At each step either clock, both or neither may
// have an edge. The ledger's part is played by the wires below, which may wait for any time.
module proof (
    input wire core_clock, input wire interface_clock,
    input wire strobe, input wire may_lend, input wire may_replay, input wire sent
);
    localparam [3:0] NOTHING = 4'd0, LEND = 4'd1;
    (* anyconst *) reg [1:0] last_slot;

    reg started = 1'b0;
    always @(posedge core_clock) started <= 1'b1;

    wire can_lend, is_free, is_empty, closed;
    wire [2:0] usb_count, cpu_count, bus_count;
    wire [3:0] delivered;
    wire [1:0] bytes;
    wire lends = started && can_lend && is_free && may_lend;
    wire replays = !is_empty && may_replay;

    softfx2_ring ring (
        .clock(core_clock), .setup_valid(1'b1), .setup_is_in(1'b1), .setup_last_slot(last_slot),
        .selected(1'b1), .flushing(1'b0), .moves_reset(!started), .moves_lend(lends),
        .moves_from_interface(replays), .moves_from_cpu(replays), .moves_from_usb(sent),
        .state_can_lend(can_lend),
        .state_usb_count(usb_count), .state_cpu_count(cpu_count), .state_interface_count(bus_count)
    );
    softfx2_mailbox mailbox (
        .clock(core_clock), .message_kind(lends ? LEND : NOTHING), .is_free(is_free), .withdraw(1'b0),
        .interface_clock(interface_clock), .delivered_kind(delivered)
    );
    // Packets are one byte long, so that each journal entry returns a buffer.
    softfx2_queue queue (
        .clock(interface_clock), .reset(1'b0), .setup_valid(1'b1), .setup_is_in(1'b1),
        .setup_last_slot(last_slot), .setup_automatic(1'b1), .setup_packet_length(11'd1), .setup_wide(1'b0),
        .message_kind(delivered), .is_addressed(1'b1), .strobe(strobe), .packet_end(1'b0),
        .entry_bytes(bytes), .entry_closed(closed)
    );
    softfx2_journal journal (
        .interface_clock(interface_clock), .entry_bytes(bytes), .entry_closed(closed),
        .entry_committed(1'b0), .entry_answered(1'b0),
        .events_stepped(1'b0), .events_interrupted(1'b0), .events_finished(1'b0),
        .clock(core_clock), .is_empty(is_empty), .pop(replays)
    );

    // Registers inside the blocks. Naming one here replaces its attributes, so its zero is repeated.
    (* hierconn, init = 3'd0 *) wire [2:0] \ring.lent , \queue.head , \queue.tail ;
    (* hierconn, init = 11'd0 *) wire [10:0] \queue.reach ;
    (* hierconn, init = 1'b0 *) wire \queue.begun , \mailbox.sent , \mailbox.noticed , \mailbox.taken ;
    (* hierconn, init = 1'b0 *) wire \mailbox.u_sent_sync.sync_first , \mailbox.u_sent_sync.sync_second ;
    (* hierconn, init = 1'b0 *) wire \mailbox.u_taken_sync.sync_first , \mailbox.u_taken_sync.sync_second ;
    (* hierconn, init = 4'd0 *) wire [3:0] \mailbox.letter_kind , \mailbox.arrived ;
    (* hierconn, init = 4'd0 *) wire [3:0] \journal.written , \journal.replayed ;
    (* hierconn, init = 4'd0 *) wire [3:0] \journal.u_written_sync.sync_first , \journal.u_written_sync.sync_second ;

    function automatic [3:0] binary(input [3:0] gray);
        binary = gray ^ (gray >> 1) ^ (gray >> 2) ^ (gray >> 3);
    endfunction

    wire [6:0] toggles = {
        \mailbox.sent , \mailbox.u_sent_sync.sync_first , \mailbox.u_sent_sync.sync_second ,
        \mailbox.noticed , \mailbox.taken , \mailbox.u_taken_sync.sync_first , \mailbox.u_taken_sync.sync_second
    };
    wire [5:0] fronts = toggles[6:1] ^ toggles[5:0];
    wire in_mailbox = \mailbox.sent != \mailbox.taken ;
    wire [2:0] in_queue = \queue.tail - \queue.head ;
    wire [3:0] in_journal = binary(\journal.written ) - binary(\journal.replayed );
    wire [3:0] sampled = binary(\journal.u_written_sync.sync_first ) - binary(\journal.replayed );
    wire [3:0] visible = binary(\journal.u_written_sync.sync_second ) - binary(\journal.replayed );

    always @* begin
        if (started) begin
            counts_add_up: assert (5'd0 + usb_count + cpu_count + bus_count == 5'd1 + last_slot);
        end else begin
            starts_empty: assert (\ring.lent == 3'd0);
        end
        lends_only_what_it_has: assert (\ring.lent <= bus_count);
        each_loan_is_in_one_place: assert (5'd0 + in_mailbox + in_queue + in_journal == \ring.lent );

        one_toggle_is_under_way: assert ((fronts & (fronts - 6'd1)) == 6'd0);
        the_letter_stands_still: assert (is_free || \mailbox.letter_kind == LEND);
        a_message_arrives_once: assert (\mailbox.arrived == (\mailbox.noticed != \mailbox.taken ? LEND : NOTHING));
        the_pointer_crosses_in_order: assert (visible <= sampled && sampled <= in_journal);
        each_entry_closes_a_buffer: assert (!\queue.begun && (in_queue == 3'd0 || \queue.reach == 11'd1));
    end
endmodule
