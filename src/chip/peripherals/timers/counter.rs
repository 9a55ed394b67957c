//! The counter of timer 0 or timer 1.

use crate::cells::kernel::*;

constants! {
    /// M1:0 of TMOD.
    pub mod timer_mode {
        THIRTEEN_BITS = 0,
        SIXTEEN_BITS = 1,
        AUTO_RELOAD = 2,
        SPLIT = 3,
    }
}

/// TLx and THx in each of the four modes. A write wins over a count (TRM 14.2.2).
#[derive(LogicBlock, Default)]
pub struct TimerCounter {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The CPU is held in reset.
    pub reset: Signal<In, Bit>,
    /// M1:0 of TMOD.
    pub mode: Signal<In, Bits<2>>,
    /// One clock for each count.
    pub count: Signal<In, Bit>,
    /// Counts THx in the split mode.
    pub count_high: Signal<In, Bit>,
    /// TLx takes `data`.
    pub write_low: Signal<In, Bit>,
    /// THx does.
    pub write_high: Signal<In, Bit>,
    /// The SFR bus's data.
    pub data: Signal<In, Bits<8>>,
    /// TLx.
    pub low: Signal<Out, Bits<8>>,
    /// THx.
    pub high: Signal<Out, Bits<8>>,
    /// With `count`.
    pub overflow: Signal<Out, Bit>,

    tl: DFF<Bits<8>>,
    th: DFF<Bits<8>>,
    incremented: Signal<Local, Bits<8>>,
    carry: Signal<Local, Bit>,
    is_cascaded: Signal<Local, Bit>,
}

impl Logic for TimerCounter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, tl, th);
        self.low.next = self.tl.q.val();
        self.high.next = self.th.q.val();
        self.is_cascaded.next = self.mode.val().index() <= timer_mode::SIXTEEN_BITS;
        self.carry.next = self.count.val() && self.tl.q.val().all();
        self.incremented.next = self.tl.q.val() + 1;
        if self.mode.val().index() == timer_mode::THIRTEEN_BITS {
            self.carry.next = self.count.val() && bits_of::<5>(self.tl.q.val()).all();
            self.incremented.next = (self.tl.q.val() & 0xE0) | (self.incremented.val() & 0x1F);
        }
        self.overflow.next = self.carry.val() && (self.th.q.val().all() || !self.is_cascaded.val());

        if self.write_low.val() {
            self.tl.d.next = self.data.val();
        } else if self.carry.val() && self.mode.val().index() == timer_mode::AUTO_RELOAD {
            self.tl.d.next = self.th.q.val();
        } else if self.count.val() {
            self.tl.d.next = self.incremented.val();
        }
        if self.write_high.val() {
            self.th.d.next = self.data.val();
        } else if self.count_high.val() || (self.carry.val() && self.is_cascaded.val()) {
            self.th.d.next = self.th.q.val() + 1;
        }
        if self.reset.val() {
            self.tl.d.next = 0.into();
            self.th.d.next = 0.into();
        }
    }
}
