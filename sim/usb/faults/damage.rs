//! The ways in which a transaction is made to go wrong on the cable.

use softfx2::testbench::{Exchange, Packet, Pid, Reply};

use crate::support::random::Random;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    BadPid,
    BadCrc,
    RxError,
    Cut,
    Oversized,
    LostReply,
    LostAck,
    DamagedAck,
    RepeatedAck,
    ForeignTraffic,
    DirInTransmit,
    SetupInTransfer,
    BusReset,
    Suspend,
    CpuReset,
}

/// Those that [`inflict`] can.
pub const ON_THE_CABLE: [Fault; 10] = {
    use Fault::*;
    [
        BadPid,
        BadCrc,
        RxError,
        Cut,
        Oversized,
        LostReply,
        LostAck,
        DamagedAck,
        RepeatedAck,
        ForeignTraffic,
    ]
};

/// Returns whether `exchange` is of a kind that `fault` applies to. No buffer is over `largest`.
pub fn inflict(fault: Fault, exchange: &mut Exchange, largest: usize, random: &mut Random) -> bool {
    let is_acknowledged = exchange.packets[0].is(Pid::In) && !exchange.handshakes.is_empty();
    let victim = random.range(0..=exchange.packets.len() - 1);
    let packet = &mut exchange.packets[victim];
    let length = packet.bytes.len();
    match fault {
        Fault::BadPid => packet.bytes[0] ^= 1 << random.range(0..=7),
        Fault::BadCrc => packet.bytes[random.range(1..=length - 1)] ^= 1 << random.range(0..=7),
        Fault::RxError => packet.error_after = Some(random.range(0..=length)),
        Fault::Cut => {
            packet.bytes.truncate(random.range(0..=length - 1));
            // One cut in 65,536 leaves a good CRC, which no receiver could tell from a packet.
            if let Reply::Data(..) = Reply::from(&*packet) {
                packet.bytes.pop();
            }
        }
        Fault::Oversized if victim == 0 => packet.bytes.push(random.byte()),
        Fault::Oversized => {
            let pid = Pid::data(packet.is(Pid::Data1));
            let length = random.range(largest + 1..=1100);
            *packet = Packet::data(pid, &random.bytes(length));
        }
        Fault::LostReply => exchange.spoils_reply = true,
        Fault::LostAck if is_acknowledged => exchange.handshakes.clear(),
        Fault::DamagedAck if is_acknowledged => {
            exchange.handshakes[0].bytes[0] ^= 1 << random.range(0..=7)
        }
        Fault::RepeatedAck if is_acknowledged => {
            exchange.handshakes.push(Packet::handshake(Pid::Ack))
        }
        Fault::ForeignTraffic => {
            let own = exchange.packets[0].bytes[1] & 0x7F;
            let other = own ^ 1 << random.range(0..=6);
            let pid = random.pick(&[Pid::In, Pid::Out, Pid::Setup, Pid::Ping]);
            let mut packets = vec![Packet::token(pid, other, random.pick(&[0, 1, 2, 6]))];
            packets.push(match pid {
                Pid::Out | Pid::Setup => {
                    Packet::data(Pid::data(random.one_in(2)), &random.bytes(8))
                }
                _ => Packet::handshake(Pid::Ack),
            });
            exchange.packets.splice(..0, packets);
        }
        _ => return false,
    }
    true
}
