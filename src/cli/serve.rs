//! `softfx2 serve`: offers the simulated chip over USB/IP.

use std::net::TcpListener;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Args;

use super::device::DeviceOptions;
use super::progress::Shown;
use super::{note, print};
use crate::bridge::{Interrupts, Log, Port, usbip};

/// Offer a simulated chip over USB/IP, as device 1-1, until Ctrl-C
#[derive(Args)]
pub struct Serve {
    /// Where to listen; port 0 takes a free one
    #[arg(long, value_name = "ADDRESS:PORT", default_value = "127.0.0.1:3240")]
    listen: String,

    #[command(flatten)]
    device: DeviceOptions,
}

impl Serve {
    pub fn run(self) -> Result<ExitCode> {
        let cannot_listen = || format!("cannot listen on {}", self.listen);
        let listener = TcpListener::bind(&self.listen).with_context(cannot_listen)?;
        let address = listener.local_addr().with_context(cannot_listen)?;
        if !address.ip().is_loopback() {
            note("warning: USB/IP has no password; whoever reaches this port can use the chip");
        }

        let interrupts = Interrupts::catch()?;
        self.device.offer(&interrupts, Shown::Never, |bench| {
            print(format_args!("listening on {address}"))?;
            let log: Log = |line| note(line);
            usbip::serve(
                Port::new(bench, log),
                &listener,
                &interrupts,
                !self.device.has_limit(),
                log,
            )
            .map(|()| 0)
        })
    }
}
