//! The FX2LP's error-correcting codes over 512 bytes of the parallel bus.

use super::crossing::Report;
use crate::cells::kernel::*;
use crate::cells::{ResetBridge, Synchronizer};
use crate::chip::registers::{RegisterBus, reg};

/// The parities of some bytes. Each even parity is `all` less the odd one.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Parities {
    /// For each bit of the byte's address: of the bytes where it is 1.
    pub lines: Bits<8>,
    /// For each bit of the bit's number: of the bits where it is 1.
    pub columns: Bits<3>,
    pub all: Bit,
}

/// Gathers SmartMedia's parities in the interface domain (FX2LP data sheet, ECC Generation).
///
/// A code reads 0 until its block is complete. From then on it stands still, and the core can read it.
#[derive(LogicBlock, Default)]
pub struct Ecc {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// The addressed byte of a code, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// IFCLK. The ports from here on are in its domain.
    pub interface_clock: Signal<In, Clock>,
    /// Tells what crosses the bus at this edge.
    pub report: Signal<In, Report>,
    /// That byte or word.
    pub data: Signal<In, Bits<16>>,

    /// ECCCFG.ECCM.
    is_one_code: DFF<Bit>,
    restart: DFF<Bit>,
    started: DFF<Bit>,
    seen_bytes: DFF<Bits<2>>,
    seen: DFF<Bits<16>>,
    count: DFF<Bits<10>>,
    /// Of all bytes so far, and of the first 256.
    whole: DFF<Parities>,
    first: DFF<Parities>,
    /// Whether each half is complete.
    complete: DFF<Bits<2>>,

    restarting: ResetBridge,
    complete_sync: Synchronizer<Bits<2>>,
    restarting_sync: Synchronizer<Bit>,
    restarts: Signal<Local, Bit>,
    high: Signal<Local, Bits<8>>,
    folded: Signal<Local, Bits<8>>,
    lines: Signal<Local, Bits<8>>,
    at_first: Signal<Local, Bit>,
    at_second: Signal<Local, Bit>,
    has_first: Signal<Local, Bit>,
    has_second: Signal<Local, Bit>,
    code: Signal<Local, Parities>,
    line_pairs: Signal<Local, Bits<16>>,
    column_pairs: Signal<Local, Bits<8>>,
}

