//! IFCLK: its four sources, and switching between them without a glitch.
//!
//! The usual selector waits for the old clock to shut its own gate, and hangs if that clock has
//! stopped. This one gives the old clock time to do so, then shuts the gate by force.

use std::time::Duration;

use crate::cells::kernel::*;
use crate::cells::{ClockBuffer, ClockBypass, ClockGate};
use crate::chip::registers::reg;
use crate::chip::timers::clocks;

constants! {
    /// Bits of a set of sources, and the time to leave one: three of its longest periods.
    pub mod ifclk {
        INTERNAL_30 = 0,
        INTERNAL_48 = 1,
        EXTERNAL = 2,
        EXTERNAL_INVERTED = 3,
        INTERNAL_WAIT = clocks(Duration::from_nanos(100)) + 1,
        EXTERNAL_WAIT = clocks(Duration::from_nanos(600)) + 1,
    }
}

/// Makes the interface domain's clock, which stands still in Ports mode unless the pin shows it
/// (TRM 10.2.9, 15.5.2).
#[derive(LogicBlock, Default)]
pub struct ClockSelect {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// 48 MHz at any phase.
    pub clk48: Signal<In, Clock>,
    /// IFCONFIG. A change takes effect once the old clock has been shut off.
    pub ifconfig: Signal<In, Bits<8>>,
    /// The IFCLK pin.
    pub pin_in: Signal<In, Bit>,
    /// The selected clock with IFCLKPOL, for that pin.
    pub pin_out: Signal<Out, Bit>,
    /// The pin is driven.
    pub pin_oe: Signal<Out, Bit>,
    /// IFCLK is made from `clk48`.
    pub needs_clk48: Signal<Out, Bit>,
    /// The selected clock.
    pub interface_clock: Signal<Out, Clock>,

    /// On the falling edge, so that its edges are clear of the core's. It runs only while chosen.
    clk30: DFF<Bit>,
    /// At most one source, which keeps its place until its gate is shut.
    chosen: DFF<Bits<4>>,
    enabled: DFF<Bits<4>>,
    wait: DFF<Bits<6>>,
    forcing: DFF<Bit>,
    /// IFCLKPOL, which reaches the pin only while the clock stands still.
    inverted: DFF<Bit>,
    /// IFCLKOE, likewise when it is set: a pin that is taken over in mid-pulse would show a runt.
    shown: DFF<Bit>,

    gates: [ClockGate; 4],
    tree: ClockBuffer,
    bypass: ClockBypass,
    wanted: Signal<Local, Bits<4>>,
    is_internal: Signal<Local, Bit>,
    shows_clock: Signal<Local, Bit>,
    polarity: Signal<Local, Bit>,
    level: Signal<Local, Bit>,
}

impl ClockSelect {
    pub fn new() -> Self {
        let (own, pin) = (ClockGate::default, ClockGate::for_pin);
        Self { gates: [own(), own(), pin(), pin()], ..Self::default() }
    }
}

impl Logic for ClockSelect {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, chosen, enabled, wait, forcing, inverted, shown);
        self.clk30.clock.next = !self.clock.val();
        self.clk30.d.next = !self.clk30.q.val() && self.chosen.q.val().get_bit(ifclk::INTERNAL_30);
        self.is_internal.next = self.ifconfig.val().get_bit(reg::IFCONFIG::IFCLKSRC);
        self.polarity.next = self.ifconfig.val().get_bit(reg::IFCONFIG::IFCLKPOL);
        self.shows_clock.next =
            self.is_internal.val() && self.ifconfig.val().get_bit(reg::IFCONFIG::IFCLKOE);
        self.pin_oe.next = self.shown.q.val();
        self.shown.d.next = self.shown.q.val() && self.shows_clock.val();
        self.wanted.next = 0.into();
        if self.shows_clock.val() || self.ifconfig.val().get_bit(reg::IFCONFIG::IFCFG + 1) {
            self.wanted.next = bits::<4>(0)
                .replace_bit(
                    ifclk::INTERNAL_30,
                    self.is_internal.val() && !self.ifconfig.val().get_bit(reg::IFCONFIG::MHZ3048),
                )
                .replace_bit(
                    ifclk::INTERNAL_48,
                    self.is_internal.val() && self.ifconfig.val().get_bit(reg::IFCONFIG::MHZ3048),
                )
                .replace_bit(ifclk::EXTERNAL, !self.is_internal.val() && !self.polarity.val())
                .replace_bit(
                    ifclk::EXTERNAL_INVERTED,
                    !self.is_internal.val() && self.polarity.val(),
                );
        }

        // A clock that has not shut its own gate by the end of the wait has stopped.
        self.forcing.d.next = self.wait.q.val() == 1;
        if self.wait.q.val().any() {
            self.wait.d.next = self.wait.q.val() - 1;
        } else if !self.enabled.q.val().any() {
            // The level at rest comes first, so that the pin is not driven to the old one.
            self.inverted.d.next = self.polarity.val();
            if self.inverted.q.val() == self.polarity.val() {
                self.enabled.d.next = self.wanted.val();
                self.chosen.d.next = self.wanted.val();
                self.shown.d.next = self.shows_clock.val();
            }
        } else if self.enabled.q.val() != self.wanted.val()
            || self.inverted.q.val() != self.polarity.val()
            || (self.shows_clock.val() && !self.shown.q.val())
        {
            self.enabled.d.next = 0.into();
            self.wait.d.next = ifclk::INTERNAL_WAIT.to_bits();
            if self.enabled.q.val().get_bits::<2>(ifclk::EXTERNAL).any() {
                self.wait.d.next = ifclk::EXTERNAL_WAIT.to_bits();
            }
        }
        self.needs_clk48.next = self.chosen.q.val().get_bit(ifclk::INTERNAL_48);

        self.gates[0].clock.next = self.clk30.q.val().into();
        self.gates[1].clock.next = self.clk48.val();
        self.gates[2].clock.next = self.pin_in.val().into();
        self.gates[3].clock.next = (!self.pin_in.val()).into();
        self.level.next = false;
        for i in 0..4 {
            self.gates[i].enable.next = self.enabled.q.val().get_bit(i);
            self.gates[i].force_shut.next = self.forcing.q.val();
            self.level.next = self.level.val() || self.gates[i].gated.val();
        }
        self.tree.raw.next = self.level.val();
        self.bypass.selected.next = self.tree.buffered.val();
        self.bypass.direct.next = self.pin_in.val().into();
        self.interface_clock.next = self.bypass.clock_out.val();
        self.pin_out.next = self.level.val() ^ self.inverted.q.val();
    }
}
