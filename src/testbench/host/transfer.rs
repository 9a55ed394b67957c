//! A transfer in progress: which transaction comes next, and what its reply means.

use super::device::{Endpoint, TransferType};
use super::exchange::Exchange;
use super::request::{Completion, Request, Status, TransferId};
use crate::testbench::packet::{Packet, Pid, Reply, Speed};

/// What the transfers of one endpoint share.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sequence {
    /// DATA1 is next.
    pub toggle: bool,
    /// Ask with PING before the next OUT.
    pub pings: bool,
}

/// Where a transaction goes.
#[derive(Clone, Copy)]
pub struct Route {
    pub address: u8,
    pub speed: Speed,
    pub endpoint: Endpoint,
}

impl Route {
    pub fn token(&self, pid: Pid) -> Packet {
        Packet::token(pid, self.address, self.endpoint.address)
    }

    pub fn read(&self) -> Exchange {
        Exchange::new([self.token(Pid::In)]).expecting(self.endpoint.max_packet)
    }

    pub fn write(&self, token: Pid, pid: Pid, payload: &[u8]) -> Exchange {
        Exchange::new([self.token(token), Packet::data(pid, payload)]).expecting(0).unacknowledged()
    }

    pub fn ping(&self) -> Exchange {
        Exchange::new([self.token(Pid::Ping)]).expecting(0).unacknowledged()
    }

    /// A descriptor may say zero, with which no transfer would ever end.
    fn max_packet(&self) -> usize {
        self.endpoint.max_packet.max(1)
    }

    fn has_ping(&self) -> bool {
        self.speed == Speed::High && self.endpoint.kind != TransferType::Interrupt
    }
}

/// What a transaction has done for its transfer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Moved,
    /// The endpoint has had its turn for this service interval.
    Served,
    Refused,
    Failed,
    Ended(Status),
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Setup,
    Data,
    Status,
}

pub struct Transfer {
    pub request: Request,
    pub result: Completion,
    /// The host follows what it changes in the device.
    pub is_heeded: bool,
    stage: Stage,
    /// Of the present isochronous interval: its packets so far, and their bytes.
    burst: (usize, usize),
}

impl Transfer {
    pub fn new(id: TransferId, request: Request) -> Self {
        let stage = if let Request::Control { .. } = request { Stage::Setup } else { Stage::Data };
        let result =
            Completion { id, status: Status::Done, length: 0, data: vec![], packets: vec![] };
        Self { request, result, is_heeded: true, stage, burst: (0, 0) }
    }

    pub fn awaits_setup(&self) -> bool {
        self.stage == Stage::Setup
    }

    /// How many service intervals it takes, if it is isochronous.
    pub fn intervals(&self) -> Option<usize> {
        match &self.request {
            Request::IsochronousIn { lengths, .. } => Some(lengths.len()),
            Request::IsochronousOut { packets, .. } => Some(packets.len()),
            _ => None,
        }
    }

    /// The payload that the host sends next, or `None` if it is the device's turn.
    fn payload(&self, route: &Route) -> Option<&[u8]> {
        let rest = match (&self.request, self.stage) {
            (Request::Control { setup, .. }, Stage::Status) => setup.reads().then_some(&[][..])?,
            (Request::Control { setup, .. }, _) if setup.reads() => return None,
            (Request::Control { data, .. } | Request::Out { data, .. }, _) => {
                &data[self.result.length..]
            }
            (Request::IsochronousOut { packets, .. }, _) => {
                &packets[self.result.packets.len()][self.burst.1..]
            }
            _ => return None,
        };
        Some(&rest[..rest.len().min(route.max_packet())])
    }

    pub fn next_exchange(&self, route: &Route, sequence: Sequence) -> Exchange {
        match (&self.request, self.payload(route)) {
            (Request::Control { setup, .. }, _) if self.stage == Stage::Setup => {
                route.write(Pid::Setup, Pid::Data0, &setup.to_bytes())
            }
            (Request::IsochronousOut { .. }, Some(payload)) => {
                let is_last = self.ends_interval(payload.len());
                let pid = [Pid::Data0, Pid::Data1, Pid::Data2][self.burst.0.min(2)];
                route.write(Pid::Out, if is_last { pid } else { Pid::MData }, payload).unanswered()
            }
            (Request::IsochronousIn { .. }, _) => route.read().unacknowledged(),
            (_, None) => route.read(),
            (_, Some(_)) if sequence.pings => route.ping(),
            (_, Some(payload)) => route.write(Pid::Out, Pid::data(sequence.toggle), payload),
        }
    }

