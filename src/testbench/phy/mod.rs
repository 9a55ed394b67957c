//! A strict ULPI PHY, with the cable behind it.
//!
//! It varies its delays within what data sheets allow, and returns an error as soon as the link
//! breaks a rule of ULPI or a time limit of USB. Register reads and low-power mode, which the chip
//! does not use, are errors too. All times are counts of the 60 MHz clock.

mod bus_timing;
mod cable;
mod dice;
mod registers;
mod reset;
mod turnaround;
mod ulpi;

use anyhow::{Context, Result};

use super::Timers;
use super::packet::{Packet, Speed};
use super::time::{duration, micros};
use bus_timing::BusTiming;
use cable::Cable;
pub use cable::Line;
use dice::Dice;
pub use registers::Mode;
use registers::Registers;
pub use reset::StartUp;
use turnaround::Turnaround;
pub use ulpi::Interruption;
use ulpi::State;

/// What the link drives during one clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LinkPins {
    pub data: u8,
    pub data_oe: bool,
    pub stp: bool,
}

impl LinkPins {
    pub const IDLE: Self = Self { data: 0, data_oe: true, stp: false };
}

/// What the PHY drives during one clock. It drives `data` only while `dir` is high.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PhyPins {
    pub data: u8,
    pub dir: bool,
    pub nxt: bool,
}

/// The PHY.
pub struct Phy {
    now: u64,
    /// Until then nothing happens unless the link or the host acts.
    quiet_until: u64,
    /// The end of start-up.
    ready_at: u64,
    /// The link cannot know that the reset pin has cut its command short until this `dir` rises.
    deaf_until: u64,
    /// When the 60 MHz that it supplies is back.
    clock_from: u64,
    start_up: StartUp,
    pins: PhyPins,
    previous_dir: bool,
    state: State,
    /// The RX CMD that the link takes to be true, if it has had one.
    reported: Option<u8>,
    /// RX CMDs to send although nothing has changed.
    extra_reports: u64,
    planned: Option<Interruption>,
    interrupt_at: Option<u64>,

    dice: Dice,
    registers: Registers,
    cable: Cable,
    turnaround: Turnaround,
    bus_timing: BusTiming,
}

impl Phy {
    /// A PHY whose reset pin has just been released. Each `seed` gives other delays.
    pub fn new(timers: Timers, seed: u64) -> Self {
        let ready_at = match timers {
            Timers::Real => micros(1200),
            Timers::Short => micros(8),
        };
        Self {
            now: 0,
            quiet_until: 0,
            ready_at,
            deaf_until: 0,
            clock_from: 0,
            start_up: StartUp { time: duration(ready_at), stops_clock: false },
            pins: PhyPins::default(),
            previous_dir: false,
            // A USB3343 may not raise `dir` at once.
            state: State::Starting { from: ready_at / 4, until: ready_at },
            reported: None,
            extra_reports: 0,
            planned: None,
            interrupt_at: None,
            dice: Dice::new(seed),
            registers: Registers::default(),
            cable: Cable::default(),
            turnaround: Turnaround::default(),
            bus_timing: BusTiming::new(timers),
        }
    }

    /// One rising edge. Takes the link's pins from before it, and gives the PHY's for after it.
    #[inline]
    pub fn clock(&mut self, link: LinkPins) -> Result<PhyPins> {
        if self.now >= self.quiet_until || link != LinkPins::IDLE {
            self.work(link)?;
        }
        self.now += 1;
        Ok(self.pins)
    }

    /// For how many clocks it has nothing to do, if the link stays as it is.
    #[inline]
    pub(super) fn idle_clocks(&self, link: LinkPins) -> u64 {
        let is_idle = link == LinkPins::IDLE && !self.cable.has_news;
        if is_idle { self.quiet_until.saturating_sub(self.now) } else { 0 }
    }

    /// What it drives.
    pub(super) fn pins(&self) -> PhyPins {
        self.pins
    }

    /// Lets that many clocks pass, or fewer.
    pub(super) fn skip(&mut self, clocks: u64) {
        self.now += clocks;
    }

    fn work(&mut self, link: LinkPins) -> Result<()> {
        self.cable.advance(self.now);
        let next = self.next_pins(link).context("the link broke a rule of ULPI")?;
        self.previous_dir = std::mem::replace(&mut self.pins, next).dir;
        let deadline = self.bus_timing.check(self.now, &self.cable);
        let deadline = deadline.context("the device broke a time limit of USB")?;
        let is_quiet = matches!(self.state, State::Idle) && !next.dir && !self.previous_dir;
        self.quiet_until = if is_quiet { deadline.min(self.cable.next_event(self.now)) } else { 0 };
        Ok(())
    }

    /// How many clocks have passed.
    #[inline]
    pub fn now(&self) -> u64 {
        self.now
    }

    /// How the link has set the transceiver.
    pub fn mode(&self) -> Mode {
        self.cable.mode
    }

    /// The value of the register that is written at `address`.
    pub fn register(&self, address: u8) -> u8 {
        self.registers.value(address)
    }

    /// The most clocks that the link has taken from the end of a packet to its answer.
    pub fn worst_turnaround(&self, speed: Speed) -> Option<u64> {
        self.turnaround.worst(speed)
    }

    /// Takes the bus away from the link in the course of a coming command.
    pub fn interrupt(&mut self, interruption: Interruption) {
        self.planned = Some(interruption);
    }

    /// Whether its VBUS pin has 5 V. It has at first.
    pub fn set_vbus(&mut self, is_present: bool) {
        self.cable.lacks_vbus = !is_present;
        self.quiet_until = 0;
    }

    /// Waives the rules that USB's test modes break, until the device detaches.
    pub fn allow_test_mode(&mut self) {
        self.bus_timing.testing = true;
    }

    /// The level that the device holds the line at: a chirp, a wake-up or a test.
    pub fn device_line(&self) -> Line {
        self.cable.device_line
    }

    /// The level that the host holds the line at.
    pub fn host_line(&self) -> Line {
        self.cable.host_line
    }

    /// The host holds the line at `line` from now on.
    pub fn drive(&mut self, line: Line) {
        if line != self.cable.host_line {
            self.bus_timing.host_drives(self.now, self.cable.host_line, line);
            self.cable.set_host_line(self.now, line);
            self.quiet_until = 0;
        }
    }

    /// The host sends `packet` at `start`, after all earlier ones. Returns when it ends.
    pub fn send(&mut self, packet: Packet, speed: Speed, start: u64) -> u64 {
        self.quiet_until = 0;
        self.cable.send(packet, speed, start, &mut self.dice)
    }

    /// Whether a packet of the device's is on the cable.
    pub fn is_sending(&self) -> bool {
        self.cable.is_sending()
    }

    /// The device's latest packet and its start, once it has ended.
    pub fn take_packet(&mut self) -> Option<(Packet, u64)> {
        self.cable.delivered.take()
    }

    /// Whether the mode, the device's line or its latest packet have changed since the last call.
    #[inline]
    pub(super) fn take_news(&mut self) -> bool {
        std::mem::take(&mut self.cable.has_news)
    }
}
