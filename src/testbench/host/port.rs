//! A root port: attach, reset and chirps, suspend and resume.

use super::timing::HostTiming;
use crate::testbench::Speed;
use crate::testbench::phy::{Line, Mode, Phy};

/// The SE0 of a low-speed EOP, which ends a resume.
const RESUME_EOP: u64 = 80;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Empty,
    /// A device is there, and has not been reset yet.
    Attached,
    Resetting {
        until: u64,
        chirps: Chirps,
    },
    Enabled,
    Suspended,
    Resuming {
        until: u64,
    },
    EndingResume {
        until: u64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chirps {
    Listening,
    Hearing,
    Answering { next_at: u64 },
    Done,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Reset,
    Suspend,
    Resume,
}

/// What the rest of the host must react to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Attached,
    Detached,
    ResetEnded,
    RemoteWakeup,
    Resumed,
}

pub struct Port {
    pub state: State,
    /// As the latest reset has settled it.
    pub speed: Speed,
    fastest: Speed,
    timing: &'static HostTiming,
}

impl Port {
    pub fn new(fastest: Speed, timing: &'static HostTiming) -> Self {
        Self { state: State::Empty, speed: Speed::Full, fastest, timing }
    }

    /// Whether `command` has to wait for signalling that is under way.
    pub fn is_busy(&self) -> bool {
        self.next_event() != u64::MAX
    }

    /// A command that makes no sense in the present state does nothing.
    pub fn obey(&mut self, command: Command, phy: &mut Phy) {
        match (command, self.state) {
            (Command::Reset, State::Attached | State::Enabled | State::Suspended) => {
                let length = match self.speed {
                    Speed::High => self.timing.reset_from_high_speed,
                    Speed::Full => self.timing.reset,
                };
                self.speed = Speed::Full;
                self.state =
                    State::Resetting { until: phy.now() + length, chirps: Chirps::Listening };
                phy.drive(Line::Se0);
            }
            (Command::Suspend, State::Enabled) => {
                self.state = State::Suspended;
                phy.drive(Line::Released);
            }
            (Command::Resume, State::Suspended) => {
                self.state = State::Resuming { until: phy.now() + self.timing.resume };
                phy.drive(Line::K);
            }
            _ => {}
        }
    }

    pub fn advance(&mut self, phy: &mut Phy) -> Option<Change> {
        let now = phy.now();
        let is_present = phy.mode() != Mode::Detached;
        match self.state {
            State::Empty if is_present => {
                self.state = State::Attached;
                return Some(Change::Attached);
            }
            State::Empty => {}
            _ if !is_present => {
                (self.state, self.speed) = (State::Empty, Speed::Full);
                phy.drive(Line::Released);
                return Some(Change::Detached);
            }
            State::Resetting { until, .. } if now >= until => {
                self.enable(phy);
                return Some(Change::ResetEnded);
            }
            State::Resetting { until, chirps } => {
                self.state = State::Resetting { until, chirps: self.chirp(chirps, until, phy) };
            }
            State::Suspended if phy.device_line() == Line::K => {
                self.obey(Command::Resume, phy);
                return Some(Change::RemoteWakeup);
            }
            State::Resuming { until } if now >= until => {
                if phy.mode() == Mode::Resume {
                    // The device is still signalling, and would miss the end.
                    self.state = State::Resuming { until: now + self.timing.chirp };
                } else {
                    self.state = State::EndingResume { until: now + RESUME_EOP };
                    phy.drive(Line::Se0);
                }
            }
            State::EndingResume { until } if now >= until => {
                self.enable(phy);
                return Some(Change::Resumed);
            }
            _ => {}
        }
        None
    }

    pub fn next_event(&self) -> u64 {
        match self.state {
            State::Resetting { chirps: Chirps::Answering { next_at }, until } => next_at.min(until),
            State::Resetting { until, .. }
            | State::Resuming { until }
            | State::EndingResume { until } => until,
            _ => u64::MAX,
        }
    }

    fn chirp(&mut self, chirps: Chirps, until: u64, phy: &mut Phy) -> Chirps {
        let now = phy.now();
        let next_at = now + self.timing.chirp;
        match (chirps, phy.device_line()) {
            (Chirps::Listening, Line::K) if self.fastest == Speed::High => Chirps::Hearing,
            (Chirps::Hearing, Line::Released) => {
                self.speed = Speed::High;
                Chirps::Answering { next_at }
            }
            (Chirps::Answering { next_at: due }, _) if now >= due => {
                if next_at + self.timing.after_chirps > until {
                    phy.drive(Line::Se0);
                    return Chirps::Done;
                }
                phy.drive(if phy.host_line() == Line::K { Line::J } else { Line::K });
                Chirps::Answering { next_at }
            }
            _ => chirps,
        }
    }

    fn enable(&mut self, phy: &mut Phy) {
        self.state = State::Enabled;
        phy.drive(if self.speed == Speed::High { Line::Se0 } else { Line::Released });
    }
}
