//! The bridge's side of a call from the preload library, whose side is `preload/call.c`.

use std::io::{self, IoSlice};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::Path;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{Errno, Result, retry_on_intr};
use rustix::net::{
    self, AddressFamily, RecvFlags, SendAncillaryBuffer, SendAncillaryMessage, SendFlags,
    SocketAddrUnix, SocketFlags, SocketType, sockopt,
};

use crate::bridge::Interrupts;

/// Well within what a socket takes as one message.
const PIECE_BYTES: usize = 32 << 10;
/// How often an exchange with a stopped caller looks for Ctrl-C.
const PATIENCE: Duration = Duration::from_millis(500);

/// What the library asks for.
#[derive(Clone, Copy)]
pub enum Function {
    Open,
    Read,
    Seek,
    Ioctl,
    Monitor,
    TimerCreate,
    TimerSet,
    TimerGet,
}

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

/// A C type that can be read from a caller's memory.
///
/// # Safety
///
/// Every pattern of bits must be a valid value.
pub unsafe trait Plain: Copy {}

// SAFETY: These are integers, or made of nothing else.
unsafe impl Plain for u8 {}
unsafe impl Plain for u32 {}
unsafe impl<T: Plain, const N: usize> Plain for [T; N] {}
unsafe impl Plain for libc::itimerspec {}

/// A thread of the client that waits for an answer. Dropping it fails its call with `ENODEV`.
pub struct Call {
    pub function: Function,
    /// The inode behind the caller's descriptor.
    pub file: u64,
    pub arguments: [u64; 3],
    connection: OwnedFd,
    interrupts: Interrupts,
}

impl Call {
    /// Reads the caller's memory.
    pub fn read(&self, address: usize, length: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        for (index, piece) in bytes.chunks_mut(PIECE_BYTES).enumerate() {
            let length = piece.len();
            self.order(Order::Peek, address.wrapping_add(index * PIECE_BYTES) as i64, length)?;
            let receive = || net::recv(&self.connection, &mut *piece, RecvFlags::empty());
            // A library that cannot read the memory hangs up.
            if self.persist(receive)?.0 != length {
                return Err(Errno::FAULT);
            }
        }
        Ok(bytes)
    }

    pub fn read_value<T: Plain>(&self, address: usize) -> Result<T> {
        Ok(self.read_values(address, 1)?[0])
    }

    pub fn read_values<T: Plain>(&self, address: usize, count: usize) -> Result<Vec<T>> {
        let bytes = self.read(address, count * size_of::<T>())?;
        // SAFETY: Each piece has the size of a `T`, for which any bits will do.
        let value = |piece: &[u8]| unsafe { piece.as_ptr().cast::<T>().read_unaligned() };
        Ok(bytes.chunks_exact(size_of::<T>()).map(value).collect())
    }

    /// Writes the caller's memory.
    pub fn write(&self, address: usize, bytes: &[u8]) -> Result<()> {
        for (index, piece) in bytes.chunks(PIECE_BYTES).enumerate() {
            self.order(Order::Poke, address.wrapping_add(index * PIECE_BYTES) as i64, piece.len())?;
            self.persist(|| net::send(&self.connection, piece, SendFlags::NOSIGNAL))?;
        }
        Ok(())
    }

    /// Lets the caller go on. One that has died meanwhile is no error.
    pub fn finish(self, result: Result<usize>) {
        let value = result.map_or_else(|error| -i64::from(error.raw_os_error()), |n| n as i64);
        let _ = self.order(Order::Return, value, 0);
    }

    /// Lets the caller go on with a copy of `file` as its result.
    pub fn finish_with_file(self, file: BorrowedFd) {
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(1))];
        let mut control = SendAncillaryBuffer::new(&mut space);
        let files = [file];
        control.push(SendAncillaryMessage::ScmRights(&files));
        let order = encode(Order::Return, 0, 0);
        let data = [IoSlice::new(&order)];
        let _ = self
            .persist(|| net::sendmsg(&self.connection, &data, &mut control, SendFlags::NOSIGNAL));
    }

    /// Lets the caller go on with the connection as its result.
    pub fn into_subscriber(self) -> Subscriber {
        let _ = self.order(Order::Return, 0, 0);
        Subscriber(self.connection)
    }

    fn order(&self, order: Order, value: i64, length: usize) -> Result<()> {
        let order = encode(order, value, length);
        self.persist(|| net::send(&self.connection, &order, SendFlags::NOSIGNAL)).map(drop)
    }

    fn persist<T>(&self, mut attempt: impl FnMut() -> Result<T>) -> Result<T> {
        loop {
            match retry_on_intr(&mut attempt) {
                Err(Errno::AGAIN) if self.interrupts.count() == 0 => {}
                result => return result.map_err(|_| Errno::FAULT),
            }
        }
    }

    pub fn is_abandoned(&self) -> bool {
        has_hung_up(&self.connection)
    }
}

fn encode(order: Order, value: i64, length: usize) -> Vec<u8> {
    [order as i64, value, length as i64].map(i64::to_ne_bytes).concat()
}

/// A descriptor in the client, to which the bridge sends events.
pub struct Subscriber(OwnedFd);

impl Subscriber {
    /// False if the client has closed the descriptor, or has let it fill up.
    pub fn send(&self, event: &[u8]) -> bool {
        net::send(&self.0, event, SendFlags::NOSIGNAL | SendFlags::DONTWAIT).is_ok()
    }

    pub fn is_closed(&self) -> bool {
        has_hung_up(&self.0)
    }
}

/// Whether the other end of a socket or pipe is closed in all processes.
pub fn has_hung_up(file: impl AsFd) -> bool {
    let mut files = [PollFd::new(&file, PollFlags::empty())];
    retry_on_intr(|| poll(&mut files, Some(&Timespec::default()))).is_ok_and(|ready| ready > 0)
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

    /// The calls that have come in, without waiting.
    pub fn calls(&mut self) -> io::Result<Vec<Call>> {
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
                    calls.push(Call { function, file, arguments, connection, interrupts });
                }
                _ => {}
            }
        }
        Ok(calls)
    }

    /// Waits for a call, at most for `timeout`.
    pub fn wait(&self, timeout: Duration) {
        let sockets = self.connections.iter().chain([&self.socket]);
        let mut sockets: Vec<_> = sockets.map(|fd| PollFd::new(fd, PollFlags::IN)).collect();
        // A signal ends the wait early, which is what the caller wants.
        let _ = poll(&mut sockets, Timespec::try_from(timeout).ok().as_ref());
    }
}
