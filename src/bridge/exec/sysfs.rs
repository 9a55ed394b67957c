//! The device's node, and the folders in sysfs of it, its interfaces and its root hub.

use std::os::unix::fs::symlink;
use std::path::Path;
use std::{fs, io};

use super::folder::Folder;
use super::usbfs::node_content;
use crate::bridge::descriptors::{self, Setting};
use crate::bridge::port::Plugged;
use crate::testbench::Speed;

/// The major number of usbfs nodes.
pub const MAJOR: u8 = 189;

/// Linux has these below `/sys/devices`, which stays the machine's own.
const CONTROLLER: &str = "/sys/bus/usb/softfx2";
const HUB: &str = "/sys/bus/usb/softfx2/usb1";
pub const DEVICE: &str = "/sys/bus/usb/softfx2/usb1/1-1";
const BUS: &str = "/sys/bus/usb";
const LINKS: &str = "/sys/bus/usb/devices";

/// It has no `uevent` and no `descriptors`, so libusb does not list it, and a program that takes the
/// first device gets the chip.
const HUB_ATTRIBUTES: [(&str, &str); 23] = [
    ("busnum", "1"),
    ("devnum", "1"),
    ("devpath", "0"),
    ("maxchild", "1"),
    ("rx_lanes", "1"),
    ("tx_lanes", "1"),
    ("configuration", ""),
    ("speed", "480"),
    ("version", " 2.00"),
    ("bDeviceClass", "09"),
    ("bDeviceSubClass", "00"),
    ("bDeviceProtocol", "01"),
    ("bMaxPacketSize0", "64"),
    ("idVendor", "1d6b"),
    ("idProduct", "0002"),
    ("bcdDevice", "0601"),
    ("bNumConfigurations", "1"),
    ("bNumInterfaces", " 1"),
    ("bConfigurationValue", "1"),
    ("bmAttributes", "e0"),
    ("bMaxPower", "0mA"),
    ("manufacturer", "softfx2"),
    ("product", "Simulated host controller"),
];

type Attributes = Vec<(&'static str, String)>;

/// A file is written out of sight, and a folder gets its link last, so no reader finds half of one.
pub struct Sysfs<'a>(pub &'a Folder);

impl Sysfs<'_> {
    pub fn add_root_hub(&self) -> io::Result<()> {
        let driver = format!("{BUS}/drivers/softfx2");
        fs::create_dir_all(self.0.stand_in(&driver))?;
        self.fill(HUB, HUB_ATTRIBUTES.map(|(name, text)| (name, text.into())).into())?;
        self.link(&format!("{CONTROLLER}/driver"), &driver)?;
        self.list(HUB)
    }

    pub fn add(&self, plugged: &Plugged) -> io::Result<()> {
        let content = node_content(&plugged.device);
        self.write(&node(plugged), &content)?;
        self.fill(DEVICE, [identity(plugged), configuration(plugged)].concat())?;
        self.write(&format!("{DEVICE}/descriptors"), &content)?;
        self.link(&format!("{DEVICE}/subsystem"), BUS)?;
        self.show_interfaces(plugged)?;
        self.list(DEVICE)
    }

    /// The configuration or a setting is another.
    pub fn change(&self, old: &Plugged, new: &Plugged) -> io::Result<()> {
        if old.device.configuration != new.device.configuration {
            self.remove_interfaces(old)?;
            self.fill(DEVICE, configuration(new))?;
        }
        self.show_interfaces(new)
    }

    pub fn remove(&self, plugged: &Plugged) -> io::Result<()> {
        fs::remove_file(self.0.stand_in(&node(plugged)))?;
        self.remove_interfaces(plugged)?;
        self.remove_listed(DEVICE)
    }

    fn show_interfaces(&self, plugged: &Plugged) -> io::Result<()> {
        for setting in descriptors::active_settings(&plugged.device) {
            let folder = interface_folder(plugged, &setting);
            let is_new = !self.0.stand_in(&folder).exists();
            self.fill(&folder, interface(plugged, &setting))?;
            if is_new {
                self.link(&format!("{folder}/subsystem"), BUS)?;
                self.list(&folder)?;
            }
        }
        Ok(())
    }

    fn remove_interfaces(&self, plugged: &Plugged) -> io::Result<()> {
        let settings = descriptors::settings(&plugged.device);
        let folders = settings.iter().map(|setting| interface_folder(plugged, setting));
        folders.filter(|it| self.0.stand_in(it).exists()).try_for_each(|it| self.remove_listed(&it))
    }

    fn fill(&self, folder: &str, attributes: Attributes) -> io::Result<()> {
        fs::create_dir_all(self.0.stand_in(folder))?;
        attributes.into_iter().try_for_each(|(name, text)| {
            let line = if text.is_empty() { text } else { text + "\n" };
            self.write(&format!("{folder}/{name}"), line.as_bytes())
        })
    }

    fn write(&self, path: &str, content: &[u8]) -> io::Result<()> {
        let backstage = self.0.stand_in("backstage");
        fs::write(&backstage, content)?;
        fs::rename(&backstage, self.0.stand_in(path))
    }

    /// Both are below `/sys/bus`, and the link is relative.
    fn link(&self, path: &str, target: &str) -> io::Result<()> {
        let up = "../".repeat(path.matches('/').count() - 3);
        symlink(Path::new(&up).join(target.trim_start_matches("/sys/bus/")), self.0.stand_in(path))
    }

    fn list(&self, folder: &str) -> io::Result<()> {
        self.link(&listed(folder), folder)
    }

    fn remove_listed(&self, folder: &str) -> io::Result<()> {
        fs::remove_file(self.0.stand_in(&listed(folder)))?;
        fs::remove_dir_all(self.0.stand_in(folder))
    }
}

