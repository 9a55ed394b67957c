//! The steps in which Linux enumerates a device.

use anyhow::{Context, Result, bail, ensure};

use super::device::{Device, descriptor};
use super::request::{Completion, Setup, Status, standard};
use super::timing::HostTiming;
use crate::testbench::Speed;

/// How much the host does with a new device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// One reset, and SET_ADDRESS.
    Address,
    /// All descriptors and strings, and SET_CONFIGURATION.
    Full,
}

/// What the host is to do for the enumeration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Give the firmware this many clocks.
    Pause(u64),
    Reset,
    Ask(Setup),
}

#[derive(Clone, Copy, Debug)]
enum Step {
    Pause(u64),
    Reset,
    /// The first packet of the device descriptor, at address 0.
    PacketSize,
    SetAddress,
    Device,
    Qualifier,
    ConfigurationHeader(u8),
    Configuration(u8, u16),
    Languages,
    /// The string whose index is at this offset of the device descriptor.
    String(usize),
    SetConfiguration,
}

impl Step {
    fn request(self) -> &'static str {
        match self {
            Self::SetAddress => "SET_ADDRESS",
            Self::SetConfiguration => "SET_CONFIGURATION",
            Self::PacketSize | Self::Device => "the request for the device descriptor",
            Self::Qualifier => "the request for the device qualifier",
            Self::Languages | Self::String(_) => "the request for a string",
            _ => "the request for a configuration descriptor",
        }
    }
}

const MANUFACTURER: usize = 14;
const PRODUCT: usize = 15;
const SERIAL_NUMBER: usize = 16;
const CONFIGURATION_COUNT: usize = 17;
/// Linux reads no more than this many configurations.
const MAX_CONFIGURATIONS: u8 = 8;

pub struct Enumeration {
    pub depth: Depth,
    pub device: Device,
    /// The next step is the last.
    steps: Vec<Step>,
    language: u16,
}

impl Enumeration {
    pub fn new(depth: Depth, address: u8, timing: &HostTiming) -> Self {
        let reset = [Step::Reset, Step::Pause(timing.reset_recovery)];
        let mut steps = vec![Step::Pause(timing.debounce)];
        if depth == Depth::Full {
            steps.extend(reset);
            steps.push(Step::PacketSize);
        }
        steps.extend(reset);
        steps.extend([Step::SetAddress, Step::Pause(timing.address_recovery)]);
        steps.extend((depth == Depth::Full).then_some(Step::Device));
        steps.reverse();
        Self { depth, device: Device { address, ..Device::default() }, steps, language: 0 }
    }

    /// What is to be done now, or `None` at the end.
    pub fn action(&self) -> Option<Action> {
        let get = Setup::get_descriptor;
        Some(Action::Ask(match *self.steps.last()? {
            Step::Pause(clocks) => return Some(Action::Pause(clocks)),
            Step::Reset => return Some(Action::Reset),
            Step::PacketSize => get(descriptor::DEVICE, 0, 64),
            Step::SetAddress => {
                Setup::new(0, standard::SET_ADDRESS, self.device.address.into(), 0, 0)
            }
            Step::Device => get(descriptor::DEVICE, 0, 18),
            Step::Qualifier => get(descriptor::QUALIFIER, 0, 10),
            Step::ConfigurationHeader(index) => get(descriptor::CONFIGURATION, index, 9),
            Step::Configuration(index, length) => get(descriptor::CONFIGURATION, index, length),
            Step::Languages => get(descriptor::STRING, 0, 255),
            Step::String(offset) => Setup {
                index: self.language,
                ..get(descriptor::STRING, self.device.descriptor[offset], 255)
            },
            Step::SetConfiguration => Setup::set_configuration(self.first_configuration()),
        }))
    }

    /// The pause or the reset is over.
    pub fn proceed(&mut self, speed: Speed) {
        self.device.speed = speed;
        self.steps.pop();
    }

    /// The request has ended. As for Linux, only some have to succeed. If another has failed that
    /// should not have, the result says so.
    pub fn take(&mut self, result: Completion) -> Result<Option<String>> {
        let step = self.steps.pop().context("no request was made")?;
        let (status, data) = (result.status, result.data);
        if status != Status::Done {
            let reason = format!("{} failed: {status}", step.request());
            return match step {
                // A device that has only one speed says so in this way.
                Step::Qualifier if status == Status::Stall => Ok(None),
                Step::Qualifier | Step::Languages | Step::String(_) | Step::SetConfiguration => {
                    Ok(Some(reason))
                }
                _ => bail!(reason),
            };
        }
        match step {
            Step::PacketSize => ensure!(
                data.len() >= 8 && data[1] == descriptor::DEVICE,
                "the device descriptor is not one: {data:02x?}"
            ),
            Step::Device => self.take_device(&data)?,
            Step::ConfigurationHeader(index) => {
                let [_, descriptor::CONFIGURATION, low, high, ..] = data[..] else {
                    bail!("the configuration descriptor is not one: {data:02x?}");
                };
                self.steps.push(Step::Configuration(index, u16::from_le_bytes([low, high]).max(9)));
            }
            Step::Configuration(..) => self.device.configurations.push(data),
            Step::Languages => self.take_languages(&data),
            Step::String(MANUFACTURER) => self.device.manufacturer = text(&data),
            Step::String(PRODUCT) => self.device.product = text(&data),
            Step::String(_) => self.device.serial_number = text(&data),
            Step::SetConfiguration => self.device.configuration = self.first_configuration(),
            _ => {}
        }
        Ok(None)
    }

    fn take_device(&mut self, data: &[u8]) -> Result<()> {
        let descriptor: [u8; 18] = (data.try_into().ok())
            .with_context(|| format!("the device descriptor has {} bytes, not 18", data.len()))?;
        let count = descriptor[CONFIGURATION_COUNT].min(MAX_CONFIGURATIONS);
        ensure!(count > 0, "the device has no configuration");
        self.device.descriptor = descriptor;
        self.steps.push(Step::SetConfiguration);
        if descriptor[MANUFACTURER..=SERIAL_NUMBER] != [0; 3] {
            self.steps.push(Step::Languages);
        }
        self.steps.extend((0..count).rev().map(Step::ConfigurationHeader));
        let is_usb2 = descriptor[3] >= 2;
        self.steps.extend((is_usb2 && self.device.speed == Speed::Full).then_some(Step::Qualifier));
        Ok(())
    }

    fn take_languages(&mut self, data: &[u8]) {
        const US_ENGLISH: u16 = 0x0409;
        self.language = code_units(data).and_then(|mut units| units.next()).unwrap_or(US_ENGLISH);
        let offsets = [SERIAL_NUMBER, MANUFACTURER, PRODUCT].into_iter();
        let named = offsets.filter(|offset| self.device.descriptor[*offset] != 0);
        self.steps.extend(named.map(Step::String));
    }

    fn first_configuration(&self) -> u8 {
        self.device.configurations.first().and_then(|bytes| bytes.get(5)).copied().unwrap_or(1)
    }
}

fn code_units(string: &[u8]) -> Option<impl Iterator<Item = u16>> {
    let [length, descriptor::STRING, ..] = *string else { return None };
    let body = string.get(2..string.len().min(length.into()))?;
    Some(body.chunks_exact(2).map(|pair| u16::from_le_bytes([pair[0], pair[1]])))
}

fn text(string: &[u8]) -> Option<String> {
    Some(String::from_utf16_lossy(&code_units(string)?.collect::<Vec<_>>()))
}
