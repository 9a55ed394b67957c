//! Takes packets apart and checks them.

use super::crc::{DataCrc, data_crc, token_crc};
use super::utmi::Received;
use crate::cells::kernel::*;

constants! {
    /// Packet identifiers (USB 2.0, table 8-1).
    pub mod pid {
        OUT = 0x1,
        IN = 0x9,
        SOF = 0x5,
        SETUP = 0xD,
        PING = 0x4,
        DATA0 = 0x3,
        DATA1 = 0xB,
        DATA2 = 0x7,
        MDATA = 0xF,
        ACK = 0x2,
        NAK = 0xA,
        STALL = 0xE,
        NYET = 0x6,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
pub enum TokenKind {
    Out,
    In,
    Setup,
    Ping,
}

/// What has been received. The single bits are strobes.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Packet {
    /// A packet of any kind has ended. At most one of the next five comes with this.
    pub ended: Bit,
    /// It was a token for our address.
    pub token: Bit,
    pub sof: Bit,
    pub ack: Bit,
    /// It was an intact data packet.
    pub data_ended: Bit,
    /// It had a bad PID, CRC or length, or the PHY reported an error.
    pub damaged: Bit,
    /// `byte` is the next byte of a data packet's payload.
    pub payload: Bit,
    pub byte: Bits<8>,
    /// Valid from two clocks before the first `payload` until `ended`.
    pub pid: Bits<4>,
    /// Valid with `sof`.
    pub frame: Bits<11>,
    /// Of the latest token for our address.
    pub kind: TokenKind,
    pub endpoint: Bits<4>,
}

/// Checks each packet as it arrives, and gives its verdict in the clock after it ends (USB 2.0,
/// 8.3, 8.4).
///
/// The latest two bytes are held back. When the packet ends they turn out to be its CRC16, or the
/// whole of a token.
#[derive(LogicBlock, Default)]
pub struct Receiver {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// From the link, one clock behind the pins.
    pub received: Signal<In, Received>,
    /// Give no verdicts while this is low.
    pub enable: Signal<In, Bit>,
    /// FNADDR.
    pub address: Signal<In, Bits<7>>,
    /// Every token is for us, as in TEST_SE0_NAK.
    pub any_address: Signal<In, Bit>,
    /// From flip-flops.
    pub packet: Signal<Out, Packet>,

    found: DFF<Packet>,
    /// Bytes so far, the PID included, up to 4.
    length: DFF<Bits<3>>,
    spoilt: DFF<Bit>,
    older: DFF<Bits<8>>,
    newer: DFF<Bits<8>>,

    crc: DataCrc,
    token: Signal<Local, Bits<16>>,
    parities: Signal<Local, Bits<5>>,
    pid: Signal<Local, Bits<4>>,
    is_data: Signal<Local, Bit>,
    is_token: Signal<Local, Bit>,
    intact: Signal<Local, Bit>,
    ends: Signal<Local, Bit>,
    accepted: Signal<Local, Bit>,
    for_us: Signal<Local, Bit>,
}

impl Logic for Receiver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, found, length, spoilt, older, newer);
        clock!(self, clock, crc);
        self.packet.next = self.found.q.val();
        self.pid.next = self.found.q.val().pid;
        self.is_data.next = bits_of::<2>(self.pid.val()).all();
        self.is_token.next =
            bits_of::<2>(self.pid.val()) == 1 || self.pid.val().index() == pid::PING;

        self.crc.restart.next = !self.length.q.val().any();
        self.crc.valid.next = self.received.val().valid;
        self.crc.data.next = self.received.val().data;
        // A byte is payload once two more have come, since the last two are the CRC.
        self.found.d.next.payload =
            self.received.val().valid && self.length.q.val() >= 3 && self.is_data.val();
        if self.received.val().valid {
            self.found.d.next.byte = self.older.q.val();
            self.older.d.next = self.newer.q.val();
            self.newer.d.next = self.received.val().data;
            if !self.length.q.val().get_bit(2) {
                self.length.d.next = self.length.q.val() + 1;
            }
            if !self.length.q.val().any() {
                self.found.d.next.pid = self.received.val().data.get_bits::<4>(0);
                if self.received.val().data.get_bits::<4>(4)
                    != !self.received.val().data.get_bits::<4>(0)
                {
                    self.spoilt.d.next = true;
                }
            }
        }
        if self.received.val().error {
            self.spoilt.d.next = true;
        }
        if !self.received.val().active {
            self.length.d.next = 0.into();
            self.spoilt.d.next = false;
        }

        self.token.next =
            (bits_to_shift::<16>(self.newer.q.val()) << 8) | bits_of::<16>(self.older.q.val());
        self.parities.next =
            bits_of::<5>((self.token.val() & token_crc::TAPS0.to_bits::<16>()).xor())
                .replace_bit(1, (self.token.val() & token_crc::TAPS1.to_bits::<16>()).xor())
                .replace_bit(2, (self.token.val() & token_crc::TAPS2.to_bits::<16>()).xor())
                .replace_bit(3, (self.token.val() & token_crc::TAPS3.to_bits::<16>()).xor())
                .replace_bit(4, (self.token.val() & token_crc::TAPS4.to_bits::<16>()).xor());
        if self.is_token.val() {
            self.intact.next =
                self.length.q.val() == 3 && self.parities.val().index() == token_crc::PARITIES;
        } else if self.is_data.val() {
            self.intact.next =
                self.length.q.val() >= 3 && self.crc.value.val().index() == data_crc::RESIDUE;
        } else {
            // SPLIT and the rest are for hubs, and not ours to judge.
            self.intact.next = self.length.q.val() == 1 || self.pid.val().index() != pid::ACK;
        }

        // Some PHYs show RxActive with no bytes for the link's own packet.
        self.ends.next =
            !self.received.val().active && self.length.q.val().any() && self.enable.val();
        self.accepted.next = self.ends.val() && self.intact.val() && !self.spoilt.q.val();
        self.for_us.next = self.is_token.val()
            && self.pid.val().index() != pid::SOF
            && (bits_of::<7>(self.token.val()) == self.address.val() || self.any_address.val());
        self.found.d.next.ended = self.ends.val();
        self.found.d.next.damaged = self.ends.val() && !self.accepted.val();
        self.found.d.next.token = self.accepted.val() && self.for_us.val();
        self.found.d.next.sof = self.accepted.val() && self.pid.val().index() == pid::SOF;
        self.found.d.next.ack = self.accepted.val() && self.pid.val().index() == pid::ACK;
        self.found.d.next.data_ended = self.accepted.val() && self.is_data.val();
        if self.ends.val() {
            self.found.d.next.frame = bits_of::<11>(self.token.val());
        }
        if self.ends.val() && self.for_us.val() {
            self.found.d.next.endpoint = self.token.val().get_bits::<4>(7);
            match self.pid.val().index() {
                pid::IN => self.found.d.next.kind = TokenKind::In,
                pid::OUT => self.found.d.next.kind = TokenKind::Out,
                pid::SETUP => self.found.d.next.kind = TokenKind::Setup,
                _ => self.found.d.next.kind = TokenKind::Ping,
            }
        }
    }
}
