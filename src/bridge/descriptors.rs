//! Finds the interfaces in a device's descriptors, which may be malformed in any way.

use crate::testbench::Device;

const INTERFACE: u8 = 4;
const ENDPOINT: u8 = 5;

/// An alternate setting of an interface.
pub struct Setting {
    pub interface: u8,
    pub alternate: u8,
    /// Class, subclass and protocol.
    pub class: [u8; 3],
    pub endpoints: Vec<u8>,
    /// Those of them that are isochronous.
    pub isochronous: Vec<u8>,
}

/// The descriptors of the configuration with this `bConfigurationValue`.
pub fn configuration(device: &Device, value: u8) -> Option<&[u8]> {
    let mut configurations = device.configurations.iter().map(Vec::as_slice);
    configurations.find(|bytes| value != 0 && bytes.get(5) == Some(&value))
}

/// All settings in the active configuration.
pub fn settings(device: &Device) -> Vec<Setting> {
    let mut rest = configuration(device, device.configuration).unwrap_or_default();
    let mut settings: Vec<Setting> = Vec::new();
    while let Some(&length @ 2..) = rest.first()
        && let Some((descriptor, others)) = rest.split_at_checked(length.into())
    {
        match (descriptor, settings.last_mut()) {
            (&[_, INTERFACE, interface, alternate, _, class, subclass, protocol, ..], _) => {
                let class = [class, subclass, protocol];
                let (endpoints, isochronous) = Default::default();
                settings.push(Setting { interface, alternate, class, endpoints, isochronous });
            }
            (&[_, ENDPOINT, address, attributes, ..], Some(setting)) => {
                setting.endpoints.push(address);
                setting.isochronous.extend((attributes & 3 == 1).then_some(address));
            }
            _ => {}
        }
        rest = others;
    }
    settings
}

/// The selected setting of each interface.
pub fn active_settings(device: &Device) -> Vec<Setting> {
    let selected = |interface| device.alternates.get(&interface).copied().unwrap_or(0);
    let mut settings = settings(device);
    settings.retain(|setting| setting.alternate == selected(setting.interface));
    settings
}
