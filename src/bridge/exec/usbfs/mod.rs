//! Linux's usbfs: open devices, their claims and their transfers, with Linux's error numbers.

mod abi;
mod file;
mod interfaces;
mod notice;
mod transfers;
mod urbs;

use std::collections::{BTreeMap, VecDeque};
use std::os::fd::AsFd;

use rustix::io::{Errno, Result};

use super::call::{AT_POSITION, Call, Values};
use crate::bridge::Port;
use crate::bridge::port::{News, Plugged};
use crate::testbench::{Device, Request, TransferId};
use abi::{CAPABILITIES, ioctl};
use file::OpenFile;
use notice::Notice;
pub use transfers::MEMORY_LIMIT;
use transfers::Pending;

/// What reading the device's node gives.
pub fn node_content(device: &Device) -> Vec<u8> {
    [&device.descriptor[..], &device.configurations.concat()].concat()
}

/// When an ioctl returns.
enum Answer {
    Now(usize),
    After(TransferId),
    AfterReset,
    /// When there is a URB to reap, the device leaves, or a signal comes.
    Later,
}

pub struct Usbfs<'a> {
    pub port: Port<'a>,
    /// By their inodes.
    files: BTreeMap<u64, OpenFile>,
    /// The file that holds each claimed interface.
    claims: BTreeMap<u8, u64>,
    pending: BTreeMap<TransferId, Pending>,
    /// Bulk URBs that wait for the one before them to succeed, and any behind those.
    held_back: Vec<(Request, Pending)>,
    resetting: Option<Call>,
    /// Those that have got [`Answer::Later`].
    waiting: Vec<Call>,
    /// They wait while the device is reset or its settings change, as for Linux's device lock.
    ioctls: VecDeque<Call>,
}

impl<'a> Usbfs<'a> {
    pub fn new(port: Port<'a>) -> Self {
        Self {
            port,
            files: BTreeMap::new(),
            claims: BTreeMap::new(),
            pending: BTreeMap::new(),
            held_back: Vec::new(),
            resetting: None,
            waiting: Vec::new(),
            ioctls: VecDeque::new(),
        }
    }

    pub fn open(&mut self, call: Call) {
        let number = self.port.plugged().map(|it| it.number);
        let number = number.filter(|&it| call.arguments[0] == u64::from(it));
        match number.ok_or(Errno::NODEV).and_then(OpenFile::create) {
            Ok((file, descriptor, inode)) => {
                self.files.insert(inode, file);
                call.caller.finish_with_file(descriptor.as_fd());
            }
            Err(error) => call.finish(Err(error)),
        }
    }

    pub fn device_of(&self, file: u64) -> Option<u8> {
        self.files.get(&file).map(|file| file.number)
    }

    pub fn read(&mut self, call: &Call) -> Result<usize> {
        let [buffer, size, offset] = call.arguments.map(|argument| argument as usize);
        let content = node_content(&self.plugged()?.device);
        let file = self.connected_file(call)?;
        let mut own_position = offset;
        let position =
            if call.arguments[2] == AT_POSITION { &mut file.position } else { &mut own_position };
        let rest = content.get(*position..).unwrap_or_default();
        let length = rest.len().min(size);
        call.write(buffer, &rest[..length])?;
        *position += length;
        Ok(length)
    }

    pub fn seek(&mut self, call: &Call) -> Result<usize> {
        let file = self.connected_file(call)?;
        let start = match call.arguments[1] as libc::c_int {
            libc::SEEK_SET => 0,
            libc::SEEK_CUR => file.position as isize,
            _ => return Err(Errno::INVAL),
        };
        let position = start.checked_add(call.arguments[0] as isize);
        file.position = position.and_then(|it| it.try_into().ok()).ok_or(Errno::INVAL)?;
        Ok(file.position)
    }

    pub fn queue_ioctl(&mut self, call: Call) {
        self.ioctls.push_back(call);
    }

    /// Returns whether there was one that could be served.
    pub fn serve_next_ioctl(&mut self) -> bool {
        if self.port.is_resetting() || self.pending.values().any(Pending::locks_device) {
            return false;
        }
        let Some(call) = self.ioctls.pop_front() else { return false };
        match self.ioctl(&call) {
            Ok(Answer::Now(value)) => call.finish(Ok(value)),
            Ok(Answer::After(id)) => self.answer_after(id, call),
            Ok(Answer::AfterReset) => self.resetting = Some(call),
            Ok(Answer::Later) => self.waiting.push(call),
            Err(error) => call.finish(Err(error)),
        }
        true
    }

    /// Returns whether there were any.
    pub fn end_interrupted_waits(&mut self) -> bool {
        let is_over = |call: &mut Call| call.is_interrupted() || call.is_abandoned();
        self.waiting.extract_if(.., is_over).map(|call| call.finish(Err(Errno::INTR))).count() > 0
    }

