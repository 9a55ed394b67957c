//! The FIFO and GPIF interrupt, INT4, and its 14 sources.

use super::flags::FifoFlags;
use crate::cells::kernel::*;
use crate::chip::options::{ChipOptions, OptionalPart};
use crate::chip::registers::{RegisterBus, SfrBus, reg, sfr};

constants! {
    /// Bits of a set of sources, in the order of their vectors. Each flag has one for each endpoint.
    pub mod int4_source {
        PF = 0,
        EF = 4,
        FF = 8,
        GPIFDONE = 12,
        GPIFWF = 13,
    }
}

/// Holds EPxFIFOIE, EPxFIFOIRQ, GPIFIE and GPIFIRQ (TRM 4.7, 4.8).
///
/// EXIF is pulsed by the same rules as for INT2.
#[derive(LogicBlock, Default)]
pub struct FifoInterrupts {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// The addressed register if it is a request or INT4IVEC, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// For INT4CLR.
    pub sfr_bus: Signal<In, SfrBus>,
    /// A request latches on a flag's edge, never on its level.
    pub flags: Signal<In, FifoFlags>,
    /// The GPIF's DONE bit.
    pub gpif_done: Signal<In, Bit>,
    /// One clock for each GINT.
    pub gpif_waveform: Signal<In, Bit>,
    /// INT4IVEC.
    pub vector: Signal<Out, Bits<8>>,
    /// One clock, to set EXIF.6.
    pub interrupt: Signal<Out, Bit>,

    /// The sources that this chip has.
    present: Parameter<Bits<14>>,
    enables: DFF<Bits<14>>,
    /// EDGEPF.
    falling: DFF<Bits<4>>,
    requests: DFF<Bits<14>>,
    levels_before: DFF<Bits<14>>,
    was_pending: DFF<Bits<14>>,
    was_cleared: DFF<Bit>,
    clears_source: DFF<Bit>,
    source: DFF<Bits<4>>,
    pulse: DFF<Bit>,

    levels: Signal<Local, Bits<14>>,
    /// The sources of the addressed pair of registers, and what the bus's data gives each.
    addressed: Signal<Local, Bits<14>>,
    written: Signal<Local, Bits<14>>,
    /// Of that pair, the request register is addressed.
    at_requests: Signal<Local, Bit>,
    shown: Signal<Local, Bits<14>>,
    clearing: Signal<Local, Bits<14>>,
    pending: Signal<Local, Bits<14>>,
    most_urgent: Signal<Local, Bits<4>>,
}

impl FifoInterrupts {
    pub fn new(options: &ChipOptions) -> Self {
        let all_if = |part, sources| if options.has(part) { sources } else { 0 };
        let endpoints: usize = 0b0101 | all_if(OptionalPart::Ep4Ep8, 0b1010);
        let present = all_if(OptionalPart::ProgrammableFlags, endpoints << int4_source::PF)
            | endpoints << int4_source::EF
            | endpoints << int4_source::FF
            | all_if(OptionalPart::Gpif, 0b11 << int4_source::GPIFDONE);
        Self { present: Parameter::new(present.to_bits()), ..Self::default() }
    }
}

