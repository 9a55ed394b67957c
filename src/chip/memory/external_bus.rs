//! The address and data buses of the 128-pin package.

use super::data_bus::DataAccess;
use crate::cells::kernel::*;
use crate::chip::cpu::DataCycle;
use crate::chip::tick::Tick;

/// The strobes of the external bus, active high.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Strobes {
    pub psen: Bit,
    pub rd: Bit,
    pub wr: Bit,
    pub oe: Bit,
    pub cs: Bit,
    /// Drive D7:0.
    pub drive: Bit,
}

/// Times the strobes of external fetches and MOVX accesses (TRM 5.3.2).
///
/// The silicon counts four CLKOUT edges to a cycle, and we have five steps. Strobes fall after
/// step 0 and rise after step 3, or after step 0 of a stretched access's last cycle. Data is taken
/// as they rise.
#[derive(LogicBlock, Default)]
pub struct ExternalBus {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The CPU's reset.
    pub reset: Signal<In, Bit>,
    /// The steps of the instruction cycle.
    pub tick: Signal<In, Tick>,
    /// PC is outside main RAM, or EA is high.
    pub code_is_external: Signal<In, Bit>,
    /// The MOVX's address is off the chip.
    pub data_is_external: Signal<In, Bit>,
    /// The part that this cycle plays in a MOVX.
    pub data_cycle: Signal<In, DataCycle>,
    /// The MOVX in progress.
    pub access: Signal<In, DataAccess>,
    /// D7:0.
    pub data_in: Signal<In, Bits<8>>,
    /// Straight from flip-flops.
    pub strobes: Signal<Out, Strobes>,
    /// What the latest external MOVX read.
    pub read_data: Signal<Out, Bits<8>>,

    pins: DFF<Strobes>,
    sample: DFF<Bits<8>>,

    fetches: Signal<Local, Bit>,
    transfers: Signal<Local, Bit>,
    /// The access goes on into the next cycle.
    stretched: Signal<Local, Bit>,
}

impl Logic for ExternalBus {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pins, sample);
        self.strobes.next = self.pins.q.val();
        self.read_data.next = self.sample.q.val();
        self.fetches.next = self.code_is_external.val() && !self.data_cycle.val().active;
        self.stretched.next = self.data_cycle.val().active && !self.data_cycle.val().last;
        self.transfers.next = self.data_is_external.val()
            && self.data_cycle.val().active
            && (self.data_cycle.val().first || !self.data_cycle.val().last);

        if self.pins.q.val().rd {
            self.sample.d.next = self.data_in.val();
        }
        if self.tick.val().step0 {
            self.pins.d.next.psen = self.fetches.val();
            self.pins.d.next.rd = self.transfers.val() && !self.access.val().write;
            self.pins.d.next.wr = self.transfers.val() && self.access.val().write;
            self.pins.d.next.oe =
                self.fetches.val() || (self.transfers.val() && !self.access.val().write);
            self.pins.d.next.cs = self.fetches.val() || self.transfers.val();
            if self.transfers.val() && self.access.val().write {
                self.pins.d.next.drive = true;
            }
        }
        if (self.tick.val().step3 && !self.stretched.val()) || self.reset.val() {
            self.pins.d.next.psen = false;
            self.pins.d.next.rd = false;
            self.pins.d.next.wr = false;
            self.pins.d.next.oe = false;
            self.pins.d.next.cs = false;
        }
        if (self.tick.val().step1 || self.tick.val().cycle) && !self.pins.q.val().wr {
            self.pins.d.next.drive = false;
        }
    }
}
