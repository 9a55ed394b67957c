//! Starts the user's command under the preload library, and sees all its processes out.

use std::env;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use rustix::fs::{MemfdFlags, memfd_create};
use rustix::process::{self, Pid, Signal};

use super::family::Family;
use super::folder::path_through_proc;
use crate::bridge::Interrupts;

const LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/preload.so"));

/// Tells the library where the bridge is.
pub const FOLDER_VARIABLE: &str = "SOFTFX2_BRIDGE";

/// Real time that an interrupted command has to tidy up, with the chip still running.
const TIME_TO_TIDY_UP: Duration = Duration::from_secs(5);
/// Real time that processes which outlive the command, such as a `tee`, have to finish.
const TIME_TO_FINISH: Duration = Duration::from_secs(1);

/// The command and its descendants. Dropping it kills those that are left.
pub struct Client {
    pub family: Family,
    command: Child,
    interrupts: Interrupts,
    interrupted_at: Option<Instant>,
    /// In memory, where a `noexec` mount cannot keep it from being loaded.
    _library: File,
}

impl Client {
    pub fn start(mut command: Command, folder: &Path, interrupts: Interrupts) -> Result<Self> {
        let library = library_in_memory().context("cannot set up the preload library")?;
        let mut preloads = OsString::from(path_through_proc(&library));
        if let Some(others) = env::var_os("LD_PRELOAD") {
            preloads.extend([" ".into(), others]);
        }
        command.env("LD_PRELOAD", preloads).env(FOLDER_VARIABLE, folder);
        // Otherwise libudev passes over a device whose files are not on a real sysfs.
        command.env("SYSTEMD_DEVICE_VERIFY_SYSFS", "0");
        // Otherwise AddressSanitizer refuses to run after another library.
        let mut options = OsString::from("verify_asan_link_order=0:");
        options.extend(env::var_os("ASAN_OPTIONS"));
        command.env("ASAN_OPTIONS", options);

        process::set_child_subreaper(Some(process::getpid()))
            .context("cannot adopt the command's orphans")?;
        let die_with_us = || Ok(process::set_parent_process_death_signal(Some(Signal::KILL))?);
        // SAFETY: The closure makes one system call, and allocates nothing.
        unsafe { command.pre_exec(die_with_us) };

        let name = command.get_program().to_owned();
        let command = command.spawn().with_context(|| format!("cannot run {}", name.display()))?;
        let family = Family::default();
        Ok(Self { family, command, interrupts, interrupted_at: None, _library: library })
    }

    /// The status that a shell would give, once the command has ended or is to be killed.
    pub fn status(&mut self) -> Result<Option<u8>> {
        let by_signal = |signal: i32| 128 + signal as u8;
        self.family.bury_orphans(Pid::from_child(&self.command));
        if let Some(status) = self.command.try_wait().context("cannot wait for the command")? {
            return Ok(status.code().map(|code| code as u8).or(status.signal().map(by_signal)));
        }
        Ok(self.has_outstayed_an_interrupt().then(|| by_signal(self.interrupts.signal())))
    }

    fn has_outstayed_an_interrupt(&mut self) -> bool {
        if self.interrupts.count() == 0 {
            return false;
        }
        if self.interrupted_at.is_none()
            && !self.interrupts.is_from_terminal()
            && let Some(signal) = Signal::from_named_raw(self.interrupts.signal())
        {
            self.family.signal(signal);
        }
        let interrupted_at = self.interrupted_at.get_or_insert_with(Instant::now);
        self.interrupts.count() > 1 || interrupted_at.elapsed() > TIME_TO_TIDY_UP
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let start = Instant::now();
        while !self.family.is_asleep() && start.elapsed() < TIME_TO_FINISH {
            std::thread::sleep(Duration::from_millis(1));
        }
        self.family.kill();
    }
}

fn library_in_memory() -> io::Result<File> {
    let mut file = File::from(memfd_create("softfx2-preload.so", MemfdFlags::CLOEXEC)?);
    file.write_all(LIBRARY)?;
    Ok(file)
}
