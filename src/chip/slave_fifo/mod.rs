//! The slave FIFO interface: the pins by which an external master reaches the endpoints.

mod flag_pin;
mod strobes;

use flag_pin::{FlagPin, flag_kind};
use strobes::{AsynchronousStrobes, SlaveControls};

use super::bus_master::{BusInput, BusOutput};
use super::endpoints::{FifoAnswer, FifoFlags};
use super::registers::{RegisterBus, reg};
use crate::cells::kernel::*;

constants! {
    /// The slave FIFO's pins on port A.
    pub mod slave_pin {
        SLOE = 2,
        FIFOADR = 4,
        PKTEND = 6,
        SLCS = 7,
    }
}

/// The constants that this part's kernels name.
pub const CONSTANTS: &[&[NamedConstant]] = &[flag_kind::ALL, slave_pin::ALL];

/// Holds PINFLAGSAB, PINFLAGSCD, FIFOPINPOLAR and PORTACFG's choice for PA7 (TRM 9.2).
///
/// In synchronous mode no register stands between the pins and the FIFOs, as on the silicon.
#[derive(LogicBlock, Default)]
pub struct SlaveFifo {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// IFCONFIG selects the slave FIFO.
    pub enabled: Signal<In, Bit>,
    /// IFCONFIG.ASYNC.
    pub asynchronous: Signal<In, Bit>,
    /// The pins of port A that it needs.
    pub takes_a: Signal<Out, Bits<8>>,
    /// PA7 is FLAGD, and not SLCS#.
    pub drives_flagd: Signal<Out, Bit>,

    /// The pins of port A, unsynchronised.
    pub port_a: Signal<In, Bits<8>>,
    /// The pin, at its own polarity.
    pub slrd: Signal<In, Bit>,
    /// Likewise.
    pub slwr: Signal<In, Bit>,
    /// FD15:0.
    pub data_in: Signal<In, Bits<16>>,
    /// FLAGA to FLAGD.
    pub flag_levels: Signal<Out, Bits<4>>,

    /// IFCLK. The ports from here on are in its domain.
    pub interface_clock: Signal<In, Clock>,
    /// What the master does to the FIFOs at the coming edge.
    pub to_fifos: Signal<Out, BusInput>,
    /// What it finds there.
    pub fifo: Signal<In, FifoAnswer>,
    /// The FIFOs' flags.
    pub flags: Signal<In, FifoFlags>,
    /// What is wanted on FD.
    pub to_fd: Signal<Out, BusOutput>,

    pinflagsab: DFF<Bits<8>>,
    pinflagscd: DFF<Bits<8>>,
    polarity: DFF<Bits<6>>,
    has_flagd: DFF<Bit>,
    has_slcs: DFF<Bit>,

    strobes: AsynchronousStrobes,
    pins: [FlagPin; 4],
    is_selected: Signal<Local, Bit>,
    controls: Signal<Local, SlaveControls>,
}

impl SlaveFifo {
    pub fn new() -> Self {
        let kinds = [flag_kind::PF, flag_kind::FF, flag_kind::EF, flag_kind::PF];
        Self { pins: kinds.map(FlagPin::new), ..Self::default() }
    }
}

