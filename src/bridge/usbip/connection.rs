//! A TCP connection that never makes the simulation wait.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};

use super::wire::Parsed;

/// Real time for which a peer may be silent in the middle of a request, or before its first.
const SILENCE_LIMIT: Duration = Duration::from_secs(10);
/// A peer that lets this many bytes of replies pile up is not listened to until it reads them.
const BACKLOG_LIMIT: usize = 16 << 20;

pub struct Connection {
    pub peer: SocketAddr,
    stream: TcpStream,
    inbox: Vec<u8>,
    /// How much of the inbox has been parsed.
    taken: usize,
    outbox: VecDeque<u8>,
    heard_at: Instant,
    has_asked: bool,
    has_ended: bool,
}

impl Connection {
    pub fn new(stream: TcpStream, peer: SocketAddr) -> io::Result<Self> {
        stream.set_nonblocking(true)?;
        stream.set_nodelay(true)?;
        Ok(Self {
            peer,
            stream,
            inbox: Vec::new(),
            taken: 0,
            outbox: VecDeque::new(),
            heard_at: Instant::now(),
            has_asked: false,
            has_ended: false,
        })
    }

    /// The next whole request, if there is one.
    pub fn receive<T>(&mut self, parse: impl Fn(&[u8]) -> Parsed<T>) -> Result<Option<T>> {
        while self.outbox.len() < BACKLOG_LIMIT {
            if let Some((request, length)) = parse(&self.inbox[self.taken..])? {
                self.taken += length;
                self.has_asked = true;
                return Ok(Some(request));
            }
            self.inbox.drain(..std::mem::take(&mut self.taken));
            if !self.read_more()? {
                return self.check_silence().map(|()| None);
            }
        }
        Ok(None)
    }

    fn read_more(&mut self) -> io::Result<bool> {
        let mut buffer = [0; 64 << 10];
        match self.stream.read(&mut buffer) {
            Ok(length) => {
                self.inbox.extend(&buffer[..length]);
                self.heard_at = Instant::now();
                self.has_ended = length == 0;
                Ok(length > 0)
            }
            Err(error) if is_temporary(&error) => Ok(false),
            Err(error) => Err(error),
        }
    }

    fn check_silence(&self) -> Result<()> {
        let received = self.inbox.len();
        ensure!(received == 0 || !self.has_ended, "a request ends after {received} bytes");
        if self.heard_at.elapsed() > SILENCE_LIMIT {
            ensure!(self.has_asked, "no whole request came within {SILENCE_LIMIT:?}");
            if received > 0 {
                bail!("a request has stopped for {SILENCE_LIMIT:?} after {received} bytes");
            }
        }
        Ok(())
    }

    /// Whether the peer has closed the connection, between two requests.
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    pub fn send(&mut self, reply: Vec<u8>) {
        self.outbox.extend(reply);
    }

    /// Writes what the peer has room for. Returns whether that was all.
    pub fn flush(&mut self) -> io::Result<bool> {
        while !self.outbox.is_empty() {
            match self.stream.write(self.outbox.as_slices().0) {
                Ok(length) => drop(self.outbox.drain(..length)),
                Err(error) if is_temporary(&error) => return Ok(false),
                Err(error) => return Err(error),
            }
        }
        Ok(true)
    }
}

fn is_temporary(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}
