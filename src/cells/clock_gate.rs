//! Starts and stops a clock without shortening a pulse.

use super::kernel::*;

/// One leg of a clock selector.
///
/// The gate moves only while the clock is low. A clock that has stopped can never close its own
/// gate, which is what `force_shut` is for.
#[derive(LogicBlock, Default)]
pub struct ClockGate {
    pub clock: Signal<In, Clock>,
    /// From any domain. The gate follows it two falling edges later.
    pub enable: Signal<In, Bit>,
    /// Closes the gate at once. Use it only on a clock that is not running.
    pub force_shut: Signal<In, Bit>,
    /// The gate is open.
    pub open: Signal<Out, Bit>,
    /// The clock while the gate is open, otherwise low.
    pub gated: Signal<Out, Bit>,
    _first: Bit,
}

impl Logic for ClockGate {
    fn update(&mut self) {
        if self.force_shut.val() {
            self._first = false;
            self.open.next = false;
        } else if self.clock.neg_edge() {
            self.open.next = self._first;
            self._first = self.enable.val();
        }
        self.gated.next = self.clock.val().clk && self.open.val();
    }

    fn connect(&mut self) {
        self.open.connect();
        self.gated.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(
            "\
(* async_reg = \"true\" *) reg sync_first = 1'b0;
(* async_reg = \"true\" *) reg sync_second = 1'b0;

assign open = sync_second;
assign gated = clock & sync_second;
always @(negedge clock or posedge force_shut)
    if (force_shut) begin
        sync_first <= 1'b0;
        sync_second <= 1'b0;
    end else begin
        sync_first <= enable;
        sync_second <= sync_first;
    end
"
            .into(),
        )
    }
}
