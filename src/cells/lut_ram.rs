//! Small RAM with a combinational read port.

use super::kernel::*;

/// A few words, written at a clock edge and read at any time.
///
/// The read side has no clock, so it may belong to another clock domain, provided that it uses a
/// word only while that word is not being written.
#[derive(LogicBlock)]
pub struct LutRam<T: Synth, const A: usize> {
    /// The clock of the next three.
    pub clock: Signal<In, Clock>,
    /// A word is written at this edge.
    pub write: Signal<In, Bit>,
    /// Its place.
    pub write_address: Signal<In, Bits<A>>,
    /// The word.
    pub write_data: Signal<In, T>,
    /// From any clock domain.
    pub read_address: Signal<In, Bits<A>>,
    /// Follows `read_address` combinationally.
    pub read_data: Signal<Out, T>,
    _words: Vec<T>,
}

impl<T: Synth, const A: usize> Default for LutRam<T, A> {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            write: Signal::default(),
            write_address: Signal::default(),
            write_data: Signal::default(),
            read_address: Signal::default(),
            read_data: Signal::default(),
            _words: vec![T::default(); 1 << A],
        }
    }
}

impl<T: Synth, const A: usize> Logic for LutRam<T, A> {
    fn update(&mut self) {
        if self.clock.pos_edge() && self.write.val() {
            self._words[self.write_address.val().index()] = self.write_data.val();
        }
        self.read_data.next = self._words[self.read_address.val().index()];
    }

    fn connect(&mut self) {
        self.read_data.connect();
    }

    fn hdl(&self) -> Verilog {
        let (width, size) = (T::BITS, self._words.len());
        Verilog::Custom(format!(
            "\
(* ram_style = \"distributed\" *) reg {range}memory [0:{last}];

assign read_data = memory[read_address];
always @(posedge clock)
    if (write) memory[write_address] <= write_data;

integer i;
initial for (i = 0; i < {size}; i = i + 1) memory[i] = {width}'d0;
",
            range = super::kernel::range(width),
            last = size - 1,
        ))
    }
}
