//! What the host knows of the device from its descriptors.

use std::collections::BTreeMap;

use crate::testbench::Speed;

/// `bDescriptorType`.
pub mod descriptor {
    pub const DEVICE: u8 = 1;
    pub const CONFIGURATION: u8 = 2;
    pub const STRING: u8 = 3;
    pub const INTERFACE: u8 = 4;
    pub const ENDPOINT: u8 = 5;
    pub const QUALIFIER: u8 = 6;
}

/// An enumerated device.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Device {
    /// The speed of the bus.
    pub speed: Speed,
    /// The address that the host gave it.
    pub address: u8,
    /// The device descriptor.
    pub descriptor: [u8; 18],
    /// Each configuration descriptor, with all that follows it.
    pub configurations: Vec<Vec<u8>>,
    /// The string that `iManufacturer` names, if the device gave it.
    pub manufacturer: Option<String>,
    /// The same for `iProduct`.
    pub product: Option<String>,
    /// The same for `iSerialNumber`.
    pub serial_number: Option<String>,
    /// The active `bConfigurationValue`, or 0.
    pub configuration: u8,
    /// The alternate setting of each interface that has been given one. The others are at 0.
    pub alternates: BTreeMap<u8, u8>,
}

impl Device {
    /// The vendor and product ID.
    pub fn id(&self) -> (u16, u16) {
        let word = |at: usize| u16::from_le_bytes([self.descriptor[at], self.descriptor[at + 1]]);
        (word(8), word(10))
    }

    /// The endpoints of the active configuration and alternate settings, with their interfaces.
    pub fn endpoints(&self) -> Vec<(u8, Endpoint)> {
        let is_active = |bytes: &&Vec<u8>| bytes.get(5) == Some(&self.configuration);
        let active = self.configurations.iter().find(is_active).filter(|_| self.configuration != 0);
        let mut rest = active.map_or(&[][..], Vec::as_slice);
        let mut interface = None;
        let mut endpoints = Vec::new();
        while let Some((first, others)) = split_descriptor(rest) {
            rest = others;
            match *first {
                [_, descriptor::INTERFACE, number, alternate, ..] => {
                    let selected = self.alternates.get(&number).copied().unwrap_or(0);
                    interface = (alternate == selected).then_some(number);
                }
                [_, descriptor::ENDPOINT, address, attributes, low, high, interval, ..] => {
                    let size = u16::from_le_bytes([low, high]);
                    let endpoint = Endpoint::new(address, attributes.into(), size).every(interval);
                    endpoints.extend(interface.map(|interface| (interface, endpoint)));
                }
                _ => {}
            }
        }
        endpoints
    }
}

fn split_descriptor(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    bytes.split_at_checked(usize::from(*bytes.first().filter(|length| **length >= 2)?))
}

/// The four types of transfer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names are those of the specification")]
pub enum TransferType {
    Control,
    Isochronous,
    Bulk,
    Interrupt,
}

impl From<u8> for TransferType {
    /// From an endpoint's `bmAttributes`.
    fn from(attributes: u8) -> Self {
        [Self::Control, Self::Isochronous, Self::Bulk, Self::Interrupt][usize::from(attributes & 3)]
    }
}

/// What an endpoint descriptor says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Endpoint {
    /// Its number, with 0x80 added for IN.
    pub address: u8,
    /// Its type.
    pub kind: TransferType,
    /// The longest payload.
    pub max_packet: usize,
    /// Packets in each microframe in which it is served: 1 to 3.
    pub packets: usize,
    /// `bInterval`.
    pub interval: u8,
}

impl Endpoint {
    /// `size` is `wMaxPacketSize`: bits 12:11 count the extra packets in a microframe.
    pub fn new(address: u8, kind: TransferType, size: u16) -> Self {
        let (max_packet, extra) = (usize::from(size & 0x7FF), usize::from(size >> 11 & 3));
        Self { address, kind, max_packet, packets: (extra + 1).min(3), interval: 1 }
    }

    /// The same with another `bInterval`.
    pub fn every(self, interval: u8) -> Self {
        Self { interval, ..self }
    }

    /// How many microframes apart it is served (USB 2.0, table 9-13), as a power of two.
    pub(super) fn period(&self, speed: Speed) -> u64 {
        let exponential = 1 << (self.interval.clamp(1, 16) - 1);
        match (speed, self.kind) {
            (Speed::High, _) => exponential,
            (Speed::Full, TransferType::Interrupt) => 8 << self.interval.max(1).ilog2(),
            (Speed::Full, _) => 8 * exponential,
        }
    }
}
