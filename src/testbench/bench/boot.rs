//! From power-on to running firmware, and the other states of the bus.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use super::Bench;
use crate::chip::registers::reg;
use crate::firmware::Firmware;
use crate::testbench::host::{Depth, Device, Setup};
use crate::testbench::time::clocks;

/// The vendor request that the chip answers by itself, with access to its RAM and CPUCS.
const FIRMWARE_LOAD: u8 = 0xA0;
const VENDOR: u8 = 0x40;
/// The most that fxload sends in one request.
const LOAD_CHUNK: usize = 1023;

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

    /// Loads `firmware` as fxload does: holds the CPU, writes the RAM, and lets the CPU run.
    pub fn load(&mut self, firmware: &Firmware) -> Result<()> {
        let mut load = || {
            self.hold_cpu(true)?;
            for segment in firmware.segments() {
                self.write_ram(segment.address, &segment.data)?;
            }
            self.hold_cpu(false)
        };
        load().context("cannot load the firmware")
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
        self.run_up_to(clocks(self.timing.renumeration), |bench| bench.host.device().is_none())?;
        match self.host.device() {
            Some(device) => Ok(device.clone()),
            None => self.enumerate().context("the firmware disconnected, and did not renumerate"),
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
            if let Some(reason) = self.host.enumeration_failure() {
                bail!("cannot enumerate the device: {reason}");
            }
            if !self.host.is_enumerating() {
                return self.let_packets_arrive();
            }
        }
        bail!("cannot enumerate the device: it keeps disconnecting")
    }
}
