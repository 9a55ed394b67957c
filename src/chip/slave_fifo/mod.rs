//! The slave FIFO interface: the pins by which an external master reaches the endpoints.

mod flag_pin;
mod strobes;

use flag_pin::{FlagPin, flag_kind};
use strobes::{AsynchronousStrobes, SlaveControls};

use super::endpoints::{FifoAccess, FifoFlags};
use super::registers::{RegisterBus, reg};
use crate::cells::kernel::*;
use crate::chip::endpoints::PerEndpoint;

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

/// Holds PINFLAGSAB, PINFLAGSCD, FIFOPINPOLAR and PORTACFG's choice for PA7.
///
/// In synchronous mode no register stands between the pins and the FIFOs, as on the silicon.
#[derive(LogicBlock, Default)]
pub struct SlaveFifo {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, RegisterBus>,
    pub enabled: Signal<In, Bit>,
    /// IFCONFIG.ASYNC.
    pub asynchronous: Signal<In, Bit>,
    /// The pins of port A that it needs.
    pub takes_a: Signal<Out, Bits<8>>,
    pub drives_flagd: Signal<Out, Bit>,

    pub port_a: Signal<In, Bits<8>>,
    pub slrd: Signal<In, Bit>,
    pub slwr: Signal<In, Bit>,
    pub data_in: Signal<In, Bits<16>>,
    pub data_out: Signal<Out, Bits<16>>,
    pub drives_data: Signal<Out, Bit>,
    /// FLAGA to FLAGD.
    pub flag_levels: Signal<Out, Bits<4>>,

    pub interface_clock: Signal<In, Clock>,
    pub access: Signal<Out, FifoAccess>,
    pub next_word: Signal<In, Bits<16>>,
    pub ready: Signal<In, Bits<4>>,
    pub flags: PerEndpoint<Signal<In, FifoFlags>>,

    pinflagsab: DFF<Bits<8>>,
    pinflagscd: DFF<Bits<8>>,
    polarity: DFF<Bits<6>>,
    has_flagd: DFF<Bit>,
    has_slcs: DFF<Bit>,
    /// The flags from before an asynchronous read.
    frozen: DFF<Bits<4>>,

    strobes: AsynchronousStrobes,
    pins: [FlagPin; 4],
    is_selected: Signal<Local, Bit>,
    controls: Signal<Local, SlaveControls>,
    live: Signal<Local, Bits<4>>,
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
        self.drives_data.next = self.is_selected.val()
            && self.port_a.val().get_bit(slave_pin::SLOE)
                == self.polarity.q.val().get_bit(reg::FIFOPINPOLAR::SLOE);

        self.pins[0].code.next = self.pinflagsab.q.val().get_bits::<4>(reg::PINFLAGSAB::FLAGA);
        self.pins[1].code.next = self.pinflagsab.q.val().get_bits::<4>(reg::PINFLAGSAB::FLAGB);
        self.pins[2].code.next = self.pinflagscd.q.val().get_bits::<4>(reg::PINFLAGSCD::FLAGC);
        self.pins[3].code.next = self.pinflagscd.q.val().get_bits::<4>(reg::PINFLAGSCD::FLAGD);
        self.pins[0].indexed.next =
            (flag_kind::PF << 2).to_bits::<4>() | bits_of::<4>(self.controls.val().address);
        self.pins[1].indexed.next =
            (flag_kind::FF << 2).to_bits::<4>() | bits_of::<4>(self.controls.val().address);
        self.pins[2].indexed.next =
            (flag_kind::EF << 2).to_bits::<4>() | bits_of::<4>(self.controls.val().address);
        self.pins[3].indexed.next = (flag_kind::PF << 2).to_bits();
        self.live.next = 0.into();
        for i in 0..4 {
            for j in 0..4 {
                self.pins[i].flags[j].next = self.flags[j].val();
            }
            self.pins[i].empty_is_high.next = self.polarity.q.val().get_bit(reg::FIFOPINPOLAR::EF);
            self.pins[i].full_is_high.next = self.polarity.q.val().get_bit(reg::FIFOPINPOLAR::FF);
            self.live.next = self.live.val().replace_bit(i, self.pins[i].level.val());
        }

        dff_setup!(self, interface_clock, frozen);
        clock!(self, interface_clock, strobes);
        self.strobes.controls.next = self.controls.val();
        self.strobes.data_in.next = self.data_in.val();
        self.strobes.next_word.next = self.next_word.val();
        self.strobes.has_word.next = self.ready.val().get_bit(self.controls.val().address.index());
        self.flag_levels.next = self.live.val();
        if self.asynchronous.val() && self.strobes.is_reading.val() {
            self.flag_levels.next = self.frozen.q.val();
        }
        self.frozen.d.next = self.flag_levels.val();

        if self.asynchronous.val() {
            self.access.next = self.strobes.access.val();
            self.data_out.next = self.strobes.data_out.val();
        } else {
            self.access.next.shown = self.controls.val().address;
            self.access.next.endpoint = self.controls.val().address;
            self.access.next.read = self.controls.val().read;
            self.access.next.write = self.controls.val().write;
            self.access.next.packet_end = self.controls.val().packet_end;
            self.access.next.data = self.data_in.val();
            self.data_out.next = self.next_word.val();
        }
    }
}