impl Logic for SlaveFifo {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pinflagsab, pinflagscd, polarity, has_flagd, has_slcs);
        if self.bus.val().write {
            match self.bus.val().address.index() {
                reg::PINFLAGSAB => self.pinflagsab.d.next = self.bus.val().data,
                reg::PINFLAGSCD => self.pinflagscd.d.next = self.bus.val().data,
                reg::FIFOPINPOLAR => self.polarity.d.next = bits_of::<6>(self.bus.val().data),
                reg::PORTACFG => {
                    self.has_flagd.d.next = self.bus.val().data.get_bit(reg::PORTACFG::FLAGD);
                    self.has_slcs.d.next = self.bus.val().data.get_bit(reg::PORTACFG::SLCS)
                        && !self.bus.val().data.get_bit(reg::PORTACFG::FLAGD);
                }
                _ => {}
            }
        }
        if self.reset.val() {
            self.pinflagsab.d.next = 0.into();
            self.pinflagscd.d.next = 0.into();
            self.polarity.d.next = 0.into();
            self.has_flagd.d.next = false;
            self.has_slcs.d.next = false;
        }
        self.drives_flagd.next = self.has_flagd.q.val();
        self.takes_a.next = 0.into();
        if self.enabled.val() {
            self.takes_a.next = bits::<8>(0x74)
                .replace_bit(slave_pin::SLCS, self.has_flagd.q.val() || self.has_slcs.q.val());
        }

        self.is_selected.next = self.enabled.val()
            && !(self.has_slcs.q.val() && self.port_a.val().get_bit(slave_pin::SLCS));
        self.controls.next.read = self.is_selected.val()
            && self.slrd.val() == self.polarity.q.val().get_bit(reg::FIFOPINPOLAR::SLRD);
        self.controls.next.write = self.is_selected.val()
            && self.slwr.val() == self.polarity.q.val().get_bit(reg::FIFOPINPOLAR::SLWR);
        self.controls.next.packet_end = self.is_selected.val()
            && self.port_a.val().get_bit(slave_pin::PKTEND)
                == self.polarity.q.val().get_bit(reg::FIFOPINPOLAR::PKTEND);
        self.controls.next.address = self.port_a.val().get_bits::<2>(slave_pin::FIFOADR);
        self.to_fd.next.drives = self.is_selected.val()
            && self.port_a.val().get_bit(slave_pin::SLOE)
                == self.polarity.q.val().get_bit(reg::FIFOPINPOLAR::SLOE);

        self.pins[0].code.next = self.pinflagsab.q.val().get_bits::<4>(reg::PINFLAGSAB::FLAGA);
        self.pins[1].code.next = self.pinflagsab.q.val().get_bits::<4>(reg::PINFLAGSAB::FLAGB);
        self.pins[2].code.next = self.pinflagscd.q.val().get_bits::<4>(reg::PINFLAGSCD::FLAGC);
        self.pins[3].code.next = self.pinflagscd.q.val().get_bits::<4>(reg::PINFLAGSCD::FLAGD);
        self.flag_levels.next = 0.into();
        for i in 0..4 {
            self.pins[i].index.next = self.controls.val().address;
            self.pins[i].flags.next = self.flags.val();
            self.pins[i].empty_is_high.next = self.polarity.q.val().get_bit(reg::FIFOPINPOLAR::EF);
            self.pins[i].full_is_high.next = self.polarity.q.val().get_bit(reg::FIFOPINPOLAR::FF);
            self.flag_levels.next = self.flag_levels.val().replace_bit(i, self.pins[i].level.val());
        }
        // FLAGD does not follow FIFOADR.
        self.pins[3].index.next = 0.into();

        clock!(self, interface_clock, strobes);
        self.strobes.controls.next = self.controls.val();
        self.strobes.data_in.next = self.data_in.val();
        self.strobes.fifo.next = self.fifo.val();
        self.to_fd.next.shows_fifo = !self.asynchronous.val();
        self.to_fd.next.other = self.strobes.data_out.val();
        self.to_fifos.next = self.strobes.to_fifos.val();
        if !self.asynchronous.val() {
            self.to_fifos.next.endpoint = self.controls.val().address;
            self.to_fifos.next.read = self.controls.val().read;
            self.to_fifos.next.write = false;
            if self.is_selected.val() {
                self.to_fifos.next.write_at_level = bits::<2>(1)
                    << bits_of::<1>(self.polarity.q.val().get_bit(reg::FIFOPINPOLAR::SLWR));
            }
            self.to_fifos.next.packet_end = self.controls.val().packet_end;
            self.to_fifos.next.freezes_flags = false;
            self.to_fifos.next.uses_earlier = false;
        }
    }
}
