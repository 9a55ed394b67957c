// The reports in the instance `queue`: all of them, and those that each stage of its synchroniser shows.
(* hierconn, init = 4'd0 *) wire [3:0] \queue.written , \queue.popped ;
(* hierconn, init = 4'd0 *) wire [3:0] \queue.u_written_sync.sync_first , \queue.u_written_sync.sync_second ;

function automatic [3:0] binary(input [3:0] gray);
    binary = gray ^ (gray >> 1) ^ (gray >> 2) ^ (gray >> 3);
endfunction

wire [3:0] in_queue = binary(\queue.written ) - binary(\queue.popped );
wire [3:0] sampled = binary(\queue.u_written_sync.sync_first ) - binary(\queue.popped );
wire [3:0] visible = binary(\queue.u_written_sync.sync_second ) - binary(\queue.popped );

always @* the_pointer_crosses_in_order: assert (visible <= sampled && sampled <= in_queue);
