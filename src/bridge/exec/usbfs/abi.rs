//! The numbers and structures of Linux's `usbdevice_fs.h`.

use crate::bridge::exec::call::Plain;

/// Each ioctl's code, with the size of its argument.
pub mod ioctl {
    use rustix::ioctl::opcode::{none, read, read_write, write};

    use super::{BulkTransfer, ControlTransfer, DriverCommand, Urb};

    pub const CONTROL: u32 = read_write::<ControlTransfer>(b'U', 0);
    pub const BULK: u32 = read_write::<BulkTransfer>(b'U', 2);
    pub const RESETEP: u32 = read::<u32>(b'U', 3);
    pub const SETINTERFACE: u32 = read::<[u32; 2]>(b'U', 4);
    pub const SETCONFIGURATION: u32 = read::<u32>(b'U', 5);
    pub const GETDRIVER: u32 = write::<[u8; 260]>(b'U', 8);
    pub const SUBMITURB: u32 = read::<Urb>(b'U', 10);
    pub const DISCARDURB: u32 = none(b'U', 11);
    pub const REAPURB: u32 = write::<usize>(b'U', 12);
    pub const REAPURBNDELAY: u32 = write::<usize>(b'U', 13);
    pub const DISCSIGNAL: u32 = read::<[usize; 2]>(b'U', 14);
    pub const CLAIMINTERFACE: u32 = read::<u32>(b'U', 15);
    pub const RELEASEINTERFACE: u32 = read::<u32>(b'U', 16);
    pub const CONNECTINFO: u32 = write::<[u32; 2]>(b'U', 17);
    pub const IOCTL: u32 = read_write::<DriverCommand>(b'U', 18);
    pub const RESET: u32 = none(b'U', 20);
    pub const CLEAR_HALT: u32 = read::<u32>(b'U', 21);
    pub const DISCONNECT: u32 = none(b'U', 22);
    pub const CONNECT: u32 = none(b'U', 23);
    pub const CLAIM_PORT: u32 = read::<u32>(b'U', 24);
    pub const RELEASE_PORT: u32 = read::<u32>(b'U', 25);
    pub const GET_CAPABILITIES: u32 = read::<u32>(b'U', 26);
    pub const DISCONNECT_CLAIM: u32 = read::<[u8; 264]>(b'U', 27);
    pub const ALLOC_STREAMS: u32 = read::<[u32; 2]>(b'U', 28);
    pub const FREE_STREAMS: u32 = read::<[u32; 2]>(b'U', 29);
    pub const DROP_PRIVILEGES: u32 = write::<u32>(b'U', 30);
    pub const GET_SPEED: u32 = none(b'U', 31);
    /// With a size of 0. The caller chooses its own.
    pub const CONNINFO_EX: u32 = read::<()>(b'U', 32);
    pub const FORBID_SUSPEND: u32 = none(b'U', 33);
    pub const ALLOW_SUSPEND: u32 = none(b'U', 34);
    pub const WAIT_FOR_RESUME: u32 = none(b'U', 35);

    /// A code with a size of 0, and its size.
    pub fn split(code: u32) -> (u32, usize) {
        const SIZE: u32 = 0x3FFF << 16;
        (code & !SIZE, ((code & SIZE) >> 16) as usize)
    }
}

/// All nine of Linux 6.1, from `USBDEVFS_CAP_ZERO_PACKET` to `USBDEVFS_CAP_SUSPEND`.
pub const CAPABILITIES: u32 = 0x1FF;

pub mod urb_type {
    pub const ISO: u8 = 0;
    pub const INTERRUPT: u8 = 1;
    pub const CONTROL: u8 = 2;
    pub const BULK: u8 = 3;
}

pub mod urb_flag {
    pub const SHORT_NOT_OK: u32 = 0x01;
    pub const ISO_ASAP: u32 = 0x02;
    pub const BULK_CONTINUATION: u32 = 0x04;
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

#[derive(Clone, Copy)]
#[repr(C)]
pub struct DriverCommand {
    pub interface: u32,
    pub code: u32,
    pub data: usize,
}

/// Length, actual length and status.
pub type IsoPacket = [u32; 3];

// SAFETY: These are made of integers only.
unsafe impl Plain for ControlTransfer {}
unsafe impl Plain for BulkTransfer {}
unsafe impl Plain for DriverCommand {}
unsafe impl Plain for Urb {}
