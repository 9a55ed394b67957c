//! Notes Ctrl-C and its relatives, so that a simulation can end with its traces complete.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU32, Ordering::SeqCst};

use anyhow::{Context, Result};

#[derive(Default)]
struct Record {
    count: AtomicU32,
    signal: AtomicI32,
    from_terminal: AtomicBool,
}

impl Record {
    fn note(&self, signal: i32, from_terminal: bool) {
        self.signal.store(signal, SeqCst);
        self.from_terminal.store(from_terminal, SeqCst);
        self.count.fetch_add(1, SeqCst);
    }
}

/// The signals that have asked this process to end.
#[derive(Clone)]
pub struct Interrupts(Arc<Record>);

impl Interrupts {
    /// From here on, the signals no longer end the process by themselves.
    pub fn catch() -> Result<Self> {
        let record = Arc::default();
        register(&record).context("cannot catch signals")?;
        Ok(Self(record))
    }

    pub fn count(&self) -> u32 {
        self.0.count.load(SeqCst)
    }

    /// The latest signal.
    pub fn signal(&self) -> i32 {
        self.0.signal.load(SeqCst)
    }

    /// The exit status that a shell gives for the latest signal, if one has come.
    pub fn status(&self) -> Option<u8> {
        (self.count() > 0).then(|| 128 + self.signal() as u8)
    }

    /// Whether the latest signal came from the keyboard, and so reached our children too.
    pub fn is_from_terminal(&self) -> bool {
        self.0.from_terminal.load(SeqCst)
    }
}

#[cfg(unix)]
fn register(record: &Arc<Record>) -> io::Result<()> {
    // SAFETY: Ignoring a signal runs no code.
    let is_under_nohup = unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) } == libc::SIG_IGN;
    let hang_up = (!is_under_nohup).then_some(libc::SIGHUP);
    for signal in [libc::SIGINT, libc::SIGQUIT, libc::SIGTERM].into_iter().chain(hang_up) {
        let record = Arc::clone(record);
        // Linux gives a positive code to the signals that no process has sent.
        let note = move |info: &libc::siginfo_t| {
            record.note(signal, info.si_code > 0 && signal != libc::SIGHUP);
        };
        // SAFETY: The handler only stores to atomics.
        unsafe { signal_hook_registry::register_sigaction(signal, note) }?;
    }
    Ok(())
}

#[cfg(not(unix))]
fn register(record: &Arc<Record>) -> io::Result<()> {
    let record = Arc::clone(record);
    let note = move || record.note(libc::SIGINT, true);
    // SAFETY: The handler only stores to atomics.
    unsafe { signal_hook_registry::register(libc::SIGINT, note) }.map(drop)
}
