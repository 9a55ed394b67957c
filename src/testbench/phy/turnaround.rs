//! Measures and limits the time from the end of a packet to the link's answer.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, ensure};

use crate::testbench::Speed;

/// What USB's limits leave for the link once the PHY has had its share, in clocks.
fn budget(speed: Speed) -> RangeInclusive<u64> {
    match speed {
        Speed::High => 1..=14,
        Speed::Full => 7..=18,
    }
}

/// The time in which the link may answer.
#[derive(Clone, Copy)]
struct Window {
    speed: Speed,
    from: u64,
    /// The PHY has taken the bus meanwhile. The time then counts from when it gave it back.
    interrupted: bool,
}

#[derive(Default)]
pub struct Turnaround {
    window: Option<Window>,
    /// A full-speed packet has begun, and its EOP has not yet been reported.
    pub awaits_eop: bool,
    worst: [Option<u64>; 2],
}

impl Turnaround {
    pub fn worst(&self, speed: Speed) -> Option<u64> {
        self.worst[speed as usize]
    }

    pub fn open(&mut self, speed: Speed, from: u64) {
        self.window = Some(Window { speed, from, interrupted: false });
        self.awaits_eop = false;
    }

    pub fn close(&mut self) {
        self.window = None;
    }

    pub fn bus_taken(&mut self, now: u64) {
        self.window.take_if(|window| now > window.from + budget(window.speed).end());
        if let Some(window) = &mut self.window {
            window.interrupted = true;
        }
    }

    pub fn bus_returned(&mut self, now: u64) {
        if let Some(window) = self.window.as_mut().filter(|window| window.interrupted) {
            window.from = now;
        }
    }

    /// The link's transmit command has appeared.
    pub fn answered(&mut self, now: u64) -> Result<()> {
        let window = self.window.as_mut().context("it sent a packet that answers nothing")?;
        let (taken, budget) = (now - window.from, budget(window.speed));
        ensure!(
            budget.contains(&taken) || (window.interrupted && taken < *budget.start()),
            "it answered after {taken} clocks, and {} speed allows {} to {}",
            window.speed,
            budget.start(),
            budget.end()
        );
        if !window.interrupted {
            let worst = &mut self.worst[window.speed as usize];
            *worst = (*worst).max(Some(taken));
        }
        window.from = now;
        Ok(())
    }
}
