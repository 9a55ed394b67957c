//! EP1 IN and EP1 OUT.

use super::endpoint::{Offer, Space, Transfer, transfer_type};
use super::receiver::TokenKind;
use crate::cells::kernel::*;
use crate::chip::registers::{RegisterBus, reg};

/// Two single buffers of 64 bytes, which firmware arms by writing a byte count (TRM 8.6.1).
#[derive(LogicBlock, Default)]
pub struct Endpoint1 {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// The addressed register if it is live and is one of these, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// EP1INCS.BUSY.
    pub in_busy: Signal<Out, Bit>,
    /// EP1OUTCS.BUSY.
    pub out_busy: Signal<Out, Bit>,
    /// The transaction in progress.
    pub transfer: Signal<In, Transfer>,
    /// Without the toggle and the stall, which are kept elsewhere.
    pub offer: Signal<Out, Offer>,

    ep1incfg: DFF<Bits<8>>,
    ep1outcfg: DFF<Bits<8>>,
    ep1inbc: DFF<Bits<7>>,
    ep1outbc: DFF<Bits<7>>,
    in_armed: DFF<Bit>,
    out_armed: DFF<Bit>,

    is_in: Signal<Local, Bit>,
    configuration: Signal<Local, Bits<8>>,
}

impl Logic for Endpoint1 {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, ep1incfg, ep1outcfg, ep1inbc, ep1outbc, in_armed, out_armed);
        self.in_busy.next = self.in_armed.q.val();
        self.out_busy.next = self.out_armed.q.val();

        self.is_in.next = self.transfer.val().kind == TokenKind::In;
        self.offer.next.length = 64.into();
        if self.is_in.val() {
            self.configuration.next = self.ep1incfg.q.val();
            self.offer.next.ready = self.in_armed.q.val();
            self.offer.next.address = reg::EP1INBUF.to_bits();
            if !self.ep1inbc.q.val().get_bit(6) {
                self.offer.next.length = bits_of::<11>(self.ep1inbc.q.val());
            }
        } else {
            self.configuration.next = self.ep1outcfg.q.val();
            self.offer.next.ready = self.out_armed.q.val();
            self.offer.next.address = reg::EP1OUTBUF.to_bits();
        }
        self.offer.next.exists = self.configuration.val().get_bit(reg::EP1INCFG::VALID);
        self.offer.next.isochronous =
            self.configuration.val().get_bits::<2>(reg::EP1INCFG::TYPE).index()
                == transfer_type::ISOCHRONOUS;
        self.offer.next.last = self.configuration.val().get_bits::<2>(reg::EP1INCFG::TYPE).index()
            == transfer_type::BULK;
        self.offer.next.stalled = false;
        self.offer.next.toggle = false;
        self.offer.next.space = Space::Internal;

        if self.bus.val().write {
            match self.bus.val().address.index() {
                reg::EP1INCFG => self.ep1incfg.d.next = self.bus.val().data,
                reg::EP1OUTCFG => self.ep1outcfg.d.next = self.bus.val().data,
                reg::EP1INBC => {
                    self.ep1inbc.d.next = bits_of::<7>(self.bus.val().data);
                    self.in_armed.d.next = true;
                }
                reg::EP1OUTBC => {
                    self.ep1outbc.d.next = bits_of::<7>(self.bus.val().data);
                    self.out_armed.d.next = true;
                }
                reg::EP1INCS => {
                    if self.bus.val().data.get_bit(reg::EP1INCS::BUSY) {
                        self.in_armed.d.next = false;
                    }
                }
                _ => {}
            }
        }
        // A packet wins over a simultaneous re-arming, which would lose it.
        if self.transfer.val().complete && self.transfer.val().endpoint == 1 {
            if self.is_in.val() {
                self.in_armed.d.next = false;
            } else {
                self.out_armed.d.next = false;
                self.ep1outbc.d.next = bits_of::<7>(self.transfer.val().count);
            }
        }

        match self.bus.val().address.index() {
            reg::EP1INCS => {
                self.answer.next =
                    bits::<8>(0).replace_bit(reg::EP1INCS::BUSY, self.in_armed.q.val());
            }
            reg::EP1OUTCS => {
                self.answer.next =
                    bits::<8>(0).replace_bit(reg::EP1OUTCS::BUSY, self.out_armed.q.val());
            }
            reg::EP1OUTBC => self.answer.next = bits_of::<8>(self.ep1outbc.q.val()),
            _ => self.answer.next = 0.into(),
        }

        if self.reset.val() {
            self.ep1incfg.d.next = reg::EP1INCFG::RESET.to_bits();
            self.ep1outcfg.d.next = reg::EP1OUTCFG::RESET.to_bits();
            self.ep1outbc.d.next = 0.into();
            self.in_armed.d.next = false;
            self.out_armed.d.next = false;
        }
    }
}
