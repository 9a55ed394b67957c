//! Single transactions, which are never retried.

use anyhow::{Context, Result};

use super::Bench;
use crate::testbench::host::{Exchange, IN, Sequence, Setup};
use crate::testbench::packet::{Pid, Reply};

impl Bench {
    /// One SETUP.
    pub fn setup_once(&mut self, setup: Setup) -> Result<Reply> {
        *self.host.sequence(0) = Sequence { toggle: true, pings: false };
        self.exchange(self.host.route(0).write(Pid::Setup, Pid::Data0, &setup.to_bytes()))
    }

    /// One IN. The host acknowledges data, and moves its toggle on if the PID was the one due.
    pub fn in_once(&mut self, endpoint: u8) -> Result<Reply> {
        let address = endpoint | IN;
        let reply = self.exchange(self.host.route(address).read())?;
        let toggle = &mut self.host.sequence(address).toggle;
        *toggle ^= matches!(reply, Reply::Data(pid, _) if pid == Pid::data(*toggle));
        Ok(reply)
    }

    /// One OUT with the PID that is due. The host's toggle moves on if the device accepts it.
    pub fn out_once(&mut self, endpoint: u8, payload: &[u8]) -> Result<Reply> {
        let address = endpoint & !IN;
        let pid = Pid::data(self.host.toggle(address));
        let reply = self.exchange(self.host.route(address).write(Pid::Out, pid, payload))?;
        self.host.sequence(address).toggle ^= matches!(reply, Reply::Ack | Reply::Nyet);
        Ok(reply)
    }

    /// One PING.
    pub fn ping_once(&mut self, endpoint: u8) -> Result<Reply> {
        self.exchange(self.host.route(endpoint & !IN).ping())
    }

    /// Sends any packets, as soon as they fit into a frame. The host's toggles stay as they are.
    ///
    /// # Errors
    ///
    /// Also if the bus carries no packets, since it has not been reset or is suspended.
    pub fn exchange(&mut self, exchange: Exchange) -> Result<Reply> {
        self.host.start_exchange(exchange);
        self.run_up_to(u64::MAX, |bench| {
            bench.host.exchange_has_ended() || bench.host.speed().is_none()
        })?;
        let reply = self.host.end_exchange().context("the port is not enabled")?;
        self.let_packets_arrive()?;
        Ok(reply)
    }
}
