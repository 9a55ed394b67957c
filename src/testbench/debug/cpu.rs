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
    /// The end of an instruction cycle. Every run logs this, so each field must earn its place.
    Cycle at "clk" when ["tick.cycle" == 1] {
        pc: u16 = "cpu.counter.pc",
        /// The byte at `pc`.
        fetched: u8 = "cpu.sequencer.fetched",
        /// After this cycle's push or pop, but before its write to the SFR.
        sp: u8 = "cpu.registers.sp",
        /// 1 for a push.
        stack_step: u8 = "cpu.registers.stack_step",
        is_running: bool = "cpu_control.running",
        is_last: bool = "cpu.sequencer.finished",
        /// With `is_last`: the CPU vectors or waits, rather than begin the instruction at `pc`.
        stalls: bool = "cpu.sequencer.stall",
    }
}

#[derive(Clone, Copy, Default)]
pub struct Executed {
    pub instruction: Instruction,
    /// The core clock with which it began, if the log is stamped.
    pub clock: u64,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Activity {
    #[default]
    Reset,
    /// Vectoring, idle, or waiting for the interface.
    Stalled,
    Executing,
}

pub struct Cpu {
    pub activity: Activity,
    /// The present instruction's address, and the stamp of the cycle that fetched it.
    address: u16,
    stamp: u64,
    /// What each address gave when it was last fetched.
    code: Box<[u8; ADDRESS_SPACE]>,
    /// A ring, and how many instructions have gone into it since the reset.
    history: [Instruction; HISTORY],
    count: usize,
}

impl Default for Cpu {
    fn default() -> Self {
        Self {
            activity: Activity::Reset,
            address: 0,
            stamp: 0,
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
        (cycle.is_last && cycle.is_running && self.activity == Activity::Executing).then(|| {
            let address = self.address;
            let bytes = [0, 1, 2].map(|at| self.code[usize::from(address.wrapping_add(at))]);
            Executed { instruction: Instruction { address, bytes }, clock: self.stamp + 1 }
        })
    }

    #[inline]
    pub fn advance(&mut self, cycle: Cycle, executed: Option<Executed>) {
        if let Some(executed) = executed {
            self.history[self.count % HISTORY] = executed.instruction;
            self.count += 1;
        }
        match cycle {
            Cycle { is_running: false, .. } => (self.activity, self.count) = (Activity::Reset, 0),
            Cycle { is_last: false, .. } => {}
            Cycle { stalls: true, .. } => self.activity = Activity::Stalled,
            Cycle { pc, stamp, .. } => {
                (self.activity, self.address, self.stamp) = (Activity::Executing, pc, stamp);
            }
        }
    }

    /// The instruction that completed `back` before the latest, since the reset.
    #[inline]
    pub fn earlier(&self, back: usize) -> Option<Instruction> {
        Some(self.history[self.count.checked_sub(back + 1)? % HISTORY])
    }

    /// The address of the present instruction, or else of the latest.
    pub fn location(&self) -> u16 {
        self.address
    }

    /// Lines that go on from a message.
    pub fn last_instructions(&self, symbols: &Symbols) -> String {
        let mut text = String::from(if self.count > 0 { "\n  the last instructions:" } else { "" });
        for instruction in (0..HISTORY).rev().filter_map(|back| self.earlier(back)) {
            let _ = write!(text, "\n    {}", super::trace::line(instruction, symbols));
        }
        text
    }
}
