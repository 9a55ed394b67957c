//! How the bench clocks the host, and what its waiting calls need to know.

use std::collections::VecDeque;

use anyhow::Result;

use super::exchange::{Exchange, Transactor};
use super::hub::Hub;
use super::port::Port;
use super::request::{Completion, TransferId};
use super::schedule::Schedule;
use super::timing::{HELD_CPU_SPEED_UP, Timers};
use super::transfer::{Route, Sequence};
use super::{Faults, Host, pipe};
use crate::testbench::capture::Capture;
use crate::testbench::packet::{Reply, Speed};
use crate::testbench::phy::Phy;

impl Host {
    pub(in crate::testbench) fn new(
        speed: Speed,
        timers: Timers,
        capture: Option<Capture>,
    ) -> Self {
        let timing = timers.of_host();
        Self {
            now: 0,
            wake_at: 0,
            timing,
            cpu_is_running: false,
            port: Port::new(speed, timing),
            hub: Hub::default(),
            schedule: Schedule::default(),
            transactor: Transactor::new(capture),
            pipes: Default::default(),
            address: 0,
            device: None,
            last_id: 0,
            completions: VecDeque::new(),
            events: VecDeque::new(),
            faults: Faults { tamper: None, error_limit: 3, skipped_sofs: 0 },
        }
    }

    #[inline]
    pub(in crate::testbench) fn clock(
        &mut self,
        phy: &mut Phy,
        cpu_is_running: bool,
    ) -> Result<()> {
        if phy.take_news() || phy.now() >= self.wake_at {
            (self.now, self.wake_at) = (phy.now(), u64::MAX);
            self.cpu_is_running = cpu_is_running;
            self.collect_reply(phy)?;
            self.follow_device(phy);
            self.use_bus(phy)?;
        }
        Ok(())
    }

    /// For how many clocks from `now` it has nothing to do, unless the PHY has news.
    #[inline]
    pub(in crate::testbench) fn idle_clocks(&self, now: u64) -> u64 {
        self.wake_at.saturating_sub(now)
    }

    pub(in crate::testbench) fn finish(&mut self) -> Result<()> {
        self.transactor.capture.take().map_or(Ok(()), Capture::finish)
    }

    pub(in crate::testbench) fn route(&self, address: u8) -> Route {
        let endpoint = self.pipes[pipe::index_of(address)].endpoint(address, self.port.speed);
        Route { address: self.address, speed: self.port.speed, endpoint }
    }

    pub(in crate::testbench) fn sequence(&mut self, address: u8) -> &mut Sequence {
        &mut self.pipes[pipe::index_of(address)].sequence
    }

    /// Puts `exchange` ahead of all transfers.
    pub(in crate::testbench) fn start_exchange(&mut self, exchange: Exchange) {
        self.schedule.single = Some(exchange);
        self.wake_at = 0;
    }

    pub(in crate::testbench) fn exchange_has_ended(&self) -> bool {
        self.schedule.single_reply.is_some()
    }

    /// The reply, unless the exchange could not be sent.
    pub(in crate::testbench) fn end_exchange(&mut self) -> Option<Reply> {
        self.schedule.single = None;
        self.schedule.single_reply.take()
    }

    /// When the packets that have been sent so far will have arrived.
    pub(in crate::testbench) fn bus_free_at(&self) -> u64 {
        self.transactor.free_at()
    }

    pub(in crate::testbench) fn has_ended(&self, id: TransferId) -> bool {
        self.completions.iter().rev().any(|completion| completion.id == id)
    }

    pub(in crate::testbench) fn reap_one(&mut self, id: TransferId) -> Option<Completion> {
        self.completions.remove(self.completions.iter().position(|it| it.id == id)?)
    }

    /// How many bytes and isochronous intervals a transfer that is under way has behind it.
    pub(in crate::testbench) fn progress(&self, id: TransferId) -> Option<usize> {
        let (index, position) = self.find(id)?;
        let result = &self.pipes[index].queue[position].result;
        Some(result.length + result.packets.len())
    }

    pub(super) fn find(&self, id: TransferId) -> Option<(usize, usize)> {
        self.pipes.iter().enumerate().find_map(|(index, pipe)| {
            Some((index, pipe.queue.iter().position(|transfer| transfer.result.id == id)?))
        })
    }

    pub(super) fn wake_by(&mut self, clock: u64) {
        self.wake_at = self.wake_at.min(clock);
    }

    /// Whether a pause that gives the firmware time is over. If not, the host wakes when it may be.
    pub(super) fn has_paused(&mut self, since: u64, length: u64) -> bool {
        let shortest = since + length / HELD_CPU_SPEED_UP;
        let end =
            if self.cpu_is_running && self.now >= shortest { since + length } else { shortest };
        if self.now < end {
            self.wake_by(end);
        }
        self.now >= end
    }
}
