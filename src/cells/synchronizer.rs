//! Two flip-flops against metastability.

use super::kernel::*;

/// Brings a signal into a clock domain, two edges late.
///
/// Each bit resolves by itself, so a vector must be Gray-coded or hold unrelated bits.
#[derive(LogicBlock, Default)]
pub struct Synchronizer<T: Synth> {
    /// The clock of the domain that receives the signal.
    pub clock: Signal<In, Clock>,
    /// From a pin, or straight from a flip-flop of another domain.
    pub raw: Signal<In, T>,
    /// Zero until two edges have passed.
    pub synced: Signal<Out, T>,
    _first: T,
}

impl<T: Synth> Logic for Synchronizer<T> {
    fn update(&mut self) {
        if self.clock.pos_edge() {
            self.synced.next = self._first;
            self._first = self.raw.val();
        }
    }

    fn connect(&mut self) {
        self.synced.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(format!(
            "\
(* async_reg = \"true\" *) reg {range}sync_first = {width}'d0;
(* async_reg = \"true\" *) reg {range}sync_second = {width}'d0;

`ifdef SOFTFX2_LATE_SYNCHRONIZERS
// For simulation: a bit that has just changed is taken a clock late, at random.
reg {range}raw_before = {width}'d0;
reg [31:0] dice = 32'd0;
wire {range}taken = raw ^ ((raw ^ raw_before) & dice[{top}:0]);
always @(posedge clock) begin
    raw_before <= raw;
    dice <= $random;
end
`else
wire {range}taken = raw;
`endif

assign synced = sync_second;
always @(posedge clock) begin
    sync_first <= taken;
    sync_second <= sync_first;
end
",
            range = super::kernel::range(T::BITS),
            width = T::BITS,
            top = T::BITS - 1,
        ))
    }
}
