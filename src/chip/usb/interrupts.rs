//! The USB interrupt, INT2, and its 27 sources.

use crate::cells::kernel::*;
use crate::chip::registers::{RegisterBus, RequestRegister, SfrBus, reg, sfr};

/// What sets the request registers, each in the layout of its register.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct UsbRequests {
    pub usbirq: Bits<8>,
    pub epirq: Bits<8>,
    /// Without bit 0, which follows from `ibnirq`.
    pub nakirq: Bits<8>,
    pub usberrirq: Bits<8>,
    pub ibnirq: Bits<8>,
}

/// Merges the requests into one pulse for EXIF.4 and a vector (TRM 4.5).
///
/// The pulse comes when a pending bit rises, and when firmware clears a request while another is
/// pending. A level would not do: handlers clear EXIF.4 while their own request is still set.
#[derive(LogicBlock, Default)]
pub struct UsbInterrupts {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// Clears the enables, which the next firmware may never touch.
    pub cpu_reset: Signal<In, Bit>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// The addressed register if it is live and is one of these, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// The CPU's accesses to SFRs.
    pub sfr_bus: Signal<In, SfrBus>,
    /// One clock for each event.
    pub requests: Signal<In, UsbRequests>,
    /// The CPU is fetching the autovector.
    pub vector_fetched: Signal<In, Bit>,
    /// INT2IVEC.
    pub vector: Signal<Out, Bits<8>>,
    /// One clock, to set EXIF.4.
    pub interrupt: Signal<Out, Bit>,

    /// The most urgent source: its register in bits 4:3, and its bit in 2:0.
    source: DFF<Bits<5>>,
    /// The source that INT2CLR clears: the one delivered, so that a later arrival is not lost.
    served: DFF<Bits<5>>,
    delivered: DFF<Bit>,
    clearing: DFF<Bit>,
    pulse: DFF<Bit>,

    /// USBIRQ, EPIRQ, NAKIRQ and USBERRIRQ, in the order of the vectors.
    groups: [RequestRegister; 4],
    in_bulk_nak: RequestRegister,
    pending: Signal<Local, Bits<8>>,
    group: Signal<Local, Bits<2>>,
    position: Signal<Local, Bits<3>>,
    clear_mask: Signal<Local, Bits<8>>,
    raised: Signal<Local, Bit>,
    cleared: Signal<Local, Bit>,
}

impl UsbInterrupts {
    pub fn new() -> Self {
        Self {
            groups: [reg::USBIE, reg::EPIE, reg::NAKIE, reg::USBERRIE].map(RequestRegister::new),
            in_bulk_nak: RequestRegister::new(reg::IBNIE),
            ..Self::default()
        }
    }
}

impl Logic for UsbInterrupts {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, source, served, delivered, clearing, pulse);
        clock!(self, clock, in_bulk_nak);
        self.vector.next = bits_to_shift::<8>(self.source.q.val()) << 2;
        self.interrupt.next = self.pulse.q.val();

        self.in_bulk_nak.reset.next = self.reset.val();
        self.in_bulk_nak.disable_all.next = self.cpu_reset.val();
        self.in_bulk_nak.bus.next = self.bus.val();
        self.in_bulk_nak.set.next = self.requests.val().ibnirq;
        self.in_bulk_nak.clear.next = 0.into();
        self.groups[0].set.next = self.requests.val().usbirq;
        self.groups[1].set.next = self.requests.val().epirq;
        self.groups[2].set.next = self.requests.val().nakirq.replace_bit(
            reg::NAKIRQ::IBN,
            (self.requests.val().ibnirq & self.in_bulk_nak.enabled.val()).any(),
        );
        self.groups[3].set.next = self.requests.val().usberrirq;

        self.clear_mask.next = 0.into();
        if self.clearing.q.val() {
            self.clear_mask.next = bits::<8>(1) << bits_of::<3>(self.served.q.val());
        }
        self.answer.next = self.in_bulk_nak.answer.val();
        if self.bus.val().address.index() == reg::INT2IVEC {
            self.answer.next = self.vector.val();
        }
        self.pending.next = 0.into();
        self.group.next = 0.into();
        self.raised.next = false;
        self.cleared.next = false;
        for i in 0..4 {
            self.groups[i].clock.next = self.clock.val();
            self.groups[i].reset.next = self.reset.val();
            self.groups[i].disable_all.next = self.cpu_reset.val();
            self.groups[i].bus.next = self.bus.val();
            self.groups[i].clear.next = 0.into();
            if self.served.q.val().get_bits::<2>(3).index() == i {
                self.groups[i].clear.next = self.clear_mask.val();
            }
            self.answer.next = self.answer.val() | self.groups[i].answer.val();
            self.raised.next = self.raised.val() || self.groups[i].raised.val();
            self.cleared.next = self.cleared.val() || self.groups[i].cleared.val();
            if self.groups[3 - i].pending.val().any() {
                self.pending.next = self.groups[3 - i].pending.val();
                self.group.next = (3 - i).to_bits();
            }
        }
        self.position.next = 0.into();
        for i in 0..8 {
            if self.pending.val().get_bit(7 - i) {
                self.position.next = (7 - i).to_bits();
            }
        }
        self.source.d.next =
            (bits_to_shift::<5>(self.group.val()) << 3) | bits_of::<5>(self.position.val());
        self.pulse.d.next = self.raised.val() || (self.cleared.val() && self.pending.val().any());

        self.clearing.d.next =
            self.sfr_bus.val().write && self.sfr_bus.val().address.index() == sfr::INT2CLR;
        if self.vector_fetched.val() || !self.delivered.q.val() {
            self.served.d.next = self.source.q.val();
        }
        if self.vector_fetched.val() {
            self.delivered.d.next = true;
        }
        if self.clearing.q.val() || self.cpu_reset.val() {
            self.delivered.d.next = false;
        }
    }
}
