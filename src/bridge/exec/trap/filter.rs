//! The seccomp filter, which chooses the system calls that come to the bridge.
//!
//! A filter sees only numbers. So that `read` and its like stay in the kernel for all other files,
//! the bridge's descriptors have numbers from a range of their own.

use std::io;
use std::ops::Range;
use std::os::fd::{FromRawFd, OwnedFd};

use libc::*;

/// Below the usual limit on open files, which is also that of `select`.
pub const OWN_DESCRIPTORS: Range<i32> = 896..1024;

const AUDIT_ARCH_X86_64: u32 = 0xC000_003E;

/// What an argument must be. Only `Given` looks at its upper half.
#[derive(Clone, Copy)]
enum Test {
    Is(u32),
    /// It has this value under this mask.
    Masked(u32, u32),
    /// A pointer that is not null.
    Given,
    /// An `int` above zero.
    Positive,
    OwnDescriptor,
}
use Test::*;

const ALWAYS: [c_long; 26] = [
    // Paths
    SYS_open,
    SYS_openat,
    SYS_openat2,
    SYS_stat,
    SYS_lstat,
    SYS_newfstatat,
    SYS_statx,
    SYS_access,
    SYS_faccessat,
    SYS_faccessat2,
    SYS_readlink,
    SYS_readlinkat,
    SYS_getxattr,
    SYS_lgetxattr,
    SYS_listxattr,
    SYS_llistxattr,
    SYS_chdir,
    // Time
    SYS_clock_gettime,
    SYS_gettimeofday,
    SYS_time,
    SYS_nanosleep,
    SYS_clock_nanosleep,
    SYS_timerfd_create,
    SYS_timerfd_settime,
    SYS_timerfd_gettime,
    // Every run-time library sets up its first thread with this, before it asks for the time.
    SYS_arch_prctl,
];

/// A call comes to the bridge if each of these arguments passes its test.
const SOMETIMES: &[(c_long, &[(u32, Test)])] = &[
    (SYS_futex, &[(1, Masked(FUTEX_WAIT as u32, FUTEX_CMD_MASK as u32)), (3, Given)]),
    (SYS_futex, &[(1, Masked(FUTEX_WAIT_BITSET as u32, FUTEX_CMD_MASK as u32)), (3, Given)]),
    (SYS_poll, &[(2, Positive)]),
    (SYS_ppoll, &[(2, Given)]),
    (SYS_select, &[(4, Given)]),
    (SYS_pselect6, &[(4, Given)]),
    (SYS_epoll_wait, &[(3, Positive)]),
    (SYS_epoll_pwait, &[(3, Positive)]),
    (SYS_epoll_pwait2, &[(3, Given)]),
    (SYS_rt_sigtimedwait, &[(2, Given)]),
    (SYS_rt_sigaction, &[(0, Is(SIGCHLD as u32)), (1, Given)]),
    (SYS_ioctl, &[(1, Masked((b'U' as u32) << 8, 0xFF00))]),
    (SYS_socket, &[(0, Is(AF_NETLINK as u32)), (2, Is(NETLINK_KOBJECT_UEVENT as u32))]),
    (SYS_read, &[(0, OwnDescriptor)]),
    (SYS_pread64, &[(0, OwnDescriptor)]),
    (SYS_write, &[(0, OwnDescriptor)]),
    (SYS_lseek, &[(0, OwnDescriptor)]),
    (SYS_fstat, &[(0, OwnDescriptor)]),
    (SYS_dup, &[(0, OwnDescriptor)]),
    (SYS_fcntl, &[(0, OwnDescriptor), (1, Is(F_DUPFD as u32))]),
    (SYS_fcntl, &[(0, OwnDescriptor), (1, Is(F_DUPFD_CLOEXEC as u32))]),
    (SYS_mmap, &[(4, OwnDescriptor)]),
    (SYS_bind, &[(0, OwnDescriptor)]),
    (SYS_recvfrom, &[(0, OwnDescriptor)]),
    (SYS_recvmsg, &[(0, OwnDescriptor)]),
];

/// Stands for the distance to the next rule, until the rule's length is known.
const NEXT_RULE: u8 = u8::MAX;

fn step(code: u32, k: u32) -> sock_filter {
    sock_filter { code: code as u16, jt: 0, jf: 0, k }
}

/// A word of `struct seccomp_data`.
fn load(offset: u32) -> sock_filter {
    step(BPF_LD | BPF_W | BPF_ABS, offset)
}

fn jump(comparison: u32, k: u32, if_true: u8, if_false: u8) -> sock_filter {
    sock_filter { jt: if_true, jf: if_false, ..step(BPF_JMP | comparison | BPF_K, k) }
}

fn rule(number: c_long, tests: &[(u32, Test)], verdict: u32) -> Vec<sock_filter> {
    let must_be = |value| jump(BPF_JEQ, value, 0, NEXT_RULE);
    let within =
        |least, end| vec![jump(BPF_JGE, least, 0, NEXT_RULE), jump(BPF_JGE, end, NEXT_RULE, 0)];
    let mut steps = vec![load(0), must_be(number as u32)];
    for &(argument, test) in tests {
        let lower_half = 16 + 8 * argument;
        steps.push(load(lower_half));
        steps.extend(match test {
            Is(value) => vec![must_be(value)],
            Masked(value, mask) => vec![step(BPF_ALU | BPF_AND | BPF_K, mask), must_be(value)],
            Given => {
                vec![jump(BPF_JEQ, 0, 0, 2), load(lower_half + 4), jump(BPF_JEQ, 0, NEXT_RULE, 0)]
            }
            Positive => within(1, 1 << 31),
            OwnDescriptor => within(OWN_DESCRIPTORS.start as u32, OWN_DESCRIPTORS.end as u32),
        });
    }
    steps.push(step(BPF_RET, verdict));
    for (left, step) in steps.iter_mut().rev().enumerate() {
        for distance in [&mut step.jt, &mut step.jf].into_iter().filter(|it| **it == NEXT_RULE) {
            *distance = left as u8;
        }
    }
    steps
}

/// Filters this thread, and all that it starts. Returns the descriptor at which their calls arrive.
pub fn install() -> io::Result<OwnedFd> {
    let allow = step(BPF_RET, SECCOMP_RET_ALLOW);
    let mut steps = vec![load(4), jump(BPF_JEQ, AUDIT_ARCH_X86_64, 1, 0), allow];
    let rules = SOMETIMES.iter().copied().chain(ALWAYS.map(|number| (number, &[][..])));
    steps.extend(rules.flat_map(|(number, tests)| rule(number, tests, SECCOMP_RET_USER_NOTIF)));
    // Its opens and time-outs would pass unseen. Its users know how to do without.
    steps.extend(rule(SYS_io_uring_setup, &[], SECCOMP_RET_ERRNO | ENOSYS as u32));
    steps.push(allow);

    let program = sock_fprog { len: steps.len() as u16, filter: steps.as_mut_ptr() };
    // A signal must not restart a call that the bridge has begun to serve.
    let flags = SECCOMP_FILTER_FLAG_NEW_LISTENER
        | SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV
        | SECCOMP_FILTER_FLAG_SPEC_ALLOW;
    // SAFETY: The program outlives the call, whose result is a new descriptor.
    let attempt = || match unsafe { syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, flags, &program) }
    {
        ..0 => Err(io::Error::last_os_error()),
        listener => Ok(unsafe { OwnedFd::from_raw_fd(listener as c_int) }),
    };
    attempt().or_else(|_| {
        // All but root must first give up what setuid programs would gain.
        rustix::thread::set_no_new_privs(true)?;
        attempt()
    })
}
