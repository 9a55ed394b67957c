//! What is on D+ and D-, and when the PHY's receiver shows it.

use std::collections::VecDeque;

use super::dice::Dice;
use super::registers::Mode;
use crate::testbench::packet::{Packet, Speed, Stuffer};

/// The fields of an RX CMD.
pub mod rx {
    pub const LINE: u8 = 0x03;
    pub const SE0: u8 = 0;
    pub const J: u8 = 1;
    pub const K: u8 = 2;
    pub const VBUS: u8 = 0x0C;
    pub const ACTIVE: u8 = 0x10;
    pub const ERROR: u8 = 0x20;
}

/// From a change of the line at full speed to its RX CMD.
const LINE_DELAY: u64 = 4;
/// How long the line still reads SE0 once the pull-up is on: when attaching, and after high speed.
const FIRST_RISE: u64 = 300;
const LATER_RISE: u64 = 60;

/// A steady level that one end holds the line at. A high-speed host's terminations are `Se0`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Line {
    #[default]
    Released,
    Se0,
    J,
    K,
}

/// A packet from the host, with the clocks at which the link is to see its parts.
struct Incoming {
    packet: Packet,
    speed: Speed,
    line_from: u64,
    active_from: u64,
    first_byte_at: u64,
    active_until: u64,
    line_until: u64,
    bytes_given: usize,
    bits_given: u64,
    stuffer: Stuffer,
    error_shown: bool,
}

impl Incoming {
    fn is_error_due(&self) -> bool {
        let length = self.packet.bytes.len();
        self.packet.error_after.is_some_and(|count| self.bytes_given >= count.min(length))
    }

    fn is_active(&self, now: u64) -> bool {
        let has_more = self.bytes_given < self.packet.bytes.len()
            || (self.is_error_due() && !self.error_shown);
        now >= self.active_from && (now < self.active_until || has_more)
    }

    fn line(&self, now: u64) -> Option<u8> {
        (self.line_from..self.line_until).contains(&now).then(|| match self.speed {
            Speed::High => rx::J,
            Speed::Full if now >= self.line_until - Speed::Full.eop() => rx::SE0,
            Speed::Full => [rx::K, rx::J][((now - self.line_from) / 5 % 2) as usize],
        })
    }
}

/// A packet from the device.
struct Outgoing {
    packet: Packet,
    speed: Speed,
    start: u64,
    /// Known once the link has stopped.
    end: Option<u64>,
}

#[derive(Default)]
pub struct Cable {
    pub mode: Mode,
    pub host_line: Line,
    pub device_line: Line,
    pub delivered: Option<(Packet, u64)>,
    pub has_news: bool,
    pub lacks_vbus: bool,
    /// The end of the latest packet in either direction, or of the host's latest J or K.
    pub last_activity: u64,
    pulled_up_at: u64,
    incoming: VecDeque<Incoming>,
    outgoing: Option<Outgoing>,
}

impl Cable {
    pub fn set_mode(&mut self, now: u64, mode: Mode) {
        if !self.mode.has_pull_up() {
            let rise = if self.mode == Mode::Detached { FIRST_RISE } else { LATER_RISE };
            self.pulled_up_at = now + rise;
        }
        self.mode = mode;
        self.has_news = true;
    }

    pub fn set_host_line(&mut self, now: u64, line: Line) {
        if matches!(self.host_line, Line::J | Line::K) {
            self.last_activity = now;
        }
        self.host_line = line;
    }

    pub fn set_device_line(&mut self, line: Line) {
        self.has_news |= self.device_line != line;
        self.device_line = line;
    }

    /// Queues a packet from the host, and returns when it ends.
    pub fn send(&mut self, packet: Packet, speed: Speed, start: u64, dice: &mut Dice) -> u64 {
        let end = start + packet.clocks(speed);
        let after_sync = start + speed.sync();
        let (line_from, active_from, first_byte_at, active_until, line_until);
        match speed {
            Speed::High => {
                active_from = after_sync + dice.roll(1..=2);
                // If the line is reported first, the packet starts with an RX CMD and not `nxt`.
                line_from = active_from - dice.roll(0..=4) * dice.roll(0..=1);
                first_byte_at = after_sync + dice.roll(3..=4);
                active_until = end + dice.roll(3..=8);
                line_until = dice.roll(end + 1..=active_until);
            }
            Speed::Full => {
                line_from = start + LINE_DELAY;
                active_from = after_sync + LINE_DELAY + dice.roll(0..=4);
                first_byte_at = after_sync + speed.clocks(8) + LINE_DELAY - 1;
                line_until = end + LINE_DELAY;
                active_until = line_until - dice.roll(0..=6) * dice.roll(0..=1);
            }
        }
        self.incoming.push_back(Incoming {
            packet,
            speed,
            line_from,
            active_from,
            first_byte_at,
            active_until,
            line_until,
            bytes_given: 0,
            bits_given: 0,
            stuffer: Stuffer::default(),
            error_shown: false,
        });
        end
    }