impl Logic for Ecc {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, interface_clock, seen_bytes, seen, count, whole, first, complete);
        clock!(self, interface_clock, restarting);
        self.restarting.request.next = self.restart.q.val();
        self.seen_bytes.d.next = 0.into();
        if self.report.val().moved {
            self.seen_bytes.d.next =
                bits_of::<2>(!self.report.val().is_word).replace_bit(1, self.report.val().is_word);
        }
        self.seen.d.next = self.data.val();
        self.high.next = 0.into();
        if self.seen_bytes.q.val().get_bit(1) {
            self.high.next = self.seen.q.val().get_bits::<8>(8);
        }
        self.folded.next = self.seen.q.val().get_bits::<8>(0) ^ self.high.val();
        self.lines.next = bits_of::<8>(self.high.val().xor());
        if self.folded.val().xor() {
            self.lines.next = self.lines.val() ^ bits_of::<8>(self.count.q.val());
        }
        if self.seen_bytes.q.val().any() && !self.count.q.val().get_bit(9) {
            self.count.d.next = self.count.q.val() + bits_of::<10>(self.seen_bytes.q.val());
            self.whole.d.next.all = self.whole.q.val().all ^ self.folded.val().xor();
            self.whole.d.next.lines = self.whole.q.val().lines ^ self.lines.val();
            self.whole.d.next.columns = self.whole.q.val().columns
                ^ bits_of::<3>((self.folded.val() & 0xAA).xor())
                    .replace_bit(1, (self.folded.val() & 0xCC).xor())
                    .replace_bit(2, (self.folded.val() & 0xF0).xor());
        }
        if !self.complete.q.val().get_bit(0) {
            self.first.d.next = self.whole.q.val();
        }
        self.complete.d.next = bits_of::<2>(self.count.q.val().get_bits::<2>(8).any())
            .replace_bit(1, self.count.q.val().get_bit(9));
        if self.restarting.reset.val() {
            self.count.d.next = 0.into();
            self.complete.d.next = 0.into();
            self.whole.d.next.all = false;
            self.whole.d.next.lines = 0.into();
            self.whole.d.next.columns = 0.into();
        }

        dff_setup!(self, clock, is_one_code, restart, started);
        clock!(self, clock, complete_sync, restarting_sync);
        self.complete_sync.raw.next = self.complete.q.val();
        self.restarting_sync.raw.next = self.restarting.reset.val();
        self.restarts.next =
            self.bus.val().write && self.bus.val().address.index() == reg::ECCRESET;
        self.restart.d.next = self.restarts.val();
        self.started.d.next = (self.started.q.val() || self.restarts.val()) && !self.reset.val();
        if self.bus.val().write && self.bus.val().address.index() == reg::ECCCFG {
            self.is_one_code.d.next = self.bus.val().data.get_bit(reg::ECCCFG::ECCM);
        }
        if self.reset.val() {
            self.is_one_code.d.next = false;
        }

        // `whole` covers both halves, so the second alone is `whole` less the first.
        self.at_first.next = self.bus.val().address.index() >= reg::ECC1B0
            && self.bus.val().address.index() <= reg::ECC1B2;
        self.at_second.next = self.bus.val().address.index() >= reg::ECC2B0
            && self.bus.val().address.index() <= reg::ECC2B2;
        self.has_first.next = self.started.q.val()
            && !self.restarting_sync.synced.val()
            && self.complete_sync.synced.val().get_bit(0);
        self.has_second.next = self.has_first.val() && self.complete_sync.synced.val().get_bit(1);
        self.code.next = self.first.q.val();
        if self.is_one_code.q.val() {
            self.code.next = self.whole.q.val();
        } else if self.at_second.val() {
            self.code.next.lines = self.first.q.val().lines ^ self.whole.q.val().lines;
            self.code.next.columns = self.first.q.val().columns ^ self.whole.q.val().columns;
            self.code.next.all = self.first.q.val().all ^ self.whole.q.val().all;
        }
        self.line_pairs.next = 0.into();
        for i in 0..8 {
            self.line_pairs.next = self
                .line_pairs
                .val()
                .replace_bit(2 * i, self.code.val().lines.get_bit(i) ^ self.code.val().all)
                .replace_bit(2 * i + 1, self.code.val().lines.get_bit(i));
        }
        // Lines 17:16. All of this reads inverted, and ECC2B2 has zeros in their place.
        self.column_pairs.next = 0.into();
        if self.at_second.val() {
            self.column_pairs.next = 0b11.into();
        } else if self.is_one_code.q.val() {
            self.column_pairs.next = bits_of::<8>(self.first.q.val().all)
                .replace_bit(1, self.first.q.val().all ^ self.whole.q.val().all);
        }
        for i in 0..3 {
            self.column_pairs.next = self
                .column_pairs
                .val()
                .replace_bit(2 * i + 2, self.code.val().columns.get_bit(i) ^ self.code.val().all)
                .replace_bit(2 * i + 3, self.code.val().columns.get_bit(i));
        }

        self.answer.next = 0.into();
        if (self.at_first.val()
            && self.has_first.val()
            && (self.has_second.val() || !self.is_one_code.q.val()))
            || (self.at_second.val() && self.has_second.val() && !self.is_one_code.q.val())
        {
            if self.bus.val().address.index() == reg::ECC1B0
                || self.bus.val().address.index() == reg::ECC2B0
            {
                self.answer.next = !self.line_pairs.val().get_bits::<8>(8);
            } else if self.bus.val().address.index() == reg::ECC1B1
                || self.bus.val().address.index() == reg::ECC2B1
            {
                self.answer.next = !self.line_pairs.val().get_bits::<8>(0);
            } else {
                self.answer.next = !self.column_pairs.val();
            }
        }
    }
}
