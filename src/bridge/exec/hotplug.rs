//! Keeps the device's files up to date, and sends an event when it comes or goes.

use std::io;

use anyhow::{Context, Result};

use super::call::{Call, Subscriber};
use super::folder::Folder;
use super::sysfs::{DEVICE, Sysfs, properties};
use crate::bridge::port::Plugged;

#[derive(Default)]
pub struct Hotplug {
    shown: Option<Plugged>,
    monitors: Vec<Subscriber>,
    events_made: u64,
    unsent: Vec<String>,
}

impl Hotplug {
    pub fn new(folder: &Folder) -> Result<Self> {
        Sysfs(folder).add_root_hub().context("cannot write the root hub's files")?;
        Ok(Self::default())
    }

    pub fn add_monitor(&mut self, call: Call) {
        self.monitors.retain(|monitor| !monitor.is_closed());
        self.monitors.extend(call.caller.subscribe().map(|(monitor, _)| monitor));
    }

    /// Brings the files up to date. Between two different devices, it must be shown none.
    pub fn show(&mut self, plugged: Option<&Plugged>, folder: &Folder) -> Result<()> {
        self.update(plugged, folder).context("cannot write the device's files")
    }

    /// Tells the monitors what [`show`](Self::show) has changed. On Linux the event comes last, so
    /// a listener finds that open files already know.
    pub fn announce(&mut self) {
        for event in self.unsent.drain(..) {
            for monitor in &self.monitors {
                // As on Linux, a listener that never reads loses events.
                monitor.send(event.as_bytes());
            }
        }
    }

    fn update(&mut self, plugged: Option<&Plugged>, folder: &Folder) -> io::Result<()> {
        let sysfs = Sysfs(folder);
        match (self.shown.take(), plugged) {
            (None, Some(new)) => {
                sysfs.add(new)?;
                self.queue_event("add", new);
            }
            (Some(old), None) => {
                sysfs.remove(&old)?;
                self.queue_event("remove", &old);
            }
            (Some(old), Some(new)) if old.device != new.device => sysfs.change(&old, new)?,
            _ => {}
        }
        self.shown = plugged.cloned();
        Ok(())
    }

    fn queue_event(&mut self, action: &str, plugged: &Plugged) {
        self.events_made += 1;
        let path = DEVICE.trim_start_matches("/sys");
        let event = format!(
            "{action}@{path}\nACTION={action}\nDEVPATH={path}\nSUBSYSTEM=usb\n{}\nSEQNUM={}\n",
            properties(plugged),
            self.events_made
        );
        self.unsent.push(event.replace('\n', "\0"));
    }
}
