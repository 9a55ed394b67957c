//! A serial port.

mod fast_baud;
mod receiver;
mod timing;
mod transmitter;

pub use fast_baud::FastBaud;
use receiver::SerialReceiver;
use timing::BitTiming;
pub use timing::{RateSources, serial_mode};
use transmitter::SerialTransmitter;

use crate::cells::kernel::*;
use crate::chip::registers::{SfrBus, sfr};
use crate::chip::tick::Tick;

/// Holds SCONx and SBUFx. Both USARTs have the bits of SCON0 (TRM 14.3).
#[derive(LogicBlock, Default)]
pub struct Usart {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The CPU is held in reset.
    pub reset: Signal<In, Bit>,
    /// The steps of the instruction cycle.
    pub tick: Signal<In, Tick>,
    /// The CPU's accesses to SFRs.
    pub bus: Signal<In, SfrBus>,
    /// The addressed SFR if it is one of these, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// The rates of modes 1 and 3.
    pub sources: Signal<In, RateSources>,
    /// The pin, unsynchronised.
    pub rxd: Signal<In, Bit>,
    /// The data, or mode 0's shift clock.
    pub txd: Signal<Out, Bit>,
    /// Mode 0's data.
    pub rxd_out: Signal<Out, Bit>,
    /// RI or TI.
    pub interrupt: Signal<Out, Bit>,

    scon: DFF<Bits<8>>,
    sbuf: DFF<Bits<8>>,
    /// Flags wait here for the `cycle` tick, on which no read-modify-write can lose them.
    sent: DFF<Bit>,
    received: DFF<Bit>,
    ninth: DFF<Bit>,

    address: Parameter<Bits<8>>,
    timing: BitTiming,
    transmitter: SerialTransmitter,
    receiver: SerialReceiver,
    mode: Signal<Local, Bits<2>>,
    synchronous: Signal<Local, Bit>,
    at_control: Signal<Local, Bit>,
    at_buffer: Signal<Local, Bit>,
    has_byte: Signal<Local, Bit>,
    control: Signal<Local, Bits<8>>,
}

impl Usart {
    /// The USART whose SCONx is at `address`. SBUFx follows it.
    pub fn new(address: usize) -> Self {
        Self {
            address: Parameter::new(address.to_bits()),
            // A USART that is left out keeps its lines idle.
            txd: Signal::new_with_default(true),
            rxd_out: Signal::new_with_default(true),
            ..Self::default()
        }
    }
}

impl Logic for Usart {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, scon, sbuf, sent, received, ninth);
        clock!(self, clock, timing, transmitter, receiver);
        self.mode.next = self.scon.q.val().get_bits::<2>(sfr::SCON0::SM1_0);
        self.synchronous.next = self.mode.val().index() == serial_mode::SYNCHRONOUS;
        self.has_byte.next = self.scon.q.val().get_bit(sfr::SCON0::RI_0) || self.received.q.val();
        self.interrupt.next = self.scon.q.val().get_bits::<2>(sfr::SCON0::RI_0).any();
        self.rxd_out.next = self.transmitter.line.val() || !self.synchronous.val();
        self.txd.next = self.transmitter.line.val();
        if self.synchronous.val() {
            self.txd.next = !self.timing.clock_low.val();
        }

        self.at_control.next = self.bus.val().address == self.address.val();
        self.at_buffer.next = self.bus.val().address == (self.address.val() | 1);
        self.answer.next = 0.into();
        if self.at_control.val() {
            self.answer.next = self.scon.q.val();
        }
        if self.at_buffer.val() {
            self.answer.next = self.sbuf.q.val();
        }

        self.control.next = self.scon.q.val();
        if self.bus.val().write && self.at_control.val() {
            self.control.next = self.bus.val().data;
        }
        if self.sent.q.val() {
            self.control.next = self.control.val().replace_bit(sfr::SCON0::TI_0, true);
        }
        if self.received.q.val() {
            self.control.next = self.control.val().replace_bit(sfr::SCON0::RI_0, true);
            if !self.synchronous.val() {
                self.control.next =
                    self.control.val().replace_bit(sfr::SCON0::RB8_0, self.ninth.q.val());
            }
        }
        if self.tick.val().cycle {
            self.scon.d.next = self.control.val();
            self.sent.d.next = false;
            self.received.d.next = false;
        }
        if self.transmitter.finished.val() {
            self.sent.d.next = true;
        }
        if self.receiver.finished.val()
            && !self.has_byte.val()
            && (self.synchronous.val()
                || self.receiver.ninth.val()
                || !self.scon.q.val().get_bit(sfr::SCON0::SM2_0))
        {
            self.sbuf.d.next = self.receiver.data.val();
            self.ninth.d.next = self.receiver.ninth.val();
            self.received.d.next = true;
        }
        if self.reset.val() {
            self.scon.d.next = 0.into();
            self.sbuf.d.next = 0.into();
        }

        self.timing.tick.next = self.tick.val();
        self.timing.mode.next = self.mode.val();
        self.timing.fast.next = self.scon.q.val().get_bit(sfr::SCON0::SM2_0);
        self.timing.sources.next = self.sources.val();
        self.timing.shifting.next = self.transmitter.sending.val() || self.receiver.receiving.val();

        self.transmitter.reset.next = self.reset.val();
        self.transmitter.mode.next = self.mode.val();
        self.transmitter.next_bit.next = self.timing.next_bit.val();
        self.transmitter.load.next = self.bus.val().write && self.at_buffer.val();
        self.transmitter.data.next = self.bus.val().data;
        self.transmitter.ninth.next = self.scon.q.val().get_bit(sfr::SCON0::TB8_0);

        self.receiver.reset.next = self.reset.val();
        self.receiver.synchronous.next = self.synchronous.val();
        self.receiver.enable.next = self.scon.q.val().get_bit(sfr::SCON0::REN_0)
            && !(self.synchronous.val() && self.has_byte.val());
        self.receiver.sample.next = self.timing.sample.val();
        self.receiver.next_bit.next = self.timing.next_bit.val();
        self.receiver.rxd.next = self.rxd.val();
    }
}
