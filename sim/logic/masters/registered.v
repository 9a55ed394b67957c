// Synchronous slave FIFO master on the FX2's IFCLK, with a flip-flop on every pin.
// Copies EP2 to EP6 in bursts, XORed with XOR_MASK.
module registered #(
    parameter integer WIDTH    = 8,  // 8 or 16
    parameter integer XOR_MASK = 0
) (
    input  wire             USB_CLK,
    input  wire             USB_RESET_N,
    inout  wire [WIDTH-1:0] USB_DATA,
    input  wire             USB_EMPTY_N,  // EP2
    input  wire             USB_FULL_N,   // EP6
    output reg  [1:0]       USB_ADDR  = 2'b00,
    output reg              USB_OE_N  = 1'b1,
    output reg              USB_RD_N  = 1'b1,
    output reg              USB_WR_N  = 1'b1,
    output reg              USB_END_N = 1'b1
);
    localparam integer PACKET_BITS = WIDTH == 16 ? 8 : 9;
    localparam [13:0] IDLE_CLOCKS = 14'd15000;  // 312 us
    localparam [2:0] IDLE = 0, RD_ADDR = 1, RD_TURN = 2, READ = 3,
                     WR_ADDR = 4, WR_TURN = 5, WRITE = 6;

    reg [WIDTH-1:0] data_in = 0, data_out = 0;
    reg drive = 0, avail = 0, space = 0, strobed = 0;
    reg [1:0] reset_n = 2'b11;
    reg was_reset = 0;

    assign USB_DATA = drive ? data_out : {WIDTH{1'bz}};

    always @(posedge USB_CLK) begin
        data_in <= USB_DATA;
        avail   <= USB_EMPTY_N;
        space   <= USB_FULL_N;
        strobed <= !USB_RD_N;
        reset_n <= {reset_n[0], USB_RESET_N};
        if (!reset_n[1]) was_reset <= 1;
    end

    reg [2:0] state = IDLE;
    reg [PACKET_BITS-1:0] words = 0;  // in the open EP6 packet
    reg [13:0] quiet = 0;

    wire [WIDTH-1:0] head;
    wire empty, room;
    wire run       = was_reset && reset_n[1];
    wire can_read  = avail && room;
    wire can_write = space && !empty;
    wire flush     = quiet == IDLE_CLOCKS;

    // A burst runs on past empty. A word counts if the strobe and the flag held at the same edge.
    registered_buffer #(.WIDTH(WIDTH)) buffer (
        .clk(USB_CLK), .clear(!run),
        .push(strobed && avail), .tail(data_in), .room(room),
        .pop(state == WRITE && can_write), .head(head), .empty(empty)
    );

    always @(posedge USB_CLK) begin
        USB_RD_N  <= 1;
        USB_WR_N  <= 1;
        USB_END_N <= 1;

        if (avail || !empty || words == 0) quiet <= 0;
        else if (!flush) quiet <= quiet + 1;

        case (state)
            RD_ADDR: begin USB_ADDR <= 2'b00; state <= RD_TURN; end
            RD_TURN: begin USB_OE_N <= 0; state <= READ; end
            READ:    if (can_read) USB_RD_N <= 0; else state <= IDLE;
            WR_ADDR: begin USB_ADDR <= 2'b10; state <= WR_TURN; end
            WR_TURN: begin drive <= 1; state <= WRITE; end
            WRITE:
                if (can_write) begin
                    data_out <= head ^ XOR_MASK[WIDTH-1:0];
                    USB_WR_N <= 0;
                    words    <= words + 1;
                    // EP6 fills only at the end of a packet: stop there until the flag has arrived.
                    if (&words) state <= IDLE;
                end else begin
                    if (flush) begin USB_END_N <= 0; words <= 0; end
                    state <= IDLE;
                end
            default: begin
                USB_OE_N <= 1;
                drive    <= 0;
                if (can_read) state <= RD_ADDR;
                else if (can_write || flush) state <= WR_ADDR;
            end
        endcase

        if (!run) begin
            state <= IDLE;
            words <= 0;
        end
    end
endmodule
