//! The PHY's side of the ULPI bus, clock by clock.
//!
//! Each method looks at the clock `self.now`, which is ending, and decides the pins of the next.

use anyhow::{Context, Result, bail, ensure};

use super::cable::{Line, rx};
use super::{LinkPins, Mode, Phy, PhyPins};
use crate::testbench::packet::{Speed, Stuffer, pid_byte};

const NO_PID: u8 = 0x40;
/// How long Function Control's reset bit keeps the PHY busy.
const RESET_CLOCKS: u64 = 100;

/// `dir` rises this many clocks, at least one, after the link's next command has appeared.
#[derive(Clone, Copy, Debug)]
pub enum Interruption {
    Packet(u64),
    RegisterWrite(u64),
}

/// What the link's bytes are part of.
#[derive(Clone, Copy)]
pub enum Stream {
    Command,
    Value { address: u8 },
    Packet { speed: Speed, start: u64, bits: u64, stuffer: Stuffer },
    Levels,
}

#[derive(Clone, Copy)]
pub enum State {
    /// The reset pin is asserted.
    Reset,
    /// Between these clocks `dir` is high with junk on the bus.
    Starting {
        from: u64,
        until: u64,
    },
    /// No command is under way. `dir` may be high.
    Idle,
    /// `nxt` is to be high at `take_at`. Only a byte that follows one just taken may be `stp`.
    Taking {
        stream: Stream,
        byte: Option<u8>,
        take_at: u64,
        may_stop: bool,
    },
    WriteStop {
        address: u8,
        value: u8,
    },
}

impl Phy {
    pub(super) fn next_pins(&mut self, link: LinkPins) -> Result<PhyPins> {
        if !self.is_deaf() && self.check_ownership(link)? {
            self.follow(link)?;
        }
        let next = self.now + 1;
        if self.reported.is_none_or(|reported| reported & rx::ACTIVE == 0) {
            self.cable.retire(next);
        }
        let is_interrupted = self.interrupt_at.take_if(|at| next >= *at).is_some();
        match self.state {
            State::Reset => return Ok(PhyPins::default()),
            State::Starting { from, until } if next < until => {
                return Ok(PhyPins { data: self.dice.junk(), dir: next >= from, nxt: false });
            }
            State::Starting { .. } => {
                self.state = State::Idle;
                self.reported = None;
                return Ok(PhyPins { data: self.dice.junk(), dir: false, nxt: false });
            }
            State::Idle => {}
            _ if is_interrupted || self.cable.status(next) & rx::ACTIVE != 0 => {
                self.cable.end_packet(self.now, false);
                self.state = State::Idle;
                self.extra_reports = self.dice.roll(1..=3);
            }
            State::Taking { take_at, .. } => {
                return Ok(PhyPins { data: 0, dir: false, nxt: next >= take_at });
            }
            State::WriteStop { .. } => return Ok(PhyPins::default()),
        }
        Ok(self.report(next))
    }

    /// Returns whether the link owns the bus in this clock.
    fn check_ownership(&self, link: LinkPins) -> Result<bool> {
        match (self.previous_dir, self.pins.dir) {
            (false, false) => {
                ensure!(link.data_oe || self.now < self.ready_at, "it left the bus floating");
                return Ok(link.data_oe);
            }
            (true, false) => {
                ensure!(!link.data_oe || link.data == 0, "it drove a byte in a turnaround");
            }
            (_, true) => ensure!(!link.data_oe, "it drove the bus while `dir` was high"),
        }
        // When `dir` rises, a `stp` that was due can no longer be held back.
        let is_starting = matches!(self.state, State::Starting { .. });
        ensure!(!link.stp || !self.previous_dir || is_starting, "it raised `stp` out of turn");
        Ok(false)
    }

