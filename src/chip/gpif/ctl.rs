//! The CTL pins, as the GPIF drives them.
//!
//! A peripheral may be clocked by one of these, so none may glitch, and the silicon has them valid
//! 6.7 ns after the edge. So each level is worked out before the edge and comes from a flip-flop.

use super::flow::FlowLevels;
use super::sequencer::Step;
use super::settings::GpifSettings;
use crate::cells::kernel::*;
use crate::chip::registers::reg;

/// What the GPIF wants on CTL5:0. Each field has their levels in bits 5:0, and their enables above.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct CtlPins {
    /// A transaction is running.
    pub is_running: Bit,
    pub running: Bits<12>,
    /// Otherwise they follow GPIFIDLECTL, even with no IFCLK.
    pub idle: Bits<12>,
}

/// Applies GPIFCTLCFG to an OUTPUT byte (TRM 10.2.3).
#[derive(LogicBlock, Default)]
pub struct CtlModes {
    /// GPIFCTLCFG.
    pub ctlcfg: Signal<In, Bits<8>>,
    /// The byte.
    pub levels: Signal<In, Bits<8>>,
    /// The levels of CTL5:0, and their enables above.
    pub pins: Signal<Out, Bits<12>>,

    enables: Signal<Local, Bits<6>>,
}

impl Logic for CtlModes {
    #[hdl_gen]
    fn update(&mut self) {
        if self.ctlcfg.val().get_bit(reg::GPIFCTLCFG::TRICTL) {
            self.enables.next = bits_of::<6>(self.levels.val().get_bits::<4>(4));
        } else {
            // An open drain lets go of a 1.
            self.enables.next = !bits_of::<6>(self.ctlcfg.val() & self.levels.val());
        }
        self.pins.next = (bits_to_shift::<12>(self.enables.val()) << 6)
            | bits_of::<12>(self.levels.val().get_bits::<6>(0));
    }
}

/// Keeps the OUTPUT byte in force, with the flow state's strobe in it (TRM 10.2.3, 15.12.3).
#[derive(LogicBlock, Default)]
pub struct CtlOutputs {
    /// IFCLK.
    pub clock: Signal<In, Clock>,
    /// From the core domain.
    pub settings: Signal<In, GpifSettings>,
    /// From the trigger to the end of the transaction.
    pub is_running: Signal<In, Bit>,
    /// From the core domain: the engine has been aborted, and has no clock.
    pub is_stopped: Signal<In, Bit>,
    /// What the coming edge does.
    pub step: Signal<In, Step>,
    /// The OUTPUT byte of the state that it leads to, if it advances.
    pub chosen_levels: Signal<In, Bits<8>>,
    /// What the flow state wants.
    pub flow: Signal<In, FlowLevels>,
    /// The OUTPUT byte that is in force by the end of this clock.
    pub levels: Signal<Out, Bits<8>>,
    /// For the pins.
    pub pins: Signal<Out, CtlPins>,

    current: DFF<Bits<8>>,
    /// `is_running` a clock later, which is when the first state begins. Only the pins read it, so
    /// it can be placed beside them.
    has_pins: DFF<Bit>,
    /// A pin shows the XOR of these two, so that either edge can change it.
    at_rise: DFF<Bits<12>>,
    at_fall: DFF<Bits<12>>,
    /// After the coming falling edge, `at_fall` has the strobe's bits set.
    is_flipped: DFF<Bit>,
    /// For the next byte, for GPIFIDLECTL, for the strobe's bit alone, and for no bit.
    modes: [CtlModes; 4],

    following: Signal<Local, Bits<8>>,
    /// What changes on the pins when the strobe does.
    strobe_bits: Signal<Local, Bits<12>>,
    will_be_flipped: Signal<Local, Bit>,
}

impl Logic for CtlOutputs {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, current, has_pins, at_rise, is_flipped);
        self.levels.next = self.current.q.val();
        if self.step.val().is_idle {
            self.following.next = self.settings.val().idlectl;
        } else if self.step.val().flows {
            self.following.next = self.flow.val().levels;
        } else if self.step.val().advances {
            self.following.next = self.chosen_levels.val();
        } else {
            self.following.next = self.current.q.val();
        }
        if self.flow.val().overrides && self.flow.val().level {
            self.following.next = self.following.val() | self.flow.val().pin;
        } else if self.flow.val().overrides {
            self.following.next = self.following.val() & !self.flow.val().pin;
        }
        self.current.d.next = self.following.val();

        for i in 0..4 {
            self.modes[i].ctlcfg.next = self.settings.val().ctlcfg;
        }
        self.modes[0].levels.next = self.following.val();
        self.modes[1].levels.next = self.settings.val().idlectl;
        self.modes[2].levels.next = self.flow.val().pin;
        self.modes[3].levels.next = 0.into();
        self.strobe_bits.next = self.modes[2].pins.val() ^ self.modes[3].pins.val();

        // A late edge flips the strobe's bits in `at_rise` too, which keeps the old level until
        // `at_fall` follows.
        self.will_be_flipped.next = self.is_flipped.q.val() != self.flow.val().changes_late;
        self.is_flipped.d.next = self.will_be_flipped.val();
        self.at_rise.d.next = self.modes[0].pins.val();
        if self.will_be_flipped.val() {
            self.at_rise.d.next = self.modes[0].pins.val() ^ self.strobe_bits.val();
        }
        self.at_fall.clock.next = !self.clock.val();
        self.at_fall.d.next = 0.into();
        if self.is_flipped.q.val() {
            self.at_fall.d.next = self.strobe_bits.val();
        }

        self.has_pins.d.next = self.is_running.val();
        self.pins.next.is_running = self.has_pins.q.val() && !self.is_stopped.val();
        self.pins.next.running = self.at_rise.q.val() ^ self.at_fall.q.val();
        self.pins.next.idle = self.modes[1].pins.val();
    }
}