impl Logic for FifoInterrupts {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, enables, falling, requests, levels_before, was_pending);
        dff_setup!(self, clock, was_cleared, clears_source, source, pulse);
        self.vector.next =
            reg::INT4IVEC::RESET.to_bits::<8>() | (bits_to_shift::<8>(self.source.q.val()) << 2);
        self.interrupt.next = self.pulse.q.val();
        self.levels.next = (bits_of::<14>(self.flags.val().programmable)
            | (bits_to_shift::<14>(self.flags.val().empty) << 4)
            | (bits_to_shift::<14>(self.flags.val().full) << 8))
            .replace_bit(int4_source::GPIFDONE, self.gpif_done.val())
            .replace_bit(int4_source::GPIFWF, self.gpif_waveform.val());

        self.at_requests.next = self.bus.val().address.get_bit(0);
        self.written.next = bits_to_shift::<14>(self.bus.val().data) << 12;
        self.addressed.next = 0.into();
        if (self.bus.val().address & 0xFFFE).index() == reg::GPIFIE {
            self.addressed.next = 0x3000.into();
        }
        for i in 0..4 {
            self.written.next = self
                .written
                .val()
                .replace_bit(int4_source::PF + i, self.bus.val().data.get_bit(reg::EP2FIFOIRQ::PF))
                .replace_bit(int4_source::EF + i, self.bus.val().data.get_bit(reg::EP2FIFOIRQ::EF))
                .replace_bit(int4_source::FF + i, self.bus.val().data.get_bit(reg::EP2FIFOIRQ::FF));
            if (self.bus.val().address & 0xFFFE).index() == reg::EP2FIFOIE + 2 * i {
                self.addressed.next = self
                    .addressed
                    .val()
                    .replace_bit(int4_source::PF + i, true)
                    .replace_bit(int4_source::EF + i, true)
                    .replace_bit(int4_source::FF + i, true);
            }
        }

        self.shown.next = self.requests.q.val() & self.addressed.val();
        self.answer.next = 0.into();
        if self.bus.val().address.index() == reg::INT4IVEC {
            self.answer.next = self.vector.val();
        } else if self.at_requests.val() {
            self.answer.next = bits::<8>(0)
                .replace_bit(
                    reg::EP2FIFOIRQ::PF,
                    self.shown.val().get_bits::<4>(int4_source::PF).any(),
                )
                .replace_bit(
                    reg::EP2FIFOIRQ::EF,
                    self.shown.val().get_bits::<4>(int4_source::EF).any(),
                )
                .replace_bit(
                    reg::EP2FIFOIRQ::FF,
                    self.shown.val().get_bits::<4>(int4_source::FF).any(),
                )
                | bits_of::<8>(self.shown.val().get_bits::<2>(int4_source::GPIFDONE));
        }

        if self.bus.val().write && !self.at_requests.val() {
            for i in 0..4 {
                if self.addressed.val().get_bit(int4_source::EF + i) {
                    self.enables.d.next = self
                        .enables
                        .q
                        .val()
                        .replace_bit(
                            int4_source::PF + i,
                            self.written.val().get_bit(int4_source::PF),
                        )
                        .replace_bit(
                            int4_source::EF + i,
                            self.written.val().get_bit(int4_source::EF),
                        )
                        .replace_bit(
                            int4_source::FF + i,
                            self.written.val().get_bit(int4_source::FF),
                        );
                    self.falling.d.next = self
                        .falling
                        .q
                        .val()
                        .replace_bit(i, self.bus.val().data.get_bit(reg::EP2FIFOIE::EDGEPF));
                }
            }
            if self.addressed.val().get_bit(int4_source::GPIFDONE) {
                self.enables.d.next = bits_of::<14>(self.enables.q.val().get_bits::<12>(0))
                    | (bits_to_shift::<14>(self.bus.val().data) << 12);
            }
        }

        self.clears_source.d.next =
            self.sfr_bus.val().write && self.sfr_bus.val().address.index() == sfr::INT4CLR;
        self.clearing.next = 0.into();
        if self.bus.val().write && self.at_requests.val() {
            self.clearing.next = self.written.val() & self.addressed.val();
        }
        if self.clears_source.q.val() {
            // With nothing pending the vector names source 0, which may be latched but disabled.
            self.clearing.next = self.clearing.val()
                | ((bits::<14>(1) << self.source.q.val()) & (self.enables.q.val() | 0x3FFE));
        }
        self.levels_before.d.next = self.levels.val();
        self.requests.d.next = ((self.requests.q.val() & !self.clearing.val())
            | ((self.levels.val() ^ self.levels_before.q.val())
                & (self.levels.val() ^ bits_of::<14>(self.falling.q.val()))))
            & self.present.val();

        self.pending.next = self.requests.q.val() & self.enables.q.val();
        self.was_pending.d.next = self.pending.val();
        self.was_cleared.d.next = (self.requests.q.val() & self.clearing.val()).any();
        self.pulse.d.next = (self.pending.val() & !self.was_pending.q.val()).any()
            || (self.was_cleared.q.val() && self.pending.val().any());
        self.most_urgent.next = 0.into();
        for i in 0..14 {
            if self.pending.val().get_bit(13 - i) {
                self.most_urgent.next = (13 - i).to_bits();
            }
        }
        self.source.d.next = self.most_urgent.val();

        if self.reset.val() {
            self.enables.d.next = 0.into();
            self.falling.d.next = 0.into();
            self.requests.d.next = 0.into();
        }
    }
}