    fn follow(&mut self, link: LinkPins) -> Result<()> {
        match self.state {
            State::Reset | State::Starting { .. } => {
                ensure!(link.data == 0, "it sent a command while the PHY was starting");
            }
            State::Idle => {
                ensure!(!link.stp, "it raised `stp` with nothing to stop");
                if link.data != 0 {
                    self.begin_command(link.data)?;
                }
            }
            State::Taking { stream, may_stop, .. } if link.stp => {
                ensure!(may_stop, "it raised `stp` before its byte was taken");
                self.stop(stream, link.data)?;
            }
            State::Taking { stream, byte, take_at, .. } => {
                ensure!(
                    byte.is_none_or(|byte| byte == link.data),
                    "it changed a byte that had not been taken"
                );
                self.state = if self.pins.nxt {
                    self.take(stream, link.data)?
                } else {
                    State::Taking { stream, byte: Some(link.data), take_at, may_stop: false }
                };
            }
            State::WriteStop { address, value } => {
                ensure!(link.stp, "it did not end a register write with `stp`");
                self.write_register(address, value)?;
            }
        }
        Ok(())
    }

    fn begin_command(&mut self, command: u8) -> Result<()> {
        ensure!(!self.cable.is_sending(), "it sent a command while its packet was on the cable");
        let mode = self.cable.mode;
        let interruption = match command {
            NO_PID => {
                let is_raw = matches!(mode, Mode::Chirp | Mode::Resume | Mode::TestLevel);
                ensure!(is_raw, "it sent raw levels in the mode {mode:?}");
                None
            }
            0x41..=0x4F => {
                ensure!(mode.speed().is_some(), "it sent a packet in the mode {mode:?}");
                if !self.bus_timing.testing {
                    self.turnaround.answered(self.now)?;
                }
                self.planned.take_if(|planned| matches!(planned, Interruption::Packet(_)))
            }
            0x80..=0xBF => {
                self.planned.take_if(|planned| matches!(planned, Interruption::RegisterWrite(_)))
            }
            0xC0.. => bail!("it read a register, which this model does not support"),
            _ => bail!("it sent the reserved command {command:#04x}"),
        };
        if let Some(Interruption::Packet(delay) | Interruption::RegisterWrite(delay)) = interruption
        {
            self.interrupt_at = Some(self.now + delay);
        }
        let take_at = self.now + self.dice.roll(1..=2);
        self.state = State::Taking {
            stream: Stream::Command,
            byte: Some(command),
            take_at,
            may_stop: false,
        };
        Ok(())
    }

    /// Takes `byte`, and returns the state in which to wait for the next.
    fn take(&mut self, stream: Stream, byte: u8) -> Result<State> {
        let next = self.now + 1;
        let taking =
            |stream, take_at, may_stop| State::Taking { stream, byte: None, take_at, may_stop };
        Ok(match (stream, byte) {
            (Stream::Command, NO_PID) => {
                taking(Stream::Levels, next + self.dice.roll(0..=2), false)
            }
            (Stream::Command, 0x80..) => {
                taking(Stream::Value { address: byte & 0x3F }, next + self.dice.roll(0..=2), false)
            }
            (Stream::Command, _) => {
                let speed = self.cable.mode.speed().context("it changed mode within a command")?;
                let (start, pause) = match speed {
                    Speed::High => (self.now, self.dice.roll(0..=3)),
                    Speed::Full => (self.now + self.dice.roll(5..=8), self.dice.roll(0..=40)),
                };
                self.turnaround.close();
                self.cable.begin_packet(pid_byte(byte), speed, start);
                let stuffer = Stuffer::default();
                let stream = Stream::Packet { speed, start: next + pause, bits: 0, stuffer };
                taking(stream, next + pause, true)
            }
            (Stream::Value { address }, value) => State::WriteStop { address, value },
            (Stream::Packet { speed, start, bits, mut stuffer }, _) => {
                self.cable.add_byte(byte);
                let bits = bits + stuffer.bits_for(byte);
                let elapsed = if speed == Speed::High { bits / 8 } else { speed.clocks(bits) };
                taking(Stream::Packet { speed, start, bits, stuffer }, start + elapsed, true)
            }
            (Stream::Levels, _) => {
                self.hold_line(byte)?;
                let speed = if self.cable.mode == Mode::Resume { Speed::Full } else { Speed::High };
                taking(Stream::Levels, self.now + speed.clocks(8), true)
            }
        })
    }

