//! Token, data, handshake: the protocol that all endpoints share.

use super::bus_state::{BusStatus, TestMode};
use super::endpoint::{Offer, Space, Transfer};
use super::receiver::{Packet, TokenKind, pid};
use crate::cells::kernel::*;
use crate::chip::tables::{table, test_pattern};

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum TransactionPhase {
    Idle,
    /// Answer an IN or a PING.
    Answer,
    AwaitData,
    /// Answer a data packet.
    Acknowledge,
    Sending,
    AwaitAck,
}

/// Runs one transaction at a time, on what the endpoint offered at its token (USB 2.0, 8.5).
///
/// Holding that offer is what makes it safe for firmware to arm an endpoint in mid-packet.
#[derive(LogicBlock, Default)]
pub struct Transaction {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The state of the bus.
    pub bus: Signal<In, BusStatus>,
    /// The test mode that the host has selected.
    pub test: Signal<In, TestMode>,
    /// From the receiver.
    pub packet: Signal<In, Packet>,
    /// The host has not answered in time.
    pub timed_out: Signal<In, Bit>,

    /// Taken with `transfer.begin`.
    pub offer: Signal<In, Offer>,
    /// The transaction in progress, for the endpoints.
    pub transfer: Signal<Out, Transfer>,
    /// The PID for an isochronous IN, in the clock after its token.
    pub isochronous_pid: Signal<In, Bits<4>>,
    /// An isochronous packet is being sent, or has arrived intact.
    pub isochronous: Signal<Out, Bit>,
    /// With `isochronous`: there was no buffer for it.
    pub starved: Signal<Out, Bit>,
    /// The host has not acknowledged our packet.
    pub unacknowledged: Signal<Out, Bit>,

    /// One clock, to start the transmitter.
    pub send: Signal<Out, Bit>,
    /// Valid with `send`.
    pub send_pid: Signal<Out, Bits<4>>,
    /// The transmitter is busy.
    pub sending: Signal<In, Bit>,
    /// The packet has bytes that have not been fetched yet.
    pub available: Signal<Out, Bit>,
    /// The transmitter takes the next.
    pub fetch: Signal<In, Bit>,

    phase: DFF<TransactionPhase>,
    held: DFF<Offer>,
    count: DFF<Bits<11>>,
    /// `count` has reached the offer's length.
    at_end: DFF<Bit>,
    overflow: DFF<Bit>,
    /// The data packet has the toggle that is due.
    fresh: DFF<Bit>,
    complete: DFF<Bit>,
    refused: DFF<Bit>,

    /// The endpoint takes the data packet that is arriving.
    accepts: Signal<Local, Bit>,
    payload: Signal<Local, Bit>,
    stores: Signal<Local, Bit>,
    testing: Signal<Local, Bit>,
    next_count: Signal<Local, Bits<11>>,
}

