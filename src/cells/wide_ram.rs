//! Block RAM that is written a byte at a time, and read four bytes at a time.

use super::kernel::*;

/// 128 bytes, or 32 words, between two clocks.
///
/// In hardware, reading a word while one of its bytes is written gives an undefined value.
#[derive(LogicBlock, Default)]
pub struct WideRam {
    /// The clock of the next three.
    pub write_clock: Signal<In, Clock>,
    /// A byte is written at this edge.
    pub write: Signal<In, Bit>,
    /// A word in bits 6:2, and its byte below.
    pub write_address: Signal<In, Bits<7>>,
    /// The byte.
    pub write_data: Signal<In, Bits<8>>,
    /// The clock of the next three.
    pub read_clock: Signal<In, Clock>,
    /// A word is read at this edge.
    pub read: Signal<In, Bit>,
    /// The word.
    pub read_address: Signal<In, Bits<5>>,
    /// Valid from the clock after a read until the next. Byte 0 is the lowest.
    pub read_data: Signal<Out, Bits<32>>,
    _words: [[u8; 4]; 32],
}

impl Logic for WideRam {
    fn update(&mut self) {
        if self.read_clock.pos_edge() && self.read.val() {
            let word = self._words[self.read_address.val().index()];
            self.read_data.next = u32::from_le_bytes(word).to_bits();
        }
        if self.write_clock.pos_edge() && self.write.val() {
            let address = self.write_address.val().index();
            self._words[address / 4][address % 4] = self.write_data.val().to_u8();
        }
    }

    fn connect(&mut self) {
        self.read_data.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(
            "\
(* no_rw_check, ram_style = \"block\" *) reg [7:0] memory [0:127];
reg [31:0] word = 32'd0;

assign read_data = word;

always @(posedge write_clock)
    if (write) memory[write_address] <= write_data;

always @(posedge read_clock)
    if (read)
        word <= {memory[{read_address, 2'd3}], memory[{read_address, 2'd2}],
                 memory[{read_address, 2'd1}], memory[{read_address, 2'd0}]};

integer i;
initial for (i = 0; i < 128; i = i + 1) memory[i] = 8'h00;
"
            .into(),
        )
    }
}
