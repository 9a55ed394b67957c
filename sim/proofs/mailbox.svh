// What holds of the instance `mailbox` as long as nothing is sent into a full one.
(* hierconn, init = 1'b0 *) wire \mailbox.sent , \mailbox.taken ;
(* hierconn, init = 1'b0 *) wire \mailbox.u_sent_sync.sync_first , \mailbox.u_sent_sync.sync_second ;
(* hierconn, init = 1'b0 *) wire \mailbox.u_taken_sync.sync_first , \mailbox.u_taken_sync.sync_second ;
(* hierconn, init = 4'd0 *) wire [3:0] \mailbox.letter_kind ;
(* hierconn, init = 2'd0 *) wire [1:0] \mailbox.letter_slot ;

wire [5:0] toggles = {
    \mailbox.sent , \mailbox.u_sent_sync.sync_first , \mailbox.u_sent_sync.sync_second ,
    \mailbox.taken , \mailbox.u_taken_sync.sync_first , \mailbox.u_taken_sync.sync_second
};
wire [4:0] fronts = toggles[5:1] ^ toggles[4:0];
wire delivery_is_due = \mailbox.sent != \mailbox.taken ;

always @* begin
    one_toggle_is_under_way: assert ((fronts & (fronts - 5'd1)) == 5'd0);
    a_toggle_has_its_letter: assert (fronts == 5'd0 || \mailbox.letter_kind != 4'd0);
end