impl Logic for Transaction {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, held, count, at_end, overflow, fresh, complete, refused);
        self.testing.next = self.test.val() != TestMode::Off;
        // The wrong toggle marks a repeat, which is acknowledged and dropped (USB 2.0, 8.6.4).
        self.fresh.d.next = self.packet.val().pid.get_bit(3) == self.held.q.val().toggle;
        self.accepts.next = self.held.q.val().ready
            && (self.held.q.val().isochronous
                || (self.fresh.q.val() && !self.held.q.val().stalled));
        self.payload.next =
            self.phase.q.val() == TransactionPhase::AwaitData && self.packet.val().payload;
        self.stores.next = self.payload.val() && self.accepts.val() && !self.at_end.q.val();
        self.available.next = !self.at_end.q.val();

        self.next_count.next = self.count.q.val() + 1;
        if self.fetch.val() || (self.payload.val() && !self.at_end.q.val()) {
            self.count.d.next = self.next_count.val();
            self.held.d.next.address = self.held.q.val().address + 1;
            self.at_end.d.next = self.next_count.val() == self.held.q.val().length;
        } else if !self.count.q.val().any() {
            self.at_end.d.next = !self.held.q.val().length.any();
        }
        // On EP0 a repeat may be longer than the packet that is due next.
        if self.payload.val()
            && self.at_end.q.val()
            && (self.fresh.q.val() || self.packet.val().endpoint.any())
        {
            self.overflow.d.next = true;
        }

        self.send.next = false;
        self.send_pid.next = pid::ACK.to_bits();
        self.isochronous.next = false;
        self.unacknowledged.next = false;
        self.complete.d.next = false;
        self.refused.d.next = false;
        match self.phase.q.val() {
            TransactionPhase::Answer => {
                self.phase.d.next = TransactionPhase::Idle;
                self.send.next = true;
                if self.held.q.val().isochronous {
                    self.send_pid.next = self.isochronous_pid.val();
                    self.isochronous.next = !self.testing.val();
                    self.phase.d.next = TransactionPhase::Sending;
                    if !self.held.q.val().ready {
                        // An isochronous endpoint cannot NAK, so it sends an empty packet.
                        self.held.d.next.length = 0.into();
                        self.at_end.d.next = true;
                    }
                } else if self.held.q.val().stalled {
                    self.send_pid.next = pid::STALL.to_bits();
                } else if !self.held.q.val().ready {
                    self.send_pid.next = pid::NAK.to_bits();
                    self.refused.d.next = !self.testing.val();
                } else if self.packet.val().kind == TokenKind::In {
                    self.send_pid.next =
                        pid::DATA0.to_bits::<4>().replace_bit(3, self.held.q.val().toggle);
                    self.phase.d.next = TransactionPhase::Sending;
                }
            }
            TransactionPhase::AwaitData => {
                if self.packet.val().ended || self.timed_out.val() {
                    self.phase.d.next = TransactionPhase::Idle;
                }
                if self.packet.val().data_ended && !self.overflow.q.val() {
                    if self.held.q.val().isochronous {
                        self.isochronous.next = true;
                        self.complete.d.next = self.accepts.val();
                    } else if !self.packet.val().pid.get_bit(2)
                        && (self.packet.val().kind != TokenKind::Setup
                            || (self.at_end.q.val() && self.fresh.q.val()))
                    {
                        // DATA2 and MDATA, and a SETUP that is not eight bytes of DATA0, get no answer.
                        self.complete.d.next = self.accepts.val();
                        self.phase.d.next = TransactionPhase::Acknowledge;
                    }
                }
            }
            TransactionPhase::Acknowledge => {
                self.phase.d.next = TransactionPhase::Idle;
                self.send.next = true;
                if self.held.q.val().stalled {
                    self.send_pid.next = pid::STALL.to_bits();
                } else if self.fresh.q.val() && !self.held.q.val().ready {
                    self.send_pid.next = pid::NAK.to_bits();
                } else if self.fresh.q.val() && self.held.q.val().last && self.bus.val().high_speed
                {
                    // The packet is taken, but the host must PING before the next (USB 2.0, 8.5.1).
                    self.send_pid.next = pid::NYET.to_bits();
                }
            }
            TransactionPhase::Sending => {
                if !self.sending.val() {
                    self.phase.d.next = TransactionPhase::AwaitAck;
                    if self.held.q.val().isochronous {
                        self.complete.d.next = self.held.q.val().ready && !self.testing.val();
                        self.phase.d.next = TransactionPhase::Idle;
                    }
                }
            }
            TransactionPhase::AwaitAck => {
                if self.packet.val().ended || self.timed_out.val() {
                    self.complete.d.next = self.packet.val().ack;
                    self.unacknowledged.next = !self.packet.val().ack;
                    self.phase.d.next = TransactionPhase::Idle;
                }
            }
            _ => {}
        }

        // A token ends any transaction: the host has given that one up.
        if self.packet.val().token {
            self.held.d.next = self.offer.val();
            self.count.d.next = 0.into();
            self.overflow.d.next = false;
            self.phase.d.next = TransactionPhase::Idle;
            if self.testing.val() {
                self.held.d.next.isochronous = false;
                self.held.d.next.stalled = false;
                self.held.d.next.ready = false;
                if self.test.val() == TestMode::Se0Nak && self.packet.val().kind == TokenKind::In {
                    self.phase.d.next = TransactionPhase::Answer;
                }
            } else if self.offer.val().exists {
                match self.packet.val().kind {
                    TokenKind::In => self.phase.d.next = TransactionPhase::Answer,
                    TokenKind::Ping => {
                        if self.bus.val().high_speed && !self.offer.val().isochronous {
                            self.phase.d.next = TransactionPhase::Answer;
                        }
                    }
                    _ => self.phase.d.next = TransactionPhase::AwaitData,
                }
            }
        }
        // The test packet is an isochronous IN that nobody asked for.
        if self.test.val() == TestMode::Packet
            && self.phase.q.val() == TransactionPhase::Idle
            && self.timed_out.val()
        {
            self.held.d.next.isochronous = true;
            self.held.d.next.ready = true;
            self.held.d.next.space = Space::Internal;
            self.held.d.next.address = table::TEST_PACKET.to_bits();
            self.held.d.next.length = test_pattern::LENGTH.to_bits();
            self.count.d.next = 0.into();
            self.phase.d.next = TransactionPhase::Answer;
        }
        if !self.bus.val().online {
            self.phase.d.next = TransactionPhase::Idle;
        }

        self.starved.next = !self.held.q.val().ready;
        self.transfer.next.kind = self.packet.val().kind;
        self.transfer.next.endpoint = self.packet.val().endpoint;
        self.transfer.next.begin = self.packet.val().token && !self.testing.val();
        self.transfer.next.read = self.fetch.val();
        self.transfer.next.write = self.stores.val();
        self.transfer.next.data = self.packet.val().byte;
        self.transfer.next.space = self.held.q.val().space;
        self.transfer.next.address = self.held.q.val().address;
        self.transfer.next.count = self.count.q.val();
        self.transfer.next.complete = self.complete.q.val();
        self.transfer.next.refused = self.refused.q.val();
    }
}