fn listed(folder: &str) -> String {
    format!("{LINKS}/{}", folder.rsplit('/').next().unwrap_or_default())
}

fn interface_folder(plugged: &Plugged, setting: &Setting) -> String {
    format!("{DEVICE}/{}:{}.{}", Plugged::NAME, plugged.device.configuration, setting.interface)
}

fn interface(plugged: &Plugged, setting: &Setting) -> Attributes {
    let [class, subclass, protocol] = setting.class;
    let kind = format!("INTERFACE={class}/{subclass}/{protocol}");
    vec![
        ("uevent", format!("DEVTYPE=usb_interface\n{}\n{kind}", product(plugged))),
        ("bInterfaceNumber", format!("{:02x}", setting.interface)),
        ("bAlternateSetting", format!("{:2}", setting.alternate)),
        ("bNumEndpoints", format!("{:02x}", setting.endpoints.len())),
        ("bInterfaceClass", format!("{class:02x}")),
        ("bInterfaceSubClass", format!("{subclass:02x}")),
        ("bInterfaceProtocol", format!("{protocol:02x}")),
    ]
}

fn node(plugged: &Plugged) -> String {
    format!("/dev/bus/usb/001/{:03}", plugged.number)
}

fn product(plugged: &Plugged) -> String {
    let (vendor, product) = plugged.device.id();
    let [_, _, _, _, class, subclass, protocol, ..] = plugged.device.descriptor;
    let release = plugged.release();
    format!("PRODUCT={vendor:x}/{product:x}/{release:x}\nTYPE={class}/{subclass}/{protocol}")
}

/// The lines of the device's events.
pub fn properties(plugged: &Plugged) -> String {
    [
        format!("MAJOR={MAJOR}"),
        format!("MINOR={}", plugged.number - 1),
        format!("DEVNAME={}", node(plugged).trim_start_matches("/dev/")),
        "DEVTYPE=usb_device".into(),
        product(plugged),
        "BUSNUM=001".into(),
        format!("DEVNUM={:03}", plugged.number),
    ]
    .join("\n")
}

/// The attributes that last as long as the device.
fn identity(plugged: &Plugged) -> Attributes {
    let Plugged { number, device } = plugged;
    let descriptor = device.descriptor;
    let mut attributes = vec![
        ("uevent", properties(plugged)),
        ("dev", format!("{MAJOR}:{}", number - 1)),
        ("busnum", "1".into()),
        ("devnum", number.to_string()),
        ("devpath", "1".into()),
        ("maxchild", "0".into()),
        ("rx_lanes", "1".into()),
        ("tx_lanes", "1".into()),
        ("configuration", String::new()),
        ("speed", if device.speed == Speed::High { "480" } else { "12" }.into()),
        ("version", format!("{:2x}.{:02x}", descriptor[3], descriptor[2])),
        ("bDeviceClass", format!("{:02x}", descriptor[4])),
        ("bDeviceSubClass", format!("{:02x}", descriptor[5])),
        ("bDeviceProtocol", format!("{:02x}", descriptor[6])),
        ("bMaxPacketSize0", descriptor[7].to_string()),
        ("idVendor", format!("{:04x}", device.id().0)),
        ("idProduct", format!("{:04x}", device.id().1)),
        ("bcdDevice", format!("{:04x}", plugged.release())),
        ("bNumConfigurations", descriptor[17].to_string()),
    ];
    let strings = [
        ("manufacturer", &device.manufacturer),
        ("product", &device.product),
        ("serial", &device.serial_number),
    ];
    attributes.extend(strings.into_iter().filter_map(|(name, text)| Some((name, text.clone()?))));
    attributes
}

/// The attributes of the active configuration, which are empty without one.
fn configuration(Plugged { device, .. }: &Plugged) -> Attributes {
    let texts = match descriptors::configuration(device, device.configuration) {
        Some(&[_, _, _, _, interfaces, value, _, attributes, power, ..]) => [
            format!("{interfaces:2}"),
            value.to_string(),
            format!("{attributes:2x}"),
            format!("{}mA", 2 * u16::from(power)),
        ],
        _ => Default::default(),
    };
    let names = ["bNumInterfaces", "bConfigurationValue", "bmAttributes", "bMaxPower"];
    names.into_iter().zip(texts).collect()
}
