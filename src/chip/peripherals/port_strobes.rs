//! RD# and WR# as strobes for port C.

use crate::cells::kernel::*;
use crate::chip::registers::{SfrBus, sfr};
use crate::chip::tick::Tick;

/// Pulses WR# after a write to IOC, and RD# after a read, to ask for the next byte (TRM 15.5.1).
///
/// The silicon waits 2 and 3 CLKOUT periods and pulses for 2. Here that is 3, 4 and 3 steps.
#[derive(LogicBlock, Default)]
pub struct PortStrobes {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The steps of the instruction cycle.
    pub tick: Signal<In, Tick>,
    /// The CPU's accesses to SFRs.
    pub bus: Signal<In, SfrBus>,
    /// CPUCS.PORTCSTB.
    pub enable: Signal<In, Bit>,
    /// Active high.
    pub rd: Signal<Out, Bit>,
    /// Active high.
    pub wr: Signal<Out, Bit>,

    was_read: DFF<Bit>,
    was_written: DFF<Bit>,
    read_strobe: DFF<Bit>,
    write_strobe: DFF<Bit>,
}

impl Logic for PortStrobes {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, was_read, was_written, read_strobe, write_strobe);
        self.rd.next = self.read_strobe.q.val();
        self.wr.next = self.write_strobe.q.val();
        if self.tick.val().step0 {
            self.read_strobe.d.next = self.was_read.q.val();
            self.was_read.d.next = false;
            self.write_strobe.d.next = false;
        }
        if self.tick.val().step2 {
            self.write_strobe.d.next = self.was_written.q.val();
            self.was_written.d.next = false;
        }
        if self.tick.val().step3 {
            self.read_strobe.d.next = false;
        }
        if self.enable.val() && self.bus.val().address.index() == sfr::IOC {
            if self.bus.val().read && !self.bus.val().modify {
                self.was_read.d.next = true;
            }
            if self.bus.val().write {
                self.was_written.d.next = true;
            }
        }
    }
}