    fn hold_line(&mut self, byte: u8) -> Result<()> {
        let line = match (byte, self.cable.mode) {
            (0x00, _) => Line::K,
            (0xFF, Mode::TestLevel) => Line::J,
            (_, mode) => bail!("it sent {byte:#04x} as a raw level in the mode {mode:?}"),
        };
        if self.cable.mode == Mode::Chirp && self.cable.device_line == Line::Released {
            self.bus_timing.chirp_begins(self.now);
        }
        self.cable.set_device_line(line);
        Ok(())
    }

    fn stop(&mut self, stream: Stream, data: u8) -> Result<()> {
        ensure!(data == 0x00 || data == 0xFF, "it had {data:#04x} on the bus with `stp`");
        if let Stream::Packet { .. } = stream {
            self.cable.end_packet(self.now, data == 0x00);
        } else {
            self.cable.set_device_line(Line::Released);
            if self.cable.mode == Mode::Chirp {
                self.bus_timing.chirp_ends(self.now);
            }
        }
        self.state = State::Idle;
        Ok(())
    }

    fn write_register(&mut self, address: u8, value: u8) -> Result<()> {
        self.state = State::Idle;
        if self.registers.write(address, value)? {
            let from = self.now + self.dice.roll(1..=4);
            self.state = State::Starting { from, until: from + RESET_CLOCKS };
        }
        self.change_mode(self.registers.mode()?);
        Ok(())
    }

    pub(super) fn change_mode(&mut self, mode: Mode) {
        if mode != self.cable.mode {
            self.bus_timing.mode_changes(self.now, &self.cable, mode);
            self.cable.set_mode(self.now, mode);
        }
    }

    /// The pins while the link has no command under way: RX CMDs, and the bytes of a packet.
    fn report(&mut self, next: u64) -> PhyPins {
        let status = self.cable.status(next);
        let is_active = status & rx::ACTIVE != 0;
        let was_active = self.reported.is_some_and(|reported| reported & rx::ACTIVE != 0);
        let unheeded =
            if self.registers.reports_vbus(!self.cable.lacks_vbus) { 0 } else { rx::VBUS };
        let has_news = self.reported.is_none_or(|reported| (reported ^ status) & !unheeded != 0)
            || self.extra_reports > 0;
        if !self.pins.dir {
            if !has_news {
                return PhyPins::default();
            }
            self.turnaround.bus_taken(next);
            if is_active {
                self.note_report(next, self.reported.unwrap_or(0) | rx::ACTIVE);
            }
            return PhyPins { data: self.dice.junk(), dir: true, nxt: is_active };
        }

        if was_active && let Some(data) = self.cable.next_byte(next) {
            return PhyPins { data, dir: true, nxt: true };
        }
        if was_active && !is_active && self.dice.toss() {
            self.note_report(next, self.reported.unwrap_or(0) & !(rx::ACTIVE | rx::ERROR));
        } else if has_news || is_active || !self.previous_dir {
            self.extra_reports = self.extra_reports.saturating_sub(1);
            self.note_report(next, status);
            return PhyPins { data: status, dir: true, nxt: false };
        }
        self.turnaround.bus_returned(next);
        PhyPins { data: self.dice.junk(), dir: false, nxt: false }
    }

    /// The link learns `status` at `time`, which may begin or end its chance to answer.
    fn note_report(&mut self, time: u64, status: u8) {
        let before = self.reported.replace(status).unwrap_or(0);
        let speed = self.cable.mode.speed();
        if status & rx::ACTIVE != 0 {
            self.turnaround.close();
            self.turnaround.awaits_eop = speed == Some(Speed::Full);
        } else if before & rx::ACTIVE != 0 && speed == Some(Speed::High) {
            self.turnaround.open(Speed::High, time);
        } else if self.turnaround.awaits_eop && status & rx::LINE == rx::J {
            self.turnaround.open(Speed::Full, time);
        }
    }
}
