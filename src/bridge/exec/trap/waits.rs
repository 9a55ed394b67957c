//! Makes the time-outs of system calls last for chip time.
//!
//! A thread is held before its call, as if it had been slow to get there. The bridge watches what it
//! waits for, and lets it into the kernel once the call will return at once.

use std::fs;
use std::os::fd::OwnedFd;
use std::time::Duration;

use libc::*;
use rustix::event::{PollFd, PollFlags};
use rustix::io::{Errno, Result};

use super::Served;
use super::thread::{Trap, borrow_file};
use crate::bridge::exec::call::{Caller, Values, is_ready};
use crate::bridge::exec::clock::{Clock, duration, encode};
use crate::bridge::exec::family::Status;

/// The kernel turns these into `EINTR` or a restart: if any handler runs, or one with no `SA_RESTART`.
const ERESTARTNOHAND: Errno = Errno::from_raw_os_error(514);
const ERESTARTSYS: Errno = Errno::from_raw_os_error(512);

/// What a call waits for, and how it ends.
struct Terms {
    deadline: Duration,
    files: Vec<(OwnedFd, PollFlags)>,
    /// A futex, and the value at which it sleeps.
    word: Option<(usize, u32)>,
    /// The signals that the call would take, were they pending.
    signals: u64,
    /// Where the time that is left goes, and the nanoseconds in its unit.
    time_left: Option<(usize, u32)>,
    /// What a time-out returns, and writes.
    timed_out: Result<usize>,
    blanks: Vec<(usize, Vec<u8>)>,
    interrupted: Errno,
}

pub struct Wait {
    trap: Trap,
    terms: Terms,
}

impl Terms {
    fn until(deadline: Duration) -> Self {
        let (files, word, signals, time_left, blanks) = Default::default();
        let (timed_out, interrupted) = (Ok(0), ERESTARTNOHAND);
        Self { deadline, files, word, signals, time_left, timed_out, blanks, interrupted }
    }

    /// `None` if the kernel is to have the call: it does not wait, or is at fault.
    fn of(trap: &Trap, clock: &Clock) -> Option<Self> {
        let [first, second, third, fourth, fifth, sixth] = trap.arguments;
        let time = |address| duration(trap.read_value(address).ok()?);
        let after = |time: Duration| {
            (!time.is_zero()).then(|| Self::until(clock.now().saturating_add(time)))
        };
        let after_ms = |count: usize| after(Duration::from_millis((count as u32).into()));
        let at = |id, address| Some(Self::until(clock.chip_time_at(id, time(address)?)));
        let with_left = |terms, address, unit| Self {
            time_left: (address != 0).then_some((address, unit)),
            ..terms
        };
        let unblocked = |mask| {
            if mask == 0 { Some(0) } else { Some(!trap.read_value::<usize>(mask).ok()? as u64) }
        };
        Some(match trap.number {
            SYS_nanosleep => with_left(after(time(first)?)?, second, 1),
            SYS_clock_nanosleep if clock.reading(first as _).is_none() => return None,
            SYS_clock_nanosleep if second as i32 & TIMER_ABSTIME != 0 => at(first as _, third)?,
            SYS_clock_nanosleep => with_left(after(time(third)?)?, fourth, 1),
            SYS_futex => {
                let is_calendar = second as i32 & FUTEX_CLOCK_REALTIME != 0;
                let terms = match second as i32 & FUTEX_CMD_MASK {
                    FUTEX_WAIT => after(time(fourth)?)?,
                    _ => at(if is_calendar { CLOCK_REALTIME } else { CLOCK_MONOTONIC }, fourth)?,
                };
                Self { word: Some((first, third as u32)), timed_out: Err(Errno::TIMEDOUT), ..terms }
            }
            SYS_rt_sigtimedwait => Self {
                signals: trap.read_value::<usize>(first).ok()? as u64,
                timed_out: Err(Errno::AGAIN),
                interrupted: Errno::INTR,
                ..after(time(third)?)?
            },
            SYS_poll => after_ms(third)?.polling(trap)?,
            SYS_ppoll => {
                let terms = with_left(after(time(third)?)?, third, 1);
                Self { signals: unblocked(fourth)?, ..terms }.polling(trap)?
            }
            SYS_select => {
                let [seconds, microseconds] = trap.read_value::<[usize; 2]>(fifth).ok()?;
                let [seconds, microseconds] =
                    [seconds, microseconds].map(|it| u64::try_from(it as i64).ok());
                let time = Duration::from_secs(seconds?)
                    .checked_add(Duration::from_micros(microseconds?))?;
                with_left(after(time)?, fifth, 1000).selecting(trap)?
            }
            SYS_pselect6 => {
                let mask = if sixth == 0 { 0 } else { trap.read_value(sixth).ok()? };
                let terms = with_left(after(time(fifth)?)?, fifth, 1);
                Self { signals: unblocked(mask)?, ..terms }.selecting(trap)?
            }
            _ => {
                let terms = if trap.number == SYS_epoll_pwait2 {
                    after(time(fourth)?)
                } else {
                    after_ms(fourth)
                }?;
                let signals = unblocked(if trap.number == SYS_epoll_wait { 0 } else { fifth })?;
                Self { signals, interrupted: Errno::INTR, ..terms }
                    .watching(trap, [(first as i32, POLLIN)])?
            }
        })
    }

