// No message is sent into a full mailbox, whatever firmware, USB, the GPIF and the master do. This is
// the whole buffer manager. A step is one core clock, in which the slower IFCLK has one edge or none.
module proof (input wire clock, input wire interface_clock, input wire postpone);
    wire [3:0] kind, waiting, job, grant;
    wire [1:0] endpoint;
    wire is_granting;
    softfx2_dispatcher dispatcher (
        .clock(clock), .crossing_in_mailbox(waiting), .message_kind(kind),
        .job_task(job), .job_endpoint(endpoint), .backlog_is_granting(is_granting), .grant_kind(grant)
    );
    softfx2_job_pipeline pipeline (
        .clock(clock),
        .job_task(job), .job_endpoint(endpoint), .backlog_is_granting(is_granting), .grant_kind(grant)
    );
    softfx2_mailbox mailbox (
        .clock(clock), .message_kind(kind), .waiting(waiting),
        .interface_clock(interface_clock), .postpone(postpone)
    );
    `include "mailbox.svh"

    always @* begin
        assume (clock);
        nothing_is_sent_into_a_full_mailbox: assert (kind == 4'd0 || fronts == 5'd0);
        no_grant_is_dropped: assert (grant == 4'd0 || kind == grant);
    end
endmodule
