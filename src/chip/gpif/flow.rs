//! The flow state: words moved by a strobe, under a second logic function.

use super::sequencer::Step;
use super::settings::FlowSettings;
use super::terms::LogicFunction;
use crate::cells::kernel::*;
use crate::chip::registers::reg;

/// What the flow state wants of the CTL pins after the coming edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct FlowLevels {
    /// The OUTPUT byte to use in the flow state.
    pub levels: Bits<8>,
    /// The strobe's pin as a set, or else the pin that holds an outside master off.
    pub pin: Bits<8>,
    /// That pin has `level`, whatever the OUTPUT byte says.
    pub overrides: Bit,
    pub level: Bit,
    /// It changes half way through the clock, and not at the edge.
    pub changes_late: Bit,
}

/// Makes the strobe on a CTL pin, or follows one on a RDY pin (TRM 15.12.6).
///
/// A read samples at each selected edge. A master's write presents a word at one, and takes it from
/// the FIFO an interval later. An edge that falls between two clocks moves its word half a clock early:
/// a read samples then, and a write must hold the old word on the pins.
#[derive(LogicBlock, Default)]
pub struct FlowState {
    /// IFCLK.
    pub clock: Signal<In, Clock>,
    /// The FLOW registers, from the core domain.
    pub settings: Signal<In, FlowSettings>,
    /// What FLOWLOGIC can test.
    pub terms: Signal<In, Bits<8>>,
    /// RDY5:0, one edge late.
    pub sampled_rdy: Signal<In, Bits<6>>,
    /// RDY5:0, two edges late.
    pub synced_rdy: Signal<In, Bits<6>>,
    /// Data comes in from the pins.
    pub is_read: Signal<In, Bit>,
    /// The count has run out, and is to be obeyed.
    pub is_exhausted: Signal<In, Bit>,
    /// What the coming edge does.
    pub step: Signal<In, Step>,
    /// The OUTPUT byte in force, with the strobe in it.
    pub ctl: Signal<In, Bits<8>>,
    /// For the CTL pins.
    pub wanted: Signal<Out, FlowLevels>,
    /// The strobe moves a word at this edge, which may be the one that leaves the flow state.
    pub moves: Signal<Out, Bit>,
    /// The strobe's edge in this clock, if it makes one, comes half way through.
    pub is_strobe_late: Signal<Out, Bit>,

    /// The master's strobe has its CTL pin.
    overriding: DFF<Bit>,
    /// Half clocks from this edge to the strobe's next.
    wait: DFF<Bits<8>>,
    is_late: DFF<Bit>,
    /// A write's word has had its edge, and is still in the FIFO.
    presented: DFF<Bit>,
    earlier_rdy: DFF<Bit>,
    /// The outside master's strobe made an edge in the previous clock.
    had_edge: DFF<Bit>,
    /// Clocks for which that master is still held off.
    holdoff: DFF<Bits<4>>,
    function: LogicFunction,

    is_slave: Signal<Local, Bit>,
    is_asynchronous: Signal<Local, Bit>,
    pin: Signal<Local, Bits<3>>,
    rdy: Signal<Local, Bit>,
    /// The strobe's level before this edge.
    before: Signal<Local, Bit>,
    is_due: Signal<Local, Bit>,
    /// FLOWLOGIC lets the master's strobe run.
    runs: Signal<Local, Bit>,
    /// If the flow state lasts, the strobe makes an edge.
    toggles: Signal<Local, Bit>,
    /// An edge in that direction is one that moves data.
    edge_counts: Signal<Local, Bit>,
    owes_word: Signal<Local, Bit>,
    next_holdoff: Signal<Local, Bits<4>>,
}

