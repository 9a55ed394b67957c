//! The bench as a kernel's drivers see it: a port on which an enumerated device comes and goes.

use std::collections::VecDeque;
use std::time::Duration;

use anyhow::Result;

use super::{Log, descriptors};
use crate::testbench::{
    Bench, Completion, Device, Endpoint, Event, Request, Setup, Speed, TransferId, TransferType,
};

/// The chip runs in steps of one microframe, as often as a host controller reports.
const STEP: Duration = Duration::from_micros(125);

/// The direction bit of an endpoint's address and of `bmRequestType`.
pub const IN: u8 = 0x80;

/// The device on the port.
#[derive(Clone)]
pub struct Plugged {
    /// Its first address, which stays its name through resets.
    pub number: u8,
    pub device: Device,
}

impl Plugged {
    /// Bus 1, port 1. Programs follow a device through renumeration by it.
    pub const NAME: &str = "1-1";
    pub const PATH: &str = "/sys/bus/usb/devices/1-1";

    /// As Linux's `enum usb_device_speed`.
    pub fn speed_code(&self) -> u8 {
        if self.device.speed == Speed::High { 3 } else { 2 }
    }

    /// `bcdDevice`.
    pub fn release(&self) -> u16 {
        u16::from_le_bytes([self.device.descriptor[12], self.device.descriptor[13]])
    }
}

pub enum News {
    Ended(Completion),
    Added,
    /// Its transfers have all ended, and so has a reset.
    Removed,
    /// The device is back as it was, with every interface in its first setting.
    ResetEnded,
}

#[derive(Clone, Copy, PartialEq)]
enum Reset {
    Enumerating,
    Configuring(TransferId),
}

pub struct Port<'a> {
    bench: &'a mut Bench,
    log: Log,
    plugged: Option<Plugged>,
    reset: Option<Reset>,
    news: VecDeque<News>,
}

impl<'a> Port<'a> {
    /// Takes over a bench with the device that it has enumerated.
    pub fn new(bench: &'a mut Bench, log: Log) -> Self {
        let host = bench.host();
        host.set_auto_enumerate(true);
        while host.next_event().is_some() {}
        let plugged = host.device().map(|it| Plugged { number: it.address, device: it.clone() });
        Self { bench, log, plugged, reset: None, news: VecDeque::new() }
    }

    pub fn now(&self) -> Duration {
        self.bench.now()
    }

    pub fn plugged(&self) -> Option<&Plugged> {
        self.plugged.as_ref()
    }

    /// The endpoint at `address`, if it is in a selected setting.
    pub fn endpoint(&self, address: u8) -> Option<Endpoint> {
        let endpoints = self.plugged.as_ref()?.device.endpoints().into_iter();
        endpoints
            .map(|(_, endpoint)| endpoint)
            .find(|endpoint| endpoint.address == address && endpoint.kind != TransferType::Control)
    }

    /// Whether the endpoint is isochronous, or if it is in no selected setting, can be.
    pub fn may_be_isochronous(&self, address: u8) -> bool {
        let in_any_setting = |plugged: &Plugged| {
            descriptors::settings(&plugged.device)
                .iter()
                .any(|it| it.isochronous.contains(&address))
        };
        self.endpoint(address).map_or_else(
            || self.plugged().is_some_and(in_any_setting),
            |endpoint| endpoint.kind == TransferType::Isochronous,
        )
    }

    pub fn is_cpu_running(&self) -> bool {
        self.bench.outputs().status_running
    }

    /// Lets the chip run for a moment.
    pub fn step(&mut self) -> Result<()> {
        self.bench.run_for(STEP)
    }

    /// Not while a reset is under way.
    pub fn submit(&mut self, request: Request) -> TransferId {
        self.bench.host().submit(request)
    }

    /// As [`submit`](Self::submit), but the host keeps its address, settings and toggles.
    pub fn submit_unheeded(&mut self, request: Request) -> TransferId {
        self.bench.host().submit_unheeded(request)
    }

    /// The transfer ends at once, or with the transaction that is on the bus.
    pub fn cancel(&mut self, id: TransferId) {
        self.bench.host().cancel(id);
    }

    /// Makes the host go on with DATA0, without telling the device.
    pub fn reset_toggle(&mut self, address: u8) {
        self.bench.host().set_toggle(address, false);
    }

    /// Resets the device. One that comes back with other descriptors is removed and added.
    pub fn start_reset(&mut self) {
        self.reset = Some(Reset::Enumerating);
        self.bench.host().start_enumeration();
    }

    pub fn is_resetting(&self) -> bool {
        self.reset.is_some()
    }

    pub fn next_news(&mut self) -> Option<News> {
        while self.news.is_empty() {
            if let Some(completion) = self.bench.host().reap() {
                self.follow_completion(completion);
            } else {
                let event = self.bench.host().next_event()?;
                self.follow_event(event);
            }
        }
        self.news.pop_front()
    }

    fn follow_completion(&mut self, completion: Completion) {
        if let (Some(plugged), Some(device)) = (&mut self.plugged, self.bench.host().device()) {
            plugged.device.configuration = device.configuration;
            plugged.device.alternates.clone_from(&device.alternates);
        }
        if self.reset == Some(Reset::Configuring(completion.id)) {
            self.end_reset();
        } else {
            self.news.push_back(News::Ended(completion));
        }
    }

    fn follow_event(&mut self, event: Event) {
        match event {
            Event::Detached => self.remove(),
            Event::EnumerationFailed(reason) => {
                let diagnosis = self.bench.diagnosis();
                (self.log)(&format!("warning: cannot enumerate the device: {reason}{diagnosis}"));
                self.remove();
            }
            Event::Enumerated => {
                if let Some(device) = self.bench.host().device().cloned() {
                    self.welcome(device);
                }
            }
            _ => {}
        }
    }

    fn welcome(&mut self, device: Device) {
        let is_same = |old: &Device| {
            (old.descriptor, &old.configurations) == (device.descriptor, &device.configurations)
        };
        let Some(plugged) = self.plugged.as_mut().filter(|it| is_same(&it.device)) else {
            self.remove();
            self.plugged = Some(Plugged { number: device.address, device });
            return self.news.push_back(News::Added);
        };
        let wanted = std::mem::replace(&mut plugged.device, device).configuration;
        if wanted == plugged.device.configuration {
            return self.end_reset();
        }
        let setup = Setup::set_configuration(wanted);
        let id = self.submit(Request::Control { setup, data: Vec::new() });
        self.reset = Some(Reset::Configuring(id));
    }

    fn end_reset(&mut self) {
        self.reset = None;
        self.news.push_back(News::ResetEnded);
    }

    fn remove(&mut self) {
        self.reset = None;
        if self.plugged.take().is_some() {
            self.news.push_back(News::Removed);
        }
    }
}
