//! Instruction cycles, counted out of the core clock.

use crate::cells::kernel::*;

/// The five steps of an instruction cycle. Each is high for one core clock, the step's last.
///
/// A cycle is four CLKOUT periods, which at 48 MHz is exactly five core clocks. At 24 and 12 MHz
/// each step lasts two and four.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Tick {
    pub step0: Bit,
    pub step1: Bit,
    pub step2: Bit,
    pub step3: Bit,
    /// Step 4, which ends the cycle.
    pub cycle: Bit,
}

/// Divides the core clock into steps at the speed that CPUCS selects (TRM 12.1.1).
#[derive(LogicBlock, Default)]
pub struct CycleTimer {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// CPUCS.CLKSPD. A change takes effect at a cycle boundary.
    pub speed: Signal<In, Bits<2>>,
    /// Runs through every reset.
    pub tick: Signal<Out, Tick>,

    step: DFF<Bits<3>>,
    /// Clocks left in this step.
    wait: DFF<Bits<2>>,
    /// Clocks in a step of this cycle, less one.
    step_length: DFF<Bits<2>>,
    strobes: DFF<Tick>,
    step_ends: Signal<Local, Bit>,
}

impl Logic for CycleTimer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, step, wait, step_length, strobes);
        self.step_ends.next = !self.wait.q.val().any();
        self.wait.d.next = self.wait.q.val() - 1;
        if self.step_ends.val() {
            self.wait.d.next = self.step_length.q.val();
            self.step.d.next = self.step.q.val() + 1;
            if self.step.q.val() == 4 {
                self.step.d.next = 0.into();
            }
            if self.step.q.val() == 3 {
                match self.speed.val().index() {
                    0 => self.step_length.d.next = 3.into(),
                    1 => self.step_length.d.next = 1.into(),
                    _ => self.step_length.d.next = 0.into(),
                }
            }
        }
        self.strobes.d.next.step0 = self.step_ends.val() && self.step.q.val() == 0;
        self.strobes.d.next.step1 = self.step_ends.val() && self.step.q.val() == 1;
        self.strobes.d.next.step2 = self.step_ends.val() && self.step.q.val() == 2;
        self.strobes.d.next.step3 = self.step_ends.val() && self.step.q.val() == 3;
        self.strobes.d.next.cycle = self.step_ends.val() && self.step.q.val() == 4;
        self.tick.next = self.strobes.q.val();
    }
}