impl Logic for FlowState {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, overriding, wait, is_late, presented, earlier_rdy, had_edge);
        dff_setup!(self, clock, holdoff);
        self.function.function.next = self.settings.val().function;
        self.function.terms.next = self.terms.val();
        self.is_slave.next = self.settings.val().stb.get_bit(reg::FLOWSTB::SLAVE);
        self.is_asynchronous.next = self.settings.val().stb.get_bit(reg::FLOWSTB::RDYASYNC);
        self.pin.next = self.settings.val().stb.get_bits::<3>(reg::FLOWSTB::MSTB);
        self.rdy.next = bits_of::<8>(self.sampled_rdy.val()).get_bit(self.pin.val().index());
        if self.is_asynchronous.val() {
            self.rdy.next = bits_of::<8>(self.synced_rdy.val()).get_bit(self.pin.val().index());
        }
        self.earlier_rdy.d.next = self.rdy.val();

        self.is_due.next = !self.wait.q.val().get_bits::<7>(1).any();
        self.runs.next =
            self.function.result.val() == self.settings.val().stb.get_bit(reg::FLOWSTB::CTLTOGL);
        if self.is_slave.val() {
            self.before.next = self.earlier_rdy.q.val();
            self.toggles.next = self.rdy.val() != self.earlier_rdy.q.val();
        } else {
            self.before.next = self.ctl.val().get_bit(self.pin.val().index());
            self.toggles.next = self.is_due.val() && self.runs.val();
        }
        self.edge_counts.next = self.settings.val().stbedge.get_bit(reg::FLOWSTBEDGE::RISING);
        if self.before.val() {
            self.edge_counts.next = self.settings.val().stbedge.get_bit(reg::FLOWSTBEDGE::FALLING);
        }

        self.owes_word.next = self.presented.q.val()
            && !self.is_read.val()
            && !self.is_slave.val()
            && !self.step.val().was_idle
            && !self.is_exhausted.val();
        if !self.step.val().flows {
            self.moves.next = self.owes_word.val();
        } else if self.is_slave.val() || self.is_read.val() {
            self.moves.next =
                self.toggles.val() && self.edge_counts.val() && !self.is_exhausted.val();
        } else {
            // The word goes as the next is presented, or when the strobe would have done that.
            self.moves.next = self.owes_word.val()
                && self.is_due.val()
                && (self.edge_counts.val() || !self.runs.val());
        }
        self.presented.d.next = self.step.val().flows
            && ((self.toggles.val() && self.edge_counts.val())
                || (self.presented.q.val() && !self.moves.val()));

        self.is_late.d.next =
            self.step.val().flows && !self.is_slave.val() && self.wait.q.val() == 1;
        self.is_strobe_late.next = self.is_late.q.val();
        if !self.step.val().flows {
            self.wait.d.next = 0.into();
        } else if !self.is_due.val() {
            self.wait.d.next = self.wait.q.val() - 2;
        } else if self.toggles.val() && self.settings.val().stbperiod.get_bits::<7>(1).any() {
            self.wait.d.next =
                self.settings.val().stbperiod - 2 + bits_of::<8>(self.wait.q.val().get_bit(0));
        }

        // An edge in each of two clocks is as fast as the synchroniser can follow. Any faster, and
        // a pair of edges would vanish between two samples.
        self.had_edge.d.next = self.toggles.val() && self.is_slave.val();
        if !self.step.val().flows {
            self.next_holdoff.next = 0.into();
        } else if self.is_asynchronous.val() && self.had_edge.q.val() && self.toggles.val() {
            self.next_holdoff.next =
                self.settings.val().holdoff.get_bits::<4>(reg::FLOWHOLDOFF::HOPERIOD);
        } else {
            self.next_holdoff.next =
                self.holdoff.q.val() - bits_of::<4>(self.holdoff.q.val().any());
        }
        self.holdoff.d.next = self.next_holdoff.val();

        self.wanted.next.levels = self.settings.val().eq0ctl;
        if self.function.result.val() {
            self.wanted.next.levels = self.settings.val().eq1ctl;
        }
        if self.is_slave.val() {
            self.wanted.next.pin =
                bits::<8>(1) << self.settings.val().holdoff.get_bits::<3>(reg::FLOWHOLDOFF::HOCTL);
            self.wanted.next.overrides = self.next_holdoff.val().any();
            self.wanted.next.level = self.settings.val().holdoff.get_bit(reg::FLOWHOLDOFF::HOSTATE);
        } else {
            self.wanted.next.pin = bits::<8>(1) << self.pin.val();
            self.wanted.next.overrides = self.step.val().flows
                || (self.overriding.q.val()
                    && self.settings.val().stb.get_bit(reg::FLOWSTB::SUSTAIN)
                    && !self.step.val().is_idle);
            self.wanted.next.level =
                self.before.val() != (self.step.val().flows && self.toggles.val());
        }
        self.overriding.d.next = self.wanted.val().overrides;
        self.wanted.next.changes_late = self.step.val().flows
            && !self.is_slave.val()
            && self.wait.q.val() == 1
            && self.runs.val();
    }
}
