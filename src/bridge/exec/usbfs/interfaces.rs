//! The ioctls that claim interfaces and change the device's settings.

use rustix::io::{Errno, Result};

use super::abi::{DriverCommand, ioctl};
use super::transfers::Pending;
use super::{Answer, Usbfs};
use crate::bridge::descriptors::{self, Setting};
use crate::bridge::exec::call::{Call, Values};
use crate::bridge::port::IN;
use crate::testbench::{Setup, TransferId};

/// The bits in a `long`, in which Linux keeps the claims.
const MOST_INTERFACES: u32 = usize::BITS;

/// The only driver that there is, as a C string.
const DRIVER: &[u8] = b"usbfs\0";

impl Usbfs<'_> {
    /// Linux also claims an interface for whoever uses it without asking.
    fn claim_to_use(&mut self, file: u64, interface: u32) -> Result<u8> {
        self.check_configured()?;
        self.claim(file, interface)
    }

    pub(super) fn claim(&mut self, file: u64, interface: u32) -> Result<u8> {
        if interface >= MOST_INTERFACES {
            return Err(Errno::INVAL);
        }
        let is_forbidden =
            self.allowed_interfaces(file).is_some_and(|it| u64::from(it) >> interface & 1 == 0);
        if is_forbidden && self.claims.get(&(interface as u8)) != Some(&file) {
            return Err(Errno::ACCESS);
        }
        let interface = self.interface(interface).ok_or(Errno::NOENT)?;
        let holder = self.claims.entry(interface).or_insert(file);
        if *holder == file { Ok(interface) } else { Err(Errno::BUSY) }
    }

    /// Claims the interface that has the endpoint in any of its settings.
    pub(super) fn claim_endpoint(&mut self, file: u64, address: u32) -> Result<u8> {
        let is_valid = |address: &u8| address & !IN <= 0xF;
        let address = u8::try_from(address).ok().filter(is_valid).ok_or(Errno::INVAL)?;
        if self.plugged()?.device.configuration == 0 {
            return Err(Errno::SRCH);
        }
        let settings = self.settings()?;
        let owner = settings.iter().find(|setting| setting.endpoints.contains(&address));
        self.claim(file, owner.ok_or(Errno::NOENT)?.interface.into())
    }

    /// Claims what a standard or class request is addressed to.
    pub(super) fn claim_recipient(&mut self, file: u64, setup: Setup) -> Result<()> {
        const VENDOR: u8 = 2;
        const INTERFACE: u8 = 1;
        const ENDPOINT: u8 = 2;
        const PRINTER: u8 = 7;
        let [index, upper] = setup.index.to_le_bytes();
        // A printer's GET_DEVICE_ID has the interface in the upper byte.
        let is_printer =
            |it: &Setting| (it.interface, it.alternate, it.class[0]) == (upper, index, PRINTER);
        if (setup.request_type, setup.request) == (0xA1, 0)
            && self.settings()?.iter().any(is_printer)
        {
            return Ok(());
        }
        match (setup.request_type >> 5 & 3, setup.request_type & 0x1F) {
            (VENDOR, _) => Ok(()),
            (_, INTERFACE) => self.claim_to_use(file, index.into()).map(drop),
            // Linux forgives the wrong direction here.
            (_, ENDPOINT) if index & !IN != 0 => match self.claim_endpoint(file, index.into()) {
                Err(Errno::NOENT) => self.claim_endpoint(file, (index ^ IN).into()).map(drop),
                result => result.map(drop),
            },
            _ => Ok(()),
        }
    }

    pub(super) fn release(&mut self, file: u64, interface: u32) -> Result<Answer> {
        let missing = if interface < MOST_INTERFACES { Errno::NOENT } else { Errno::INVAL };
        let interface = self.interface(interface).ok_or(missing)?;
        if self.claims.get(&interface) != Some(&file) {
            return Err(Errno::INVAL);
        }
        Ok(self.unbind(interface).map_or(Answer::Now(0), Answer::After))
    }

    /// Ends a claim with its transfers, and puts the interface back in its first setting.
    pub(super) fn unbind(&mut self, interface: u8) -> Option<TransferId> {
        let file = self.claims.remove(&interface)?;
        self.cancel_transfers(Errno::SHUTDOWN, |pending| pending.interface == Some(interface));
        self.plugged().ok()?.device.alternates.get(&interface).filter(|&&it| it != 0)?;
        Some(self.tidy_up(file, Setup::set_interface(interface, 0)))
    }

    pub(super) fn set_configuration(&mut self, file: u64, value: u32) -> Result<Answer> {
        const NONE: u32 = -1i32 as u32;
        if !self.claims.is_empty() {
            return Err(Errno::BUSY);
        }
        let value = if value == NONE { 0 } else { value.try_into().or(Err(Errno::INVAL))? };
        if value != 0 && descriptors::configuration(&self.plugged()?.device, value).is_none() {
            return Err(Errno::INVAL);
        }
        Ok(Answer::After(self.change_setting(file, Setup::set_configuration(value), None)))
    }

    pub(super) fn set_interface(&mut self, file: u64, wanted: [u32; 2]) -> Result<Answer> {
        let interface = self.claim_to_use(file, wanted[0])?;
        let is_meant = |pending: &Pending| pending.interface == Some(interface);
        self.cancel_transfers(Errno::NOENT, |pending| is_meant(pending) && pending.is_urb());
        let mut settings = self.settings()?;
        settings.retain(|setting| setting.interface == interface);
        let setting = settings.iter().find(|setting| wanted[1] == u32::from(setting.alternate));
        let Setting { alternate, endpoints, .. } = setting.ok_or(Errno::INVAL)?;

        self.cancel_transfers(Errno::SHUTDOWN, is_meant);
        // A device may refuse the request for an interface with one setting (USB 2.0, 9.4.10).
        let halts_to_clear = (settings.len() == 1).then(|| endpoints.clone());
        let setup = Setup::set_interface(interface, *alternate);
        Ok(Answer::After(self.change_setting(file, setup, halts_to_clear)))
    }

    pub(super) fn reset(&mut self, file: u64) -> Result<Answer> {
        if self.allowed_interfaces(file).is_some() && self.claims.values().any(|&it| it != file) {
            return Err(Errno::ACCESS);
        }
        self.claims.clear();
        self.cancel_transfers(Errno::SHUTDOWN, |_| true);
        self.port.start_reset();
        Ok(Answer::AfterReset)
    }

    pub(super) fn clear_halt(&mut self, file: u64, address: u32) -> Result<Answer> {
        self.claim_endpoint(file, address)?;
        Ok(Answer::After(self.change_setting(file, Setup::clear_halt(address as u8), None)))
    }

    pub(super) fn reset_toggle(&mut self, file: u64, address: u32) -> Result<Answer> {
        self.claim_endpoint(file, address)?;
        self.port.reset_toggle(address as u8);
        Ok(Answer::Now(0))
    }

    pub(super) fn get_driver(&self, call: &Call, argument: usize) -> Result<Answer> {
        self.claimed(call.read_value(argument)?).ok_or(Errno::NODATA)?;
        call.write(argument + size_of::<u32>(), DRIVER)?;
        Ok(Answer::Now(0))
    }

    pub(super) fn command_driver(&mut self, file: u64, command: DriverCommand) -> Result<Answer> {
        self.check_privileged(file)?;
        self.check_configured()?;
        self.interface(command.interface).ok_or(Errno::INVAL)?;
        match (command.code, self.claimed(command.interface)) {
            (ioctl::DISCONNECT, Some(interface)) => {
                Ok(self.unbind(interface).map_or(Answer::Now(0), Answer::After))
            }
            (ioctl::DISCONNECT, None) => Err(Errno::NODATA),
            (ioctl::CONNECT, Some(_)) => Err(Errno::BUSY),
            (ioctl::CONNECT, None) => Ok(Answer::Now(0)),
            _ => Err(Errno::NOTTY),
        }
    }

    pub(super) fn disconnect_and_claim(&mut self, call: &Call, argument: usize) -> Result<Answer> {
        const ONLY_THAT_DRIVER: u32 = 1;
        const EXCEPT_THAT_DRIVER: u32 = 2;
        let [interface, flags] = call.read_value(argument)?;
        self.interface(interface).ok_or(Errno::INVAL)?;
        let mut tidying = None;
        if let Some(interface) = self.claimed(interface) {
            self.check_privileged(call.file)?;
            let is_named = call.read(argument + 2 * size_of::<u32>(), DRIVER.len())? == DRIVER;
            if flags & if is_named { EXCEPT_THAT_DRIVER } else { ONLY_THAT_DRIVER } != 0 {
                return Err(Errno::BUSY);
            }
            tidying = self.unbind(interface);
        }
        self.claim(call.file, interface)?;
        Ok(tidying.map_or(Answer::Now(0), Answer::After))
    }

    fn allowed_interfaces(&self, file: u64) -> Option<u32> {
        self.files.get(&file)?.allowed_interfaces
    }

    fn check_privileged(&self, file: u64) -> Result<()> {
        self.allowed_interfaces(file).map_or(Ok(()), |_| Err(Errno::ACCESS))
    }

    fn check_configured(&self) -> Result<()> {
        if self.plugged()?.device.configuration == 0 { Err(Errno::HOSTUNREACH) } else { Ok(()) }
    }

    /// That number, if the configuration has such an interface.
    fn interface(&self, number: u32) -> Option<u8> {
        let mut interfaces = self.settings().ok()?.into_iter().map(|setting| setting.interface);
        interfaces.find(|&it| number == u32::from(it))
    }

    fn claimed(&self, interface: u32) -> Option<u8> {
        u8::try_from(interface).ok().filter(|interface| self.claims.contains_key(interface))
    }

    fn settings(&self) -> Result<Vec<Setting>> {
        Ok(descriptors::settings(&self.plugged()?.device))
    }
}
