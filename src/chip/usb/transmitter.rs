//! Puts packets together.

use super::crc::DataCrc;
use super::utmi::Transmit;
use crate::cells::LutRam;
use crate::cells::kernel::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum TransmitPhase {
    Idle,
    Payload,
    CrcHigh,
    /// Everything is in the queue.
    Draining,
}

/// Sends a handshake, or a payload with its CRC (USB 2.0, 8.4.4, 8.4.5).
///
/// The PHY cannot be made to wait, and RAM answers a clock late, so the bytes pass through a short
/// queue. The first is there three clocks after `start`, the earliest that the PHY can ask for it.
#[derive(LogicBlock, Default)]
pub struct Transmitter {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// One clock, while it is not busy.
    pub start: Signal<In, Bit>,
    /// Valid with `start`.
    pub pid: Signal<In, Bits<4>>,
    /// The gap between packets has passed.
    pub clear_to_send: Signal<In, Bit>,
    /// Give up: the host has begun another packet.
    pub cancel: Signal<In, Bit>,
    /// From the clock after `start` until the link is done.
    pub busy: Signal<Out, Bit>,

    /// The source has bytes that have not been fetched yet.
    pub available: Signal<In, Bit>,
    /// Takes the next.
    pub fetch: Signal<Out, Bit>,
    /// Taken in the clock after `fetch`.
    pub byte: Signal<In, Bits<8>>,

    /// To the link.
    pub transmit: Signal<Out, Transmit>,
    /// The link takes `transmit.data` at this edge.
    pub taken: Signal<In, Bit>,
    /// It has finished.
    pub done: Signal<In, Bit>,

    phase: DFF<TransmitPhase>,
    packet_id: DFF<Bits<4>>,
    released: DFF<Bit>,
    arriving: DFF<Bit>,
    head: DFF<Bits<4>>,
    tail: DFF<Bits<4>>,
    nearly_full: DFF<Bit>,

    queue: LutRam<Bits<8>, 4>,
    crc: DataCrc,
    pushes: Signal<Local, Bit>,
}

impl Logic for Transmitter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, packet_id, released, arriving, head, tail, nearly_full);
        clock!(self, clock, queue, crc);
        self.busy.next = self.phase.q.val() != TransmitPhase::Idle;
        self.fetch.next = self.phase.q.val() == TransmitPhase::Payload
            && self.available.val()
            && !self.nearly_full.q.val();
        self.arriving.d.next = self.fetch.val();
        self.nearly_full.d.next = (self.tail.q.val() - self.head.q.val()).get_bit(3);
        self.crc.restart.next = !self.busy.val();
        self.crc.valid.next = self.arriving.q.val();
        self.crc.data.next = self.byte.val();

        self.pushes.next = false;
        self.queue.write_data.next = self.byte.val();
        match self.phase.q.val() {
            TransmitPhase::Idle => {
                self.packet_id.d.next = self.pid.val();
                if self.start.val() && bits_of::<2>(self.pid.val()).all() {
                    self.phase.d.next = TransmitPhase::Payload;
                } else if self.start.val() {
                    self.phase.d.next = TransmitPhase::Draining;
                }
            }
            TransmitPhase::Payload => {
                self.pushes.next = self.arriving.q.val() || !self.available.val();
                if !self.arriving.q.val() {
                    self.queue.write_data.next = !self.crc.value.val().get_bits::<8>(0);
                    if !self.available.val() {
                        self.phase.d.next = TransmitPhase::CrcHigh;
                    }
                }
            }
            TransmitPhase::CrcHigh => {
                self.pushes.next = true;
                self.queue.write_data.next = !self.crc.value.val().get_bits::<8>(8);
                self.phase.d.next = TransmitPhase::Draining;
            }
            TransmitPhase::Draining => {}
        }
        if self.done.val() || self.cancel.val() {
            self.phase.d.next = TransmitPhase::Idle;
        }

        self.queue.write.next = self.pushes.val();
        self.queue.write_address.next = self.tail.q.val();
        self.queue.read_address.next = self.head.q.val();
        if self.pushes.val() {
            self.tail.d.next = self.tail.q.val() + 1;
        }
        if self.taken.val() {
            self.head.d.next = self.head.q.val() + 1;
        }
        if !self.busy.val() {
            self.head.d.next = 0.into();
            self.tail.d.next = 0.into();
        }

        // Our own packet makes the bus busy, which must not take the permission back.
        self.released.d.next =
            self.clear_to_send.val() || (self.released.q.val() && self.busy.val());
        self.transmit.next.request = self.busy.val() && self.released.q.val();
        self.transmit.next.pid = self.packet_id.q.val();
        self.transmit.next.more = self.busy.val() && self.head.q.val() != self.tail.q.val();
        self.transmit.next.data = self.queue.read_data.val();
    }
}
