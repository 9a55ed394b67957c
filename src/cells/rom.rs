//! Synchronous read-only memory.

use std::fmt::Write;

use super::kernel::*;

/// A table, in the form that synthesis maps to block RAM.
#[derive(LogicBlock)]
pub struct Rom<T: Synth, const A: usize> {
    /// The clock of the reads.
    pub clock: Signal<In, Clock>,
    /// The table is read at this edge.
    pub enable: Signal<In, Bit>,
    /// Taken with `enable`.
    pub address: Signal<In, Bits<A>>,
    /// Valid from the clock after a read until the next read.
    pub data: Signal<Out, T>,
    _words: Vec<T>,
}

impl<T: Synth, const A: usize> Rom<T, A> {
    /// A table that holds `words` from address 0, and zeros after them.
    pub fn new(mut words: Vec<T>) -> Self {
        assert!(words.len() <= 1 << A, "the content is larger than the ROM");
        words.resize(1 << A, T::default());
        Self {
            clock: Signal::default(),
            enable: Signal::default(),
            address: Signal::default(),
            data: Signal::default(),
            _words: words,
        }
    }
}

impl<T: Synth, const A: usize> Default for Rom<T, A> {
    fn default() -> Self {
        Self::new(Vec::new())
    }
}

impl<T: Synth, const A: usize> Logic for Rom<T, A> {
    fn update(&mut self) {
        if self.clock.pos_edge() && self.enable.val() {
            self.data.next = self._words[self.address.val().index()];
        }
    }

    fn connect(&mut self) {
        self.data.connect();
    }

    fn hdl(&self) -> Verilog {
        let (width, size) = (T::BITS, self._words.len());
        let mut body = format!(
            "\
(* rom_style = \"block\" *) reg {range}memory [0:{last}];
reg {range}word;

assign data = word;
always @(posedge clock)
    if (enable) word <= memory[address];

integer i;
initial begin
    word = {width}'d0;
    for (i = 0; i < {size}; i = i + 1) memory[i] = {width}'d0;
",
            range = super::kernel::range(width),
            last = size - 1,
        );
        for (address, word) in self._words.iter().enumerate() {
            if *word != T::default() {
                let _ = writeln!(body, "    memory[{A}'h{address:x}] = {:x};", word.verilog());
            }
        }
        Verilog::Custom(body + "end\n")
    }
}
