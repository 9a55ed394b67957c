//! The process between the bridge and the command, which sees to it that nothing is left of either.
//!
//! It adopts the command's orphans. When its socket to the bridge closes, as it also does when the
//! bridge is killed outright, it kills them all and removes the bridge's folder.

use std::convert::Infallible;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;
use std::{env, thread};

use anyhow::{Context, Result};
use rustix::fs::{MemfdFlags, memfd_create};
use rustix::io::{Errno, FdFlags, fcntl_setfd, retry_on_intr};
use rustix::net::{self, RecvFlags, SendFlags};
use rustix::process::{self, Pid, Signal, WaitOptions};
use serde::{Deserialize, Serialize};

use super::family::Family;
use super::folder::{FOLDER_VARIABLE, path_through_proc};
use super::trap;
use crate::bridge::Interrupts;

const LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/preload.so"));

/// The hidden command that runs [`keep`].
pub const KEEPER_COMMAND: &str = "keep";

/// What the two tell each other, in this order.
#[derive(Serialize, Deserialize)]
pub enum Message {
    Ready,
    /// From the bridge: catch the command's system calls, or else give it the preload library.
    Start {
        traps: bool,
    },
    /// The keeper's descriptor at which the system calls arrive.
    Listener(RawFd),
    Started,
    Failed(String),
    /// The command's status, as a shell gives it.
    Ended(u8),
}

impl Message {
    pub fn send(&self, socket: &OwnedFd) -> io::Result<()> {
        net::send(socket, &serde_json::to_vec(self)?, SendFlags::NOSIGNAL)?;
        Ok(())
    }

    /// `None` if the other has gone.
    pub fn receive(socket: &OwnedFd, flags: RecvFlags) -> io::Result<Option<Self>> {
        let mut text = vec![0; 64 << 10];
        match retry_on_intr(|| net::recv(socket, &mut text[..], flags)) {
            Ok((0, _)) | Err(Errno::CONNRESET) => Ok(None),
            result => Ok(Some(serde_json::from_slice(&text[..result?.0])?)),
        }
    }
}

/// Runs until the bridge has gone. `socket` must be open, and belong to nothing else.
pub fn keep(socket: RawFd, command: Command) -> Result<()> {
    // SAFETY: The descriptor is only looked at, which fails if it is not open.
    let is_open = unsafe { libc::fcntl(socket, libc::F_GETFD) } >= 0;
    anyhow::ensure!(is_open && socket > 2, "only `exec` can run this command");
    // SAFETY: It was inherited, so nothing in this process owns it.
    let socket = Arc::new(unsafe { OwnedFd::from_raw_fd(socket) });
    fcntl_setfd(&*socket, FdFlags::CLOEXEC)?;
    let folder = env::var_os(FOLDER_VARIABLE).and_then(|path| fs::read_link(path).ok());
    let folder = folder.context("only `exec` can run this command")?;
    let _ignored = Interrupts::catch()?;
    process::set_child_subreaper(Some(process::getpid()))
        .context("cannot adopt the command's orphans")?;

    Message::Ready.send(&socket)?;
    if let Some(Message::Start { traps }) = Message::receive(&socket, RecvFlags::empty())? {
        let own = Arc::clone(&socket);
        // A filter holds for one thread and its children, so the main thread stays free of it.
        thread::spawn(move || {
            let Err(error) = be_parent(command, traps, &own);
            Message::Failed(format!("{error:#}")).send(&own)
        });
        while let Ok(Some(_)) = Message::receive(&socket, RecvFlags::empty()) {}
    }
    // The children of those that die become ours, and have their turn in a later round.
    let mut family = Family::below(std::process::id());
    while family.signal(Signal::KILL) {
        while let Ok(Some(_)) = process::wait(WaitOptions::NOHANG) {}
        thread::sleep(Duration::from_millis(1));
    }
    fs::remove_dir_all(&folder).with_context(|| format!("cannot remove {}", folder.display()))
}

fn be_parent(mut command: Command, traps: bool, socket: &OwnedFd) -> Result<Infallible> {
    let _kept_open = if traps {
        let listener = trap::install_filter().context("cannot catch system calls")?;
        Message::Listener(listener.as_raw_fd()).send(socket)?;
        listener
    } else {
        preload(&mut command).context("cannot set up the preload library")?
    };
    let die_with_us = || Ok(process::set_parent_process_death_signal(Some(Signal::KILL))?);
    // SAFETY: The closure makes one system call, and allocates nothing.
    unsafe { command.pre_exec(die_with_us) };
    let name = command.get_program().to_owned();
    let child = command.spawn().with_context(|| format!("cannot run {}", name.display()))?;
    Message::Started.send(socket)?;

    while let Ok(Some((ended, status))) = retry_on_intr(|| process::wait(WaitOptions::empty())) {
        let code = status.exit_status().or(status.terminating_signal().map(|signal| 128 + signal));
        if let Some(code) = code.filter(|_| ended == Pid::from_child(&child)) {
            Message::Ended(code as u8).send(socket)?;
        }
    }
    loop {
        thread::park();
    }
}

/// The library is in memory, where a `noexec` mount cannot keep it from being loaded.
fn preload(command: &mut Command) -> io::Result<OwnedFd> {
    let mut library = File::from(memfd_create("softfx2-preload.so", MemfdFlags::CLOEXEC)?);
    library.write_all(LIBRARY)?;
    let mut preloads = OsString::from(path_through_proc(&library));
    if let Some(others) = env::var_os("LD_PRELOAD") {
        preloads.extend([" ".into(), others]);
    }
    // Otherwise AddressSanitizer refuses to run after another library.
    let mut options = OsString::from("verify_asan_link_order=0:");
    options.extend(env::var_os("ASAN_OPTIONS"));
    command.env("LD_PRELOAD", preloads).env("ASAN_OPTIONS", options);
    Ok(library.into())
}
