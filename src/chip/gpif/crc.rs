//! The CRC of ATA's Ultra DMA bursts.

use crate::cells::kernel::*;
use crate::chip::registers::{RegisterBus, reg};

constants! {
    /// x^16 + x^12 + x^5 + 1.
    pub mod udma_crc {
        POLYNOMIAL = 0x1021,
    }
}

/// UDMACRCH:L. Firmware sets the seed, and a transaction's end restores the usual one.
#[derive(LogicBlock, Default)]
pub struct UdmaCrc {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, RegisterBus>,
    pub answer: Signal<Out, Bits<8>>,
    pub done: Signal<In, Bit>,

    pub interface_clock: Signal<In, Clock>,
    pub is_idle: Signal<In, Bit>,
    /// `word` counts at this edge.
    pub valid: Signal<In, Bit>,
    pub word: Signal<In, Bits<16>>,
    /// Has a word from the clock after it.
    pub value: Signal<Out, Bits<16>>,

    seed_high: DFF<Bits<8>>,
    seed_low: DFF<Bits<8>>,
    was_done: DFF<Bit>,
    remainder: DFF<Bits<16>>,
    seed: Signal<Local, Bits<16>>,
    start: Signal<Local, Bits<16>>,
    stepped: Signal<Local, Bits<16>>,
    shown: Signal<Local, Bits<16>>,
}

impl Logic for UdmaCrc {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, seed_high, seed_low, was_done);
        self.seed.next = (bits_to_shift::<16>(self.seed_high.q.val()) << 8)
            | bits_of::<16>(self.seed_low.q.val());
        self.was_done.d.next = self.done.val();
        self.shown.next = self.remainder.q.val();
        if self.done.val() {
            self.shown.next = self.seed.val();
        }
        self.answer.next = 0.into();
        if self.bus.val().address.index() == reg::UDMACRCH {
            self.answer.next = self.shown.val().get_bits::<8>(8);
            if self.bus.val().write {
                self.seed_high.d.next = self.bus.val().data;
            }
        }
        if self.bus.val().address.index() == reg::UDMACRCL {
            self.answer.next = self.shown.val().get_bits::<8>(0);
            if self.bus.val().write {
                self.seed_low.d.next = self.bus.val().data;
            }
        }
        if self.reset.val() || (self.done.val() && !self.was_done.q.val()) {
            self.seed_high.d.next = reg::UDMACRCH::RESET.to_bits();
            self.seed_low.d.next = reg::UDMACRCL::RESET.to_bits();
        }

        dff_setup!(self, interface_clock, remainder);
        self.value.next = self.remainder.q.val();
        self.start.next = self.remainder.q.val();
        if self.is_idle.val() {
            self.start.next = self.seed.val();
        }
        self.stepped.next = self.start.val();
        if self.valid.val() {
            for i in 0..16 {
                if self.stepped.val().get_bit(15) ^ self.word.val().get_bit(i) {
                    self.stepped.next =
                        (self.stepped.val() << 1) ^ udma_crc::POLYNOMIAL.to_bits::<16>();
                } else {
                    self.stepped.next = self.stepped.val() << 1;
                }
            }
        }
        self.remainder.d.next = self.stepped.val();
    }
}
