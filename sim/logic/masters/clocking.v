// Synchronous slave FIFO master that supplies IFCLK. Copies EP2 to EP6 a word at a time, XORed
// with A55A. Strobes and flags are active high, and the flags follow the address.

// The module cannot take the file's name, which is a SystemVerilog keyword.
/* verilator lint_off DECLFILENAME */
module clocking_master (
    input  wire        i_clk,
    input  wire        i_rst_n,
    input  wire        i_enable,
    output wire        o_fx_clk,
    input  wire [15:0] i_fx_data,
    output reg  [15:0] o_fx_data = 16'd0,
    output reg         o_fx_drive = 1'b0,
    input  wire        i_fx_empty,
    input  wire        i_fx_full,
    output reg  [1:0]  o_fx_sel = 2'b00,
    output reg         o_fx_oe = 1'b0,
    output reg         o_fx_read = 1'b0,
    output reg         o_fx_write = 1'b0,
    output reg         o_fx_commit = 1'b0,
    output wire        o_led
);
  localparam [13:0] c_timeout = 14'd14500;  // 302 us at 48 MHz, 362 us at 40
  localparam [2:0] s_sel_out = 3'd0, s_poll = 3'd1, s_take = 3'd2,
                   s_sel_in = 3'd3, s_put = 3'd4, s_hold = 3'd5;

  reg [2:0]  r_state = s_sel_out;
  reg [7:0]  r_count = 8'd0;  // words in the open EP6 packet
  reg [13:0] r_timer = 14'd0;
  reg [1:0]  r_rst_n = 2'b11;
  reg        r_armed = 1'b0;

  wire w_run = r_armed & r_rst_n[1];
  wire w_flush = r_timer == c_timeout;

  // The pins must change 4.5 to 8 ns after this clock does.
  assign o_fx_clk = i_clk;
  assign o_led = w_run;

  always @(posedge i_clk) begin
    r_rst_n <= {r_rst_n[0], i_rst_n};
    if (!r_rst_n[1]) r_armed <= 1'b1;

    o_fx_oe     <= 1'b0;
    o_fx_read   <= 1'b0;
    o_fx_write  <= 1'b0;
    o_fx_commit <= 1'b0;

    if (!w_run) begin
      r_state    <= s_sel_out;
      r_count    <= 8'd0;
      o_fx_drive <= 1'b0;
    end else begin
      case (r_state)
        s_sel_out: begin
          o_fx_sel   <= 2'b00;
          o_fx_drive <= 1'b0;
          r_timer    <= 14'd0;
          if (i_enable) r_state <= s_poll;
        end
        s_poll:
          if (!i_fx_empty) begin
            o_fx_oe   <= 1'b1;
            o_fx_read <= 1'b1;
            r_timer   <= 14'd0;
            r_state   <= s_take;
          end else if (w_flush) r_state <= s_sel_in;
          else if (r_count != 8'd0) r_timer <= r_timer + 14'd1;
        s_take: begin
          o_fx_data <= i_fx_data ^ 16'hA55A;
          r_state   <= s_sel_in;
        end
        s_sel_in: begin
          o_fx_sel   <= 2'b10;
          o_fx_drive <= !w_flush;
          r_state    <= s_put;
        end
        s_put:
          if (!i_fx_full) begin
            o_fx_write  <= !w_flush;
            o_fx_commit <= w_flush;
            r_count     <= w_flush ? 8'd0 : r_count + 8'd1;
            r_state     <= s_hold;
          end
        // The FX2 takes the strobe at this edge; address and data stay for one more clock.
        s_hold:  r_state <= s_sel_out;
        default: r_state <= s_sel_out;
      endcase
    end
  end
endmodule
