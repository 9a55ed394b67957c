//! One transaction on the cable: the host's packets, the device's reply, the host's handshake.

use anyhow::Result;

use crate::testbench::capture::Capture;
use crate::testbench::packet::{Packet, Pid, Reply, Speed};
use crate::testbench::phy::Phy;

/// The packets of a transaction, right or wrong.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exchange {
    /// Sent one after the other.
    pub packets: Vec<Packet>,
    /// Whether the host then waits for a reply.
    pub listens: bool,
    /// The host makes room in the frame for a payload this long, and acknowledges none longer.
    pub longest_reply: usize,
    /// Sent if the reply is intact data.
    pub handshakes: Vec<Packet>,
    /// The reply is damaged on its way to the host.
    pub spoils_reply: bool,
}

impl Exchange {
    /// Sends `packets`, waits for a reply of up to 64 bytes, and acknowledges it if it is data.
    pub fn new(packets: impl Into<Vec<Packet>>) -> Self {
        Self {
            packets: packets.into(),
            listens: true,
            longest_reply: 64,
            handshakes: vec![Packet::handshake(Pid::Ack)],
            spoils_reply: false,
        }
    }

    /// The same with no handshake from the host.
    pub fn unacknowledged(self) -> Self {
        Self { handshakes: Vec::new(), ..self }
    }

    /// The same with no wait for a reply.
    pub fn unanswered(self) -> Self {
        Self { listens: false, ..self }
    }

    /// The same with room for a reply of `bytes`.
    pub fn expecting(self, bytes: usize) -> Self {
        Self { longest_reply: bytes, ..self }
    }

    /// The longest that it can keep the bus, in clocks.
    fn worst_case(&self, speed: Speed, gaps: &Gaps) -> u64 {
        let length = |packets: &[Packet]| -> u64 {
            packets.iter().map(|packet| packet.clocks(speed) + gaps.between_packets).sum()
        };
        let stuffed_bits = ((self.longest_reply as u64 + 3) * 8 * 7).div_ceil(6);
        let reply = gaps.slowest_reply + speed.sync() + speed.clocks(stuffed_bits) + speed.eop();
        let rest = (reply + length(&self.handshakes)).max(gaps.timeout);
        length(&self.packets) + if self.listens { rest } else { 0 }
    }
}

/// The host's pauses between packets, in clocks (USB 2.0, 7.1.18 and 7.1.19).
#[derive(Clone, Copy, Debug)]
pub struct Gaps {
    /// After one of its own packets.
    pub between_packets: u64,
    /// After one of the device's.
    pub turnaround: u64,
    slowest_reply: u64,
    timeout: u64,
}

impl Gaps {
    pub(super) fn at(speed: Speed) -> Self {
        let [between_packets, turnaround, slowest_reply, timeout] = match speed {
            Speed::Full => [3, 3, 7, 18],
            Speed::High => [88, 16, 192, 816],
        }
        .map(|bits| speed.clocks(bits));
        Self { between_packets, turnaround, slowest_reply, timeout }
    }
}

/// Runs one exchange at a time.
pub struct Transactor {
    pub speed: Speed,
    pub gaps: Gaps,
    pub capture: Option<Capture>,
    /// The latest packet that the device sent unasked.
    pub overheard: Option<Packet>,
    /// The earliest start of the host's next packet.
    free_at: u64,
    /// The exchange whose reply is awaited, and until when.
    waiting: Option<(Exchange, u64)>,
}

impl Transactor {
    pub fn new(capture: Option<Capture>) -> Self {
        let speed = Speed::Full;
        Self { speed, gaps: Gaps::at(speed), capture, overheard: None, free_at: 0, waiting: None }
    }

    pub fn set_speed(&mut self, speed: Speed) {
        (self.speed, self.gaps) = (speed, Gaps::at(speed));
    }

    pub fn free_at(&self) -> u64 {
        self.free_at
    }

    pub fn is_free(&self, phy: &Phy) -> bool {
        self.waiting.is_none() && phy.now() >= self.free_at && !phy.is_sending()
    }

    /// While the bus is not free: when to look again, unless the PHY has news first.
    pub fn next_event(&self, phy: &Phy) -> u64 {
        match &self.waiting {
            _ if phy.is_sending() => u64::MAX,
            Some((_, until)) => *until,
            None => self.free_at,
        }
    }

    /// Whether `exchange` is sure to end within `room` clocks, or has most of a frame anyway.
    pub fn fits(&self, exchange: &Exchange, room: u64) -> bool {
        let frame = self.speed.frame();
        room > frame - frame / 64 || exchange.worst_case(self.speed, &self.gaps) <= room
    }

    pub fn begin(&mut self, mut exchange: Exchange, phy: &mut Phy) -> Result<()> {
        let mut end = phy.now();
        for packet in exchange.packets.drain(..) {
            end = self.send(packet, phy)?;
        }
        let until = if exchange.listens { end + self.gaps.timeout } else { end };
        self.waiting = Some((exchange, until));
        Ok(())
    }

    /// Sends a packet as soon as the bus is free, and returns when it ends.
    pub fn send(&mut self, packet: Packet, phy: &mut Phy) -> Result<u64> {
        let start = self.free_at.max(phy.now());
        self.record(start, &packet)?;
        let end = phy.send(packet, self.speed, start);
        self.free_at = end + self.gaps.between_packets;
        Ok(end)
    }

    /// The reply to the exchange that is under way, once it is known.
    pub fn poll(&mut self, phy: &mut Phy) -> Result<Option<Reply>> {
        let now = phy.now();
        let Some((packet, start)) = phy.take_packet() else {
            let gives_up = self.waiting.take_if(|(_, until)| now >= *until && !phy.is_sending());
            return Ok(gives_up.map(|_| Reply::Silence));
        };
        self.record(start, &packet)?;
        self.free_at = self.free_at.max(now + self.gaps.turnaround);
        let Some((exchange, _)) = self.waiting.take_if(|(exchange, _)| exchange.listens) else {
            self.overheard = Some(packet);
            return Ok(None);
        };
        let reply = if exchange.spoils_reply { Reply::Damaged } else { Reply::from(&packet) };
        match &reply {
            Reply::Data(_, payload) if payload.len() <= exchange.longest_reply => {
                for handshake in exchange.handshakes {
                    self.send(handshake, phy)?;
                }
            }
            // The device must time out before the next token (USB 2.0, 8.7.2).
            Reply::Data(..) | Reply::Damaged => self.free_at = now + self.gaps.timeout,
            _ => {}
        }
        Ok(Some(reply))
    }

    pub fn abandon(&mut self) {
        self.waiting = None;
    }

    fn record(&mut self, start: u64, packet: &Packet) -> Result<()> {
        self.capture.as_mut().map_or(Ok(()), |capture| capture.record(start, &packet.bytes))
    }
}
