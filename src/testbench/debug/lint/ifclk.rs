//! Watches the IFCLK pin, so that the rules can ask later how it ran.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use anyhow::Result;

use crate::testbench::time::micros;
use crate::testbench::{Needs, PinModel, Pins};

/// A clock that makes no edge for so long has stopped. The slowest that the chip takes has 5 MHz.
const SILENCE: u64 = micros(1);
/// More than there can be between two looks at the logs.
const KEPT: usize = 64;

/// A stretch in which the clock has run.
struct Run {
    /// In core clocks.
    first: u64,
    last: u64,
    /// Of its last rising edge, and from the one before, in picoseconds.
    rose_at: u64,
    period: Option<u64>,
}

#[derive(Clone, Default)]
pub struct IfclkPin(Rc<RefCell<VecDeque<Run>>>);

impl IfclkPin {
    /// Its frequency at a recent core clock, if it ran then.
    pub fn hz_at(&self, clock: u64) -> Option<f64> {
        let runs = self.0.borrow();
        let run = runs.iter().find(|run| (run.first..=run.last + SILENCE).contains(&clock))?;
        Some(1e12 / run.period? as f64)
    }
}

impl PinModel for IfclkPin {
    fn ifclk_edge(&mut self, rising: bool, pins: &mut Pins) -> Result<()> {
        let (mut runs, last, rose_at) = (self.0.borrow_mut(), pins.clocks(), pins.picoseconds());
        match runs.front_mut() {
            _ if !rising => {}
            Some(run) if last <= run.last + SILENCE => {
                *run = Run { last, rose_at, period: Some(rose_at - run.rose_at), ..*run };
            }
            _ => {
                runs.truncate(KEPT);
                runs.push_front(Run { first: last, last, rose_at, period: None });
            }
        }
        Ok(())
    }

    fn needs(&self) -> Needs {
        Needs::NOTHING
    }
}
