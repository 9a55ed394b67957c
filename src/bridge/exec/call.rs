//! A system call of the client's that the bridge serves, whichever way it has come in.

use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{Result, retry_on_intr};
use rustix::net::{self, SendFlags};
use rustix::process::Pid;

use super::clock::Clock;
use super::folder::Folder;

/// What a call asks for. The numbers are those of `preload/preload.h`.
#[derive(Clone, Copy)]
pub enum Function {
    /// The device's number.
    Open,
    /// A buffer, its size, and the offset or [`AT_POSITION`].
    Read,
    Seek,
    Ioctl,
    Monitor,
    TimerCreate,
    TimerSet,
    TimerGet,
}

/// The offset of a read that goes on where the last one ended.
pub const AT_POSITION: u64 = u64::MAX;

/// A C type that can be read from a caller's memory.
///
/// # Safety
///
/// Every pattern of bits must be a valid value.
pub unsafe trait Plain: Copy {}

// SAFETY: These are integers, or made of nothing else.
unsafe impl Plain for u8 {}
unsafe impl Plain for u32 {}
unsafe impl Plain for usize {}
unsafe impl<T: Plain, const N: usize> Plain for [T; N] {}
unsafe impl Plain for libc::itimerspec {}
unsafe impl Plain for libc::timespec {}

/// A thread of the client that waits for an answer. Dropping it fails its call with `ENODEV`.
pub trait Caller {
    fn read(&self, address: usize, length: usize) -> Result<Vec<u8>>;

    fn write(&self, address: usize, bytes: &[u8]) -> Result<()>;

    /// Lets it go on. One that has died meanwhile is no error.
    fn finish(self: Box<Self>, result: Result<usize>);

    /// Lets it go on with a copy of `file` as its result.
    fn finish_with_file(self: Box<Self>, file: BorrowedFd);

    /// Lets it go on with a socket as its result. Returns the other end, and the inode of its own.
    fn subscribe(self: Box<Self>) -> Option<(Subscriber, u64)>;

    fn process(&self) -> Option<Pid>;

    /// It has been killed.
    fn is_abandoned(&self) -> bool;

    /// A signal waits for its call to end.
    fn is_interrupted(&self) -> bool;
}

/// Values in a caller's memory.
pub trait Values {
    fn read_values<T: Plain>(&self, address: usize, count: usize) -> Result<Vec<T>>;

    fn read_value<T: Plain>(&self, address: usize) -> Result<T> {
        Ok(self.read_values(address, 1)?[0])
    }
}

impl<C: Caller + ?Sized> Values for C {
    fn read_values<T: Plain>(&self, address: usize, count: usize) -> Result<Vec<T>> {
        let bytes = self.read(address, count * size_of::<T>())?;
        // SAFETY: Each piece has the size of a `T`, for which any bits will do.
        let value = |piece: &[u8]| unsafe { piece.as_ptr().cast::<T>().read_unaligned() };
        Ok(bytes.chunks_exact(size_of::<T>()).map(value).collect())
    }
}

pub struct Call {
    pub function: Function,
    /// The inode behind the caller's descriptor.
    pub file: u64,
    pub arguments: [u64; 3],
    pub caller: Box<dyn Caller>,
}

impl std::ops::Deref for Call {
    type Target = dyn Caller;

    fn deref(&self) -> &Self::Target {
        &*self.caller
    }
}

impl Call {
    pub fn finish(self, result: Result<usize>) {
        self.caller.finish(result);
    }
}

/// What an entrance needs for the calls that it answers by itself.
pub struct Surroundings<'a> {
    pub clock: &'a Clock,
    pub folder: &'a Folder,
    /// The number of the device behind an inode.
    pub device_of: &'a dyn Fn(u64) -> Option<u8>,
}

/// The way by which calls come in.
pub trait Entrance {
    /// The calls for the bridge, without waiting, and whether any thread has been let go on.
    fn calls(&mut self, around: &Surroundings) -> std::io::Result<(Vec<Call>, bool)>;

    /// Waits for a call, at most for `timeout`.
    fn wait(&self, timeout: Duration);

    /// Whether a thread's time-out has come, and it has yet to go on.
    fn is_waking_a_thread(&self, clock: &Clock) -> bool;

    /// Whether that thread waits for an answer, whatever state the kernel shows for it.
    fn holds(&self, thread: i32) -> bool;
}

/// A descriptor in the client, to which the bridge sends events.
pub struct Subscriber(pub OwnedFd);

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
    is_ready(&mut [PollFd::new(&file, PollFlags::empty())], Duration::ZERO)
}

/// Waits for any of `files`, at most for `timeout`.
pub fn is_ready(files: &mut [PollFd], timeout: Duration) -> bool {
    let timeout = Timespec::try_from(timeout).ok();
    retry_on_intr(|| poll(files, timeout.as_ref())).is_ok_and(|ready| ready > 0)
}
