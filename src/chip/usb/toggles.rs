//! The data toggle and the STALL bit of every endpoint but EP0.

use super::bus_state::BusStatus;
use super::endpoint::{EndpointSelect, member};
use super::requests::EndpointOrders;
use crate::cells::kernel::*;
use crate::chip::options::{ChipOptions, OptionalPart};
use crate::chip::registers::{RegisterBus, reg};

/// Holds the toggles and stalls, which the host, the default device and firmware all change (TRM
/// 15.10.4; USB 2.0, 8.6).
#[derive(LogicBlock, Default)]
pub struct Toggles {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The state of the bus.
    pub status: Signal<In, BusStatus>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// TOGCTL, and bit 0 of each EPxCS.
    pub answer: Signal<Out, Bits<8>>,
    /// The endpoints that have delivered a packet with a toggle.
    pub flip: Signal<In, Bits<6>>,
    /// From the default device.
    pub orders: Signal<In, EndpointOrders>,
    /// The endpoints at which DATA1 is due.
    pub toggles: Signal<Out, Bits<6>>,
    /// Those that are stalled.
    pub stalls: Signal<Out, Bits<6>>,

    /// The endpoints that this chip has.
    present: Parameter<Bits<6>>,
    data1: DFF<Bits<6>>,
    stalled: DFF<Bits<6>>,
    togctl: DFF<Bits<5>>,
    /// TOGCTL's S and R, which act a clock after the write, on the selection that it made.
    set: DFF<Bit>,
    clear: DFF<Bit>,

    chosen: EndpointSelect,
    /// The endpoint whose EPxCS is addressed.
    addressed: Signal<Local, Bits<6>>,
    flipped: Signal<Local, Bits<6>>,
    ordered: Signal<Local, Bits<6>>,
}

impl Toggles {
    pub fn new(options: &ChipOptions) -> Self {
        let has_all = options.has(OptionalPart::Ep4Ep8);
        let present =
            Bits::mask().replace_bit(member::EP4, has_all).replace_bit(member::EP8, has_all);
        Self { present: Parameter::new(present), ..Self::default() }
    }
}

impl Logic for Toggles {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, data1, stalled, togctl, set, clear);
        self.toggles.next = self.data1.q.val() & self.present.val();
        self.stalls.next = self.stalled.q.val() & self.present.val();
        self.chosen.number.next = self.togctl.q.val().get_bits::<4>(reg::TOGCTL::EP);
        self.chosen.is_in.next = self.togctl.q.val().get_bit(reg::TOGCTL::IO);
        self.addressed.next = bits::<6>(0)
            .replace_bit(member::EP1IN, self.bus.val().address.index() == reg::EP1INCS)
            .replace_bit(member::EP1OUT, self.bus.val().address.index() == reg::EP1OUTCS)
            .replace_bit(member::EP2, self.bus.val().address.index() == reg::EP2CS)
            .replace_bit(member::EP4, self.bus.val().address.index() == reg::EP4CS)
            .replace_bit(member::EP6, self.bus.val().address.index() == reg::EP6CS)
            .replace_bit(member::EP8, self.bus.val().address.index() == reg::EP8CS);

        self.set.d.next = false;
        self.clear.d.next = false;
        if self.bus.val().address.index() == reg::TOGCTL {
            self.answer.next = bits_of::<8>(self.togctl.q.val()).replace_bit(
                reg::TOGCTL::Q,
                (self.toggles.val() & self.chosen.selected.val()).any(),
            );
            if self.bus.val().write {
                self.togctl.d.next = bits_of::<5>(self.bus.val().data);
                self.set.d.next = self.bus.val().data.get_bit(reg::TOGCTL::S);
                self.clear.d.next = self.bus.val().data.get_bit(reg::TOGCTL::R);
            }
        } else {
            self.answer.next = bits_of::<8>((self.stalls.val() & self.addressed.val()).any());
        }

        self.flipped.next =
            (self.data1.q.val() ^ self.flip.val()) & !self.orders.val().clear_toggle;
        self.data1.d.next = self.flipped.val();
        if self.clear.q.val() {
            self.data1.d.next = self.flipped.val() & !self.chosen.selected.val();
        } else if self.set.q.val() {
            self.data1.d.next = self.flipped.val() | self.chosen.selected.val();
        }

        self.ordered.next =
            (self.stalled.q.val() | self.orders.val().stall) & !self.orders.val().unstall;
        self.stalled.d.next = self.ordered.val();
        if self.bus.val().write && self.bus.val().data.get_bit(reg::EP2CS::STALL) {
            self.stalled.d.next = self.ordered.val() | self.addressed.val();
        } else if self.bus.val().write {
            self.stalled.d.next = self.ordered.val() & !self.addressed.val();
        }

        if self.status.val().reset || self.status.val().disconnect {
            self.data1.d.next = 0.into();
        }
        // A bus reset keeps the stalls, which are firmware's to clear.
        if self.status.val().disconnect {
            self.stalled.d.next = 0.into();
        }
        if self.reset.val() {
            self.togctl.d.next = 0.into();
        }
    }
}
