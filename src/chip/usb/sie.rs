//! The serial interface engine: from the ULPI pins up to transactions.

use super::bus_state::{BusState, BusStatus, TestMode};
use super::endpoint::{Offer, Transfer};
use super::gap_timer::GapTimer;
use super::receiver::{Packet, Receiver};
use super::transaction::Transaction;
use super::transmitter::Transmitter;
use super::ulpi::{UlpiLink, UlpiPins};
use crate::cells::kernel::*;
use crate::chip::timers::UsbTimers;

/// Everything about USB that does not depend on which endpoint is addressed (TRM 1.10).
///
/// From the clock in which the PHY ends the host's packet, there is one clock each for the input
/// register, the receiver's verdict, the endpoint's offer, the answer and the request to the link.
#[derive(LogicBlock, Default)]
pub struct Sie {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// To the PHY.
    pub ulpi: UlpiPins,

    /// Turn the pull-up on.
    pub connect: Signal<In, Bit>,
    /// Stay at full speed.
    pub no_chirp: Signal<In, Bit>,
    /// USBCS.SIGRSUME.
    pub signal_resume: Signal<In, Bit>,
    /// The test mode that the host has selected.
    pub test: Signal<In, TestMode>,
    /// FNADDR.
    pub address: Signal<In, Bits<7>>,
    /// From flip-flops.
    pub status: Signal<Out, BusStatus>,
    /// What has been received.
    pub packet: Signal<Out, Packet>,

    /// Taken with `transfer.begin`.
    pub offer: Signal<In, Offer>,
    /// The transaction in progress, for the endpoints.
    pub transfer: Signal<Out, Transfer>,
    /// Taken in the clock after `transfer.read`.
    pub byte: Signal<In, Bits<8>>,
    /// Taken in the clock after `transfer.begin`.
    pub isochronous_pid: Signal<In, Bits<4>>,
    /// An isochronous packet is being sent, or has arrived intact.
    pub isochronous: Signal<Out, Bit>,
    /// With `isochronous`: there was no buffer for it.
    pub starved: Signal<Out, Bit>,
    /// A packet was damaged, or ours was not acknowledged.
    pub error: Signal<Out, Bit>,

    link: Part<UlpiLink>,
    bus_state: Part<BusState>,
    receiver: Part<Receiver>,
    transmitter: Part<Transmitter>,
    gap_timer: GapTimer,
    transaction: Part<Transaction>,
}

parts!(UlpiLink, BusState, Receiver, Transmitter, Transaction);

impl Sie {
    pub fn new(timers: &UsbTimers) -> Self {
        Self { bus_state: BusState::new(timers).into(), ..Self::default() }
    }
}

impl Logic for Sie {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, link, bus_state, receiver, transmitter, gap_timer, transaction);
        self.status.next = self.bus_state.status.val();
        self.packet.next = self.receiver.packet.val();
        self.transfer.next = self.transaction.transfer.val();
        self.isochronous.next = self.transaction.isochronous.val();
        self.starved.next = self.transaction.starved.val();
        self.error.next = self.packet.val().damaged || self.transaction.unacknowledged.val();

        UlpiPins::link(&mut self.ulpi, &mut self.link.pins);
        self.link.enable.next = self.bus_state.phy_enable.val();
        self.link.mode.next = self.bus_state.mode.val();
        self.link.transmit.next = self.bus_state.transmit.val();
        if self.transmitter.busy.val() {
            self.link.transmit.next = self.transmitter.transmit.val();
        }

        self.bus_state.reset.next = self.reset.val();
        self.bus_state.connect.next = self.connect.val() && !self.link.lacks_vbus.val();
        self.bus_state.no_chirp.next = self.no_chirp.val();
        self.bus_state.signal_resume.next = self.signal_resume.val();
        self.bus_state.test.next = self.test.val();
        self.bus_state.received.next = self.link.received.val();
        self.bus_state.sent.next = self.link.done.val();
        self.bus_state.settled.next = self.link.settled.val();

        self.receiver.received.next = self.link.received.val();
        self.receiver.enable.next = self.status.val().online;
        self.receiver.address.next = self.address.val();
        self.receiver.any_address.next = self.test.val() == TestMode::Se0Nak;

        self.gap_timer.high_speed.next = self.status.val().high_speed;
        self.gap_timer.received.next = self.link.received.val();
        self.gap_timer.sent.next = self.link.done.val();

        self.transmitter.start.next = self.transaction.send.val();
        self.transmitter.pid.next = self.transaction.send_pid.val();
        self.transmitter.clear_to_send.next = self.gap_timer.clear_to_send.val();
        self.transmitter.cancel.next = self.link.received.val().active
            || (!self.status.val().online && !self.transmitter.transmit.val().request);
        self.transmitter.available.next = self.transaction.available.val();
        self.transmitter.byte.next = self.byte.val();
        self.transmitter.taken.next = self.link.taken.val();
        self.transmitter.done.next = self.link.done.val();

        self.transaction.bus.next = self.status.val();
        self.transaction.test.next = self.test.val();
        self.transaction.packet.next = self.packet.val();
        self.transaction.timed_out.next = self.gap_timer.timed_out.val();
        self.transaction.offer.next = self.offer.val();
        self.transaction.isochronous_pid.next = self.isochronous_pid.val();
        self.transaction.sending.next = self.transmitter.busy.val();
        self.transaction.fetch.next = self.transmitter.fetch.val();
    }
}
