//! Linux's usbfs: open devices, their claims and their transfers, with Linux's error numbers.

mod abi;
mod file;
mod interfaces;
mod transfers;
mod urbs;

use std::collections::{BTreeMap, VecDeque};
use std::os::fd::AsFd;

use rustix::io::{Errno, Result};

use super::call::Call;
use crate::bridge::Port;
use crate::bridge::port::{News, Plugged};
use crate::testbench::{Device, TransferId};
use abi::{capability, ioctl};
use file::OpenFile;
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
}

pub struct Usbfs<'a> {
    pub port: Port<'a>,
    /// By their inodes.
    files: BTreeMap<u64, OpenFile>,
    /// The file that holds each claimed interface.
    claims: BTreeMap<u8, u64>,
    pending: BTreeMap<TransferId, Pending>,
    resetting: Option<Call>,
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
            resetting: None,
            ioctls: VecDeque::new(),
        }
    }

    pub fn open(&mut self, call: Call) {
        let is_there =
            self.port.plugged().is_some_and(|it| call.arguments[0] == u64::from(it.number));
        match if is_there { OpenFile::create() } else { Err(Errno::NODEV) } {
            Ok((file, descriptor, inode)) => {
                self.files.insert(inode, file);
                call.finish_with_file(descriptor.as_fd());
            }
            Err(error) => call.finish(Err(error)),
        }
    }

    pub fn read(&mut self, call: &Call) -> Result<usize> {
        let [buffer, size, _] = call.arguments.map(|argument| argument as usize);
        let content = node_content(&self.plugged()?.device);
        let file = self.connected_file(call)?;
        let rest = content.get(file.position..).unwrap_or_default();
        let length = rest.len().min(size);
        call.write(buffer, &rest[..length])?;
        file.position += length;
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
            Err(error) => call.finish(Err(error)),
        }
        true
    }

    fn ioctl(&mut self, call: &Call) -> Result<Answer> {
        let (number, argument) = (call.arguments[0] as u8, call.arguments[1] as usize);
        if number == ioctl::REAPURBNDELAY {
            return self.reap_urb(call, argument);
        }
        self.connected_file(call)?;
        let file = call.file;
        let give = |bytes: &[u8]| call.write(argument, bytes).map(|()| Answer::Now(0));
        match number {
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
            ioctl::RESET => {
                self.claims.clear();
                self.port.start_reset();
                Ok(Answer::AfterReset)
            }
            ioctl::GETDRIVER => self.get_driver(call, argument),
            ioctl::IOCTL => self.command_driver(call.read_value(argument)?),
            ioctl::DISCONNECT_CLAIM => self.disconnect_and_claim(call, argument),
            ioctl::GET_SPEED => Ok(Answer::Now(self.plugged()?.speed_code().into())),
            ioctl::CONNECTINFO => {
                let (number, is_slow) = (self.plugged()?.number.into(), 0);
                give([number, is_slow].map(u32::to_ne_bytes).as_flattened())
            }
            ioctl::GET_CAPABILITIES => {
                use capability::*;
                let any_length = NO_PACKET_SIZE_LIM | BULK_SCATTER_GATHER;
                give(&(ZERO_PACKET | any_length | REAP_AFTER_DISCONNECT).to_ne_bytes())
            }
            _ => Err(Errno::NOTTY),
        }
    }

    pub fn follow(&mut self, news: News) {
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
            self.cancel_transfers(|pending| pending.file == inode && !pending.locks_device());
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
