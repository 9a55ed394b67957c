//! Turns the CPU's cycles into the instructions that it has run.
//!
//! Each cycle fetches one code byte, and an instruction's last cycle fetches the next opcode. So the
//! bytes are those that the CPU saw, be they from external memory or an autovector.

use std::fmt::Write;

use super::log::log;
use crate::firmware::{ADDRESS_SPACE, Instruction, Symbols};

/// How many instructions a message shows.
const HISTORY: usize = 8;

log! {
    /// The end of an instruction cycle.
    Cycle at "clk" when ["tick.cycle" == 1] {
        pc: u16 = "cpu.counter.pc",
        /// The byte at `pc`.
        fetched: u8 = "cpu.sequencer.fetched",
        /// After this cycle's push or pop, but before its write to the SFR.
        sp: u8 = "cpu.registers.sp",
        /// 1 for a push.
        stack_step: u8 = "cpu.registers.stack_step",
        /// Those of the timers, the USARTs, INT0# and INT1#, in the order of IE.
        interrupt_flags: u8 = "cpu.interrupt_flags",
        is_external: bool = "memory.code_is_external",
        is_in_reset: bool = "cpu_reset",
        is_last: bool = "cpu.sequencer.finished",
        /// With `is_last`: what comes instead of the instruction at `pc`.
        vectors: bool = "cpu.sequencer.interrupt",
        pauses: bool = "cpu.sequencer.pause",
    }
}

#[derive(Clone, Copy, Default)]
pub struct Executed {
    pub instruction: Instruction,
    /// The core clock with which it began, if the log is stamped.
    pub clock: u64,
    pub is_external: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Activity {
    #[default]
    Reset,
    /// Idle, or waiting for the interface.
    Paused,
    Vectoring,
    Executing,
}

pub struct Cpu {
    pub activity: Activity,
    pub latest_cycle: Cycle,
    /// The cycle that fetched the present instruction.
    beginning: Cycle,
    /// What each address gave when it was last fetched.
    code: Box<[u8; ADDRESS_SPACE]>,
    /// A ring, and how many instructions have gone into it since the reset.
    history: [Executed; HISTORY],
    count: usize,
}

impl Default for Cpu {
    fn default() -> Self {
        Self {
            activity: Activity::Reset,
            latest_cycle: Cycle::default(),
            beginning: Cycle::default(),
            code: Box::new([0; ADDRESS_SPACE]),
            history: Default::default(),
            count: 0,
        }
    }
}

impl Cpu {
    /// The instruction that ends with `cycle`. [`Cpu::advance`] must follow.
    #[inline]
    pub fn completed_by(&mut self, cycle: Cycle) -> Option<Executed> {
        self.code[usize::from(cycle.pc)] = cycle.fetched;
        let Cycle { pc: address, stamp, is_external, .. } = self.beginning;
        (cycle.is_last && !cycle.is_in_reset && self.activity == Activity::Executing).then(|| {
            let bytes = [0, 1, 2].map(|at| self.code[usize::from(address.wrapping_add(at))]);
            Executed { instruction: Instruction { address, bytes }, clock: stamp + 1, is_external }
        })
    }

    #[inline]
    pub fn advance(&mut self, cycle: Cycle, executed: Option<Executed>) {
        self.latest_cycle = cycle;
        if let Some(executed) = executed {
            self.history[self.count % HISTORY] = executed;
            self.count += 1;
        }
        self.activity = match cycle {
            Cycle { is_in_reset: true, .. } => {
                self.count = 0;
                Activity::Reset
            }
            Cycle { is_last: false, .. } => self.activity,
            Cycle { vectors: true, .. } => Activity::Vectoring,
            Cycle { pauses: true, .. } => Activity::Paused,
            _ => {
                self.beginning = cycle;
                Activity::Executing
            }
        };
    }

    /// The instruction that completed `back` before the latest, since the reset.
    #[inline]
    pub fn earlier(&self, back: usize) -> Option<Executed> {
        Some(self.history[self.count.checked_sub(back + 1)? % HISTORY])
    }

    /// The address of the present instruction, or else of the latest.
    pub fn location(&self) -> u16 {
        self.beginning.pc
    }

    /// Lines that go on from a message.
    pub fn last_instructions(&self, symbols: &Symbols) -> String {
        let mut text = String::from(if self.count > 0 { "\n  the last instructions:" } else { "" });
        for Executed { instruction, .. } in (0..HISTORY).rev().filter_map(|back| self.earlier(back))
        {
            let _ = write!(text, "\n    {}", super::trace::line(instruction, symbols));
        }
        text
    }
}
