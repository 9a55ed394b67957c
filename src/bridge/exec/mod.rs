//! Runs a command with the chip as its only USB device, and with the chip's time as its own.
//!
//! The library in `../preload` sends the command's system calls here, where they get the answers
//! that Linux would give.

mod call;
mod client;
mod clock;
mod family;
mod folder;
mod hotplug;
mod pace;
mod program;
mod timers;
mod usbfs;

use std::process::Command;

use anyhow::{Context, Result};

use super::port::News;
use super::{Interrupts, Port};
use call::{Call, Function, Listener};
use client::Client;
pub use client::FOLDER_VARIABLE;
use clock::Clock;
use folder::Folder;
use hotplug::Hotplug;
use pace::BusyStretch;
pub use program::{find_program, is_out_of_reach};
use timers::Timers;
use usbfs::Usbfs;

/// Looking at the client takes about as long as a step of an idle chip, so it is not done after each
/// step that has nothing for it.
const MOST_QUIET_STEPS: usize = 8;

/// Returns the command's status as a shell would give it. No process of it is left then.
pub fn run(port: Port, command: Command, interrupts: Interrupts) -> Result<u8> {
    let mut kernel = Kernel::new(port, interrupts.clone())?;
    let mut client = Client::start(command, &kernel.folder.short_path(), interrupts)?;
    let mut stretch = BusyStretch::default();
    loop {
        if let Some(status) = client.status()? {
            return Ok(status);
        }
        let mut has_called = kernel.serve_calls()?;
        let mut is_waiting =
            !has_called && !kernel.clock.is_waking_a_thread() && client.family.is_asleep();
        if is_waiting {
            // A thread that has just made a call is asleep too.
            has_called = kernel.serve_calls()?;
            is_waiting = !has_called;
        }

        if is_waiting {
            stretch = BusyStretch::default();
            kernel.run_until_news()?;
        } else if stretch.earns_step(client.family.cpu_time()) {
            kernel.step()?;
        } else {
            kernel.listener.wait(stretch.pause(has_called));
        }
    }
}

/// What the client takes for the kernel.
struct Kernel<'a> {
    listener: Listener,
    clock: Clock,
    timers: Timers,
    usbfs: Usbfs<'a>,
    hotplug: Hotplug,
    folder: Folder,
}

impl<'a> Kernel<'a> {
    fn new(port: Port<'a>, interrupts: Interrupts) -> Result<Self> {
        let folder = Folder::create()?;
        let mut kernel = Self {
            listener: Listener::bind(&folder.short_path().join("socket"), interrupts)
                .context("cannot open a socket for the command; is /proc mounted?")?,
            clock: Clock::create(&folder.short_path().join("clock"), port.now())
                .context("cannot share the chip's clock")?,
            timers: Timers::default(),
            usbfs: Usbfs::new(port),
            hotplug: Hotplug::default(),
            folder,
        };
        kernel.hotplug.show(kernel.usbfs.port.plugged(), &kernel.folder)?;
        kernel.hotplug.announce();
        Ok(kernel)
    }

    fn run_until_news(&mut self) -> Result<()> {
        for _ in 0..MOST_QUIET_STEPS {
            if self.step()? {
                break;
            }
        }
        Ok(())
    }

    /// Returns whether that may have woken the client.
    fn step(&mut self) -> Result<bool> {
        self.usbfs.port.step()?;
        let now = self.usbfs.port.now();
        self.clock.set(now);
        let mut has_news = self.catch_up()?;
        self.usbfs.end_overdue_transfers();
        has_news |= self.catch_up()?;
        has_news |= self.timers.run_until(now);
        Ok(has_news || self.clock.is_waking_a_thread())
    }

    /// Returns whether there were any.
    fn serve_calls(&mut self) -> Result<bool> {
        let calls = self.listener.calls().context("cannot take the command's calls")?;
        let has_called = !calls.is_empty();
        for call in calls {
            self.serve(call);
            self.catch_up()?;
        }
        Ok(has_called)
    }

    fn serve(&mut self, call: Call) {
        let now = self.usbfs.port.now();
        let result = match call.function {
            Function::Open => return self.usbfs.open(call),
            Function::Ioctl => return self.usbfs.queue_ioctl(call),
            Function::Monitor => return self.hotplug.add_monitor(call.into_subscriber()),
            Function::TimerCreate => return self.timers.create(call),
            Function::Read => self.usbfs.read(&call),
            Function::Seek => self.usbfs.seek(&call),
            Function::TimerSet => self.timers.set(&call, &self.clock, now),
            Function::TimerGet => self.timers.get(&call, now),
        };
        call.finish(result);
    }

    /// Does all that needs no chip time. Files change before any caller hears of the change.
    /// Returns whether there was anything.
    fn catch_up(&mut self) -> Result<bool> {
        let mut has_acted = false;
        loop {
            self.usbfs.forget_closed_files();
            if let Some(news) = self.usbfs.port.next_news() {
                let is_removed = matches!(news, News::Removed);
                let plugged = self.usbfs.port.plugged().filter(|_| !is_removed);
                self.hotplug.show(plugged, &self.folder)?;
                self.usbfs.follow(news);
                self.hotplug.announce();
            } else if !self.usbfs.serve_next_ioctl() {
                return Ok(has_acted);
            }
            has_acted = true;
        }
    }
}
