//! A thread that the filter has stopped at a system call, and the answers that it can be given.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::ffi::OsString;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::rc::Rc;
use std::{io, mem};

use rustix::fs::{self, OFlags};
use rustix::io::{Errno, Result};
use rustix::net::{self, AddressFamily, SocketFlags, SocketType};
use rustix::process::{self, Pid, PidfdFlags, PidfdGetfdFlags};

use super::filter::OWN_DESCRIPTORS;
use crate::bridge::exec::call::{Caller, Subscriber};
use crate::bridge::exec::family::Status;

const PAGE_BYTES: usize = 4096;

/// Where the calls arrive.
pub struct Listener {
    pub file: OwnedFd,
    /// The threads that have had no answer yet.
    pub held: RefCell<BTreeSet<i32>>,
}

impl Listener {
    pub fn new(file: OwnedFd) -> Self {
        const SET_FLAGS: libc::c_ulong = 0x4008_2104;
        const SYNC_WAKE_UP: libc::c_ulong = 1;
        // SAFETY: It takes a number. Before Linux 6.6 it fails, and calls only take longer.
        unsafe { libc::ioctl(file.as_raw_fd(), SET_FLAGS, SYNC_WAKE_UP) };
        Self { file, held: RefCell::default() }
    }

    /// # Safety
    ///
    /// `argument` must be of the type that `request` takes.
    unsafe fn control<T>(&self, request: libc::c_ulong, argument: &mut T) -> Result<()> {
        // SAFETY: As the caller has promised.
        let attempt =
            || check(unsafe { libc::ioctl(self.file.as_raw_fd(), request, &raw mut *argument) });
        rustix::io::retry_on_intr(attempt).map(drop)
    }

    /// Waits for a call. `None` if a signal has taken it back.
    pub fn receive(self: &Rc<Self>) -> Option<Trap> {
        // SAFETY: It is made of integers, and is what the request takes.
        let mut call: libc::seccomp_notif = unsafe { mem::zeroed() };
        unsafe { self.control(libc::SECCOMP_IOCTL_NOTIF_RECV, &mut call) }.ok()?;
        self.held.borrow_mut().insert(call.pid as i32);
        Some(Trap {
            number: call.data.nr.into(),
            arguments: call.data.args.map(|argument| argument as usize),
            thread: call.pid as i32,
            file_flags: OFlags::empty(),
            id: call.id,
            listener: Rc::clone(self),
            is_answered: Cell::new(false),
        })
    }
}

/// The result of a function of the C library.
pub fn check(result: impl TryInto<usize>) -> Result<usize> {
    let error = || Errno::from_io_error(&io::Error::last_os_error()).unwrap_or(Errno::IO);
    result.try_into().map_err(|_| error())
}

/// A copy of another process's descriptor.
pub fn borrow_file(process: Pid, descriptor: i32) -> Result<OwnedFd> {
    let process = process::pidfd_open(process, PidfdFlags::empty())?;
    process::pidfd_getfd(process, descriptor, PidfdGetfdFlags::empty())
}

pub struct Trap {
    pub number: libc::c_long,
    pub arguments: [usize; 6],
    pub thread: i32,
    /// Those with which it asks for a new descriptor.
    pub file_flags: OFlags,
    id: u64,
    listener: Rc<Listener>,
    is_answered: Cell<bool>,
}

impl Trap {
    /// Lets the kernel serve the call after all.
    pub fn pass(self) {
        self.respond(0, 0, libc::SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32);
    }

    pub fn answer(self, result: Result<usize>) {
        match result {
            Ok(value) => self.respond(value as i64, 0, 0),
            Err(error) => self.respond(0, -error.raw_os_error(), 0),
        }
    }

    fn respond(&self, val: i64, error: i32, flags: u32) {
        let mut response = libc::seccomp_notif_resp { id: self.id, val, error, flags };
        // SAFETY: It is what the request takes. That fails only if the thread has been killed.
        let _ = unsafe { self.listener.control(libc::SECCOMP_IOCTL_NOTIF_SEND, &mut response) };
        self.is_answered.set(true);
    }

    /// Gives its process a copy of `file`, and returns the number.
    pub fn add_file(&self, file: BorrowedFd, wanted: Option<i32>) -> Result<usize> {
        let mut request = libc::seccomp_notif_addfd {
            id: self.id,
            flags: wanted.map_or(0, |_| libc::SECCOMP_ADDFD_FLAG_SETFD as u32),
            srcfd: file.as_raw_fd() as u32,
            newfd: wanted.unwrap_or(0) as u32,
            newfd_flags: (self.file_flags & OFlags::CLOEXEC).bits(),
        };
        let listener = self.listener.file.as_raw_fd();
        // SAFETY: It is what the request takes.
        let attempt = || {
            check(unsafe {
                libc::ioctl(listener, libc::SECCOMP_IOCTL_NOTIF_ADDFD, &raw mut request)
            })
        };
        rustix::io::retry_on_intr(attempt)
    }

