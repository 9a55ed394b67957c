//! The state of the bus: attach, reset, chirp, suspend, resume and the test modes.

use std::time::Duration;

use super::utmi::{PhyMode, Received, Transmit, line};
use crate::cells::Stopwatch;
use crate::cells::kernel::*;
use crate::chip::timers::{UsbTimers, clocks};

constants! {
    /// Short times, in clocks.
    pub mod debounce {
        /// A reset or a chirp must last 2.5 us to count (USB 2.0, 7.1.7.5).
        LINE = clocks(Duration::from_nanos(2_600)),
    }
}

/// A USB334x loses a chirp that follows the change of transceiver within 2.5 us.
const CHIRP_DELAY: Duration = Duration::from_micros(4);

/// The long timers count units of 64 clocks.
fn units(time: Duration) -> Parameter<Bits<12>> {
    Stopwatch::after(clocks(time).div_ceil(64))
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum BusPhase {
    PhyStartup,
    Detached,
    /// The line may still read SE0, from before the pull-up or from a reset already counted.
    AwaitIdle,
    FullSpeed,
    ChirpDelay,
    Chirp,
    AwaitHostChirps,
    HighSpeed,
    /// The bus has gone quiet at high speed: a reset or a suspend.
    FallBack,
    Suspended,
    RemoteWakeup,
    Resuming,
    Test,
}

/// The test selectors of USB 2.0, 7.1.20.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum TestMode {
    Off,
    J,
    K,
    Se0Nak,
    Packet,
}

/// What the rest of the chip needs to know of the bus.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct BusStatus {
    /// Packets may be answered.
    pub online: Bit,
    /// USBCS.HSM, which a suspend keeps.
    pub high_speed: Bit,
    pub suspended: Bit,
    /// The line is not idle.
    pub active: Bit,
    /// One clock at the onset of a bus reset.
    pub reset: Bit,
    /// One clock as the pull-up goes, and all through RESET#.
    pub disconnect: Bit,
    /// One clock as a suspend begins.
    pub suspend: Bit,
    /// One clock as high speed is granted.
    pub granted: Bit,
}

/// Follows the line, and sets the PHY's mode to match (USB 2.0, 7.1.7).
#[derive(LogicBlock, Default)]
pub struct BusState {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// Turn the pull-up on.
    pub connect: Signal<In, Bit>,
    /// Stay at full speed.
    pub no_chirp: Signal<In, Bit>,
    /// USBCS.SIGRSUME.
    pub signal_resume: Signal<In, Bit>,
    /// The test mode that the host has selected.
    pub test: Signal<In, TestMode>,
    /// From flip-flops.
    pub status: Signal<Out, BusStatus>,

    /// From the link, one clock behind the pins.
    pub received: Signal<In, Received>,
    /// The link has just handed the PHY the end of a transmission.
    pub sent: Signal<In, Bit>,
    /// The PHY has had time to start.
    pub phy_enable: Signal<Out, Bit>,
    /// What the PHY must be set to.
    pub mode: Signal<Out, PhyMode>,
    /// It is in that mode.
    pub settled: Signal<In, Bit>,
    /// Chirps, resume signalling and test levels.
    pub transmit: Signal<Out, Transmit>,

    phase: DFF<BusPhase>,
    /// The clocks of the present unit. It stands still in the phases that can last for ever.
    fraction: DFF<Bits<6>>,
    expired: DFF<Bit>,
    previous_line: DFF<Bits<2>>,
    steady_for: DFF<Bits<8>>,
    host_chirps: DFF<Bits<3>>,
    flags: DFF<BusStatus>,

    timer: Stopwatch<12>,
    phy_startup: Parameter<Bits<12>>,
    high_speed_idle: Parameter<Bits<12>>,
    line_settle: Parameter<Bits<12>>,
    full_speed_idle: Parameter<Bits<12>>,
    chirp_delay: Parameter<Bits<12>>,
    chirp: Parameter<Bits<12>>,
    chirp_wait: Parameter<Bits<12>>,

    limit: Signal<Local, Bits<12>>,
    /// The line is steady, in one of its three states.
    se0: Signal<Local, Bit>,
    j: Signal<Local, Bit>,
    k: Signal<Local, Bit>,
    steady: Signal<Local, Bit>,
    reset_begins: Signal<Local, Bit>,
    restart_timer: Signal<Local, Bit>,
    following: Signal<Local, BusPhase>,
}

