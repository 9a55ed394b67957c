//! From power-on to running firmware, and the other states of the bus.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use super::Bench;
use crate::chip::registers::reg;
use crate::firmware::{Firmware, Step};
use crate::testbench::Warning;
use crate::testbench::host::{Depth, Device, FIRMWARE_LOAD, Setup, VENDOR};
use crate::testbench::time::clocks;

/// The most that fxload sends in one request.
const LOAD_CHUNK: usize = 1023;

/// How long an early stage of a load runs: about what a real host takes over a request.
const STAGE_TIME: Duration = Duration::from_millis(1);

/// More than a boot from a full EEPROM takes, or the delay of common firmware.
const ATTACH_LIMIT: Duration = Duration::from_secs(5);
/// More than all requests of an enumeration take if each one times out.
const ENUMERATION_LIMIT: Duration = Duration::from_secs(10);

impl Bench {
    /// Waits for the device to attach, then resets and enumerates it as Linux does, and selects its
    /// first configuration.
    pub fn enumerate(&mut self) -> Result<Device> {
        if !self.host.is_enumerating() {
            self.host.start_enumeration();
        }
        self.finish_enumeration()?;
        self.host.device().cloned().context("the device has gone")
    }

    /// Loads `firmware` as fxload does: holds the CPU, writes the RAM, and lets the CPU run. The dump
    /// of a load in stages is replayed. What is for external memory goes straight into the models.
    pub fn load(&mut self, firmware: &Firmware) -> Result<()> {
        let mut load = || {
            for (index, step) in firmware.steps().iter().enumerate() {
                match step {
                    Step::Hold if index == 0 => {
                        self.hold_cpu(true)?;
                        self.load_external(firmware);
                    }
                    Step::Hold => self.run_for(STAGE_TIME).and_then(|()| self.hold_cpu(true))?,
                    Step::Write(segment) => self.write_ram(segment.address, &segment.data)?,
                    Step::Release => self.hold_cpu(false)?,
                }
            }
            anyhow::Ok(())
        };
        load().context("cannot load the firmware")
    }

    /// Also warns of all that is odd about its file.
    pub(super) fn load_external(&mut self, firmware: &Firmware) {
        if let Some(overlap) = firmware.overlap() {
            self.warnings.add(Warning::new("overlap", overlap.into()));
        }
        if !self.circuit.load(firmware)
            && let Some(bytes) = firmware.describe_external()
        {
            let message =
                format!("the firmware has {bytes}; without `--attach ram` that is not loaded");
            self.warnings.add(Warning::new("no-memory", message));
        }
    }

    /// Enumerates the chip, loads `firmware`, and follows it if it renumerates. Returns the device
    /// that the host then sees.
    ///
    /// Firmware must disconnect within 100 ms (with short timers 10 ms), and be back within 5 s.
    pub fn boot(&mut self, firmware: &Firmware) -> Result<Device> {
        if self.host.device().is_none() {
            self.enumerate()?;
        }
        self.load(firmware)?;
        self.follow_renumeration(self.timing.renumeration)
    }

    /// How long [`Bench::boot`] waits for a disconnect.
    pub(crate) fn patience(&self) -> Duration {
        self.timing.renumeration
    }

    /// Gives the firmware so long to disconnect, and returns the device that the host then sees.
    pub(crate) fn follow_renumeration(&mut self, patience: Duration) -> Result<Device> {
        self.run_up_to(clocks(patience), |bench| bench.host.device().is_none())?;
        if let Some(device) = self.host.device() {
            return Ok(device.clone());
        }
        let device = self.enumerate();
        device.context(match self.host.is_attached() {
            true => "the firmware has disconnected and come back",
            false => "the firmware has disconnected",
        })
    }

    /// Enumerates whatever attaches, until the device has this vendor and product ID.
    pub(crate) fn wait_for(&mut self, id: (u16, u16), patience: Duration) -> Result<Device> {
        self.host.set_auto_enumerate(true);
        if self.host.device().is_none() && !self.host.is_enumerating() {
            self.host.start_enumeration();
        }
        let is_there = |bench: &mut Self| bench.host.device().is_some_and(|it| it.id() == id);
        let waited = self.run_up_to(clocks(patience), is_there);
        let spell = |(vendor, product): (u16, u16)| format!("{vendor:04x}:{product:04x}");
        let state =
            match (self.host.device().cloned(), self.host.enumeration_failure().map(str::to_owned))
            {
                (Some(device), _) if device.id() == id => {
                    return self.let_packets_arrive().map(|()| device);
                }
                (Some(device), _) => format!("the device is {}", spell(device.id())),
                _ if !self.host.is_attached() => "the device is not attached".into(),
                (None, Some(reason)) => reason + &self.diagnosis(),
                (None, None) => "an enumeration is under way".into(),
            };
        match waited {
            Ok(_) => bail!("{} has not enumerated within {patience:?}: {state}", spell(id)),
            Err(error) => {
                Err(error.context(format!("{} has not enumerated, and {state}", spell(id))))
            }
        }
    }

