//! Starts the user's command below a keeper, and follows it to its end.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use rustix::io::{FdFlags, fcntl_setfd};
use rustix::net::{self, AddressFamily, RecvFlags, Shutdown, SocketFlags, SocketType};
use rustix::process::{Pid, Signal};

use super::call::Entrance;
use super::family::Family;
use super::folder::{FOLDER_VARIABLE, Folder};
use super::keeper::{KEEPER_COMMAND, Message};
use super::trap;
use crate::bridge::Interrupts;

/// Real time that an interrupted command has to tidy up, with the chip still running.
const TIME_TO_TIDY_UP: Duration = Duration::from_secs(5);

/// The command and its descendants. Dropping it kills those that are left.
pub struct Client {
    pub family: Family,
    keeper: Child,
    socket: OwnedFd,
    has_started: bool,
    interrupts: Interrupts,
    interrupted_at: Option<Instant>,
}

impl Client {
    /// Starts the keeper. The command waits for [`start_trapped`] or [`start_preloaded`].
    ///
    /// [`start_trapped`]: Self::start_trapped
    /// [`start_preloaded`]: Self::start_preloaded
    pub fn prepare(command: &[OsString], folder: &Folder, interrupts: Interrupts) -> Result<Self> {
        let (socket, keepers) = net::socketpair(
            AddressFamily::UNIX,
            SocketType::SEQPACKET,
            SocketFlags::CLOEXEC,
            None,
        )?;
        let mut keeper = Command::new("/proc/self/exe");
        // Under another name, so that `pkill -KILL softfx2` leaves it to do its work.
        keeper.arg0("keeper").arg(KEEPER_COMMAND).arg(keepers.as_raw_fd().to_string());
        keeper.arg("--").args(command).env(FOLDER_VARIABLE, folder.short_path());
        // Otherwise libudev passes over a device whose files are not on a real sysfs.
        keeper.env("SYSTEMD_DEVICE_VERIFY_SYSFS", "0");
        // SAFETY: The closure makes one system call, and allocates nothing.
        unsafe { keeper.pre_exec(move || Ok(fcntl_setfd(&keepers, FdFlags::empty())?)) };
        let child = keeper.spawn().context("cannot start a process; is /proc mounted?")?;
        drop(keeper);
        let family = Family::below(child.id());
        let (has_started, interrupted_at) = Default::default();
        let client =
            Self { family, keeper: child, socket, has_started, interrupts, interrupted_at };
        client.receive(RecvFlags::empty())?;
        Ok(client)
    }

    /// Why its system calls cannot be caught, if so.
    pub fn check_traps(&self) -> Result<()> {
        trap::check(Pid::from_child(&self.keeper))
    }

    pub fn start_trapped(&mut self) -> Result<Box<dyn Entrance>> {
        Message::Start { traps: true }.send(&self.socket)?;
        let Some(Message::Listener(listener)) = self.receive(RecvFlags::empty())? else {
            bail!("the command's keeper has given no listener")
        };
        trap::entrance(Pid::from_child(&self.keeper), listener)
    }

    pub fn start_preloaded(&mut self) -> Result<()> {
        Ok(Message::Start { traps: false }.send(&self.socket)?)
    }

    fn receive(&self, flags: RecvFlags) -> Result<Option<Message>> {
        match Message::receive(&self.socket, flags) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(None),
            Ok(Some(Message::Failed(cause))) => bail!(cause),
            Ok(None) => bail!("the command's keeper has been killed"),
            other => Ok(other?),
        }
    }

    pub fn is_asleep(&mut self, entrance: &dyn Entrance) -> bool {
        self.has_started && self.family.is_asleep(&|thread| entrance.holds(thread))
    }

    /// The status that a shell would give, once the command has ended or is to be killed.
    pub fn status(&mut self) -> Result<Option<u8>> {
        let message = self.receive(RecvFlags::DONTWAIT);
        // A signal for the whole group may reach the keeper before it has caught any.
        if message.is_err() && self.interrupts.count() > 0 {
            return Ok(self.interrupts.status());
        }
        match message? {
            Some(Message::Ended(status)) => return Ok(Some(status)),
            Some(_) => self.has_started = true,
            None => {}
        }
        Ok(self.interrupts.status().filter(|_| self.has_started && self.has_outstayed_it()))
    }

    fn has_outstayed_it(&mut self) -> bool {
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
        // Both fail only if the keeper has gone already.
        let _ = net::shutdown(&self.socket, Shutdown::Both);
        let _ = self.keeper.wait();
    }
}