impl BusState {
    pub fn new(timers: &UsbTimers) -> Self {
        Self {
            phy_startup: units(timers.phy_startup),
            high_speed_idle: units(timers.high_speed_idle),
            line_settle: units(timers.line_settle),
            full_speed_idle: units(timers.full_speed_idle),
            chirp_delay: units(CHIRP_DELAY),
            chirp: units(timers.chirp),
            chirp_wait: units(timers.chirp_wait),
            ..Self::default()
        }
    }
}

impl Logic for BusState {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, fraction, expired, previous_line, steady_for, host_chirps);
        dff_setup!(self, clock, flags);
        clock!(self, clock, timer);
        self.status.next = self.flags.q.val();
        self.phy_enable.next = self.phase.q.val() != BusPhase::PhyStartup;

        self.steady.next = self.steady_for.q.val().index() == debounce::LINE;
        self.se0.next = self.steady.val() && self.previous_line.q.val().index() == line::SE0;
        self.j.next = self.steady.val() && self.previous_line.q.val().index() == line::J;
        self.k.next = self.steady.val() && self.previous_line.q.val().index() == line::K;
        self.previous_line.d.next = self.received.val().line;
        // The line means something else in each of the PHY's modes, so a change of mode starts the
        // count again.
        if self.received.val().line != self.previous_line.q.val() || !self.settled.val() {
            self.steady_for.d.next = 0.into();
        } else if !self.steady.val() {
            self.steady_for.d.next = self.steady_for.q.val() + 1;
        }

        self.mode.next = PhyMode::FullSpeed;
        self.limit.next = self.full_speed_idle.val();
        self.restart_timer.next = false;
        self.reset_begins.next = false;
        self.following.next = self.phase.q.val();
        self.transmit.next.request = false;
        self.flags.d.next.suspend = false;
        self.flags.d.next.granted = false;
        match self.phase.q.val() {
            BusPhase::PhyStartup => {
                self.mode.next = PhyMode::Detached;
                self.limit.next = self.phy_startup.val();
                if self.expired.q.val() {
                    self.following.next = BusPhase::Detached;
                }
            }
            BusPhase::Detached => {
                self.restart_timer.next = true;
                self.mode.next = PhyMode::Detached;
                if self.settled.val() {
                    self.following.next = BusPhase::AwaitIdle;
                }
            }
            BusPhase::AwaitIdle => {
                self.restart_timer.next = true;
                if self.j.val() {
                    self.following.next = BusPhase::FullSpeed;
                }
            }
            BusPhase::FullSpeed => {
                self.restart_timer.next = self.flags.q.val().active;
                self.reset_begins.next = self.se0.val();
                if self.expired.q.val() {
                    self.flags.d.next.suspend = true;
                    self.following.next = BusPhase::Suspended;
                }
            }
            BusPhase::ChirpDelay => {
                self.mode.next = PhyMode::Chirp;
                self.limit.next = self.chirp_delay.val();
                self.restart_timer.next = !self.settled.val();
                self.host_chirps.d.next = 0.into();
                if self.expired.q.val() {
                    self.following.next = BusPhase::Chirp;
                }
            }
            BusPhase::Chirp => {
                self.mode.next = PhyMode::Chirp;
                self.limit.next = self.chirp.val();
                self.transmit.next.request = true;
                if self.expired.q.val() {
                    self.following.next = BusPhase::AwaitHostChirps;
                }
            }
            BusPhase::AwaitHostChirps => {
                self.mode.next = PhyMode::Chirp;
                self.limit.next = self.chirp_wait.val();
                // High speed takes K, J, K, J, K, J, so the count tells which level is due.
                if (self.k.val() && !self.host_chirps.q.val().get_bit(0))
                    || (self.j.val() && self.host_chirps.q.val().get_bit(0))
                {
                    self.host_chirps.d.next = self.host_chirps.q.val() + 1;
                }
                if self.host_chirps.q.val() == 6 {
                    self.flags.d.next.high_speed = true;
                    self.flags.d.next.granted = true;
                    self.following.next = BusPhase::HighSpeed;
                } else if self.expired.q.val() {
                    self.following.next = BusPhase::AwaitIdle;
                }
            }
            BusPhase::HighSpeed => {
                self.mode.next = PhyMode::HighSpeed;
                self.limit.next = self.high_speed_idle.val();
                self.restart_timer.next = self.flags.q.val().active || self.sent.val();
                if self.expired.q.val() {
                    self.following.next = BusPhase::FallBack;
                }
            }
            BusPhase::FallBack => {
                self.limit.next = self.line_settle.val();
                if self.expired.q.val() {
                    // With the pull-up back on, a suspended bus goes to J. Only a reset holds it at
                    // SE0.
                    self.reset_begins.next = self.previous_line.q.val().index() == line::SE0;
                    self.flags.d.next.suspend = self.previous_line.q.val().index() != line::SE0;
                    self.following.next = BusPhase::Suspended;
                }
            }
            BusPhase::Suspended => {
                self.restart_timer.next = true;
                self.reset_begins.next = self.se0.val();
                if self.k.val() {
                    self.following.next = BusPhase::Resuming;
                } else if self.signal_resume.val() {
                    self.following.next = BusPhase::RemoteWakeup;
                } else if self.received.val().active && !self.flags.q.val().high_speed {
                    self.following.next = BusPhase::FullSpeed;
                }
            }
            BusPhase::RemoteWakeup => {
                self.mode.next = PhyMode::Resume;
                self.transmit.next.request = self.settled.val();
                if !self.signal_resume.val() {
                    self.following.next = BusPhase::Resuming;
                }
            }
            BusPhase::Resuming => {
                // The host ends its resume with SE0. J means that it never joined ours, but the PHY
                // reports no line state while we are sending.
                if self.j.val() && self.settled.val() {
                    self.following.next = BusPhase::Suspended;
                } else if self.previous_line.q.val().index() == line::SE0 && self.settled.val() {
                    self.following.next = BusPhase::FullSpeed;
                    if self.flags.q.val().high_speed {
                        self.following.next = BusPhase::HighSpeed;
                    }
                }
            }
            BusPhase::Test => {
                self.mode.next = PhyMode::HighSpeed;
                if self.test.val() == TestMode::J || self.test.val() == TestMode::K {
                    self.mode.next = PhyMode::TestLevel;
                    self.transmit.next.request = self.settled.val();
                }
            }
        }

        if self.reset_begins.val() {
            self.flags.d.next.high_speed = false;
            self.following.next = BusPhase::ChirpDelay;
            if self.no_chirp.val() {
                self.following.next = BusPhase::AwaitIdle;
            }
        }
        self.flags.d.next.disconnect = self.reset.val();
        if self.reset.val() {
            self.flags.d.next.high_speed = false;
            self.following.next = BusPhase::PhyStartup;
        } else if self.test.val() != TestMode::Off {
            self.following.next = BusPhase::Test;
        } else if !self.connect.val() && self.phy_enable.val() {
            self.flags.d.next.high_speed = false;
            self.flags.d.next.disconnect = self.phase.q.val() != BusPhase::Detached;
            self.following.next = BusPhase::Detached;
        }
        self.phase.d.next = self.following.val();

        self.fraction.d.next = self.fraction.q.val() + 1;
        self.timer.counts.next = self.fraction.q.val().all();
        self.timer.restart.next = false;
        self.expired.d.next = self.timer.reading.val() == self.limit.val();
        if self.following.val() != self.phase.q.val()
            || self.restart_timer.val()
            || self.reset.val()
        {
            self.fraction.d.next = 0.into();
            self.timer.restart.next = true;
            self.expired.d.next = false;
        }

        self.transmit.next.pid = 0.into();
        self.transmit.next.more = self.transmit.val().request;
        self.transmit.next.data = 0.into();
        if self.test.val() == TestMode::J {
            self.transmit.next.data = 0xFF.into();
        }

        self.flags.d.next.reset = self.reset_begins.val();
        self.flags.d.next.suspended = self.phase.q.val() == BusPhase::Suspended;
        self.flags.d.next.online = self.settled.val()
            && (self.mode.val() == PhyMode::HighSpeed
                || (self.mode.val() == PhyMode::FullSpeed && !self.flags.q.val().high_speed));
        match self.mode.val() {
            PhyMode::Detached => self.flags.d.next.active = false,
            PhyMode::HighSpeed => {
                self.flags.d.next.active =
                    self.received.val().active || self.received.val().line.index() != line::SE0;
            }
            _ => {
                self.flags.d.next.active =
                    self.received.val().active || self.received.val().line.index() != line::J;
            }
        }
    }
}
