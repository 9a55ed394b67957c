//! Starts and stops a clock without shortening a pulse.
//!
//! The gate is an AND, which adds no event to a simulation and which timing tools see through. It
//! is safe only if `open` reaches it after the falling edge that moved it. On an FPGA the clock
//! comes to a LUT by slower wires than to a flip-flop, so with `SOFTFX2_CLOCK_BUFFER` defined each
//! kind of gate has a form that does not depend on that race.

use super::kernel::*;

/// One leg of a clock selector.
///
/// The gate moves only while the clock is low. A clock that has stopped can never close its own
/// gate, which is what `force_shut` is for.
#[derive(LogicBlock, Default)]
pub struct ClockGate {
    /// The clock to gate.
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
    _is_for_pin: bool,
}

impl ClockGate {
    /// For a clock from outside, which may stop at either level, and whose delay counts against
    /// the hold times of other pins. The default is for one that stops only when it is low.
    pub fn for_pin() -> Self {
        Self { _is_for_pin: true, ..Self::default() }
    }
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
        let (clock, gate) =
            if self._is_for_pin { ("late_clock", FOR_PIN) } else { ("clock", FOR_OWN_CLOCK) };
        Verilog::Custom(format!(
            "\
(* async_reg = \"true\" *) reg sync_first = 1'b0;
(* async_reg = \"true\" *) reg sync_second = 1'b0;

{gate}
assign open = sync_second;
always @(negedge {clock} or posedge force_shut)
    if (force_shut) begin
        sync_first <= 1'b0;
        sync_second <= 1'b0;
    end else begin
        sync_first <= enable;
        sync_second <= sync_first;
    end
"
        ))
    }
}

const FOR_OWN_CLOCK: &str = "\
`ifdef SOFTFX2_CLOCK_BUFFER
// Each edge is the change of one flip-flop, so no delay can make another.
reg rose = 1'b0;
reg fell = 1'b0;
always @(posedge clock) rose <= rose ^ sync_second;
always @(negedge clock) fell <= rose;
assign gated = rose ^ fell;
`else
assign gated = clock & sync_second;
`endif
";

const FOR_PIN: &str = "\
wire late_clock;
`ifdef SOFTFX2_CLOCK_BUFFER
// The way through the clock tree makes the gate move well after the falling edge has passed it.
`SOFTFX2_CLOCK_BUFFER buffer (.raw(clock), .buffered(late_clock));
`else
assign late_clock = clock;
`endif
assign gated = clock & sync_second;
";
