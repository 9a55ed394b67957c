//! Serves the calls that name a path below `/dev/bus` or `/sys/bus/usb` from the bridge's folder.

use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};

use libc::*;
use rustix::fs::{self, Access, AtFlags, CWD, Mode, OFlags, StatxFlags};
use rustix::io::{Errno, Result};

use super::descriptors::device_behind;
use super::detour::Detour;
use super::thread::Trap;
use super::{Served, call};
use crate::bridge::exec::call::{Caller, Function, Surroundings, Values};
use crate::bridge::exec::folder::Folder;
use crate::bridge::exec::sysfs::MAJOR;

const ROOTS: [&str; 2] = ["/dev/bus", "/sys/bus/usb"];
const NODES: &str = "/dev/bus/usb/001";

pub fn serve(trap: Trap, around: &Surroundings) -> Served {
    let [first, second, third, fourth, fifth, _] = trap.arguments;
    let is_relative = matches!(
        trap.number,
        SYS_openat
            | SYS_openat2
            | SYS_newfstatat
            | SYS_statx
            | SYS_faccessat
            | SYS_faccessat2
            | SYS_readlinkat
    );
    let (directory, path, rest) = match is_relative {
        true => (first as i32, second, [third, fourth, fifth]),
        false => (AT_FDCWD, first, [second, third, fourth]),
    };
    let flags = match trap.number {
        SYS_open | SYS_openat | SYS_statx => rest[0] as i32,
        SYS_openat2 => trap.read_value::<u32>(rest[0]).unwrap_or(0) as i32,
        SYS_newfstatat => rest[1] as i32,
        SYS_lstat => AT_SYMLINK_NOFOLLOW,
        _ => 0,
    };
    let opens = matches!(trap.number, SYS_open | SYS_openat | SYS_openat2);
    let path = trap.read_path(path).unwrap_or_default();
    if path.as_os_str().is_empty() && !opens && flags & AT_EMPTY_PATH != 0 {
        return describe_descriptor(trap, directory, around);
    }
    let lists = opens && flags & (O_DIRECTORY | O_PATH) == O_DIRECTORY;
    let Some(path) = stand_in(&trap, directory, &path, lists, around.folder) else {
        return Served::Pass(trap);
    };
    let node = node_number(&path, around.folder);
    let result = match trap.number {
        _ if opens => return open(trap, &path, OFlags::from_bits_retain(flags as u32), node),
        SYS_chdir => return enter(trap, &path),
        SYS_access | SYS_faccessat | SYS_faccessat2 => {
            fs::access(&path, Access::from_bits_retain(rest[0] as u32)).map(|()| 0)
        }
        SYS_readlink | SYS_readlinkat => fs::readlink(&path, []).and_then(|target| {
            let length = target.as_bytes().len().min(rest[1]);
            trap.write(rest[0], &target.as_bytes()[..length]).map(|()| length)
        }),
        SYS_getxattr | SYS_lgetxattr => fs::lstat(&path).and(Err(Errno::NODATA)),
        SYS_listxattr | SYS_llistxattr => fs::lstat(&path).map(|_| 0),
        _ => describe(&trap, &path, flags & AT_SYMLINK_NOFOLLOW, node),
    };
    Served::Answer(trap, result)
}

/// The file in the folder that takes the place of `path`, unless the kernel can be left to find it.
fn stand_in(
    trap: &Trap,
    directory: i32,
    path: &Path,
    lists: bool,
    folder: &Folder,
) -> Option<PathBuf> {
    let name = path.as_os_str().as_bytes();
    let has = |part: &[u8]| name.windows(3).any(|it| it == part);
    let may_be_node = name.last_chunk::<3>().is_some_and(|it| it.iter().all(u8::is_ascii_digit));
    if !has(b"usb") && !has(b"bus") && !may_be_node {
        return None;
    }
    let mut reached =
        if path.is_absolute() { "/".into() } else { trap.path_of(directory).read_link().ok()? };
    if reached.starts_with(folder.path()) {
        let path = reached.join(path);
        return node_number(&path, folder).map(|_| path);
    }
    let mut parts = path.components();
    while !ROOTS.iter().any(|root| reached.starts_with(root)) {
        match parts.next() {
            Some(Component::ParentDir) => _ = reached.pop(),
            Some(Component::Normal(name)) => reached.push(name),
            Some(_) => {}
            // A kernel without USB does not list it among its buses, and libudev would not look further.
            None if lists && reached == Path::new("/sys/bus") => break,
            None => return None,
        }
    }
    reached.extend(parts);
    Some(folder.path().join(reached.strip_prefix("/").ok()?))
}

