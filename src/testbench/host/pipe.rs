//! One endpoint's queue of transfers, and when it may next use the bus.

use std::collections::VecDeque;

use super::device::{Endpoint, TransferType};
use super::request::{IN, Status};
use super::timing::NAK_PAUSES;
use super::transfer::{Progress, Route, Sequence, Transfer};
use crate::testbench::packet::{Reply, Speed};

/// Endpoint 0 has one pipe. Every other number has two.
pub const PIPES: usize = 32;

pub fn index_of(address: u8) -> usize {
    let number = usize::from(address & 0xF);
    if address & IN != 0 && number != 0 { number + PIPES / 2 } else { number }
}

#[derive(Default)]
pub struct Pipe {
    /// What a test has said of the endpoint, and what the descriptors say.
    pub declared: Option<Endpoint>,
    pub described: Option<Endpoint>,
    pub sequence: Sequence,
    pub queue: VecDeque<Transfer>,
    /// The first transfer is to end as soon as its transaction has.
    pub cancelling: bool,
    /// The clock of the next try of a control or bulk transaction.
    pub retry_at: u64,
    /// The microframe of the next periodic service.
    pub due: u64,
    packets_this_interval: usize,
    nak_pause: u64,
    errors: u32,
}

impl Pipe {
    /// An endpoint that nobody has described is taken to be as large as its type allows.
    pub fn endpoint(&self, address: u8, speed: Speed) -> Endpoint {
        self.declared.or(self.described).unwrap_or_else(|| {
            let is_isochronous = self.queue.front().is_some_and(|it| it.intervals().is_some());
            let (kind, size) = match speed {
                _ if index_of(address) == 0 => (TransferType::Control, 64),
                Speed::High if is_isochronous => (TransferType::Isochronous, 2 << 11 | 1024),
                Speed::Full if is_isochronous => (TransferType::Isochronous, 1023),
                Speed::High => (TransferType::Bulk, 512),
                Speed::Full => (TransferType::Bulk, 64),
            };
            Endpoint::new(address, kind, size)
        })
    }

    pub fn is_periodic(&self) -> bool {
        let kind = self.declared.or(self.described).map(|endpoint| endpoint.kind);
        kind == Some(TransferType::Interrupt)
            || self.queue.front().is_some_and(|transfer| transfer.intervals().is_some())
    }

    /// Gives the first transfer its reply. Returns the transfer if it has ended.
    pub fn advance(
        &mut self,
        reply: Reply,
        route: &Route,
        (now, microframe): (u64, u64),
        error_limit: u32,
    ) -> Option<Transfer> {
        let is_interrupt = route.endpoint.kind == TransferType::Interrupt;
        let is_periodic = self.is_periodic();
        let progress = self.queue.front_mut()?.advance(reply, route, &mut self.sequence);
        self.errors = if progress == Progress::Failed { self.errors + 1 } else { 0 };
        self.nak_pause = match progress {
            Progress::Refused => (2 * self.nak_pause).clamp(NAK_PAUSES.0, NAK_PAUSES.1),
            _ => 0,
        };
        self.retry_at = now + self.nak_pause;

        self.packets_this_interval += 1;
        let has_had_all = is_interrupt && self.packets_this_interval >= route.endpoint.packets;
        if !is_periodic || progress != Progress::Moved || has_had_all {
            self.packets_this_interval = 0;
            self.due = (microframe + 1).next_multiple_of(route.endpoint.period(route.speed));
        }
        let status = match progress {
            Progress::Ended(status) => status,
            _ if self.errors >= error_limit => Status::ProtocolError,
            _ if self.cancelling => Status::Cancelled,
            _ => return None,
        };
        self.end(0, status)
    }

    /// Takes the transfer at `position` out of the queue.
    pub fn end(&mut self, position: usize, status: Status) -> Option<Transfer> {
        if position == 0 {
            (self.cancelling, self.errors) = (false, 0);
        }
        let mut transfer = self.queue.remove(position)?;
        transfer.result.status = status;
        Some(transfer)
    }
}
