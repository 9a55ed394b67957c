//! Shows the device as Linux does: a node, a folder in sysfs, and an event when it comes or goes.

use std::os::unix::fs::symlink;
use std::{fs, io};

use anyhow::{Context, Result};

use super::call::Subscriber;
use super::folder::Folder;
use super::usbfs::node_content;
use crate::bridge::descriptors;
use crate::bridge::port::Plugged;
use crate::testbench::Speed;

/// The major number of usbfs nodes.
const MAJOR: u8 = 189;

#[derive(Default)]
pub struct Hotplug {
    shown: Option<Plugged>,
    monitors: Vec<Subscriber>,
    events_made: u64,
    unsent: Vec<String>,
}

impl Hotplug {
    pub fn add_monitor(&mut self, monitor: Subscriber) {
        self.monitors.retain(|monitor| !monitor.is_closed());
        self.monitors.push(monitor);
    }

    /// Brings the files up to date. Between two different devices, it must be shown none.
    pub fn show(&mut self, plugged: Option<&Plugged>, folder: &Folder) -> Result<()> {
        self.update(plugged, folder).context("cannot write the device's files")
    }

    /// Tells the monitors what [`show`](Self::show) has changed. On Linux the event comes last, so
    /// a listener finds that open files already know.
    pub fn announce(&mut self) {
        for event in self.unsent.drain(..) {
            for monitor in &self.monitors {
                // As on Linux, a listener that never reads loses events.
                monitor.send(event.as_bytes());
            }
        }
    }

    fn update(&mut self, plugged: Option<&Plugged>, folder: &Folder) -> io::Result<()> {
        // Files are made and unmade out of sight, so that no reader finds half a device.
        let (backstage, sysfs) = (folder.stand_in("backstage"), folder.stand_in(Plugged::PATH));
        let node = |plugged: &Plugged| folder.stand_in(&format!("/dev/{}", node_name(plugged)));
        match (self.shown.take(), plugged) {
            (None, Some(new)) => {
                fs::write(&backstage, node_content(&new.device))?;
                fs::rename(&backstage, node(new))?;
                fs::create_dir(&backstage)?;
                for (name, text) in identity(new).into_iter().chain(configuration(new)) {
                    fs::write(backstage.join(name), as_line(text))?;
                }
                fs::write(backstage.join("descriptors"), node_content(&new.device))?;
                symlink("../../../usb", backstage.join("subsystem"))?;
                fs::rename(&backstage, sysfs)?;
                self.queue_event("add", new);
            }
            (Some(old), None) => {
                fs::remove_file(node(&old))?;
                fs::rename(sysfs, &backstage)?;
                fs::remove_dir_all(&backstage)?;
                self.queue_event("remove", &old);
            }
            (Some(old), Some(new)) if old.device.configuration != new.device.configuration => {
                for (name, text) in configuration(new) {
                    fs::write(&backstage, as_line(text))?;
                    fs::rename(&backstage, sysfs.join(name))?;
                }
            }
            _ => {}
        }
        self.shown = plugged.cloned();
        Ok(())
    }

    fn queue_event(&mut self, action: &str, plugged: &Plugged) {
        self.events_made += 1;
        let path = Plugged::PATH.trim_start_matches("/sys");
        let event = format!(
            "{action}@{path}\nACTION={action}\nDEVPATH={path}\nSUBSYSTEM=usb\n{}\nSEQNUM={}\n",
            properties(plugged),
            self.events_made
        );
        self.unsent.push(event.replace('\n', "\0"));
    }
}

fn as_line(text: String) -> String {
    if text.is_empty() { text } else { text + "\n" }
}

fn node_name(plugged: &Plugged) -> String {
    format!("bus/usb/001/{:03}", plugged.number)
}

fn properties(plugged: &Plugged) -> String {
    let (vendor, product) = plugged.device.id();
    let [_, _, _, _, class, subclass, protocol, ..] = plugged.device.descriptor;
    [
        format!("MAJOR={MAJOR}"),
        format!("MINOR={}", plugged.number - 1),
        format!("DEVNAME={}", node_name(plugged)),
        "DEVTYPE=usb_device".into(),
        format!("PRODUCT={vendor:x}/{product:x}/{:x}", plugged.release()),
        format!("TYPE={class}/{subclass}/{protocol}"),
        "BUSNUM=001".into(),
        format!("DEVNUM={:03}", plugged.number),
    ]
    .join("\n")
}

/// The attributes that last as long as the device.
fn identity(plugged: &Plugged) -> Vec<(&'static str, String)> {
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
fn configuration(Plugged { device, .. }: &Plugged) -> Vec<(&'static str, String)> {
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
