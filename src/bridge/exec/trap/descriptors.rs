//! The calls on a descriptor that may be an open device or a timer.

use std::os::fd::AsFd;

use libc::*;
use rustix::fs::{self, FileType, OFlags};
use rustix::io::Errno;
use rustix::net::{self, RecvFlags};

use super::detour::Detour;
use super::paths::node_behind;
use super::thread::Trap;
use super::{Served, call};
use crate::bridge::exec::call::{AT_POSITION, Function, Surroundings};
use crate::bridge::exec::sysfs::MAJOR;
use crate::bridge::exec::usbfs::MEMORY_LIMIT;

/// The inode of an open device. The sticky bit tells it from other pipes.
pub fn device_behind(trap: &Trap, descriptor: i32) -> Option<u64> {
    let status = fs::stat(trap.path_of(descriptor)).ok()?;
    let is_pipe = FileType::from_raw_mode(status.st_mode) == FileType::Fifo;
    (is_pipe && status.st_mode & S_ISVTX != 0).then_some(status.st_ino)
}

/// The inode of a socket.
pub fn socket_behind(trap: &Trap, descriptor: i32) -> Option<u64> {
    let status = fs::stat(trap.path_of(descriptor)).ok()?;
    (FileType::from_raw_mode(status.st_mode) == FileType::Socket).then_some(status.st_ino)
}

pub fn on_device(trap: Trap, around: &Surroundings) -> Served {
    let [first, second, third, fourth, fifth, _] = trap.arguments.map(|it| it as u64);
    let descriptor = if trap.number == SYS_mmap { fifth } else { first } as i32;
    let Some(file) = device_behind(&trap, descriptor) else {
        return if trap.number == SYS_ioctl {
            on_other_node(trap, around)
        } else {
            Served::Pass(trap)
        };
    };
    match trap.number {
        SYS_ioctl => call(trap, Function::Ioctl, file, [second, third, 0]),
        SYS_lseek => call(trap, Function::Seek, file, [second, third, 0]),
        SYS_read => call(trap, Function::Read, file, [second, third, AT_POSITION]),
        SYS_pread64 if fourth as i64 >= 0 => {
            call(trap, Function::Read, file, [second, third, fourth])
        }
        SYS_mmap if second as usize >= MEMORY_LIMIT => Served::Answer(trap, Err(Errno::NOMEM)),
        // A buffer of the kernel's own would save a copy. Plain memory does the same work.
        SYS_mmap => {
            let [address, length, access, flags, ..] = trap.arguments;
            let arguments =
                [address, length, access, flags | MAP_ANONYMOUS as usize, usize::MAX, 0];
            Detour::take(trap, |detour| detour.call(SYS_mmap, arguments));
            Served::Done
        }
        _ => Served::Answer(trap, Err(Errno::INVAL)),
    }
}

/// A real device can still be reached through a link from elsewhere, but must not be used.
fn on_other_node(trap: Trap, around: &Surroundings) -> Served {
    let descriptor = trap.arguments[0] as i32;
    let is_real = fs::stat(trap.path_of(descriptor)).is_ok_and(|status| {
        FileType::from_raw_mode(status.st_mode) == FileType::CharacterDevice
            && fs::major(status.st_rdev) == u32::from(MAJOR)
    });
    match node_behind(&trap, descriptor, around.folder) {
        Some(_) => Served::Answer(trap, Err(Errno::PERM)),
        None if is_real => Served::Answer(trap, Err(Errno::NODEV)),
        None => Served::Pass(trap),
    }
}

/// `dup` and its forms in `fcntl`. The copy gets a number that the filter sees too.
pub fn duplicate(mut trap: Trap) -> Served {
    let [descriptor, command, ..] = trap.arguments.map(|it| it as i32);
    if device_behind(&trap, descriptor).is_none() {
        return Served::Pass(trap);
    }
    trap.file_flags.set(OFlags::CLOEXEC, trap.number == SYS_fcntl && command == F_DUPFD_CLOEXEC);
    let result = trap.borrow_file(descriptor).and_then(|file| trap.add_own_file(file.as_fd()));
    Served::Answer(trap, result)
}

pub fn on_timer(mut trap: Trap, around: &Surroundings) -> Served {
    let [first, second, third, fourth, ..] = trap.arguments.map(|it| it as u64);
    if trap.number == SYS_timerfd_create {
        trap.file_flags = OFlags::from_bits_retain(second as u32);
        return match around.clock.reading(first as clockid_t) {
            Some(_) => call(trap, Function::TimerCreate, 0, [first, 0, 0]),
            None => Served::Pass(trap),
        };
    }
    let Some(file) = socket_behind(&trap, first as i32) else { return Served::Pass(trap) };
    if trap.number == SYS_timerfd_gettime {
        return call(trap, Function::TimerGet, file, [second, 0, 0]);
    }
    // A new setting drops the expiries that have not been read.
    if let Ok(timer) = trap.borrow_file(first as i32) {
        while net::recv(&timer, &mut [0; 8], RecvFlags::DONTWAIT)
            .is_ok_and(|(length, _)| length > 0)
        {}
    }
    call(trap, Function::TimerSet, file, [second, third, fourth])
}
