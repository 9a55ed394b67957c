//! A reset that asserts at once and releases on a clock.

use super::kernel::*;

/// Carries a reset into a domain whose clock may be stopped.
#[derive(LogicBlock)]
pub struct ResetBridge {
    /// The clock of the domain that is reset.
    pub clock: Signal<In, Clock>,
    /// From a pin, or straight from a flip-flop: any pulse counts.
    pub request: Signal<In, Bit>,
    /// High from power-on or `request` until the second clock edge after `request` has fallen.
    pub reset: Signal<Out, Bit>,
    _first: Bit,
}

impl Default for ResetBridge {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            request: Signal::default(),
            reset: Signal::new_with_default(true),
            _first: true,
        }
    }
}

impl Logic for ResetBridge {
    fn update(&mut self) {
        if self.request.val() {
            self._first = true;
            self.reset.next = true;
        } else if self.clock.pos_edge() {
            self.reset.next = self._first;
            self._first = false;
        }
    }

    fn connect(&mut self) {
        self.reset.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(
            "\
(* async_reg = \"true\" *) reg sync_first = 1'b1;
(* async_reg = \"true\" *) reg sync_second = 1'b1;

assign reset = sync_second;
always @(posedge clock or posedge request)
    if (request) begin
        sync_first <= 1'b1;
        sync_second <= 1'b1;
    end else begin
        sync_first <= 1'b0;
        sync_second <= sync_first;
    end
"
            .into(),
        )
    }
}