    /// The same, with a number at which the filter sees all use of it, if there is one.
    pub fn add_own_file(&self, file: BorrowedFd) -> Result<usize> {
        let is_free = |number: &i32| self.path_of(*number).symlink_metadata().is_err();
        // From the top, which the process's other threads will not reach meanwhile.
        let wanted = OWN_DESCRIPTORS.rev().find(is_free);
        self.add_file(file, wanted).or_else(|_| self.add_file(file, None))
    }

    /// Where `/proc` shows one of its descriptors, or with `AT_FDCWD` its working directory.
    pub fn path_of(&self, descriptor: i32) -> PathBuf {
        match descriptor {
            libc::AT_FDCWD => format!("/proc/{}/cwd", self.thread).into(),
            _ => format!("/proc/{}/fd/{descriptor}", self.thread).into(),
        }
    }

    pub fn borrow_file(&self, descriptor: i32) -> Result<OwnedFd> {
        borrow_file(self.process().ok_or(Errno::SRCH)?, descriptor)
    }

    pub fn read_path(&self, mut address: usize) -> Result<PathBuf> {
        let mut path = Vec::new();
        while path.len() < libc::PATH_MAX as usize {
            // The next page may not be there.
            let piece = self.read(address, (PAGE_BYTES - address % PAGE_BYTES).min(256))?;
            path.extend(piece.iter().take_while(|&&byte| byte != 0));
            if piece.contains(&0) {
                return Ok(OsString::from_vec(path).into());
            }
            address += piece.len();
        }
        Err(Errno::NAMETOOLONG)
    }

    /// `copy` is `process_vm_readv` or `process_vm_writev`.
    fn transfer(
        &self,
        copy: CopyFunction,
        own: *mut u8,
        address: usize,
        length: usize,
    ) -> Result<()> {
        let [own, theirs] = [own, address as *mut u8]
            .map(|start| libc::iovec { iov_base: start.cast(), iov_len: length });
        // SAFETY: The callers' buffers have that length.
        let done =
            length == 0 || unsafe { copy(self.thread, &own, 1, &theirs, 1, 0) } == length as isize;
        done.then_some(()).ok_or(Errno::FAULT)
    }
}

type CopyFunction =
    unsafe extern "C" fn(i32, *const libc::iovec, u64, *const libc::iovec, u64, u64) -> isize;

impl Caller for Trap {
    fn read(&self, address: usize, length: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        self.transfer(libc::process_vm_readv, bytes.as_mut_ptr(), address, length).map(|()| bytes)
    }

    fn write(&self, address: usize, bytes: &[u8]) -> Result<()> {
        // The number of a thread that has been killed may be another's by now.
        if self.is_abandoned() {
            return Err(Errno::FAULT);
        }
        self.transfer(libc::process_vm_writev, bytes.as_ptr().cast_mut(), address, bytes.len())
    }

    fn finish(self: Box<Self>, result: Result<usize>) {
        self.answer(result);
    }

    fn finish_with_file(self: Box<Self>, file: BorrowedFd) {
        let result = self.add_own_file(file);
        self.answer(result);
    }

    fn subscribe(self: Box<Self>) -> Option<(Subscriber, u64)> {
        let give = || -> Result<_> {
            let (ours, theirs) = net::socketpair(
                AddressFamily::UNIX,
                SocketType::SEQPACKET,
                SocketFlags::CLOEXEC,
                None,
            )?;
            fs::fcntl_setfl(&theirs, self.file_flags & OFlags::NONBLOCK)?;
            let number = match self.number {
                libc::SYS_socket => self.add_own_file(theirs.as_fd())?,
                _ => self.add_file(theirs.as_fd(), None)?,
            };
            Ok((number, (Subscriber(ours), fs::fstat(&theirs)?.st_ino)))
        };
        let given = give();
        self.answer(given.as_ref().map(|(number, _)| *number).map_err(|error| *error));
        Some(given.ok()?.1)
    }

    fn process(&self) -> Option<Pid> {
        Pid::from_raw(Status::of(self.thread)?.number("Tgid:", 10)? as i32)
    }

    fn is_abandoned(&self) -> bool {
        // SAFETY: It takes the ID.
        unsafe { self.listener.control(libc::SECCOMP_IOCTL_NOTIF_ID_VALID, &mut { self.id }) }
            .is_err()
    }

    /// The kernel moves a held thread to a deeper sleep when a signal comes for it.
    fn is_interrupted(&self) -> bool {
        Status::of(self.thread).is_some_and(|status| status.state() == Some('D'))
    }
}

impl Drop for Trap {
    fn drop(&mut self) {
        if !self.is_answered.get() {
            self.respond(0, -libc::ENODEV, 0);
        }
        self.listener.held.borrow_mut().remove(&self.thread);
    }
}
