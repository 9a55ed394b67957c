//! The entrance for system calls that seccomp catches, which works for any x86-64 program.

#![allow(non_upper_case_globals, reason = "the C library names the system calls so")]

mod clocks;
mod descriptors;
mod detour;
mod filter;
mod monitors;
mod paths;
mod thread;
mod waits;

use std::os::fd::{OwnedFd, RawFd};
use std::rc::Rc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use libc::*;
use rustix::event::{PollFd, PollFlags};
use rustix::process::Pid;

use super::call::{Call, Caller, Entrance, Function, Surroundings, Values, is_ready};
use super::clock::Clock;
use clocks::Patches;
use monitors::Monitors;
use thread::{Listener, Trap, borrow_file};
use waits::Wait;

/// A thread that has had an answer is likely to call again within this.
const NEXT_CALL: Duration = Duration::from_micros(50);
/// A run of such calls lasts no longer, so that the bridge gets to its other work.
const LONGEST_RUN: Duration = Duration::from_millis(2);

/// Tries all that catching the calls of `process` and its children takes.
pub fn check(process: Pid) -> Result<()> {
    let installed = std::thread::spawn(filter::install).join();
    installed.map_err(|_| anyhow!("a thread has failed"))?.context("seccomp, as of Linux 5.19")?;
    match borrow_file(process, -1) {
        Err(rustix::io::Errno::BADF) => {}
        other => _ = other.context("pidfd_getfd")?,
    }
    Patches::new().apply(process.as_raw_nonzero().get()).context("writing to a process's memory")
}

pub fn install_filter() -> Result<OwnedFd> {
    Ok(filter::install()?)
}

/// `listener` is the descriptor in `process` that [`install_filter`] has given.
pub fn entrance(process: Pid, listener: RawFd) -> Result<Box<dyn Entrance>> {
    let listener = Rc::new(Listener::new(borrow_file(process, listener)?));
    let (monitors, waits) = Default::default();
    Ok(Box::new(Traps { listener, patches: Patches::new(), monitors, waits }))
}

/// What is to become of a call.
enum Served {
    Pass(Trap),
    Answer(Trap, rustix::io::Result<usize>),
    Done,
    ByBridge(Call),
    Waits(Wait),
    Again(Trap),
    AgainWhenReadable(Trap),
}

fn call(trap: Trap, function: Function, file: u64, arguments: [u64; 3]) -> Served {
    Served::ByBridge(Call { function, file, arguments, caller: Box::new(trap) })
}

struct Traps {
    listener: Rc<Listener>,
    patches: Patches,
    monitors: Monitors,
    waits: Vec<Wait>,
}

impl Traps {
    fn serve(&mut self, trap: Trap, around: &Surroundings) -> Served {
        match trap.number {
            SYS_clock_gettime | SYS_gettimeofday | SYS_time => {
                match clocks::read(&trap, around.clock) {
                    Some(result) => Served::Answer(trap, result),
                    None => Served::Pass(trap),
                }
            }
            SYS_arch_prctl => {
                // A process that forbids this, as a setuid one does, keeps real time.
                let _ = self.patches.apply(trap.thread);
                Served::Pass(trap)
            }
            SYS_rt_sigaction => {
                restart_after_children(&trap);
                Served::Pass(trap)
            }
            SYS_nanosleep | SYS_clock_nanosleep | SYS_futex | SYS_rt_sigtimedwait | SYS_poll
            | SYS_ppoll | SYS_select | SYS_pselect6 | SYS_epoll_wait | SYS_epoll_pwait
            | SYS_epoll_pwait2 => Wait::begin(trap, around.clock),
            SYS_timerfd_create | SYS_timerfd_settime | SYS_timerfd_gettime => {
                descriptors::on_timer(trap, around)
            }
            SYS_ioctl | SYS_read | SYS_pread64 | SYS_write | SYS_lseek | SYS_mmap => {
                descriptors::on_device(trap, around)
            }
            SYS_dup | SYS_fcntl => descriptors::duplicate(trap),
            SYS_socket | SYS_bind | SYS_recvfrom | SYS_recvmsg => self.monitors.serve(trap),
            SYS_fstat => {
                let descriptor = trap.arguments[0] as i32;
                paths::describe_descriptor(trap, descriptor, around)
            }
            _ => paths::serve(trap, around),
        }
    }

    /// Returns whether the thread goes on.
    fn settle(&mut self, mut served: Served, around: &Surroundings, calls: &mut Vec<Call>) -> bool {
        loop {
            served = match served {
                Served::Again(trap) => self.serve(trap, around),
                Served::AgainWhenReadable(trap) => Wait::for_message(trap),
                Served::Pass(trap) => break trap.pass(),
                Served::Answer(trap, result) => break trap.answer(result),
                Served::Done => break,
                Served::ByBridge(call) => {
                    calls.push(call);
                    return false;
                }
                Served::Waits(wait) => {
                    self.waits.push(wait);
                    return false;
                }
            };
        }
        true
    }

    fn has_call(&self, timeout: Duration) -> bool {
        let mut files = [PollFd::new(&self.listener.file, PollFlags::IN)];
        is_ready(&mut files, timeout) && files[0].revents().contains(PollFlags::IN)
    }
}

impl Entrance for Traps {
    fn calls(&mut self, around: &Surroundings) -> std::io::Result<(Vec<Call>, bool)> {
        let (mut calls, mut has_answered) = (Vec::new(), false);
        let (start, mut patience) = (Instant::now(), Duration::ZERO);
        while start.elapsed() < LONGEST_RUN && self.has_call(patience) {
            let Some(trap) = self.listener.receive() else {
                has_answered = true;
                continue;
            };
            let goes_on = self.settle(Served::Again(trap), around, &mut calls);
            has_answered |= goes_on;
            patience = if goes_on && calls.is_empty() { NEXT_CALL } else { Duration::ZERO };
        }
        for wait in std::mem::take(&mut self.waits) {
            has_answered |= self.settle(wait.review(around.clock), around, &mut calls);
        }
        Ok((calls, has_answered || self.has_call(Duration::ZERO)))
    }

    fn wait(&self, timeout: Duration) {
        let mut files: Vec<_> = self.waits.iter().flat_map(Wait::files).collect();
        files.push(PollFd::new(&self.listener.file, PollFlags::IN));
        is_ready(&mut files, timeout);
    }

    fn is_waking_a_thread(&self, clock: &Clock) -> bool {
        self.waits.iter().any(|wait| wait.is_due(clock))
    }

    fn holds(&self, thread: i32) -> bool {
        self.listener.held.borrow().contains(&thread)
    }
}

/// Until the bridge has taken a call, a signal can end it with `EINTR`, which no shell expects of
/// `stat`. So the one signal that comes unbidden is made to restart calls.
fn restart_after_children(trap: &Trap) {
    let flags_at = trap.arguments[1] + size_of::<usize>();
    if let Ok(flags) = trap.read_value::<u32>(flags_at) {
        // Fails if the structure is constant, which the C libraries' copies are not.
        let _ = trap.write(flags_at, &(flags | SA_RESTART as u32).to_ne_bytes());
    }
}
