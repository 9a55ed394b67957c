//! The entrance for calls from the preload library, whose side is `preload/call.c`.

use std::io::{self, IoSlice};
use std::mem::MaybeUninit;
use std::os::fd::{BorrowedFd, OwnedFd};
use std::path::Path;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags};
use rustix::io::{Errno, Result, retry_on_intr};
use rustix::net::{
    self, AddressFamily, RecvFlags, SendAncillaryBuffer, SendAncillaryMessage, SendFlags,
    SocketAddrUnix, SocketFlags, SocketType, sockopt,
};
use rustix::process::Pid;

use super::call::{
    Call, Caller, Entrance, Function, Subscriber, Surroundings, has_hung_up, is_ready,
};
use super::clock::Clock;
use crate::bridge::Interrupts;

/// Well within what a socket takes as one message.
const PIECE_BYTES: usize = 32 << 10;
/// How often an exchange with a stopped caller looks for Ctrl-C.
const PATIENCE: Duration = Duration::from_millis(500);

impl Function {
    fn from_number(number: u64) -> Option<Self> {
        use Function::*;
        let all = [Open, Read, Seek, Ioctl, Monitor, TimerCreate, TimerSet, TimerGet];
        all.get(usize::try_from(number).ok()?).copied()
    }
}

/// What the bridge tells the library to do.
enum Order {
    Peek,
    Poke,
    Return,
}

/// One call's.
struct Connection {
    socket: OwnedFd,
    /// The inode in its request.
    file: u64,
    interrupts: Interrupts,
}

impl Caller for Connection {
    fn read(&self, address: usize, length: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        for (index, piece) in bytes.chunks_mut(PIECE_BYTES).enumerate() {
            let length = piece.len();
            self.order(Order::Peek, address.wrapping_add(index * PIECE_BYTES) as i64, length)?;
            let receive = || net::recv(&self.socket, &mut *piece, RecvFlags::empty());
            // A library that cannot read the memory hangs up.
            if self.persist(receive)?.0 != length {
                return Err(Errno::FAULT);
            }
        }
        Ok(bytes)
    }

    fn write(&self, address: usize, bytes: &[u8]) -> Result<()> {
        for (index, piece) in bytes.chunks(PIECE_BYTES).enumerate() {
            self.order(Order::Poke, address.wrapping_add(index * PIECE_BYTES) as i64, piece.len())?;
            self.persist(|| net::send(&self.socket, piece, SendFlags::NOSIGNAL))?;
        }
        Ok(())
    }

    fn finish(self: Box<Self>, result: Result<usize>) {
        let value = result.map_or_else(|error| -i64::from(error.raw_os_error()), |n| n as i64);
        let _ = self.order(Order::Return, value, 0);
    }

    fn finish_with_file(self: Box<Self>, file: BorrowedFd) {
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(1))];
        let mut control = SendAncillaryBuffer::new(&mut space);
        let files = [file];
        control.push(SendAncillaryMessage::ScmRights(&files));
        let order = encode(Order::Return, 0, 0);
        let data = [IoSlice::new(&order)];
        let _ =
            self.persist(|| net::sendmsg(&self.socket, &data, &mut control, SendFlags::NOSIGNAL));
    }

    fn subscribe(self: Box<Self>) -> Option<(Subscriber, u64)> {
        self.order(Order::Return, 0, 0).ok()?;
        Some((Subscriber(self.socket), self.file))
    }

    fn process(&self) -> Option<Pid> {
        Some(sockopt::socket_peercred(&self.socket).ok()?.pid)
    }

    fn is_abandoned(&self) -> bool {
        has_hung_up(&self.socket)
    }

    /// The library waits by itself wherever a signal may end a wait.
    fn is_interrupted(&self) -> bool {
        false
    }
}

impl Connection {
    fn order(&self, order: Order, value: i64, length: usize) -> Result<()> {
        let order = encode(order, value, length);
        self.persist(|| net::send(&self.socket, &order, SendFlags::NOSIGNAL)).map(drop)
    }

    fn persist<T>(&self, mut attempt: impl FnMut() -> Result<T>) -> Result<T> {
        loop {
            match retry_on_intr(&mut attempt) {
                Err(Errno::AGAIN) if self.interrupts.count() == 0 => {}
                result => return result.map_err(|_| Errno::FAULT),
            }
        }
    }
}

fn encode(order: Order, value: i64, length: usize) -> Vec<u8> {
    [order as i64, value, length as i64].map(i64::to_ne_bytes).concat()
}

/// The socket to which the library connects, once for each call.
pub struct Listener {
    socket: OwnedFd,
    /// Connected, with the request still to come.
    connections: Vec<OwnedFd>,
    interrupts: Interrupts,
}

impl Listener {
    pub fn bind(path: &Path, interrupts: Interrupts) -> io::Result<Self> {
        let flags = SocketFlags::CLOEXEC | SocketFlags::NONBLOCK;
        let socket = net::socket_with(AddressFamily::UNIX, SocketType::SEQPACKET, flags, None)?;
        net::bind(&socket, &SocketAddrUnix::new(path)?)?;
        net::listen(&socket, libc::SOMAXCONN)?;
        Ok(Self { socket, connections: Vec::new(), interrupts })
    }
}

impl Entrance for Listener {
    fn calls(&mut self, _: &Surroundings) -> io::Result<(Vec<Call>, bool)> {
        loop {
            match net::accept_with(&self.socket, SocketFlags::CLOEXEC) {
                Ok(connection) => self.connections.push(connection),
                Err(Errno::AGAIN) => break,
                Err(Errno::INTR | Errno::CONNABORTED) => {}
                Err(error) => return Err(error.into()),
            }
        }

        let mut calls = Vec::new();
        for connection in std::mem::take(&mut self.connections) {
            let mut request = [[0; 8]; 5];
            let received = net::recv(&connection, request.as_flattened_mut(), RecvFlags::DONTWAIT);
            let [function, file, arguments @ ..] = request.map(u64::from_ne_bytes);
            match (received, Function::from_number(function)) {
                (Err(Errno::AGAIN), _) => self.connections.push(connection),
                (Ok((length, _)), Some(function)) if length == size_of_val(&request) => {
                    for direction in [sockopt::Timeout::Recv, sockopt::Timeout::Send] {
                        sockopt::set_socket_timeout(&connection, direction, Some(PATIENCE))?;
                    }
                    let interrupts = self.interrupts.clone();
                    let caller = Box::new(Connection { socket: connection, file, interrupts });
                    calls.push(Call { function, file, arguments, caller });
                }
                _ => {}
            }
        }
        Ok((calls, false))
    }

    fn wait(&self, timeout: Duration) {
        let sockets = self.connections.iter().chain([&self.socket]);
        let mut sockets: Vec<_> = sockets.map(|fd| PollFd::new(fd, PollFlags::IN)).collect();
        is_ready(&mut sockets, timeout);
    }

    fn is_waking_a_thread(&self, clock: &Clock) -> bool {
        clock.is_waking_a_thread()
    }

    fn holds(&self, _: i32) -> bool {
        false
    }
}
