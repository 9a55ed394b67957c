//! Decides when the chip may run.
//!
//! Chip time stands still while the client computes, so that the client seems infinitely fast,
//! however loaded the machine. A client that polls in a loop never sleeps, though, and would stop
//! time for good. So one that has computed for long is charged for it.

use std::time::{Duration, Instant};

/// The CPU time that a client may use at a stretch, with the chip standing still.
const FREE_CPU_TIME: Duration = Duration::from_secs(1);
/// Beyond that, the chip takes a step for each such amount.
const CPU_TIME_PER_STEP: Duration = Duration::from_millis(10);

const SHORTEST_PAUSE: Duration = Duration::from_micros(50);
const LONGEST_PAUSE: Duration = Duration::from_millis(2);

/// A stretch in which the client has not been seen asleep.
#[derive(Default)]
pub struct BusyStretch {
    /// The client's CPU time at which the next step is due.
    next_step: Option<Duration>,
    looked_at: Option<Instant>,
    pause: Duration,
}

impl BusyStretch {
    /// Whether the client has earned a step. `cpu_time` finds what it has used in all, slowly.
    pub fn earns_step(&mut self, cpu_time: impl FnOnce() -> Duration) -> bool {
        if self.looked_at.get_or_insert_with(Instant::now).elapsed() < CPU_TIME_PER_STEP / 2 {
            return false;
        }
        self.looked_at = None;
        let cpu_time = cpu_time();
        let next_step = self.next_step.get_or_insert(cpu_time + FREE_CPU_TIME);
        // The total falls when an orphan is buried.
        *next_step = (*next_step).min(cpu_time + FREE_CPU_TIME);
        let is_earned = cpu_time >= *next_step;
        if is_earned {
            *next_step = cpu_time + CPU_TIME_PER_STEP;
        }
        is_earned
    }

    /// How long to wait before looking at the client again. After a call it is likely to sleep.
    pub fn pause(&mut self, has_called: bool) -> Duration {
        let longer = (self.pause * 3 / 2).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
        self.pause = if has_called { SHORTEST_PAUSE } else { longer };
        self.pause
    }
}
