//! An open device, whose descriptor in the client is the write end of a pipe.
//!
//! The pipe gives `poll` the answers of usbfs. Full, it is not ready; drained, it reports `POLLOUT`
//! for a transfer to reap; without its reader, it reports `POLLERR` for a device that has gone.

use std::collections::VecDeque;
use std::os::fd::OwnedFd;

use rustix::fs::{self, Mode, OFlags};
use rustix::io::{self, Result};
use rustix::pipe::{PipeFlags, fcntl_setpipe_size, pipe_with};

use super::urbs::EndedUrb;
use crate::bridge::exec::call::has_hung_up;
use crate::bridge::exec::folder::path_through_proc;

pub struct OpenFile {
    /// Where `read` goes on in the descriptors.
    pub position: usize,
    reader: Option<OwnedFd>,
    ended: VecDeque<EndedUrb>,
}

impl OpenFile {
    /// Also returns the client's end, and its inode.
    pub fn create() -> Result<(Self, OwnedFd, u64)> {
        let (reader, writer) = pipe_with(PipeFlags::CLOEXEC | PipeFlags::NONBLOCK)?;
        // With a single page, one byte leaves no free page, which is what `poll` looks for.
        fcntl_setpipe_size(&writer, 1)?;
        io::write(&writer, &[0])?;
        fs::fchmod(&writer, Mode::SVTX | Mode::RUSR | Mode::WUSR)?;
        let inode = fs::fstat(&writer)?.st_ino;
        Ok((Self { position: 0, reader: Some(reader), ended: VecDeque::new() }, writer, inode))
    }

    pub fn is_connected(&self) -> bool {
        self.reader.is_some()
    }

    pub fn disconnect(&mut self) {
        self.reader = None;
    }

    /// Whether nothing more can be done with it.
    pub fn is_finished(&self) -> bool {
        self.reader.as_ref().map_or(self.ended.is_empty(), has_hung_up)
    }

    pub fn unreaped_bytes(&self) -> usize {
        self.ended.iter().map(EndedUrb::size).sum()
    }

    pub fn push_ended(&mut self, urb: EndedUrb) {
        self.ended.push_back(urb);
        if let Some(reader) = &self.reader {
            // Fails if it is drained already.
            let _ = io::read(reader, &mut [0; 4096]);
        }
    }

    pub fn pop_ended(&mut self) -> Result<Option<EndedUrb>> {
        if let (Some(reader), 1) = (&self.reader, self.ended.len()) {
            // A write end that stayed open here would hide that the client has closed its own.
            let flags = OFlags::WRONLY | OFlags::NONBLOCK | OFlags::CLOEXEC;
            io::write(fs::open(path_through_proc(reader), flags, Mode::empty())?, &[0])?;
        }
        Ok(self.ended.pop_front())
    }
}
