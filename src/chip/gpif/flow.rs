//! The flow state: words moved by a strobe, under a second logic function.

use super::settings::FlowSettings;
use super::terms::LogicFunction;
use crate::cells::kernel::*;
use crate::chip::registers::reg;

/// Whether the strobe moves a word at this edge, in each case that the FIFO flag may yet decide.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct FlowProspect {
    /// In the flow state, with a logic function of 0.
    pub if_0: Bit,
    pub if_1: Bit,
    /// In any other state.
    pub outside: Bit,
}

/// Makes the strobe on a CTL pin, or follows one on a RDY pin.
///
/// A read samples at each selected edge. A master's write presents a word at one, and takes it from
/// the FIFO an interval later. An edge that falls between two clocks moves its word half a clock early:
/// a read samples then, and a write must hold the old word on the pins.
#[derive(LogicBlock, Default)]
pub struct FlowState {
    pub clock: Signal<In, Clock>,
    pub settings: Signal<In, FlowSettings>,
    pub terms: Signal<In, Bits<8>>,
    pub sampled_rdy: Signal<In, Bits<6>>,
    pub synced_rdy: Signal<In, Bits<6>>,
    pub is_read: Signal<In, Bit>,
    /// The count has run out, and is to be obeyed.
    pub is_exhausted: Signal<In, Bit>,
    pub is_idle: Signal<In, Bit>,
    /// This edge enters the flow state, or stays in it.
    pub flows: Signal<In, Bit>,
    /// The levels that the OUTPUT byte gives the CTL pins now.
    pub ctl: Signal<In, Bits<8>>,

    /// With `flows`: the OUTPUT byte to use.
    pub levels: Signal<Out, Bits<8>>,
    pub prospect: Signal<Out, FlowProspect>,
    /// The logic function, if the FIFO flag is 0 and if it is 1.
    pub outcomes: Signal<Out, Bits<2>>,
    /// The strobe has its CTL pin.
    pub overrides: Signal<Out, Bit>,
    pub strobe: Signal<Out, Bit>,
    /// The strobe's edge in this clock, if it makes one, comes half way through.
    pub is_strobe_late: Signal<Out, Bit>,

    overriding: DFF<Bit>,
    level: DFF<Bit>,
    /// Half clocks from this edge to the strobe's next.
    wait: DFF<Bits<8>>,
    is_late: DFF<Bit>,
    late_level: DFF<Bit>,
    presented: DFF<Bit>,
    earlier_rdy: DFF<Bit>,

    function: LogicFunction,
    is_slave: Signal<Local, Bit>,
    pin: Signal<Local, Bits<3>>,
    rdy: Signal<Local, Bit>,
    before: Signal<Local, Bit>,
    is_due: Signal<Local, Bit>,
    may_toggle: Signal<Local, Bit>,
    /// If the flow state lasts, the strobe makes an edge that moves data.
    is_selected: Signal<Local, Bit>,
    /// The edge that the strobe would make is one that moves data.
    edge_counts: Signal<Local, Bit>,
    /// Whether a word moves in the flow state, if the strobe may run and if it may not.
    if_running: Signal<Local, Bit>,
    if_frozen: Signal<Local, Bit>,
    moves: Signal<Local, Bit>,
}

