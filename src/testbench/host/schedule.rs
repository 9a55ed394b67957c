//! Fills each frame: the SOF, then periodic transfers, then control and bulk in turn.

use anyhow::Result;

use super::Host;
use super::exchange::Exchange;
use super::pipe::PIPES;
use super::port::State;
use super::timing::CONTROL_GAP;
use super::transfer::{Route, Transfer};
use crate::testbench::packet::{Packet, Reply, Speed};
use crate::testbench::phy::Phy;

/// Whose transaction is on the bus.
#[derive(Clone, Copy)]
enum Client {
    Single,
    Pipe(usize, Route),
}

#[derive(Default)]
pub struct Schedule {
    /// The count of the latest SOF. At full speed it goes up in eights.
    pub microframe: u64,
    pub control_ended_at: u64,
    /// A test's own exchange until it is sent, and then its reply.
    pub single: Option<Exchange>,
    pub single_reply: Option<Reply>,
    next_sof: u64,
    client: Option<Client>,
    last_served: usize,
}

impl Schedule {
    /// The next SOF comes at once, and begins a frame.
    pub fn restart_frames(&mut self, now: u64) {
        self.microframe |= 7;
        self.next_sof = now;
    }

    pub fn is_serving(&self, pipe: usize) -> bool {
        matches!(self.client, Some(Client::Pipe(index, _)) if index == pipe)
    }

    pub fn abandon(&mut self) {
        if let Some(Client::Single) = self.client.take() {
            self.single_reply = Some(Reply::Silence);
        }
    }
}

impl Host {
    pub(super) fn collect_reply(&mut self, phy: &mut Phy) -> Result<()> {
        let Some(reply) = self.transactor.poll(phy)? else { return Ok(()) };
        match self.schedule.client.take() {
            Some(Client::Pipe(index, route)) => {
                let time = (self.now, self.schedule.microframe);
                let limit = self.faults.error_limit;
                if let Some(transfer) = self.pipes[index].advance(reply, &route, time, limit) {
                    self.complete(transfer);
                }
            }
            _ => self.schedule.single_reply = Some(reply),
        }
        Ok(())
    }

    pub(super) fn use_bus(&mut self, phy: &mut Phy) -> Result<()> {
        if self.port.state == State::Enabled && self.transactor.is_free(phy) {
            if self.now >= self.schedule.next_sof {
                self.begin_frame(phy)?;
            } else if let Some((client, exchange)) = self.choose() {
                self.schedule.client = Some(client);
                self.transactor.begin(exchange, phy)?;
            }
        }
        if !self.transactor.is_free(phy) {
            self.wake_by(self.transactor.next_event(phy));
        } else if self.port.state == State::Enabled {
            self.wake_by(self.schedule.next_sof);
        }
        Ok(())
    }

    fn begin_frame(&mut self, phy: &mut Phy) -> Result<()> {
        let Schedule { microframe, next_sof, .. } = &mut self.schedule;
        *next_sof += self.port.speed.frame();
        *microframe =
            if self.port.speed == Speed::High { *microframe } else { *microframe | 7 } + 1;
        if self.faults.skipped_sofs > 0 || self.hub.is_testing {
            self.faults.skipped_sofs = self.faults.skipped_sofs.saturating_sub(1);
            self.wake_by(self.now + 1);
            return Ok(());
        }
        self.transactor.send(Packet::sof(self.frame().0), phy).map(drop)
    }

    /// The next transaction, if one is due and there is room for it before the next SOF.
    fn choose(&mut self) -> Option<(Client, Exchange)> {
        let room = self.schedule.next_sof - self.now;
        if self.schedule.single.is_some() {
            let fitting = self.schedule.single.take_if(|it| self.transactor.fits(it, room));
            return fitting.map(|exchange| (Client::Single, exchange));
        }
        let index = self.due_pipe()?;
        let pipe = &self.pipes[index];
        let transfer = pipe.queue.front()?;
        let route = self.route(transfer.request.address());
        let mut exchange = transfer.next_exchange(&route, pipe.sequence);
        if !self.transactor.fits(&exchange, room) {
            return None;
        }
        if let Some(tamper) = &mut self.faults.tamper {
            tamper(&mut exchange);
        }
        if !pipe.is_periodic() {
            self.schedule.last_served = index;
        }
        Some((Client::Pipe(index, route), exchange))
    }

    fn due_pipe(&mut self) -> Option<usize> {
        let mut other = None;
        for turn in 1..=PIPES {
            let index = (self.schedule.last_served + turn) % PIPES;
            let pipe = &self.pipes[index];
            if pipe.queue.is_empty() {
                continue;
            }
            if pipe.is_periodic() {
                if self.schedule.microframe >= pipe.due {
                    return Some(index);
                }
            } else if self.now < pipe.retry_at {
                self.wake_by(pipe.retry_at);
            } else if !pipe.queue.front().is_some_and(Transfer::awaits_setup)
                || self.has_paused(self.schedule.control_ended_at, CONTROL_GAP)
            {
                other = other.or(Some(index));
            }
        }
        other
    }
}
