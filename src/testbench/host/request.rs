//! Transfers as a program sees them: what it asks for, and what it gets back.

use std::fmt;

/// `bRequest` of the standard requests that the host itself sends or follows.
pub mod standard {
    pub const CLEAR_FEATURE: u8 = 1;
    pub const SET_FEATURE: u8 = 3;
    pub const SET_ADDRESS: u8 = 5;
    pub const GET_DESCRIPTOR: u8 = 6;
    pub const SET_CONFIGURATION: u8 = 9;
    pub const SET_INTERFACE: u8 = 11;
}

/// The direction bit of an endpoint's address and of `bmRequestType`.
pub const IN: u8 = 0x80;

/// `bmRequestType` of a vendor's request to the device.
pub const VENDOR: u8 = 0x40;
/// The vendor request that the chip answers by itself, with access to its RAM and CPUCS.
pub const FIRMWARE_LOAD: u8 = 0xA0;

/// The eight bytes that begin a control transfer (USB 2.0, 9.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setup {
    /// `bmRequestType`. Bit 7 is set if the device sends the data.
    pub request_type: u8,
    /// `bRequest`.
    pub request: u8,
    /// `wValue`.
    pub value: u16,
    /// `wIndex`.
    pub index: u16,
    /// `wLength`.
    pub length: u16,
}

impl Setup {
    /// The fields in their order on the cable.
    pub const fn new(request_type: u8, request: u8, value: u16, index: u16, length: u16) -> Self {
        Self { request_type, request, value, index, length }
    }

    /// GET_DESCRIPTOR, for up to `length` bytes.
    pub const fn get_descriptor(kind: u8, index: u8, length: u16) -> Self {
        Self::new(IN, standard::GET_DESCRIPTOR, u16::from_be_bytes([kind, index]), 0, length)
    }

    /// SET_CONFIGURATION.
    pub const fn set_configuration(configuration: u8) -> Self {
        Self::new(0, standard::SET_CONFIGURATION, configuration as u16, 0, 0)
    }

    /// SET_INTERFACE.
    pub const fn set_interface(interface: u8, alternate: u8) -> Self {
        Self::new(1, standard::SET_INTERFACE, alternate as u16, interface as u16, 0)
    }

    /// CLEAR_FEATURE(ENDPOINT_HALT).
    pub const fn clear_halt(endpoint: u8) -> Self {
        Self::new(2, standard::CLEAR_FEATURE, 0, endpoint as u16, 0)
    }

    /// Reads a SETUP packet's payload.
    pub fn from_bytes(bytes: [u8; 8]) -> Self {
        let word = |at: usize| u16::from_le_bytes([bytes[at], bytes[at + 1]]);
        Self::new(bytes[0], bytes[1], word(2), word(4), word(6))
    }

    /// The SETUP packet's payload.
    pub fn to_bytes(self) -> [u8; 8] {
        let [value, index, length] = [self.value, self.index, self.length].map(u16::to_le_bytes);
        [
            self.request_type,
            self.request,
            value[0],
            value[1],
            index[0],
            index[1],
            length[0],
            length[1],
        ]
    }

    /// Its bytes, after its name if it is one that the host sends by itself.
    pub(in crate::testbench) fn describe(self) -> String {
        let name = match self.request {
            standard::GET_DESCRIPTOR => "GET_DESCRIPTOR ",
            standard::SET_ADDRESS => "SET_ADDRESS ",
            standard::SET_CONFIGURATION => "SET_CONFIGURATION ",
            _ => "",
        };
        format!("{name}[{}]", self.to_bytes().map(|byte| format!("{byte:02X}")).join(" "))
    }

    /// Whether there is a data stage, in which the device sends.
    pub fn reads(self) -> bool {
        self.request_type & IN != 0 && self.length > 0
    }
}

/// A transfer. Its kind gives the direction, so bit 7 of `endpoint` may be set or not.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Request {
    /// On endpoint 0.
    Control {
        /// What is asked.
        setup: Setup,
        /// What a write sends. A read ignores it.
        data: Vec<u8>,
    },
    /// Bulk or interrupt, whichever the endpoint is. A short packet ends it.
    In {
        /// The endpoint's number.
        endpoint: u8,
        /// The most bytes to take.
        length: usize,
    },
    /// Bulk or interrupt, whichever the endpoint is.
    Out {
        /// The endpoint's number.
        endpoint: u8,
        /// What to send.
        data: Vec<u8>,
        /// Add an empty packet if the last one is full.
        zero_packet: bool,
    },
    /// One item for each service interval, which may hold up to three packets.
    IsochronousIn {
        /// The endpoint's number.
        endpoint: u8,
        /// The most bytes to take in each interval.
        lengths: Vec<usize>,
    },
    /// One item for each service interval, which may hold up to three packets.
    IsochronousOut {
        /// The endpoint's number.
        endpoint: u8,
        /// What to send in each interval.
        packets: Vec<Vec<u8>>,
    },
}

impl Request {
    /// The endpoint's address, with its direction bit.
    pub(super) fn address(&self) -> u8 {
        match self {
            Self::Control { .. } => 0,
            Self::In { endpoint, .. } | Self::IsochronousIn { endpoint, .. } => endpoint & 0xF | IN,
            Self::Out { endpoint, .. } | Self::IsochronousOut { endpoint, .. } => endpoint & 0xF,
        }
    }
}

/// Names a transfer that has been submitted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TransferId(pub(super) u64);

/// How a transfer ended. An error from a blocking call of the bench downcasts to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// As asked, or with a short packet.
    Done,
    /// The device answered STALL.
    Stall,
    /// It was cancelled, or timed out, or the port was reset.
    Cancelled,
    /// The device sent more than there was room for.
    Overflow,
    /// Three times running there was no answer, or a damaged one.
    ProtocolError,
    /// The device is not attached.
    DeviceGone,
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Done => "the transfer succeeded",
            Self::Stall => "the device answered STALL",
            Self::Cancelled => "the device did not finish in time",
            Self::Overflow => "the device sent too much",
            Self::ProtocolError => "the device gave no valid answer",
            Self::DeviceGone => "the device is not attached",
        })
    }
}

impl std::error::Error for Status {}

/// A transfer that has ended, in whatever way.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// What [`Host::submit`](super::Host::submit) returned.
    pub id: TransferId,
    /// How it ended.
    pub status: Status,
    /// How many bytes have moved, in either direction.
    pub length: usize,
    /// What has been received. Isochronous intervals follow each other without gaps.
    pub data: Vec<u8>,
    /// For an isochronous transfer: the status and length of each interval that was served.
    pub packets: Vec<(Status, usize)>,
}
