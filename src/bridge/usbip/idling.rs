//! Slows the chip down while nobody wants it, so that a server which waits costs next to nothing.

use std::time::{Duration, Instant};

use anyhow::Result;

use crate::bridge::Port;

/// Chip time within which firmware that means to renumerate does so.
const SETTLING: Duration = Duration::from_secs(2);
/// The rest after each step, in lengths of that step.
const REST: u32 = 50;
/// A new client waits no longer than this.
const LONGEST_REST: Duration = Duration::from_millis(100);

pub struct Idling {
    /// The chip time at which something last happened.
    woken_at: Duration,
    next_step: Instant,
}

impl Idling {
    pub fn new(port: &Port) -> Self {
        Self { woken_at: port.now(), next_step: Instant::now() }
    }

    pub fn wake(&mut self, port: &Port) {
        *self = Self::new(port);
    }

    /// Lets the chip run for a moment, or rests in its place.
    pub fn step(&mut self, port: &mut Port, is_unwanted: bool) -> Result<()> {
        let is_waiting = port.plugged().is_some() && !port.is_resetting() && !port.is_cpu_running();
        let is_idle = is_unwanted && (is_waiting || port.now() - self.woken_at > SETTLING);
        let start = Instant::now();
        if is_idle && start < self.next_step {
            std::thread::sleep((self.next_step - start).min(LONGEST_REST));
            return Ok(());
        }
        port.step()?;
        self.next_step = Instant::now() + REST * start.elapsed();
        if !is_unwanted {
            self.woken_at = port.now();
        }
        Ok(())
    }
}
