//! USB packets, and how long they take on the cable.

use std::fmt;

use crc::{CRC_16_USB, Crc};

use super::time::micros;

/// The speed of a host, or of the bus.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Speed {
    /// 12 Mbit/s.
    Full,
    /// 480 Mbit/s.
    #[default]
    High,
}

impl Speed {
    /// How many core clocks `bits` take.
    pub(super) const fn clocks(self, bits: u64) -> u64 {
        match self {
            Self::Full => bits * 5,
            Self::High => bits.div_ceil(8),
        }
    }

    /// From one SOF to the next, in core clocks.
    pub(super) const fn frame(self) -> u64 {
        match self {
            Self::Full => micros(1000),
            Self::High => micros(125),
        }
    }

    /// The length of SYNC, in core clocks.
    pub(super) const fn sync(self) -> u64 {
        self.clocks(match self {
            Self::Full => 8,
            Self::High => 32,
        })
    }

    /// The length of an ordinary EOP, in core clocks. At full speed that is its SE0.
    pub(super) const fn eop(self) -> u64 {
        self.clocks(match self {
            Self::Full => 2,
            Self::High => 8,
        })
    }
}

impl fmt::Display for Speed {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Self::Full => "full",
            Self::High => "high",
        })
    }
}

/// A packet identifier (USB 2.0, table 8-1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names are those of the specification")]
pub enum Pid {
    Out = 0x1,
    In = 0x9,
    Sof = 0x5,
    Setup = 0xD,
    Ping = 0x4,
    Data0 = 0x3,
    Data1 = 0xB,
    Data2 = 0x7,
    MData = 0xF,
    Ack = 0x2,
    Nak = 0xA,
    Stall = 0xE,
    Nyet = 0x6,
}

impl Pid {
    /// DATA1 if `toggle` is set, otherwise DATA0.
    pub fn data(toggle: bool) -> Self {
        if toggle { Self::Data1 } else { Self::Data0 }
    }

    fn byte(self) -> u8 {
        pid_byte(self as u8)
    }
}

/// A PID with its check bits.
pub(super) fn pid_byte(pid: u8) -> u8 {
    pid & 0xF | !pid << 4
}

const DATA_CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_USB);

/// A packet on the cable. Change its fields to damage it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Packet {
    /// From the PID to the CRC.
    pub bytes: Vec<u8>,
    /// Its receiver finds a bit-stuffing error after this many bytes.
    pub error_after: Option<usize>,
}

impl Packet {
    /// Any bytes.
    pub fn raw(bytes: impl Into<Vec<u8>>) -> Self {
        Self { bytes: bytes.into(), error_after: None }
    }

    /// An IN, OUT, SETUP or PING. The direction bit of `endpoint` is ignored.
    pub fn token(pid: Pid, address: u8, endpoint: u8) -> Self {
        Self::with_crc5(pid, u16::from(address & 0x7F) | u16::from(endpoint & 0xF) << 7)
    }

    /// An SOF with the low 11 bits of `frame`.
    pub fn sof(frame: u16) -> Self {
        Self::with_crc5(Pid::Sof, frame & 0x7FF)
    }

    /// A data packet.
    pub fn data(pid: Pid, payload: &[u8]) -> Self {
        Self::raw([&[pid.byte()], payload, &DATA_CRC.checksum(payload).to_le_bytes()].concat())
    }

    /// A handshake.
    pub fn handshake(pid: Pid) -> Self {
        Self::raw([pid.byte()])
    }

    /// The `crc` crate works on whole bytes, and a token has 11 bits.
    fn with_crc5(pid: Pid, field: u16) -> Self {
        let remainder = (0..11).fold(0x1F, |crc: u16, bit| {
            crc >> 1 ^ if (crc ^ field >> bit) & 1 == 1 { 0x14 } else { 0 }
        });
        let [low, high] = (field | !remainder << 11).to_le_bytes();
        Self::raw([pid.byte(), low, high])
    }

    /// Whether it begins with `pid`.
    pub fn is(&self, pid: Pid) -> bool {
        self.bytes.first() == Some(&pid.byte())
    }

    /// From the start of SYNC to the end of EOP, in core clocks.
    pub(super) fn clocks(&self, speed: Speed) -> u64 {
        let mut stuffer = Stuffer::default();
        let bits = self.bytes.iter().map(|byte| stuffer.bits_for(*byte)).sum();
        let longer_eop = if speed == Speed::High && self.is(Pid::Sof) { 32 } else { 0 };
        speed.sync() + speed.clocks(bits) + speed.clocks(longer_eop) + speed.eop()
    }
}

/// Counts the zeros that are stuffed in after every six ones.
#[derive(Clone, Copy, Default)]
pub(super) struct Stuffer {
    ones: u8,
}

impl Stuffer {
    /// How many bits the packet's next byte takes on the cable.
    pub fn bits_for(&mut self, byte: u8) -> u64 {
        let run = self.ones + byte.trailing_ones() as u8;
        if byte == 0xFF {
            self.ones = run % 6;
            return 8 + u64::from(run / 6);
        }
        // After the first zero there is room for only one more run of six.
        let rest = u32::from(byte) >> byte.trailing_ones();
        let has_six = [0x7E, 0xFC].iter().any(|six| rest & six == *six);
        self.ones = byte.leading_ones() as u8 % 6;
        8 + u64::from(run / 6) + u64::from(has_six)
    }
}

/// How the device answered.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reply {
    /// Not at all, within the time that USB allows.
    Silence,
    /// With ACK.
    Ack,
    /// With NAK.
    Nak,
    /// With STALL.
    Stall,
    /// With NYET.
    Nyet,
    /// With an intact data packet of this PID and payload.
    Data(Pid, Vec<u8>),
    /// With anything else.
    Damaged,
}

impl From<&Packet> for Reply {
    fn from(packet: &Packet) -> Self {
        let data_pids = [Pid::Data0, Pid::Data1, Pid::Data2, Pid::MData];
        match (&packet.bytes[..], data_pids.into_iter().find(|pid| packet.is(*pid))) {
            _ if packet.error_after.is_some() => Self::Damaged,
            ([_], _) if packet.is(Pid::Ack) => Self::Ack,
            ([_], _) if packet.is(Pid::Nak) => Self::Nak,
            ([_], _) if packet.is(Pid::Stall) => Self::Stall,
            ([_], _) if packet.is(Pid::Nyet) => Self::Nyet,
            ([_, payload @ .., low, high], Some(pid))
                if DATA_CRC.checksum(payload).to_le_bytes() == [*low, *high] =>
            {
                Self::Data(pid, payload.to_vec())
            }
            _ => Self::Damaged,
        }
    }
}
