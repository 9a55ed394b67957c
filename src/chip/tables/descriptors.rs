//! The descriptors of the default device, and the test packet.

use crate::cells::kernel::*;

constants! {
    /// Descriptor types (USB 2.0, table 9-5).
    pub mod descriptor {
        DEVICE = 1,
        CONFIGURATION = 2,
        INTERFACE = 4,
        ENDPOINT = 5,
        QUALIFIER = 6,
        OTHER_SPEED = 7,
    }
}

constants! {
    /// The test packet's payload.
    pub mod test_pattern {
        LENGTH = 53,
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Speed {
    Full,
    High,
}

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Isochronous = 1,
    Bulk = 2,
    Interrupt = 3,
}

/// USB 2.0, vendor-specific class, and 64 bytes on EP0.
const DEVICE_TRAITS: [u8; 6] = [0x00, 0x02, 0xFF, 0xFF, 0xFF, 64];
/// The first FX2LP silicon.
const RELEASE: u16 = 0xA001;

fn with_header(kind: usize, body: &[u8]) -> Vec<u8> {
    [&[body.len() as u8 + 2, kind as u8], body].concat()
}

pub fn device((vendor, product): (u16, u16)) -> Vec<u8> {
    let ids = [vendor, product, RELEASE].map(u16::to_le_bytes);
    with_header(descriptor::DEVICE, &[&DEVICE_TRAITS, ids.as_flattened(), &[0, 0, 0, 1]].concat())
}

pub fn qualifier() -> Vec<u8> {
    with_header(descriptor::QUALIFIER, &[&DEVICE_TRAITS[..], &[1, 0]].concat())
}

/// One interface. Setting 0 is empty, and settings 1 to 3 differ in the types of EP1, EP2 and EP6.
pub fn configuration(speed: Speed) -> Vec<u8> {
    use Type::{Bulk, Interrupt, Isochronous};
    let interface = |setting, endpoints| {
        with_header(descriptor::INTERFACE, &[0, setting, endpoints, 0xFF, 0xFF, 0xFF, 0])
    };
    let mut body = interface(0, 0);
    for (setting, small, large) in
        [(1, Bulk, Bulk), (2, Interrupt, Interrupt), (3, Interrupt, Isochronous)]
    {
        body.extend(interface(setting, 6));
        for (address, kind) in
            [(0x01, small), (0x81, small), (0x02, large), (0x04, Bulk), (0x86, large), (0x88, Bulk)]
        {
            body.extend(endpoint(address, kind, speed));
        }
    }
    let [low, high] = (body.len() as u16 + 9).to_le_bytes();
    // Configuration 1, bus powered, 100 mA.
    [with_header(descriptor::CONFIGURATION, &[low, high, 1, 1, 0, 0x80, 50]), body].concat()
}

/// The configuration for `speed`, as the host reads it while running at the other.
pub fn other_speed(speed: Speed) -> Vec<u8> {
    let mut bytes = configuration(speed);
    bytes[1] = descriptor::OTHER_SPEED as u8;
    bytes
}

fn endpoint(address: u8, kind: Type, speed: Speed) -> Vec<u8> {
    let is_small = address & 0x0F == 1 && kind != Type::Bulk;
    let [low, high] = if speed == Speed::Full || is_small { 64u16 } else { 512 }.to_le_bytes();
    let interval = match (kind, speed) {
        (Type::Bulk, _) => 0,
        (Type::Interrupt, Speed::Full) => 10,
        _ => 1,
    };
    with_header(descriptor::ENDPOINT, &[address, kind as u8, low, high, interval])
}

/// USB 2.0, 7.1.20.
pub fn test_packet() -> Vec<u8> {
    let walking_zero = [0xBF, 0xDF, 0xEF, 0xF7, 0xFB, 0xFD];
    let parts: [&[u8]; 10] = [
        &[0x00; 9],
        &[0xAA; 8],
        &[0xEE; 8],
        &[0xFE],
        &[0xFF; 11],
        &[0x7F],
        &walking_zero,
        &[0xFC, 0x7E],
        &walking_zero,
        &[0x7E],
    ];
    parts.concat()
}