    fn polling(mut self, trap: &Trap) -> Option<Self> {
        const MOST_FILES: usize = 1 << 20;
        let [list, count, ..] = trap.arguments;
        // Each is a descriptor, and then its events and its results.
        let entries: Vec<[u32; 2]> =
            trap.read_values(list, Some(count).filter(|&it| it <= MOST_FILES)?).ok()?;
        let blank = entries.iter().flat_map(|&[descriptor, events]| [descriptor, events & 0xFFFF]);
        self.blanks.push((list, blank.flat_map(u32::to_ne_bytes).collect()));
        let wanted =
            entries.into_iter().map(|[descriptor, events]| (descriptor as i32, events as i16));
        self.watching(trap, wanted.filter(|(descriptor, _)| *descriptor >= 0))
    }

    fn selecting(mut self, trap: &Trap) -> Option<Self> {
        // As the kernel does, it reads no more of a set than the process has descriptors.
        let table_size = Status::of(trap.thread)?.number("FDSize:", 10)? as usize;
        let count = usize::try_from(trap.arguments[0] as i32).ok()?.min(table_size);
        let mut wanted = Vec::new();
        for (&set, events) in trap.arguments[1..].iter().zip([POLLIN, POLLOUT, POLLPRI]) {
            let bytes = trap.read(set, if set == 0 { 0 } else { 8 * count.div_ceil(64) }).ok()?;
            let is_member =
                |it: &usize| bytes.get(it / 8).is_some_and(|byte| byte >> (it % 8) & 1 != 0);
            wanted
                .extend((0..count).filter(is_member).map(|descriptor| (descriptor as i32, events)));
            self.blanks.push((set, vec![0; bytes.len()]));
        }
        self.watching(trap, wanted)
    }

    fn watching(
        mut self,
        trap: &Trap,
        wanted: impl IntoIterator<Item = (i32, i16)>,
    ) -> Option<Self> {
        let process = trap.process()?;
        for (descriptor, events) in wanted {
            match signals_read_by(trap, descriptor)? {
                Some(signals) => self.signals |= signals,
                None => {
                    let file = borrow_file(process, descriptor).ok()?;
                    self.files.push((file, PollFlags::from_bits_retain(events as u16)));
                }
            }
        }
        Some(self)
    }
}

