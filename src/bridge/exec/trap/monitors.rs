//! Makes a socket from the bridge pass for the kernel's netlink socket of device events.
//!
//! Listeners drop an event unless its address, its credentials and its format are what they expect.

use std::collections::BTreeMap;

use libc::*;
use rustix::fs::{self, OFlags};
use rustix::io::{Errno, Result};
use rustix::net::{self, RecvFlags, sockopt};

use super::descriptors::socket_behind;
use super::thread::Trap;
use super::{Served, call};
use crate::bridge::exec::call::{Caller, Function, Values};

const KERNEL_GROUP: u32 = 1;
const UDEV_GROUP: u32 = 2;

/// The groups that each has joined, by its inode.
#[derive(Default)]
pub struct Monitors(BTreeMap<u64, u32>);

impl Monitors {
    pub fn serve(&mut self, mut trap: Trap) -> Served {
        let [first, second, ..] = trap.arguments;
        if trap.number == SYS_socket {
            trap.file_flags = OFlags::from_bits_retain(second as u32);
            return call(trap, Function::Monitor, 0, [0; 3]);
        }
        let Some(file) = socket_behind(&trap, first as i32) else { return Served::Pass(trap) };
        if trap.number == SYS_bind {
            return match trap.read_value::<[u32; 3]>(second) {
                Ok([family, _, groups]) if family as u16 == AF_NETLINK as u16 => {
                    self.0.insert(file, groups);
                    Served::Answer(trap, Ok(0))
                }
                _ => Served::Pass(trap),
            };
        }
        match self.0.get(&file).map(|groups| receive(&trap, groups & UDEV_GROUP != 0)) {
            Some(Ok(Some(length))) => Served::Answer(trap, Ok(length)),
            Some(Ok(None)) => Served::AgainWhenReadable(trap),
            Some(Err(error)) => Served::Answer(trap, Err(error)),
            None => Served::Pass(trap),
        }
    }
}

/// `recvfrom` and `recvmsg`. `None` if the caller is to wait.
fn receive(trap: &Trap, is_udev: bool) -> Result<Option<usize>> {
    let [descriptor, second, third, fourth, fifth, sixth] = trap.arguments;
    let flags = if trap.number == SYS_recvmsg { third } else { fourth } as i32;
    let socket = trap.borrow_file(descriptor as i32)?;
    let waits = flags & MSG_DONTWAIT == 0 && !fs::fcntl_getfl(&socket)?.contains(OFlags::NONBLOCK);
    let mut event = [0; 4096];
    let own_flags = RecvFlags::from_bits_retain((flags & MSG_PEEK | MSG_DONTWAIT) as u32);
    let event = match net::recv(&socket, &mut event, own_flags) {
        Err(Errno::AGAIN) if waits => return Ok(None),
        result => &event[..result?.0],
    };
    let (event, group) =
        if is_udev { (as_udevs(event), UDEV_GROUP) } else { (event.into(), KERNEL_GROUP) };
    let sign = |address: usize, length_at: usize| -> Result<()> {
        let sender = [AF_NETLINK as u32, 0, group].map(u32::to_ne_bytes).concat();
        if address != 0 {
            let room = trap.read_value::<u32>(length_at)? as usize;
            trap.write(address, &sender[..room.min(sender.len())])?;
            trap.write(length_at, &(sender.len() as u32).to_ne_bytes())?;
        }
        Ok(())
    };

    let mut buffers = vec![[second, third]];
    if trap.number == SYS_recvmsg {
        let [name, _, list, count, control, room] = trap.read_value::<[usize; 6]>(second)?;
        buffers = trap.read_values(list, count.min(UIO_MAXIOV as usize))?;
        sign(name, second + 8)?;
        // A `cmsghdr`, and a `ucred` of the kernel's.
        let mut credentials =
            [28, 0, SOL_SOCKET, SCM_CREDENTIALS, 0, 0, 0, 0].map(i32::to_ne_bytes).concat();
        if !sockopt::socket_passcred(&socket)? || room < credentials.len() {
            credentials.clear();
        }
        trap.write(control, &credentials)?;
        trap.write(second + 40, &[&credentials.len().to_ne_bytes()[..], &[0; 4]].concat())?;
    } else {
        sign(fifth, sixth)?;
    }
    let mut rest = &event[..];
    for [address, room] in buffers {
        trap.write(address, rest.split_off(..room.min(rest.len())).unwrap_or_default())?;
    }
    Ok(Some(event.len() - if flags & MSG_TRUNC == 0 { rest.len() } else { 0 }))
}

/// udev passes an event on with a header in place of its first line.
fn as_udevs(event: &[u8]) -> Vec<u8> {
    const HEADER_BYTES: u32 = 40;
    let properties = event.splitn(2, |&byte| byte == 0).nth(1).unwrap_or_default();
    let header =
        [0xFEED_CAFE_u32.to_be(), HEADER_BYTES, HEADER_BYTES, properties.len() as u32, 0, 0, 0, 0];
    [b"libudev\0", header.map(u32::to_ne_bytes).as_flattened(), properties].concat()
}
