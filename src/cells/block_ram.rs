//! Byte-wide true dual-port RAM.

use std::fmt::Write;

use super::kernel::*;

/// The bytes that one `initial` sets.
const PAGE: usize = 256;

/// One port of a block RAM.
#[derive(LogicInterface, Default)]
pub struct RamPort<const A: usize> {
    /// This port's clock.
    pub clock: Signal<In, Clock>,
    /// The port reads or writes at this edge.
    pub enable: Signal<In, Bit>,
    /// With `enable`: write rather than read.
    pub write: Signal<In, Bit>,
    /// Taken with `enable`.
    pub address: Signal<In, Bits<A>>,
    /// Taken with `write`.
    pub write_data: Signal<In, Bits<8>>,
    /// Valid from the clock after a read until the next read.
    pub read_data: Signal<Out, Bits<8>>,
}

impl<const A: usize> RamPort<A> {
    fn acts(&self) -> bool {
        self.clock.pos_edge() && self.enable.val()
    }
}

/// Bytes behind two independent ports, in the form that synthesis maps to block RAM.
///
/// In hardware, reading a byte while the other port writes it gives an undefined value.
#[derive(LogicBlock)]
pub struct BlockRam<const A: usize> {
    /// One port.
    pub a: RamPort<A>,
    /// The other, which may have another clock.
    pub b: RamPort<A>,
    _bytes: Vec<u8>,
}

impl<const A: usize> BlockRam<A> {
    /// A RAM that starts with `content` from address 0, and zeros after it.
    pub fn new(content: &[u8]) -> Self {
        assert!(content.len() <= 1 << A, "the content is larger than the RAM");
        let mut bytes = content.to_vec();
        bytes.resize(1 << A, 0);
        Self { a: RamPort::default(), b: RamPort::default(), _bytes: bytes }
    }

    /// In pages, as Yosys takes a time that grows with the square of a process's length.
    fn initial_content(&self) -> String {
        let mut text = String::from("integer i;\n");
        for (start, page) in (0..).step_by(PAGE).zip(self._bytes.chunks(PAGE)) {
            let end = start + page.len();
            let clear = format!("for (i = {start}; i < {end}; i = i + 1) memory[i] = 8'h00;");
            let content: String = ((start..).zip(page).filter(|(_, byte)| **byte != 0))
                .map(|(address, byte)| format!("    memory[{A}'h{address:x}] = 8'h{byte:02x};\n"))
                .collect();
            let _ = match content.is_empty() {
                true => writeln!(text, "initial {clear}"),
                false => writeln!(text, "initial begin\n    {clear}\n{content}end"),
            };
        }
        text
    }
}

impl<const A: usize> Default for BlockRam<A> {
    fn default() -> Self {
        Self::new(&[])
    }
}

impl<const A: usize> Logic for BlockRam<A> {
    fn update(&mut self) {
        for port in [&mut self.a, &mut self.b] {
            if port.acts() && !port.write.val() {
                port.read_data.next = self._bytes[port.address.val().index()].to_bits();
            }
        }
        for port in [&self.a, &self.b] {
            if port.acts() && port.write.val() {
                self._bytes[port.address.val().index()] = port.write_data.val().to_u8();
            }
        }
    }

    fn connect(&mut self) {
        self.a.read_data.connect();
        self.b.read_data.connect();
    }

    fn hdl(&self) -> Verilog {
        let size = self._bytes.len();
        let mut body = format!(
            "\
// Each port has its own process, as the true dual-port templates of all vendors require.
/* verilator lint_off MULTIDRIVEN */
(* no_rw_check, ram_style = \"block\" *) reg [7:0] memory [0:{last}];
/* verilator lint_on MULTIDRIVEN */
",
            last = size - 1
        );
        for port in ["a", "b"] {
            let _ = write!(
                body,
                "
reg [7:0] {port}_byte;
assign {port}_read_data = {port}_byte;
always @(posedge {port}_clock)
    if ({port}_enable) begin
        if ({port}_write) memory[{port}_address] <= {port}_write_data;
        else {port}_byte <= memory[{port}_address];
    end
"
            );
        }
        body += "\ninitial a_byte = 8'h00;\ninitial b_byte = 8'h00;\n";
        let initial = self.initial_content();
        body += &match self._bytes.iter().all(|&byte| byte == 0) {
            true => format!(
                "\n// An FPGA clears its block RAM by itself, and Yosys takes a millisecond for each \
                 byte.\n`ifndef SYNTHESIS\n{initial}`endif\n"
            ),
            false => format!("\n{initial}"),
        };
        Verilog::Custom(body)
    }
}