fn node_number(path: &Path, folder: &Folder) -> Option<u8> {
    let number = path.file_name()?.to_str()?.parse().ok()?;
    (path.parent()?.canonicalize().ok()? == folder.stand_in(NODES) && path.exists())
        .then_some(number)
}

fn open(mut trap: Trap, path: &Path, flags: OFlags, node: Option<u8>) -> Served {
    trap.file_flags = flags;
    let writes = flags.intersects(OFlags::WRONLY | OFlags::RDWR) && !flags.contains(OFlags::PATH);
    let result = match node {
        Some(number) if writes => return call(trap, Function::Open, 0, [number.into(), 0, 0]),
        None if writes => fs::stat(path).and(Err(Errno::ACCESS)),
        _ => {
            // The kernel hands no descriptor over that is only a path.
            let kept =
                if flags.contains(OFlags::PATH) { OFlags::empty() } else { OFlags::NOFOLLOW };
            let flags = flags & (kept | OFlags::DIRECTORY) | OFlags::CLOEXEC;
            fs::open(path, flags, Mode::empty()).and_then(|file| match node {
                Some(_) => trap.add_own_file(file.as_fd()),
                None => trap.add_file(file.as_fd(), None),
            })
        }
    };
    Served::Answer(trap, result)
}

fn enter(mut trap: Trap, path: &Path) -> Served {
    trap.file_flags = OFlags::CLOEXEC;
    let folder = fs::open(path, OFlags::DIRECTORY | OFlags::CLOEXEC, Mode::empty());
    match folder.and_then(|folder| trap.add_file(folder.as_fd(), None)) {
        Ok(folder) => Detour::take(trap, |detour| {
            let result = detour.call(SYS_fchdir, [folder; 6]);
            detour.call(SYS_close, [folder; 6]).and(result)
        }),
        Err(error) => trap.answer(Err(error)),
    }
    Served::Done
}

/// The number of the device whose node `descriptor` is, for reading only.
pub fn node_behind(trap: &Trap, descriptor: i32, folder: &Folder) -> Option<u8> {
    node_number(&trap.path_of(descriptor).read_link().ok()?, folder)
}

/// `fstat`, in any of its forms.
pub fn describe_descriptor(trap: Trap, descriptor: i32, around: &Surroundings) -> Served {
    if !super::filter::OWN_DESCRIPTORS.contains(&descriptor) {
        return Served::Pass(trap);
    }
    let device = device_behind(&trap, descriptor).map(|file| (around.device_of)(file).unwrap_or(1));
    match device.or_else(|| node_behind(&trap, descriptor, around.folder)) {
        Some(number) => {
            let result = describe(&trap, &trap.path_of(descriptor), 0, Some(number));
            Served::Answer(trap, result)
        }
        None => Served::Pass(trap),
    }
}

/// `stat`, in any of its forms. A `node` is shown as a character device.
fn describe(trap: &Trap, path: &Path, flags: i32, node: Option<u8>) -> Result<usize> {
    const NODE_MODE: u32 = S_IFCHR | 0o664;
    let (flags, major) = (AtFlags::from_bits_retain(flags as u32), u32::from(MAJOR));
    let minor = node.map(|number| u32::from(number).saturating_sub(1));
    if trap.number == SYS_statx {
        let mut status = fs::statx(CWD, path, flags, StatxFlags::BASIC_STATS)?;
        if let Some(minor) = minor {
            (status.stx_mode, status.stx_size, status.stx_blocks) = (NODE_MODE as u16, 0, 0);
            (status.stx_rdev_major, status.stx_rdev_minor) = (major, minor);
        }
        return give(trap, trap.arguments[4], &status);
    }
    let mut status = fs::statat(CWD, path, flags)?;
    if let Some(minor) = minor {
        (status.st_mode, status.st_size, status.st_blocks) = (NODE_MODE, 0, 0);
        status.st_rdev = fs::makedev(major, minor);
    }
    give(trap, trap.arguments[if trap.number == SYS_newfstatat { 2 } else { 1 }], &status)
}

/// `status` is one of the kernel's own structures, which name all their padding.
fn give<T>(trap: &Trap, address: usize, status: &T) -> Result<usize> {
    let start = std::ptr::from_ref(status);
    // SAFETY: The kernel has written each of its bytes.
    let bytes = unsafe { std::slice::from_raw_parts(start.cast(), size_of::<T>()) };
    trap.write(address, bytes).map(|()| 0)
}