    /// The quick way to a running test program: one reset and SET_ADDRESS if the device has no
    /// address yet, then [`Bench::load`]. No descriptor is read.
    pub fn start(&mut self, firmware: &Firmware) -> Result<()> {
        if self.host.address() == 0 {
            self.connect()?;
        }
        self.load(firmware)
    }

    /// Waits for the device to attach, resets it and gives it an address.
    pub fn connect(&mut self) -> Result<()> {
        self.host.request_enumeration(Depth::Address);
        self.finish_enumeration()
    }

    /// Holds the CPU in reset, or lets it run.
    pub fn hold_cpu(&mut self, held: bool) -> Result<()> {
        self.write_ram(reg::CPUCS as u16, &[held.into()])
    }

    /// Writes to main or scratch RAM with request 0xA0. The CPU may be running.
    pub fn write_ram(&mut self, address: u16, data: &[u8]) -> Result<()> {
        ensure!(usize::from(address) + data.len() <= 1 << 16, "the data ends beyond 0xFFFF");
        for (index, chunk) in data.chunks(LOAD_CHUNK).enumerate() {
            let start = address + (index * LOAD_CHUNK) as u16;
            self.control_out(VENDOR, FIRMWARE_LOAD, start, 0, chunk)?;
        }
        Ok(())
    }

    /// Reads main or scratch RAM with request 0xA0. The CPU may be running.
    pub fn read_ram(&mut self, address: u16, length: usize) -> Result<Vec<u8>> {
        // The chip reads from even addresses only.
        let skipped = usize::from(address & 1);
        let length = u16::try_from(length.saturating_add(skipped)).context("that is too long")?;
        let setup = Setup::new(VENDOR | 0x80, FIRMWARE_LOAD, address & !1, 0, length);
        Ok(self.control(setup, &[])?.into_iter().skip(skipped).collect())
    }

    /// Resets the bus, and waits for the end of the reset. The device is then at address 0.
    pub fn reset_bus(&mut self) -> Result<()> {
        self.await_attach()?;
        self.host.start_reset();
        self.finish_signalling()
    }

    /// Lets the bus fall silent. The device takes that for a suspend once its timers have run.
    pub fn suspend(&mut self) -> Result<()> {
        self.host.start_suspend();
        self.finish_signalling()
    }

    /// Wakes the bus, and waits for the end of the resume.
    pub fn resume(&mut self) -> Result<()> {
        self.host.start_resume();
        self.finish_signalling()
    }

    fn await_attach(&mut self) -> Result<()> {
        let is_attached = self.run_up_to(clocks(ATTACH_LIMIT), |bench| bench.host.is_attached())?;
        ensure!(is_attached, "no device attached within {ATTACH_LIMIT:?}");
        Ok(())
    }

    fn finish_signalling(&mut self) -> Result<()> {
        let limit = self.timing.timeout;
        let has_ended = self.run_up_to(clocks(limit), |bench| !bench.host.is_signalling())?;
        ensure!(has_ended, "the device has been signalling resume for {limit:?}");
        Ok(())
    }

    fn finish_enumeration(&mut self) -> Result<()> {
        const MAX_ATTACHMENTS: usize = 8;
        for _ in 0..MAX_ATTACHMENTS {
            self.await_attach()?;
            let has_stopped = |it: &mut Self| !it.host.is_enumerating() || !it.host.is_attached();
            let has_stopped = self.run_up_to(clocks(ENUMERATION_LIMIT), has_stopped)?;
            ensure!(has_stopped, "cannot enumerate the device: it does not release the bus");
            if let Some(reason) = self.host.enumeration_failure().map(str::to_owned) {
                bail!("cannot enumerate the device: {reason}{}", self.diagnosis());
            }
            if !self.host.is_enumerating() {
                return self.let_packets_arrive();
            }
        }
        bail!("cannot enumerate the device: it keeps disconnecting")
    }
}
