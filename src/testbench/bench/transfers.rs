//! Transfers that wait for their end.

use std::time::Duration;

use anyhow::{Context, Result};

use super::Bench;
use crate::testbench::host::{Completion, IN, Request, Setup, Status, TransferId};
use crate::testbench::time::clocks;

impl Bench {
    /// How long a transfer may move no data before it is cancelled. The default is 1 s with real
    /// timers, and 50 ms with short ones.
    pub fn set_timeout(&mut self, timeout: Duration) {
        self.timeout = timeout;
    }

    /// Submits a transfer and waits for it. A status other than [`Status::Done`] is no error.
    pub fn transfer(&mut self, request: Request) -> Result<Completion> {
        let id = self.host.submit(request);
        self.wait(id)
    }

    /// Runs until a transfer that was submitted has ended or timed out, and reaps it.
    pub fn wait(&mut self, id: TransferId) -> Result<Completion> {
        while let Some(progress) = self.host.progress(id) {
            let has_ended =
                self.run_up_to(clocks(self.timeout).max(1), |it| it.host.has_ended(id))?;
            if !has_ended && self.host.progress(id) == Some(progress) {
                self.host.cancel(id);
            }
        }
        self.let_packets_arrive()?;
        self.host.reap_one(id).context("the transfer has been reaped already")
    }

    /// A control transfer that reads up to `length` bytes.
    ///
    /// # Errors
    ///
    /// If it does not succeed. Here and below, the error then downcasts to its [`Status`].
    pub fn control_in(
        &mut self,
        request_type: u8,
        request: u8,
        value: u16,
        index: u16,
        length: u16,
    ) -> Result<Vec<u8>> {
        self.control(Setup::new(request_type | IN, request, value, index, length), &[])
    }

    /// A control transfer that writes `data`, which may be empty.
    pub fn control_out(
        &mut self,
        request_type: u8,
        request: u8,
        value: u16,
        index: u16,
        data: &[u8],
    ) -> Result<()> {
        let length = data.len().try_into().context("a control transfer holds 65,535 bytes")?;
        self.control(Setup::new(request_type & !IN, request, value, index, length), data).map(drop)
    }

    /// A control transfer in either direction. Returns what was read.
    pub fn control(&mut self, setup: Setup, data: &[u8]) -> Result<Vec<u8>> {
        self.succeed(Request::Control { setup, data: data.to_vec() }, || {
            format!("the control transfer {:02x?} failed", setup.to_bytes())
        })
    }

    /// Reads from a bulk or interrupt endpoint, until a short packet or `length` bytes.
    pub fn bulk_in(&mut self, endpoint: u8, length: usize) -> Result<Vec<u8>> {
        self.succeed(Request::In { endpoint, length }, || {
            format!("reading from EP{} failed", endpoint & !IN)
        })
    }

    /// Writes to a bulk or interrupt endpoint. Empty `data` is one empty packet.
    pub fn bulk_out(&mut self, endpoint: u8, data: &[u8]) -> Result<()> {
        let request = Request::Out { endpoint, data: data.to_vec(), zero_packet: false };
        self.succeed(request, || format!("writing to EP{endpoint} failed")).map(drop)
    }

    /// SET_CONFIGURATION.
    pub fn set_configuration(&mut self, configuration: u8) -> Result<()> {
        self.control(Setup::set_configuration(configuration), &[]).map(drop)
    }

    /// SET_INTERFACE.
    pub fn set_interface(&mut self, interface: u8, alternate: u8) -> Result<()> {
        self.control(Setup::set_interface(interface, alternate), &[]).map(drop)
    }

    /// CLEAR_FEATURE(ENDPOINT_HALT), for an endpoint's address with its direction bit.
    pub fn clear_halt(&mut self, address: u8) -> Result<()> {
        self.control(Setup::clear_halt(address), &[]).map(drop)
    }

    fn succeed(&mut self, request: Request, what: impl FnOnce() -> String) -> Result<Vec<u8>> {
        match self.transfer(request)? {
            Completion { status: Status::Done, data, .. } => Ok(data),
            Completion { status, length: 0, .. } => Err(status).with_context(what),
            Completion { status, length, .. } => {
                Err(status).context(format!("{} after {length} bytes", what()))
            }
        }
    }

    /// The host knows the outcome while its last handshake is still on the way.
    pub(super) fn let_packets_arrive(&mut self) -> Result<()> {
        self.run_clocks(self.host.bus_free_at().saturating_sub(self.clocks()))
    }
}
