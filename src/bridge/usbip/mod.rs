//! A USB/IP server with the chip as its one device.
//!
//! Its clients keep their own time, so the chip runs as fast as it can. As with Linux's server, a
//! device that leaves the bus ends its connection, and is imported anew when it is back.

mod connection;
mod idling;
mod import;
mod wire;

use std::collections::VecDeque;
use std::net::{SocketAddr, TcpListener};

use anyhow::{Context, Result};

use super::port::{News, Plugged};
use super::{Interrupts, Log, Port};
use connection::Connection;
use idling::Idling;
use import::Import;
use wire::{Operation, Refusal};

/// Of the connections that have not imported the device. The oldest makes way for a new one.
const MOST_VISITORS: usize = 64;

/// Serves until it is interrupted. If it `may_idle`, the chip all but stops when nobody wants it.
pub fn serve(
    port: Port,
    listener: &TcpListener,
    interrupts: &Interrupts,
    may_idle: bool,
    log: Log,
) -> Result<()> {
    listener.set_nonblocking(true).context("cannot listen")?;
    let (visitors, leavers) = Default::default();
    let mut server = Server { port, log, visitors, leavers, import: None };
    server.announce();
    let mut idling = Idling::new(&server.port);
    while interrupts.count() == 0 {
        server.serve_import();
        server.accept(listener);
        server.serve_visitors();
        idling.step(&mut server.port, may_idle && server.import.is_none())?;
        while let Some(news) = server.port.next_news() {
            idling.wake(&server.port);
            server.follow(news);
        }
    }
    Ok(())
}

struct Server<'a> {
    port: Port<'a>,
    log: Log,
    /// Their request is still to come.
    visitors: VecDeque<Connection>,
    /// They are closed as soon as they have had their replies.
    leavers: VecDeque<Connection>,
    import: Option<Import>,
}

impl Server<'_> {
    fn accept(&mut self, listener: &TcpListener) {
        // An error concerns one connection, or passes.
        for (stream, peer) in (0..MOST_VISITORS).map_while(|_| listener.accept().ok()) {
            self.visitors.extend(Connection::new(stream, peer));
        }
    }

    fn serve_visitors(&mut self) {
        for mut visitor in std::mem::take(&mut self.visitors) {
            match visitor.receive(wire::parse_operation) {
                Ok(Some(Operation::List)) => {
                    visitor.send(wire::list_reply(self.port.plugged()));
                    self.leavers.push_back(visitor);
                }
                Ok(Some(Operation::Import { name })) => self.lend(visitor, &name),
                Ok(None) if visitor.has_ended() => {}
                Ok(None) => self.visitors.push_back(visitor),
                Err(error) => self.report(visitor.peer, &format!("closed: {error}")),
            }
        }
        while self.visitors.len() > MOST_VISITORS
            && let Some(oldest) = self.visitors.pop_front()
        {
            self.report(oldest.peer, "closed: too many connections wait without a request");
        }
        self.leavers.retain_mut(|leaver| leaver.flush().is_ok_and(|is_done| !is_done));
        self.leavers.drain(..self.leavers.len().saturating_sub(MOST_VISITORS));
    }

    fn lend(&mut self, mut visitor: Connection, name: &str) {
        let result = match self.port.plugged().filter(|_| name == Plugged::NAME) {
            Some(_) if self.import.is_some() => Err(Refusal::Busy),
            plugged => plugged.ok_or(Refusal::NoDevice),
        };
        visitor.send(wire::import_reply(result));
        let message = match result {
            Ok(_) => format!("imported {name}"),
            Err(Refusal::Busy) => format!("refused: {name} is in use"),
            Err(Refusal::NoDevice) => format!("refused: there is no device {name:?}"),
        };
        self.report(visitor.peer, &message);
        match result {
            Ok(_) => self.import = Some(Import::new(visitor)),
            Err(_) => self.leavers.push_back(visitor),
        }
    }

    fn serve_import(&mut self) {
        let Some(import) = &mut self.import else { return };
        match import.serve(&mut self.port) {
            Ok(()) if import.connection.has_ended() => self.end_import("the client has left"),
            Ok(()) => {}
            Err(error) => self.end_import(&error.to_string()),
        }
    }

    fn end_import(&mut self, reason: &str) {
        if let Some(import) = self.import.take() {
            let connection = import.close(&mut self.port);
            self.report(connection.peer, &format!("closed: {reason}"));
            self.leavers.push_back(connection);
        }
    }

    fn follow(&mut self, news: News) {
        match (news, &mut self.import) {
            (News::Ended(completion), Some(import)) => import.end_transfer(completion),
            (News::ResetEnded, Some(import)) => import.end_reset(),
            (News::Added, _) => self.announce(),
            (News::Removed, _) => {
                (self.log)(&format!("{} has left the bus", Plugged::NAME));
                self.end_import("the device has left");
            }
            _ => {}
        }
    }

    fn announce(&self) {
        if let Some(Plugged { device, .. }) = self.port.plugged() {
            let (name, (vendor, product)) = (Plugged::NAME, device.id());
            (self.log)(&format!("{name} is {vendor:04x}:{product:04x} at {} speed", device.speed));
        }
    }

    fn report(&self, peer: SocketAddr, message: &str) {
        (self.log)(&format!("{peer}: {message}"));
    }
}
