//! The parallel interface: its clock, and which master has its pins.

mod clock_select;

use clock_select::ClockSelect;

use super::bus_master::{BusInput, BusOutput};
use super::endpoints::{
    EngineOrders, FifoAccess, FifoAnswer, FifoFlags, GpifEvents, GpifProgress, GpifRequests,
};
use super::gpif::Gpif;
use super::options::{ChipOptions, OptionalPart};
use super::registers::{RegisterBus, SfrBus, reg, sfr};
use super::slave_fifo::SlaveFifo;
use crate::cells::PinLag;
use crate::cells::kernel::*;

constants! {
    /// IFCONFIG.IFCFG. The other two values leave the pins to the ports.
    pub mod mode {
        GPIF = 2,
        SLAVE_FIFO = 3,
    }
}

/// The constants that this part's kernels name.
pub const CONSTANTS: &[&[NamedConstant]] = &[clock_select::ifclk::ALL, mode::ALL];

/// What the interface wants of the port pins.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct InterfacePins {
    pub takes_a: Bits<8>,
    pub flagd: Bit,
    pub drives_flagd: Bit,
    pub takes_b: Bit,
    pub takes_d: Bit,
    /// FD15:0.
    pub data: Bits<16>,
    pub drives_data: Bit,
    /// GPIFADR8:0.
    pub address: Bits<9>,
    /// GSTATE.
    pub state: Bits<3>,
    pub shows_state: Bit,
}

/// Holds IFCONFIG, and joins the slave FIFO logic or the GPIF to the endpoints (TRM 15.5.2).
#[derive(LogicBlock, Default)]
pub struct ParallelInterface {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// 48 MHz at any phase.
    pub clk48: Signal<In, Clock>,
    /// IFCLK is made from that.
    pub needs_clk48: Signal<Out, Bit>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU's MOVX accesses to registers and waveforms.
    pub bus: Signal<In, RegisterBus>,
    /// The addressed register if it is live and is the GPIF's, or else zero.
    pub answer: Signal<Out, Bits<8>>,
    /// The CPU's accesses to SFRs.
    pub sfr_bus: Signal<In, SfrBus>,
    /// The addressed SFR if it is the GPIF's, or else zero.
    pub sfr_answer: Signal<Out, Bits<8>>,
    /// Some endpoint has WORDWIDE set, so port D is FD15:8.
    pub any_wide: Signal<In, Bit>,
    /// From the GPIF's registers to the crossing.
    pub gpif_requests: Signal<Out, GpifRequests>,
    /// From the crossing to them.
    pub gpif_progress: Signal<In, GpifProgress>,
    /// `engine_events`, once they have crossed.
    pub gpif_events: Signal<In, GpifEvents>,

    /// The IFCLK pin.
    pub ifclk_in: Signal<In, Bit>,
    /// The internal IFCLK, for that pin.
    pub ifclk_out: Signal<Out, Bit>,
    /// The pin is driven.
    pub ifclk_oe: Signal<Out, Bit>,
    /// The pins of port A, unsynchronised.
    pub port_a: Signal<In, Bits<8>>,
    /// FD15:0.
    pub data_in: Signal<In, Bits<16>>,
    /// RDY5:0, of which two are also SLRD and SLWR.
    pub rdy: Signal<In, Bits<6>>,
    /// CTL5:0, of which three are also FLAGA to FLAGC.
    pub ctl_out: Signal<Out, Bits<6>>,
    /// Which of them are driven.
    pub ctl_oe: Signal<Out, Bits<6>>,
    /// For the ports.
    pub pins: Signal<Out, InterfacePins>,

    /// IFCLK. The ports from here on are in its domain.
    pub interface_clock: Signal<Out, Clock>,
    /// What the master does at the coming edge.
    pub access: Signal<Out, FifoAccess>,
    /// What it finds.
    pub fifo: Signal<In, FifoAnswer>,
    /// The FIFOs' flags.
    pub flags: Signal<In, FifoFlags>,
    /// From the crossing to the GPIF's engine.
    pub engine_orders: Signal<In, EngineOrders>,
    /// What that does at the coming edge.
    pub engine_events: Signal<Out, GpifEvents>,

    has_slave: Parameter<Bit>,
    has_gpif: Parameter<Bit>,
    ifconfig: DFF<Bits<8>>,
    clock_select: Part<ClockSelect>,
    slave: Part<SlaveFifo>,
    gpif: Part<Gpif>,
    data_lag: PinLag<Bits<16>>,
    enable_lag: PinLag<Bit>,
    is_slave: Signal<Local, Bit>,
    is_gpif: Signal<Local, Bit>,
    /// The levels of CTL5:0, and their enables above.
    ctl: Signal<Local, Bits<12>>,
    master_input: Signal<Local, BusInput>,
    master_output: Signal<Local, BusOutput>,
}

parts!(ClockSelect, SlaveFifo, Gpif);

impl ParallelInterface {
    pub fn new(options: &ChipOptions) -> Self {
        let [has_slave, has_gpif] =
            [OptionalPart::SlaveFifo, OptionalPart::Gpif].map(|part| options.has(part));
        Self {
            has_slave: Parameter::new(has_slave),
            has_gpif: Parameter::new(has_gpif),
            clock_select: ClockSelect::new().into(),
            slave: Part::only_if(has_slave, SlaveFifo::new()),
            gpif: Part::only_if(has_gpif, Gpif::new()),
            ..Self::default()
        }
    }
}