impl Logic for FlowState {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, overriding, level, wait, is_late, presented, earlier_rdy);
        self.function.function.next = self.settings.val().function;
        self.function.terms.next = self.terms.val();
        self.levels.next = self.settings.val().eq0ctl;
        if self.function.result.val() {
            self.levels.next = self.settings.val().eq1ctl;
        }

        self.is_slave.next = self.settings.val().stb.get_bit(reg::FLOWSTB::SLAVE);
        self.pin.next = self.settings.val().stb.get_bits::<3>(reg::FLOWSTB::MSTB);
        self.rdy.next = bits_of::<8>(self.sampled_rdy.val()).get_bit(self.pin.val().index());
        if self.settings.val().stb.get_bit(reg::FLOWSTB::RDYASYNC) {
            self.rdy.next = bits_of::<8>(self.synced_rdy.val()).get_bit(self.pin.val().index());
        }
        self.earlier_rdy.d.next = self.rdy.val();
        self.is_due.next = !self.wait.q.val().get_bits::<7>(1).any();
        if self.is_slave.val() {
            self.before.next = self.earlier_rdy.q.val();
            self.may_toggle.next = self.rdy.val() != self.earlier_rdy.q.val();
        } else {
            self.before.next = self.ctl.val().get_bit(self.pin.val().index());
            if self.overriding.q.val() {
                self.before.next = self.level.q.val();
            }
            self.may_toggle.next = self.is_due.val()
                && self.function.result.val()
                    == self.settings.val().stb.get_bit(reg::FLOWSTB::CTLTOGL);
        }
        self.edge_counts.next = (self.before.val()
            && self.settings.val().stbedge.get_bit(reg::FLOWSTBEDGE::FALLING))
            || (!self.before.val()
                && self.settings.val().stbedge.get_bit(reg::FLOWSTBEDGE::RISING));
        self.is_selected.next = self.may_toggle.val() && self.edge_counts.val();

        self.prospect.next.outside = self.presented.q.val()
            && !self.is_read.val()
            && !self.is_slave.val()
            && !self.is_idle.val()
            && !self.is_exhausted.val();
        if self.is_slave.val() {
            self.if_running.next = self.rdy.val() != self.earlier_rdy.q.val()
                && self.edge_counts.val()
                && !self.is_exhausted.val();
        } else if self.is_read.val() {
            self.if_running.next =
                self.is_due.val() && self.edge_counts.val() && !self.is_exhausted.val();
        } else {
            self.if_running.next =
                self.is_due.val() && self.edge_counts.val() && self.prospect.val().outside;
        }
        self.if_frozen.next = (self.is_slave.val() && self.if_running.val())
            || (self.is_due.val() && self.prospect.val().outside);
        if self.settings.val().stb.get_bit(reg::FLOWSTB::CTLTOGL) {
            self.prospect.next.if_0 = self.if_frozen.val();
            self.prospect.next.if_1 = self.if_running.val();
        } else {
            self.prospect.next.if_0 = self.if_running.val();
            self.prospect.next.if_1 = self.if_frozen.val();
        }
        self.outcomes.next = self.function.outcomes.val();
        self.moves.next = self.prospect.val().if_0;
        if self.function.result.val() {
            self.moves.next = self.prospect.val().if_1;
        }
        self.presented.d.next = self.flows.val()
            && (self.is_selected.val() || (self.presented.q.val() && !self.moves.val()));

        self.level.d.next = self.before.val() ^ (self.flows.val() && self.may_toggle.val());
        self.is_late.d.next = self.flows.val() && !self.is_slave.val() && self.wait.q.val() == 1;
        self.is_strobe_late.next = self.is_late.q.val();
        if !self.flows.val() {
            self.wait.d.next = 0.into();
        } else if !self.is_due.val() {
            self.wait.d.next = self.wait.q.val() - 2;
        } else if self.may_toggle.val() && self.settings.val().stbperiod.get_bits::<7>(1).any() {
            self.wait.d.next =
                self.settings.val().stbperiod - 2 + bits_of::<8>(self.wait.q.val().get_bit(0));
        }
        self.overriding.d.next = !self.is_slave.val()
            && (self.flows.val()
                || (self.overrides.val()
                    && self.settings.val().stb.get_bit(reg::FLOWSTB::SUSTAIN)));
        self.overrides.next = self.overriding.q.val() && !self.is_idle.val();

        self.late_level.clock.next = !self.clock.val();
        self.late_level.d.next = self.level.q.val();
        self.strobe.next = self.level.q.val();
        if self.is_late.q.val() {
            self.strobe.next = self.late_level.q.val();
        }
    }
}