    /// Takes the reply to [`Self::next_exchange`].
    pub fn advance(&mut self, reply: Reply, route: &Route, sequence: &mut Sequence) -> Progress {
        let sent = self.payload(route).map(<[u8]>::len);
        match (reply, sent) {
            (reply, _) if self.intervals().is_some() => self.advance_isochronous(reply, route),
            (Reply::Ack, _) if self.stage == Stage::Setup => {
                let has_data = sent != Some(0);
                self.stage = if has_data { Stage::Data } else { Stage::Status };
                *sequence = Sequence { toggle: true, pings: false };
                Progress::Moved
            }
            _ if self.stage == Stage::Setup => Progress::Failed,
            (Reply::Stall, _) => Progress::Ended(Status::Stall),
            (Reply::Nak, _) => {
                sequence.pings = sent.is_some() && route.has_ping();
                Progress::Refused
            }
            (Reply::Ack, Some(_)) if sequence.pings => {
                sequence.pings = false;
                Progress::Moved
            }
            (reply @ (Reply::Ack | Reply::Nyet), Some(length)) if !sequence.pings => {
                if reply == Reply::Nyet && !route.has_ping() {
                    return Progress::Failed;
                }
                sequence.pings = reply == Reply::Nyet;
                self.moved(length, route, sequence)
            }
            (Reply::Data(pid @ (Pid::Data0 | Pid::Data1), payload), None) => {
                self.received(pid, &payload, route, sequence)
            }
            _ => Progress::Failed,
        }
    }

    fn received(
        &mut self,
        pid: Pid,
        payload: &[u8],
        route: &Route,
        sequence: &mut Sequence,
    ) -> Progress {
        if payload.len() > route.endpoint.max_packet {
            return Progress::Ended(Status::Overflow);
        }
        if pid != Pid::data(sequence.toggle) {
            // A repeat: the device has missed an ACK.
            return Progress::Moved;
        }
        let room = if self.stage == Stage::Status { 0 } else { self.total() - self.result.length };
        let taken = payload.len().min(room);
        self.result.data.extend_from_slice(&payload[..taken]);
        let progress = self.moved(taken, route, sequence);
        if taken < payload.len() { Progress::Ended(Status::Overflow) } else { progress }
    }

    /// The most bytes that a control, bulk or interrupt transfer moves.
    fn total(&self) -> usize {
        match &self.request {
            Request::Control { setup, .. } if setup.reads() => setup.length.into(),
            Request::Control { data, .. } | Request::Out { data, .. } => data.len(),
            Request::In { length, .. } => *length,
            Request::IsochronousIn { .. } | Request::IsochronousOut { .. } => 0,
        }
    }

    /// A packet of `length` bytes has been accepted by its receiver.
    fn moved(&mut self, length: usize, route: &Route, sequence: &mut Sequence) -> Progress {
        sequence.toggle = !sequence.toggle;
        self.result.length += length;
        let needs_short = matches!(self.request, Request::Out { zero_packet: true, .. });
        let is_last =
            length < route.max_packet() || (self.result.length == self.total() && !needs_short);
        match (&self.request, self.stage) {
            _ if !is_last => Progress::Moved,
            (Request::Control { .. }, Stage::Data) => {
                self.stage = Stage::Status;
                sequence.toggle = true;
                Progress::Moved
            }
            _ => Progress::Ended(Status::Done),
        }
    }

    /// Whether a packet of `length` bytes is the last of an isochronous OUT interval.
    fn ends_interval(&self, length: usize) -> bool {
        matches!(&self.request, Request::IsochronousOut { packets, .. }
            if self.burst.1 + length == packets[self.result.packets.len()].len())
    }

    fn advance_isochronous(&mut self, reply: Reply, route: &Route) -> Progress {
        let (length, verdict) = match (&self.request, reply) {
            (Request::IsochronousIn { lengths, .. }, Reply::Data(pid, payload)) => {
                let room = lengths[self.result.packets.len()] - self.burst.1;
                let taken = payload.len().min(room).min(route.endpoint.max_packet);
                self.result.data.extend_from_slice(&payload[..taken]);
                let is_last = pid == Pid::Data0 || self.burst.0 + 1 == route.endpoint.packets;
                let is_cut = taken < payload.len();
                (
                    taken,
                    if is_cut { Some(Status::Overflow) } else { is_last.then_some(Status::Done) },
                )
            }
            (Request::IsochronousIn { .. }, _) => (0, Some(Status::ProtocolError)),
            _ => {
                let length = self.payload(route).map_or(0, <[u8]>::len);
                (length, self.ends_interval(length).then_some(Status::Done))
            }
        };
        self.result.length += length;
        self.burst = (self.burst.0 + 1, self.burst.1 + length);
        let Some(status) = verdict else { return Progress::Moved };
        self.result.packets.push((status, std::mem::take(&mut self.burst).1));
        if Some(self.result.packets.len()) == self.intervals() {
            Progress::Ended(Status::Done)
        } else {
            Progress::Served
        }
    }
}