    fn ioctl(&mut self, call: &Call) -> Result<Answer> {
        let (code, argument) = (call.arguments[0] as u32, call.arguments[1] as usize);
        if matches!(code, ioctl::REAPURB | ioctl::REAPURBNDELAY) {
            return match self.reap_urb(call, argument) {
                Err(Errno::AGAIN) if code == ioctl::REAPURB => Ok(Answer::Later),
                result => result,
            };
        }
        self.connected_file(call)?;
        let file = call.file;
        let give = |bytes: &[u8]| call.write(argument, bytes).map(|()| Answer::Now(0));
        match code {
            ioctl::CONTROL => self.control(call, call.read_value(argument)?),
            ioctl::BULK => self.bulk(call, call.read_value(argument)?),
            ioctl::SUBMITURB => self.submit_urb(call, argument),
            ioctl::DISCARDURB => self.discard_urb(file, argument),
            ioctl::CLAIMINTERFACE => {
                self.claim(file, call.read_value(argument)?).map(|_| Answer::Now(0))
            }
            ioctl::RELEASEINTERFACE => self.release(file, call.read_value(argument)?),
            ioctl::SETCONFIGURATION => self.set_configuration(file, call.read_value(argument)?),
            ioctl::SETINTERFACE => self.set_interface(file, call.read_value(argument)?),
            ioctl::CLEAR_HALT => self.clear_halt(file, call.read_value(argument)?),
            ioctl::RESETEP => self.reset_toggle(file, call.read_value(argument)?),
            ioctl::RESET => self.reset(file),
            ioctl::GETDRIVER => self.get_driver(call, argument),
            ioctl::IOCTL => self.command_driver(file, call.read_value(argument)?),
            ioctl::DISCONNECT_CLAIM => self.disconnect_and_claim(call, argument),
            ioctl::GET_SPEED => Ok(Answer::Now(self.plugged()?.speed_code().into())),
            ioctl::CONNECTINFO => {
                let (number, is_slow) = (self.plugged()?.number.into(), 0);
                give([number, is_slow].map(u32::to_ne_bytes).as_flattened())
            }
            _ if ioctl::split(code).0 == ioctl::CONNINFO_EX => {
                const BYTES: usize = 24;
                let room = ioctl::split(code).1;
                let (bus, plugged) = (1, self.plugged()?);
                let words = [BYTES as u32, bus, plugged.number.into(), plugged.speed_code().into()];
                // It is one port from the root, and that is port 1.
                let all = [words.map(u32::to_ne_bytes).as_flattened(), &[1, 1, 0, 0, 0, 0, 0, 0]]
                    .concat();
                if room < size_of::<u32>() {
                    Err(Errno::INVAL)
                } else {
                    give(&all[..room.min(BYTES)])
                }
            }
            ioctl::GET_CAPABILITIES => give(&CAPABILITIES.to_ne_bytes()),
            ioctl::DISCSIGNAL => {
                let signal = call.read_value(argument)?;
                let context = call.read_value(argument + size_of::<usize>())?;
                self.connected_file(call)?.on_disconnect = Notice::to_caller(call, signal, context);
                Ok(Answer::Now(0))
            }
            ioctl::DROP_PRIVILEGES => {
                let kept: u32 = call.read_value(argument)?;
                *self.connected_file(call)?.allowed_interfaces.get_or_insert(kept) &= kept;
                Ok(Answer::Now(0))
            }
            // It is no hub, and has no streams.
            ioctl::CLAIM_PORT
            | ioctl::RELEASE_PORT
            | ioctl::ALLOC_STREAMS
            | ioctl::FREE_STREAMS => call.read_value::<u32>(argument).and(Err(Errno::INVAL)),
            // As on Linux unless `power/control` says otherwise, it never comes to a suspend.
            ioctl::FORBID_SUSPEND | ioctl::ALLOW_SUSPEND => {
                self.connected_file(call)?.awaits_resume |= code == ioctl::ALLOW_SUSPEND;
                Ok(Answer::Now(0))
            }
            ioctl::WAIT_FOR_RESUME if self.connected_file(call)?.awaits_resume => Ok(Answer::Later),
            ioctl::WAIT_FOR_RESUME => Ok(Answer::Now(0)),
            _ => Err(Errno::NOTTY),
        }
    }

    pub fn follow(&mut self, news: News) {
        self.ioctls.extend(self.waiting.drain(..));
        let reset_result = match news {
            News::Ended(completion) => return self.end_transfer(completion),
            News::Added => return,
            News::ResetEnded => Ok(0),
            News::Removed => {
                self.files.values_mut().for_each(OpenFile::disconnect);
                self.claims.clear();
                Err(Errno::NODEV)
            }
        };
        if let Some(call) = self.resetting.take() {
            call.finish(reset_result);
        }
    }

    /// Does what Linux does at the last `close` of a file.
    pub fn forget_closed_files(&mut self) {
        let closed = self.files.iter().filter(|(_, file)| file.is_finished());
        for inode in closed.map(|(&inode, _)| inode).collect::<Vec<_>>() {
            self.files.remove(&inode);
            self.cancel_transfers(Errno::NOENT, |pending| {
                pending.file == inode && pending.is_urb()
            });
            let held = self.claims.iter().filter(|(_, holder)| **holder == inode);
            for interface in held.map(|(&interface, _)| interface).collect::<Vec<_>>() {
                self.unbind(interface);
            }
        }
    }

    fn plugged(&self) -> Result<&Plugged> {
        self.port.plugged().ok_or(Errno::NODEV)
    }

    fn connected_file(&mut self, call: &Call) -> Result<&mut OpenFile> {
        self.files.get_mut(&call.file).filter(|file| file.is_connected()).ok_or(Errno::NODEV)
    }
}
