//! Holds the device to the times of reset, chirp, suspend and resume (USB 2.0, 7.1.7).

use std::ops::RangeInclusive;

use anyhow::{Result, bail};

use super::cable::{Cable, Line};
use super::registers::Mode;
use crate::testbench::Timers;
use crate::testbench::time::{duration, micros};

/// The shortest SE0 that is a reset, and the shortest chirp that counts: 2.5 us.
const FILTER: u64 = 150;
/// A device that detaches may cut anything short, so a fault counts only if it stays this long.
const GRACE: u64 = micros(15);

struct Limits {
    high_speed_idle: RangeInclusive<u64>,
    line_settle: RangeInclusive<u64>,
    reset_to_chirp: RangeInclusive<u64>,
    chirp: RangeInclusive<u64>,
    chirp_wait: RangeInclusive<u64>,
    switch_to_high_speed: RangeInclusive<u64>,
}

impl Limits {
    /// The longest chirp is what still ends 7 ms into a reset from high speed.
    const REAL: Self = Self {
        high_speed_idle: micros(3000)..=micros(3125),
        line_settle: micros(100)..=micros(875),
        reset_to_chirp: FILTER..=micros(3000),
        chirp: micros(1000)..=micros(3000),
        chirp_wait: micros(1000)..=micros(2500),
        switch_to_high_speed: FILTER..=micros(500),
    };

    const SHORT: Self = Self {
        high_speed_idle: micros(145)..=micros(160),
        line_settle: micros(5)..=micros(20),
        reset_to_chirp: FILTER..=micros(20),
        chirp: micros(15)..=micros(30),
        chirp_wait: micros(50)..=micros(70),
        switch_to_high_speed: FILTER..=micros(15),
    };
}

pub struct BusTiming {
    pub testing: bool,
    limits: Limits,
    mode_since: u64,
    host_line_since: u64,
    /// The host has just ended a resume.
    resumed: bool,
    /// The device has left high speed, and the host has not changed the line since.
    fell_back: bool,
    chirp_began: Option<u64>,
    chirp_ended: Option<u64>,
    host_chirps: u32,
    sixth_chirp_at: Option<u64>,
    fault: Option<(u64, String)>,
}

impl BusTiming {
    pub fn new(timers: Timers) -> Self {
        Self {
            testing: false,
            limits: if timers == Timers::Real { Limits::REAL } else { Limits::SHORT },
            mode_since: 0,
            host_line_since: 0,
            resumed: false,
            fell_back: false,
            chirp_began: None,
            chirp_ended: None,
            host_chirps: 0,
            sixth_chirp_at: None,
            fault: None,
        }
    }

    pub fn host_drives(&mut self, now: u64, before: Line, line: Line) {
        self.host_line_since = now;
        self.resumed = before == Line::K && line == Line::Se0;
        self.fell_back = false;
        if matches!(line, Line::J | Line::K) {
            self.host_chirps += 1;
            if self.host_chirps == 6 {
                self.sixth_chirp_at = Some(now);
            }
        }
    }