    /// Hands the host a packet that has ended, and drops one that the PHY cannot hear.
    pub fn advance(&mut self, now: u64) {
        if let Some(sent) = self.outgoing.take_if(|it| it.end.is_some_and(|end| now >= end)) {
            self.delivered = Some((sent.packet, sent.start));
            self.last_activity = now;
            self.has_news = true;
        }
        let is_deaf = |speed| self.mode.speed() != Some(speed) || self.outgoing.is_some();
        if self.incoming.front().is_some_and(|it| now + 1 >= it.line_from && is_deaf(it.speed)) {
            self.incoming.pop_front();
        }
    }

    /// Moves on to the host's next packet, if the link has seen all of this one.
    pub fn retire(&mut self, now: u64) {
        if self.incoming.front().is_some_and(|it| now >= it.line_until && !it.is_active(now)) {
            self.incoming.pop_front();
            self.last_activity = now;
        }
    }

    /// The first clock after `now` in which the PHY has something to do for the cable.
    pub fn next_event(&self, now: u64) -> u64 {
        if self.outgoing.is_some() || now <= self.pulled_up_at {
            return now;
        }
        self.incoming.front().map_or(u64::MAX, |packet| packet.line_from - 1)
    }

    /// The RX CMD that is true at `now`.
    pub fn status(&self, now: u64) -> u8 {
        let event = match self.incoming.front().filter(|packet| packet.is_active(now)) {
            Some(packet) if packet.is_error_due() => rx::ACTIVE | rx::ERROR,
            Some(_) => rx::ACTIVE,
            None => 0,
        };
        let vbus = if self.lacks_vbus { 0 } else { rx::VBUS };
        vbus | event | self.line(now)
    }

    fn line(&self, now: u64) -> u8 {
        if let Some(line) = self.incoming.front().and_then(|packet| packet.line(now)) {
            return line;
        }
        if let Some(Outgoing { speed: Speed::Full, end, .. }) = self.outgoing {
            let in_eop = end.is_some_and(|end| now + Speed::Full.eop() > end);
            return if in_eop { rx::SE0 } else { rx::K };
        }
        let is_terminated = matches!(self.mode, Mode::HighSpeed | Mode::TestLevel);
        match self.host_line {
            Line::J | Line::K if is_terminated => rx::J,
            Line::J => rx::J,
            Line::K => rx::K,
            Line::Released if self.mode.has_pull_up() && now >= self.pulled_up_at => rx::J,
            Line::Released | Line::Se0 => rx::SE0,
        }
    }

    /// The next byte of the packet that is being received, if one is due at `now`.
    pub fn next_byte(&mut self, now: u64) -> Option<u8> {
        let packet = self.incoming.front_mut()?;
        if packet.is_error_due() && !std::mem::replace(&mut packet.error_shown, true) {
            return None;
        }
        let byte = *packet.packet.bytes.get(packet.bytes_given)?;
        let elapsed = match packet.speed {
            Speed::High => packet.bits_given / 8,
            Speed::Full => Speed::Full.clocks(packet.bits_given),
        };
        (now >= packet.first_byte_at + elapsed).then(|| {
            packet.bytes_given += 1;
            packet.bits_given += packet.stuffer.bits_for(byte);
            byte
        })
    }

    pub fn is_sending(&self) -> bool {
        self.outgoing.is_some()
    }

    /// The device's SYNC goes onto the cable at `start`.
    pub fn begin_packet(&mut self, pid: u8, speed: Speed, start: u64) {
        self.outgoing = Some(Outgoing { packet: Packet::raw([pid]), speed, start, end: None });
    }

    pub fn add_byte(&mut self, byte: u8) {
        if let Some(outgoing) = &mut self.outgoing {
            outgoing.packet.bytes.push(byte);
        }
    }

    /// The link has stopped, or been cut off. The rest of the packet still has to leave.
    pub fn end_packet(&mut self, now: u64, intact: bool) {
        if let Some(Outgoing { packet, speed, start, end }) = &mut self.outgoing {
            packet.error_after = (!intact).then_some(packet.bytes.len());
            *end = Some((*start + packet.clocks(*speed)).max(now + 1 + speed.eop()));
        }
    }
}
