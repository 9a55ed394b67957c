//! Runs a command with the chip as its only USB device, and with the chip's time as its own.
//!
//! The command's system calls come here, where they get the answers that Linux would give. `trap`
//! catches them in the kernel. Where that is refused, the library in `../preload` sends them.

mod call;
mod client;
mod clock;
mod family;
mod folder;
mod hotplug;
mod keeper;
mod pace;
mod preloaded;
mod program;
mod sysfs;
mod timers;
#[cfg_attr(not(target_arch = "x86_64"), path = "trap/absent.rs")]
mod trap;
mod usbfs;

use std::ffi::OsString;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::port::News;
use super::{Interrupts, Log, Port};
use call::{Call, Entrance, Function, Surroundings};
use client::Client;
use clock::Clock;
pub use folder::FOLDER_VARIABLE;
use folder::Folder;
use hotplug::Hotplug;
pub use keeper::keep;
use pace::BusyStretch;
pub use program::find_program;
use timers::Timers;
use usbfs::Usbfs;

/// Looking at the client takes about as long as a step of an idle chip, so it is not done after each
/// step that has nothing for it.
const MOST_QUIET_STEPS: usize = 8;
/// Real time that processes which outlive the command, such as a `tee`, have to finish.
const TIME_TO_FINISH: Duration = Duration::from_secs(1);

/// Returns the command's status as a shell would give it. No process of it is left then.
pub fn run(
    port: Port,
    command: &[OsString],
    preloads: bool,
    interrupts: Interrupts,
    log: Log,
) -> Result<u8> {
    let folder = Folder::create()?;
    let clock = Clock::create(&folder.short_path().join("clock"), port.now())
        .context("cannot share the chip's clock")?;
    let mut hotplug = Hotplug::new(&folder)?;
    hotplug.show(port.plugged(), &folder)?;
    hotplug.announce();

    let mut client = Client::prepare(command, &folder, interrupts.clone())?;
    let refusal = if preloads { None } else { client.check_traps().err() };
    let entrance = if preloads || refusal.is_some() {
        warn_of_preloading(refusal, command, log);
        let listener = preloaded::Listener::bind(&folder.short_path().join("socket"), interrupts)
            .context("cannot open a socket for the command")?;
        client.start_preloaded()?;
        Box::new(listener)
    } else {
        client.start_trapped()?
    };
    let (timers, usbfs) = (Timers::default(), Usbfs::new(port));
    Kernel { client, entrance, clock, timers, usbfs, hotplug, folder }.run()
}

fn warn_of_preloading(refusal: Option<anyhow::Error>, command: &[OsString], log: Log) {
    if let Some(cause) = refusal {
        log(&format!(
            "warning: system calls cannot be caught here ({cause:#}), so a preloaded library stands \
             in. A program that bypasses the C library sees the machine's real USB devices"
        ));
    }
    if let Some(program) = find_program(&command[0]).ok().filter(|it| program::is_static(it)) {
        log(&format!(
            "warning: {} is linked statically, and cannot see the chip; try `softfx2 serve`",
            program.display()
        ));
    }
}

/// What the client takes for the kernel. The client is first, so that it ends before the rest.
struct Kernel<'a> {
    client: Client,
    entrance: Box<dyn Entrance>,
    clock: Clock,
    timers: Timers,
    usbfs: Usbfs<'a>,
    hotplug: Hotplug,
    folder: Folder,
}

impl Kernel<'_> {
    fn run(mut self) -> Result<u8> {
        let mut stretch = BusyStretch::default();
        let status = loop {
            if let Some(status) = self.client.status()? {
                break status;
            }
            let has_called = self.serve_calls()?;
            if !has_called && self.is_client_waiting()? {
                stretch = BusyStretch::default();
                self.run_until_news()?;
            } else if stretch.earns_step(|| self.client.family.cpu_time()) {
                self.step()?;
            } else {
                self.entrance.wait(stretch.pause(has_called));
            }
        };
        let start = Instant::now();
        while (self.serve_calls()? || !self.is_client_waiting()?)
            && start.elapsed() < TIME_TO_FINISH
        {
            self.entrance.wait(Duration::from_millis(1));
        }
        Ok(status)
    }

    fn is_client_waiting(&mut self) -> Result<bool> {
        let is_asleep = !self.entrance.is_waking_a_thread(&self.clock)
            && self.client.is_asleep(&*self.entrance);
        // A thread that has just made a call is asleep too.
        Ok(is_asleep && !self.serve_calls()?)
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
        Ok(has_news || self.entrance.is_waking_a_thread(&self.clock))
    }

    /// Returns whether there were any.
    fn serve_calls(&mut self) -> Result<bool> {
        let device_of = |file| self.usbfs.device_of(file);
        let around =
            Surroundings { clock: &self.clock, folder: &self.folder, device_of: &device_of };
        let (calls, has_answered) =
            self.entrance.calls(&around).context("cannot take the command's calls")?;
        let has_called = !calls.is_empty() | has_answered | self.usbfs.end_interrupted_waits();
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
            Function::Monitor => return self.hotplug.add_monitor(call),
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