    /// Called before `cable` takes the new mode.
    pub fn mode_changes(&mut self, now: u64, cable: &Cable, mode: Mode) {
        let Limits { high_speed_idle, line_settle, reset_to_chirp, .. } = &self.limits;
        let Limits { chirp_wait, switch_to_high_speed, .. } = &self.limits;
        let within = |what, since: Option<u64>, limits| match since {
            Some(since) => outside(what, now - since, limits),
            None => Some(format!("{what} had not even begun")),
        };
        let fault = match (cable.mode, mode) {
            (Mode::HighSpeed, Mode::FullSpeed) => {
                within("the silence at high speed", Some(self.idle_since(cable)), high_speed_idle)
            }
            (_, Mode::Chirp) if cable.host_line != Line::Se0 => {
                Some("it began to chirp outside a reset".into())
            }
            (_, Mode::Chirp) if self.fell_back => {
                within("the wait before sampling the line", Some(self.mode_since), line_settle)
            }
            (_, Mode::Chirp) => {
                within("the SE0 before its chirp", Some(self.host_line_since), reset_to_chirp)
            }
            (Mode::Chirp, Mode::FullSpeed) => {
                within("the wait for the host's chirps", self.chirp_ended, chirp_wait)
            }
            (Mode::Chirp, Mode::HighSpeed) => {
                within("the host's sixth chirp", self.sixth_chirp_at, switch_to_high_speed)
            }
            (_, Mode::HighSpeed) if !self.resumed => {
                Some("it went to high speed with neither chirps nor a resume".into())
            }
            (_, Mode::TestLevel) => Some("it entered a test mode unasked".into()),
            _ => None,
        };
        self.note(now, fault);
        self.mode_since = now;
        self.fell_back = cable.mode == Mode::HighSpeed;
        (self.chirp_began, self.chirp_ended, self.sixth_chirp_at) = (None, None, None);
        self.host_chirps = 0;
        if mode == Mode::Detached {
            self.testing = false;
            self.fault = None;
        }
    }

    pub fn chirp_begins(&mut self, now: u64) {
        self.chirp_began = Some(now);
        let too_soon = now - self.mode_since < FILTER;
        self.note(now, too_soon.then(|| "it chirped so soon that a USB334x would lose it".into()));
    }

    pub fn chirp_ends(&mut self, now: u64) {
        self.chirp_ended = Some(now);
        let length = now - self.chirp_began.take().unwrap_or(now);
        self.note(now, outside("its chirp", length, &self.limits.chirp));
    }

    /// Fails if something is wrong or overdue. Otherwise returns when to look again.
    pub fn check(&mut self, now: u64, cable: &Cable) -> Result<u64> {
        if let Some((due, fault)) = &self.fault {
            if now >= *due {
                bail!("{fault}");
            }
            return Ok(*due);
        }
        let Some((since, limits, what)) = self.awaited(cable) else { return Ok(u64::MAX) };
        let deadline = since + limits.end() + 1;
        if now >= deadline {
            self.note(now, Some(format!("it did not {what} within {:?}", duration(now - since))));
        }
        Ok(deadline)
    }

    /// What the device has to do next: counted from when, and within which limits.
    fn awaited(&self, cable: &Cable) -> Option<(u64, &RangeInclusive<u64>, &'static str)> {
        let limits = &self.limits;
        match (cable.mode, self.chirp_began, self.chirp_ended, self.sixth_chirp_at) {
            _ if self.testing => None,
            (Mode::HighSpeed, ..) if matches!(cable.host_line, Line::Released | Line::Se0) => {
                Some((self.idle_since(cable), &limits.high_speed_idle, "leave high speed"))
            }
            (Mode::Chirp, Some(began), ..) => Some((began, &limits.chirp, "end its chirp")),
            (Mode::Chirp, .., Some(sixth)) => {
                Some((sixth, &limits.switch_to_high_speed, "switch to high speed"))
            }
            (Mode::Chirp, _, Some(ended), _) => {
                Some((ended, &limits.chirp_wait, "return to full speed"))
            }
            (Mode::Chirp, ..) => Some((self.mode_since, &limits.reset_to_chirp, "chirp")),
            _ => None,
        }
    }

    fn idle_since(&self, cable: &Cable) -> u64 {
        cable.last_activity.max(self.mode_since)
    }

    fn note(&mut self, now: u64, fault: Option<String>) {
        if !self.testing && self.fault.is_none() {
            self.fault = fault.map(|fault| (now + GRACE, fault));
        }
    }
}

fn outside(what: &str, length: u64, limits: &RangeInclusive<u64>) -> Option<String> {
    let [length_time, least, most] = [length, *limits.start(), *limits.end()].map(duration);
    (!limits.contains(&length))
        .then(|| format!("{what} lasted {length_time:?}, and should last {least:?} to {most:?}"))
}
