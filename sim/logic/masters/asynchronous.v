// Asynchronous 8-bit slave FIFO master on a 37 MHz clock of its own, in Verilog-1995.
// Copies EP2 to EP6 a byte at a time, XORed with 5A and A5 in turn.
module asynchronous (Clock, nReset, Bus, nEmpty, nFull, Addr, nOE, nRD, nWR, nEnd);
   parameter TIMEOUT = 14'd11500;       // 311 us

   input        Clock;
   input        nReset;
   inout  [7:0] Bus;
   input        nEmpty;                 // EP2
   input        nFull;                  // EP6
   output [1:0] Addr;
   output       nOE, nRD, nWR, nEnd;

   reg [1:0]  Addr;
   reg        nOE, nRD, nWR, nEnd;
   reg [1:0]  ResetSync, EmptySync, FullSync;
   reg        WasReset, Drive, Holding;
   reg        Reading, Writing, Ending;
   reg [2:0]  Step;
   reg [7:0]  Data;
   reg [8:0]  Count;                    // bytes in the open EP6 packet
   reg [13:0] Timer;

   initial begin
      Addr = 2'b00;
      nOE = 1; nRD = 1; nWR = 1; nEnd = 1;
      ResetSync = 2'b11; EmptySync = 0; FullSync = 0;
      WasReset = 0; Drive = 0; Holding = 0;
      Reading = 0; Writing = 0; Ending = 0;
      Step = 0; Data = 0; Count = 0; Timer = 0;
   end

   wire Run     = WasReset & ResetSync[1];
   wire DoRead  = !Holding & EmptySync[1];
   wire DoWrite = Holding & FullSync[1];
   wire DoEnd   = !Holding & !EmptySync[1] & (Timer == TIMEOUT);

   assign Bus = Drive ? Data : 8'bz;

   always @(posedge Clock) begin
      ResetSync <= {ResetSync[0], nReset};
      EmptySync <= {EmptySync[0], nEmpty};
      FullSync  <= {FullSync[0], nFull};
      if (!ResetSync[1]) WasReset <= 1;

      if (EmptySync[1] || Holding || Count == 0) Timer <= 0;
      else if (Timer != TIMEOUT) Timer <= Timer + 1;
   end

   // An access takes eight clocks, with the strobe low for three. Accesses to EP2 and EP6
   // alternate, so an endpoint's flag has 240 ns to settle before it is sampled again.
   always @(posedge Clock)
      if (!Run) begin
         nOE <= 1; nRD <= 1; nWR <= 1; nEnd <= 1;
         Drive <= 0; Holding <= 0; Step <= 0; Count <= 0;
      end else begin
         Step <= Step + 1;
         case (Step)
            0: begin
               Reading <= DoRead;
               Writing <= DoWrite;
               Ending  <= DoEnd;
               if (DoRead) Addr <= 2'b00;
               else if (DoWrite || DoEnd) Addr <= 2'b10;
               else Step <= 0;
            end
            1: begin
               nOE   <= !Reading;
               Drive <= Writing;
            end
            2: begin
               nRD  <= !Reading;
               nWR  <= !Writing;
               nEnd <= !Ending;
            end
            5: begin
               nRD <= 1; nWR <= 1; nEnd <= 1;
               Holding <= Reading;
               if (Reading) Data <= Bus ^ (Count[0] ? 8'hA5 : 8'h5A);
               if (Writing) Count <= Count + 1;
               if (Ending) Count <= 0;
            end
            6: begin
               nOE   <= 1;
               Drive <= 0;
            end
            default: ;
         endcase
      end
endmodule
