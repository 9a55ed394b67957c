//! An open device, whose descriptor in the client is the write end of a pipe.
//!
//! The pipe gives `poll` the answers of usbfs. Full, it is not ready; drained, it reports `POLLOUT`
//! for a transfer to reap; without its reader, it reports `POLLERR` for a device that has gone.

use std::collections::{BTreeSet, VecDeque};
use std::os::fd::OwnedFd;

use rustix::fs::{self, Mode, OFlags};
use rustix::io::{self, Result};
use rustix::pipe::{PipeFlags, fcntl_setpipe_size, pipe_with};

use super::notice::Notice;
use super::urbs::EndedUrb;
use crate::bridge::exec::call::has_hung_up;
use crate::bridge::exec::folder::path_through_proc;

#[derive(Default)]
pub struct OpenFile {
    /// Of its device.
    pub number: u8,
    /// After DROP_PRIVILEGES: the interfaces that it may still claim.
    pub allowed_interfaces: Option<u32>,
    /// ALLOW_SUSPEND has been asked for, so WAIT_FOR_RESUME waits.
    pub awaits_resume: bool,
    /// The bulk endpoints that refuse a continuation, since the transfer before it has failed.
    pub broken_off: BTreeSet<u8>,
    pub on_disconnect: Option<Notice>,
    /// Where `read` goes on in the descriptors.
    pub position: usize,
    reader: Option<OwnedFd>,
    ended: VecDeque<EndedUrb>,
}

impl OpenFile {
    /// Also returns the client's end, and its inode.
    pub fn create(number: u8) -> Result<(Self, OwnedFd, u64)> {
        let (reader, writer) = pipe_with(PipeFlags::CLOEXEC | PipeFlags::NONBLOCK)?;
        // With a single page, one byte leaves no free page, which is what `poll` looks for.
        fcntl_setpipe_size(&writer, 1)?;
        io::write(&writer, &[0])?;
        fs::fchmod(&writer, Mode::SVTX | Mode::RUSR | Mode::WUSR)?;
        let inode = fs::fstat(&writer)?.st_ino;
        Ok((Self { number, reader: Some(reader), ..Self::default() }, writer, inode))
    }

    pub fn is_connected(&self) -> bool {
        self.reader.is_some()
    }

    pub fn disconnect(&mut self) {
        self.reader = None;
        self.on_disconnect.take().inspect(|notice| notice.send(libc::EPIPE));
    }

    /// Whether nothing more can be done with it.
    pub fn is_finished(&self) -> bool {
        self.reader.as_ref().map_or(self.ended.is_empty(), has_hung_up)
    }

    pub fn has_ended(&self) -> bool {
        !self.ended.is_empty()
    }

    pub fn unreaped_bytes(&self) -> usize {
        self.ended.iter().map(EndedUrb::size).sum()
    }

    pub fn push_ended(&mut self, urb: EndedUrb) {
        if self.has_ended() {
            // An edge-triggered `epoll` must see each one.
            let _ = self.fill();
        }
        self.ended.push_back(urb);
        if let Some(reader) = &self.reader {
            // Fails if it is drained already.
            let _ = io::read(reader, &mut [0; 4096]);
        }
    }

    pub fn pop_ended(&mut self) -> Result<Option<EndedUrb>> {
        if self.ended.len() == 1 {
            self.fill()?;
        }
        Ok(self.ended.pop_front())
    }

    fn fill(&self) -> Result<()> {
        let Some(reader) = &self.reader else { return Ok(()) };
        // A write end that stayed open here would hide that the client has closed its own.
        let flags = OFlags::WRONLY | OFlags::NONBLOCK | OFlags::CLOEXEC;
        io::write(fs::open(path_through_proc(reader), flags, Mode::empty())?, &[0]).map(drop)
    }
}
