//! The numbers and structures of Linux's `usbdevice_fs.h`.

use crate::bridge::exec::call::Plain;

/// The low byte of each ioctl's code. The library turns REAPURB into REAPURBNDELAY.
pub mod ioctl {
    pub const CONTROL: u8 = 0;
    pub const BULK: u8 = 2;
    pub const RESETEP: u8 = 3;
    pub const SETINTERFACE: u8 = 4;
    pub const SETCONFIGURATION: u8 = 5;
    pub const GETDRIVER: u8 = 8;
    pub const SUBMITURB: u8 = 10;
    pub const DISCARDURB: u8 = 11;
    pub const REAPURBNDELAY: u8 = 13;
    pub const CLAIMINTERFACE: u8 = 15;
    pub const RELEASEINTERFACE: u8 = 16;
    pub const CONNECTINFO: u8 = 17;
    pub const IOCTL: u8 = 18;
    pub const RESET: u8 = 20;
    pub const CLEAR_HALT: u8 = 21;
    pub const DISCONNECT: u8 = 22;
    pub const CONNECT: u8 = 23;
    pub const GET_CAPABILITIES: u8 = 26;
    pub const DISCONNECT_CLAIM: u8 = 27;
    pub const GET_SPEED: u8 = 31;
}

pub mod capability {
    pub const ZERO_PACKET: u32 = 0x01;
    pub const NO_PACKET_SIZE_LIM: u32 = 0x04;
    pub const BULK_SCATTER_GATHER: u32 = 0x08;
    pub const REAP_AFTER_DISCONNECT: u32 = 0x10;
}

pub mod urb_type {
    pub const ISO: u8 = 0;
    pub const INTERRUPT: u8 = 1;
    pub const CONTROL: u8 = 2;
    pub const BULK: u8 = 3;
}

pub mod urb_flag {
    pub const SHORT_NOT_OK: u32 = 0x01;
    pub const ISO_ASAP: u32 = 0x02;
    pub const NO_FSBR: u32 = 0x20;
    pub const ZERO_PACKET: u32 = 0x40;
    pub const NO_INTERRUPT: u32 = 0x80;
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct ControlTransfer {
    pub request_type: u8,
    pub request: u8,
    pub value: u16,
    pub index: u16,
    pub length: u16,
    /// Milliseconds, or 0 for none.
    pub timeout: u32,
    pub data: usize,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct BulkTransfer {
    pub endpoint: u32,
    pub length: u32,
    /// Milliseconds, or 0 for none.
    pub timeout: u32,
    pub data: usize,
}

/// An isochronous one is followed by its packets.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Urb {
    pub kind: u8,
    pub endpoint: u8,
    pub status: i32,
    pub flags: u32,
    pub buffer: usize,
    pub buffer_length: i32,
    pub actual_length: i32,
    pub start_frame: i32,
    pub number_of_packets: i32,
    pub error_count: i32,
    pub signal: u32,
    pub user_context: usize,
}

/// Length, actual length and status.
pub type IsoPacket = [u32; 3];

// SAFETY: These are made of integers only.
unsafe impl Plain for ControlTransfer {}
unsafe impl Plain for BulkTransfer {}
unsafe impl Plain for Urb {}
