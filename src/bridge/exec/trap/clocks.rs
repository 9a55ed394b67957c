//! Makes the client's clocks show chip time.
//!
//! A program reads the time from the vDSO, with no system call. So in each new program the vDSO's
//! functions are overwritten with the system calls that they stand for.

use std::ffi::CStr;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;

use rustix::io::Result;

use super::thread::Trap;
use crate::bridge::exec::call::Caller;
use crate::bridge::exec::clock::{Clock, encode};

const FUNCTIONS: [(&CStr, libc::c_long); 3] = [
    (c"__vdso_clock_gettime", libc::SYS_clock_gettime),
    (c"__vdso_gettimeofday", libc::SYS_gettimeofday),
    (c"__vdso_time", libc::SYS_time),
];

/// The code for each function, and its offset in the vDSO, which is the same in every process.
pub struct Patches(Vec<(u64, Vec<u8>)>);

impl Patches {
    pub fn new() -> Self {
        // SAFETY: The vDSO is loaded already, if there is one, and is only looked at.
        let (start, vdso) = unsafe {
            let flags = libc::RTLD_NOW | libc::RTLD_NOLOAD;
            (
                libc::getauxval(libc::AT_SYSINFO_EHDR),
                libc::dlopen(c"linux-vdso.so.1".as_ptr(), flags),
            )
        };
        let patch = |(name, number): (&CStr, libc::c_long)| {
            // SAFETY: Likewise.
            let address = (!vdso.is_null()).then(|| unsafe { libc::dlsym(vdso, name.as_ptr()) })?;
            // again: mov eax, number; syscall; cmp eax, -EINTR; je again; ret
            let rest = [0x0F, 0x05, 0x83, 0xF8, 0xFC, 0x74, 0xF4, 0xC3];
            let code = [&[0xB8], &(number as u32).to_le_bytes()[..], &rest].concat();
            Some(((address as u64).checked_sub(start)?, code))
        };
        Self(FUNCTIONS.into_iter().filter_map(patch).collect())
    }

    pub fn apply(&self, thread: i32) -> io::Result<()> {
        let table = fs::read(format!("/proc/{thread}/auxv"))?;
        let mut entries =
            table.as_chunks::<8>().0.as_chunks().0.iter().map(|it| it.map(u64::from_ne_bytes));
        let Some([_, start]) = entries.find(|[key, _]| *key == libc::AT_SYSINFO_EHDR) else {
            return Ok(());
        };
        let memory = File::options().write(true).open(format!("/proc/{thread}/mem"))?;
        self.0.iter().try_for_each(|(offset, code)| memory.write_all_at(code, start + offset))
    }
}

/// `clock_gettime`, `gettimeofday` and `time`. `None` if the clock does not follow the chip.
pub fn read(trap: &Trap, clock: &Clock) -> Option<Result<usize>> {
    let [first, second, ..] = trap.arguments;
    let give =
        |address, bytes: &[u8]| if address == 0 { Ok(()) } else { trap.write(address, bytes) };
    let calendar = clock.reading(libc::CLOCK_REALTIME)?;
    Some(match trap.number {
        libc::SYS_gettimeofday => {
            give(first, &encode(calendar, 1000)).and_then(|()| give(second, &[0; 8])).map(|()| 0)
        }
        libc::SYS_time => {
            give(first, &calendar.as_secs().to_ne_bytes()).map(|()| calendar.as_secs() as usize)
        }
        _ => trap.write(second, &encode(clock.reading(first as _)?, 1)).map(|()| 0),
    })
}
