//! Finds the one device with the given IDs, and makes requests of it.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use nusb::transfer::{Bulk, ControlIn, ControlOut, ControlType, In, Out, Recipient};
use nusb::{Endpoint, Interface, MaybeFuture};

use crate::firmware::Firmware;

/// For a transfer that should end at once.
pub const PATIENCE: Duration = Duration::from_secs(1);

const FIRMWARE_LOAD: u8 = 0xA0;
const CPUCS: u16 = 0xE600;
const BULK_SETTING: u8 = 1;

pub struct Device {
    interface: Interface,
    pub ep2: Endpoint<Bulk, Out>,
    pub ep6: Endpoint<Bulk, In>,
}

impl Device {
    /// Opens no other device, and writes nothing to one that is not an FX2's default device.
    pub fn open((vendor, product): (u16, u16)) -> Result<Self> {
        let name = format!("{vendor:04x}:{product:04x}");
        let all = nusb::list_devices().wait().with_context(|| format!("cannot look for {name}"))?;
        let found: Vec<_> =
            all.filter(|it| (it.vendor_id(), it.product_id()) == (vendor, product)).collect();
        let found = match &found[..] {
            [one] => one,
            [] => bail!("no device {name} is plugged in; --usb-id names another"),
            _ => bail!("{} devices are {name}; leave only the one to test plugged in", found.len()),
        };
        let device = found.open().wait().with_context(|| format!("cannot open {name}"))?;
        let configuration = device.active_configuration()?;
        let is_default = configuration.interface_alt_settings().any(|setting| {
            let addresses = setting.endpoints().map(|endpoint| endpoint.address());
            (setting.interface_number(), setting.alternate_setting()) == (0, BULK_SETTING)
                && addresses.eq([0x01, 0x81, 0x02, 0x04, 0x86, 0x88])
        });
        ensure!(is_default, "{name} does not have the descriptors of an FX2 with no firmware");

        // Linux binds its `usbtest` driver to Cypress's IDs.
        let claimed = device.detach_and_claim_interface(0).wait();
        let interface = claimed.with_context(|| format!("cannot claim {name}"))?;
        interface.set_alt_setting(BULK_SETTING).wait().context("SET_INTERFACE has failed")?;
        Ok(Self { ep2: interface.endpoint(0x02)?, ep6: interface.endpoint(0x86)?, interface })
    }

    /// Reads it back before it runs. Returns its size.
    pub fn load(&self, firmware: &Firmware) -> Result<usize> {
        const PIECE_BYTES: usize = 1024;
        self.hold_cpu(true)?;
        let mut size = 0;
        for segment in firmware.segments() {
            for (address, piece) in
                (segment.address..).step_by(PIECE_BYTES).zip(segment.data.chunks(PIECE_BYTES))
            {
                self.tell(FIRMWARE_LOAD, address, piece)?;
                // The chip reads from even addresses only.
                let odd = usize::from(address % 2);
                let back = self.ask(FIRMWARE_LOAD, address & !1, odd + piece.len())?;
                super::compare(&back[odd..], piece)
                    .with_context(|| format!("RAM at {address:#06X}"))?;
                size += piece.len();
            }
        }
        self.hold_cpu(false).map(|()| size)
    }

    pub fn hold_cpu(&self, holds: bool) -> Result<()> {
        self.tell(FIRMWARE_LOAD, CPUCS, &[holds.into()])
    }

    pub fn tell(&self, request: u8, value: u16, data: &[u8]) -> Result<()> {
        let (control_type, recipient) = (ControlType::Vendor, Recipient::Device);
        let setup = ControlOut { control_type, recipient, request, value, index: 0, data };
        let result = self.interface.control_out(setup, PATIENCE).wait();
        result.with_context(|| format!("the request {request:#04X} has failed"))
    }

    pub fn ask(&self, request: u8, value: u16, length: usize) -> Result<Vec<u8>> {
        let (control_type, recipient) = (ControlType::Vendor, Recipient::Device);
        let setup =
            ControlIn { control_type, recipient, request, value, index: 0, length: length as u16 };
        let result = self.interface.control_in(setup, PATIENCE).wait();
        let data = result.with_context(|| format!("the request {request:#04X} has failed"))?;
        ensure!(
            data.len() == length,
            "the request {request:#04X} gives {} bytes of {length}",
            data.len()
        );
        Ok(data)
    }
}