/// Those of a `signalfd`, which is ready only in the eyes of its own process. For the same reason
/// the bridge cannot watch an epoll set that has one, and the result is then `None`.
fn signals_read_by(trap: &Trap, descriptor: i32) -> Option<Option<u64>> {
    let kind = |descriptor| trap.path_of(descriptor).read_link().unwrap_or_default();
    let is_signalfd = |descriptor| kind(descriptor).as_os_str() == "anon_inode:[signalfd]";
    let fields = |name: &str| -> Vec<String> {
        let text = fs::read_to_string(format!("/proc/{}/fdinfo/{descriptor}", trap.thread));
        let first_word =
            |line: &str| Some(line.strip_prefix(name)?.split_whitespace().next()?.into());
        text.unwrap_or_default().lines().filter_map(first_word).collect()
    };
    match kind(descriptor).to_str() {
        Some("anon_inode:[signalfd]") => {
            Some(u64::from_str_radix(fields("sigmask:").first()?, 16).ok())
        }
        Some("anon_inode:[eventpoll]") => {
            (!fields("tfd:").iter().filter_map(|it| it.parse().ok()).any(is_signalfd))
                .then_some(None)
        }
        _ => Some(None),
    }
}

impl Wait {
    pub fn begin(trap: Trap, clock: &Clock) -> Served {
        match Terms::of(&trap, clock) {
            Some(terms) => Self { trap, terms }.review(clock),
            None => Served::Pass(trap),
        }
    }

    /// Until the descriptor in its first argument has something to read.
    pub fn for_message(trap: Trap) -> Served {
        let terms = Terms { interrupted: ERESTARTSYS, ..Terms::until(Duration::MAX) };
        match terms.watching(&trap, [(trap.arguments[0] as i32, POLLIN)]) {
            Some(terms) => Served::Waits(Self { trap, terms }),
            None => Served::Pass(trap),
        }
    }

    pub fn is_due(&self, clock: &Clock) -> bool {
        self.terms.deadline <= clock.now()
    }

    pub fn files(&self) -> impl Iterator<Item = PollFd<'_>> {
        self.terms.files.iter().map(|(file, events)| PollFd::new(file, *events))
    }

    /// Ends it if it is over.
    pub fn review(self, clock: &Clock) -> Served {
        let Self { trap, terms } = &self;
        let Some(status) = Status::of(trap.thread).filter(|_| !trap.is_abandoned()) else {
            return Served::Done;
        };
        let pending = ["SigPnd:", "ShdPnd:"].iter().filter_map(|name| status.number(name, 16));
        let blocked = status.number("SigBlk:", 16).unwrap_or(0);
        let has_signal = pending.fold(0, |all, it| all | it) & blocked & terms.signals != 0;
        let result = if has_signal
            || is_ready(&mut self.files().collect::<Vec<_>>(), Duration::ZERO)
        {
            None
        } else if terms.word.is_some_and(|(address, value)| trap.read_value(address) != Ok(value)) {
            Some(Err(Errno::AGAIN))
        } else if self.is_due(clock) {
            let blanked = terms.blanks.iter().try_for_each(|(at, bytes)| trap.write(*at, bytes));
            Some(blanked.and(terms.timed_out))
        } else if status.state() == Some('D') {
            Some(Err(terms.interrupted))
        } else {
            return Served::Waits(self);
        };
        // A sleep that has run its course leaves that memory alone.
        let is_sleep = matches!(trap.number, SYS_nanosleep | SYS_clock_nanosleep);
        if let Some((address, unit)) =
            terms.time_left.filter(|_| !is_sleep || result != Some(Ok(0)))
        {
            // As in the kernel, it is no error if the time-out cannot be written.
            let _ = trap.write(address, &encode(terms.deadline.saturating_sub(clock.now()), unit));
        }
        match result {
            Some(result) => Served::Answer(self.trap, result),
            None if matches!(trap.number, SYS_recvfrom | SYS_recvmsg) => Served::Again(self.trap),
            None => Served::Pass(self.trap),
        }
    }
}