impl Logic for ParallelInterface {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, ifconfig);
        clock!(self, clock, clock_select, slave, gpif);
        if self.bus.val().write && self.bus.val().address.index() == reg::IFCONFIG {
            self.ifconfig.d.next = self.bus.val().data;
        }
        if self.reset.val() {
            self.ifconfig.d.next = reg::IFCONFIG::RESET.to_bits();
        }
        // A mode whose master has been left out leaves the pins to the ports.
        self.is_slave.next = self.has_slave.val()
            && self.ifconfig.q.val().get_bits::<2>(reg::IFCONFIG::IFCFG).index()
                == mode::SLAVE_FIFO;
        self.is_gpif.next = self.has_gpif.val()
            && self.ifconfig.q.val().get_bits::<2>(reg::IFCONFIG::IFCFG).index() == mode::GPIF;

        self.clock_select.clk48.next = self.clk48.val();
        self.clock_select.ifconfig.next = self.ifconfig.q.val();
        self.clock_select.pin_in.next = self.ifclk_in.val();
        self.ifclk_out.next = self.clock_select.pin_out.val();
        self.ifclk_oe.next = self.clock_select.pin_oe.val();
        self.needs_clk48.next = self.clock_select.needs_clk48.val();
        self.interface_clock.next = self.clock_select.interface_clock.val();

        self.pins.next.takes_a = self.slave.takes_a.val();
        self.pins.next.flagd = self.slave.flag_levels.val().get_bit(3);
        self.pins.next.drives_flagd = self.slave.drives_flagd.val();
        self.pins.next.takes_b = self.is_slave.val() || self.is_gpif.val();
        self.pins.next.takes_d = self.pins.val().takes_b && self.any_wide.val();
        self.pins.next.address = self.gpif.address.val();
        self.pins.next.state = self.gpif.state.val();
        self.pins.next.shows_state = self.ifconfig.q.val().get_bit(reg::IFCONFIG::GSTATE);

        // The GPIF's CTL pins are due soonest after the edge, so they are the last choice.
        self.ctl.next = self.gpif.ctl_pins.val().idle;
        if self.is_slave.val() {
            self.ctl.next = (self.gpif.ctl_pins.val().idle & 0xE38)
                | 0x1C0
                | bits_of::<12>(self.slave.flag_levels.val().get_bits::<3>(0));
        }
        if self.gpif.ctl_pins.val().is_running {
            self.ctl.next = self.gpif.ctl_pins.val().running;
        }
        self.ctl_out.next = self.ctl.val().get_bits::<6>(0);
        self.ctl_oe.next = self.ctl.val().get_bits::<6>(6);
        // Neither master strobes unless it is enabled, so one that is alone needs no multiplexer.
        if self.is_slave.val() || !self.has_gpif.val() {
            self.master_input.next = self.slave.to_fifos.val();
            self.master_output.next = self.slave.to_fd.val();
        } else {
            self.master_input.next = self.gpif.to_fifos.val();
            self.master_output.next = self.gpif.to_fd.val();
        }
        self.access.next.shown = self.master_input.val().shown;
        self.access.next.endpoint = self.master_input.val().endpoint;
        self.access.next.read = self.master_input.val().read;
        self.access.next.write = self.master_input.val().write
            || self
                .master_input
                .val()
                .write_at_level
                .get_bit(self.rdy.val().get_bits::<1>(1).index());
        self.access.next.packet_end = self.master_input.val().packet_end;
        self.access.next.freezes_flags = self.master_input.val().freezes_flags;
        self.access.next.data = self.data_in.val();
        if self.master_input.val().uses_earlier {
            self.access.next.data = self.master_input.val().earlier;
        }
        // With no multiplexer between them, each master's enable goes straight to the pins.
        self.enable_lag.early.next =
            self.slave.to_fd.val().drives || (self.gpif.to_fd.val().drives && !self.is_slave.val());
        self.data_lag.early.next = self.master_output.val().other;
        if self.master_output.val().shows_fifo {
            self.data_lag.early.next = self.fifo.val().next_word;
        }
        self.pins.next.drives_data = self.enable_lag.late.val();
        self.pins.next.data = self.data_lag.late.val();

        self.slave.reset.next = self.reset.val();
        self.slave.bus.next = self.bus.val();
        self.slave.enabled.next = self.is_slave.val();
        self.slave.asynchronous.next = self.ifconfig.q.val().get_bit(reg::IFCONFIG::ASYNC);
        self.slave.port_a.next = self.port_a.val();
        self.slave.slrd.next = self.rdy.val().get_bit(0);
        self.slave.slwr.next = self.rdy.val().get_bit(1);
        self.slave.data_in.next = self.data_in.val();
        self.slave.interface_clock.next = self.interface_clock.val();
        self.slave.fifo.next = self.fifo.val();
        self.slave.flags.next = self.flags.val();

        self.answer.next = self.gpif.answer.val();
        // DONE is answered here, so that it reads 1 in a chip that has no GPIF.
        self.sfr_answer.next = self.gpif.sfr_answer.val()
            | bits::<8>(0).replace_bit(
                sfr::GPIFTRIG::DONE,
                self.sfr_bus.val().address.index() == sfr::GPIFTRIG
                    && self.gpif.requests.val().done,
            );
        self.gpif_requests.next = self.gpif.requests.val();
        self.engine_events.next = self.gpif.engine_events.val();
        self.gpif.reset.next = self.reset.val();
        self.gpif.enabled.next = self.is_gpif.val();
        self.gpif.bus.next = self.bus.val();
        self.gpif.sfr_bus.next = self.sfr_bus.val();
        self.gpif.progress.next = self.gpif_progress.val();
        self.gpif.events.next = self.gpif_events.val();
        self.gpif.rdy.next = self.rdy.val();
        self.gpif.data_in.next = self.data_in.val();
        self.gpif.interface_clock.next = self.interface_clock.val();
        self.gpif.orders.next = self.engine_orders.val();
        self.gpif.fifo.next = self.fifo.val();
        self.gpif.flags.next = self.flags.val();
    }
}
