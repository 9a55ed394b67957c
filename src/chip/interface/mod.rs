//! The parallel interface: its clock, and which master has its pins.

mod clock_select;

use clock_select::ClockSelect;

use super::endpoints::{
    Command, FifoAccess, FifoFlags, GpifEvents, GpifProgress, GpifRequests, MessageKind,
};
use super::gpif::Gpif;
use super::registers::{RegisterBus, SfrBus, reg};
use super::slave_fifo::SlaveFifo;
use crate::cells::kernel::*;
use crate::chip::endpoints::PerEndpoint;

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

/// Holds IFCONFIG, and joins the slave FIFO logic or the GPIF to the endpoints.
#[derive(LogicBlock, Default)]
pub struct ParallelInterface {
    pub clock: Signal<In, Clock>,
    pub clk48: Signal<In, Clock>,
    pub needs_clk48: Signal<Out, Bit>,
    pub reset: Signal<In, Bit>,
    pub bus: Signal<In, RegisterBus>,
    pub answer: Signal<Out, Bits<8>>,
    pub command: Signal<In, Command>,
    pub sfr_bus: Signal<In, SfrBus>,
    pub sfr_answer: Signal<Out, Bits<8>>,
    pub any_wide: Signal<In, Bit>,
    pub gpif_requests: Signal<Out, GpifRequests>,
    pub gpif_progress: Signal<In, GpifProgress>,
    pub gpif_events: Signal<In, GpifEvents>,

    pub ifclk_in: Signal<In, Bit>,
    pub ifclk_out: Signal<Out, Bit>,
    pub ifclk_oe: Signal<Out, Bit>,
    pub port_a: Signal<In, Bits<8>>,
    pub data_in: Signal<In, Bits<16>>,
    pub rdy: Signal<In, Bits<6>>,
    pub ctl_out: Signal<Out, Bits<6>>,
    pub ctl_oe: Signal<Out, Bits<6>>,
    pub pins: Signal<Out, InterfacePins>,

    /// The ports from here on are in its domain.
    pub interface_clock: Signal<Out, Clock>,
    pub access: Signal<Out, FifoAccess>,
    pub next_word: Signal<In, Bits<16>>,
    pub ready: Signal<In, Bits<4>>,
    pub flags: PerEndpoint<Signal<In, FifoFlags>>,
    pub moves: Signal<In, Bit>,
    pub engine_message: Signal<In, MessageKind>,
    pub engine_reset: Signal<In, Bit>,
    pub engine_events: Signal<Out, GpifEvents>,

    ifconfig: DFF<Bits<8>>,
    clock_select: Part<ClockSelect>,
    slave: Part<SlaveFifo>,
    gpif: Part<Gpif>,
    is_slave: Signal<Local, Bit>,
    is_gpif: Signal<Local, Bit>,
}

parts!(ClockSelect, SlaveFifo, Gpif);

impl ParallelInterface {
    pub fn new() -> Self {
        Self { clock_select: ClockSelect::new().into(), ..Self::default() }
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
        self.is_slave.next =
            self.ifconfig.q.val().get_bits::<2>(reg::IFCONFIG::IFCFG).index() == mode::SLAVE_FIFO;
        self.is_gpif.next =
            self.ifconfig.q.val().get_bits::<2>(reg::IFCONFIG::IFCFG).index() == mode::GPIF;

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
        if self.is_slave.val() {
            self.access.next = self.slave.access.val();
            self.pins.next.data = self.slave.data_out.val();
            self.pins.next.drives_data = self.slave.drives_data.val();
            self.ctl_out.next =
                (self.gpif.ctl_out.val() & 0x38) | bits_of::<6>(self.slave.flag_levels.val() & 0x7);
            self.ctl_oe.next = self.gpif.ctl_oe.val() | 0x07;
        } else {
            self.access.next = self.gpif.access.val();
            self.pins.next.data = self.gpif.data_out.val();
            self.pins.next.drives_data = self.gpif.drives_data.val();
            self.ctl_out.next = self.gpif.ctl_out.val();
            self.ctl_oe.next = self.gpif.ctl_oe.val();
        }
        for i in 0..4 {
            self.slave.flags[i].next = self.flags[i].val();
            self.gpif.flags[i].next = self.flags[i].val();
        }

        self.slave.reset.next = self.reset.val();
        self.slave.bus.next = self.bus.val();
        self.slave.enabled.next = self.is_slave.val();
        self.slave.asynchronous.next = self.ifconfig.q.val().get_bit(reg::IFCONFIG::ASYNC);
        self.slave.port_a.next = self.port_a.val();
        self.slave.slrd.next = self.rdy.val().get_bit(0);
        self.slave.slwr.next = self.rdy.val().get_bit(1);
        self.slave.data_in.next = self.data_in.val();
        self.slave.interface_clock.next = self.interface_clock.val();
        self.slave.next_word.next = self.next_word.val();
        self.slave.ready.next = self.ready.val();

        self.answer.next = self.gpif.answer.val();
        self.sfr_answer.next = self.gpif.sfr_answer.val();
        self.gpif_requests.next = self.gpif.requests.val();
        self.engine_events.next = self.gpif.engine_events.val();
        self.gpif.reset.next = self.reset.val();
        self.gpif.enabled.next = self.is_gpif.val();
        self.gpif.bus.next = self.bus.val();
        self.gpif.command.next = self.command.val();
        self.gpif.sfr_bus.next = self.sfr_bus.val();
        self.gpif.progress.next = self.gpif_progress.val();
        self.gpif.events.next = self.gpif_events.val();
        self.gpif.rdy.next = self.rdy.val();
        self.gpif.data_in.next = self.data_in.val();
        self.gpif.interface_clock.next = self.interface_clock.val();
        self.gpif.engine_reset.next = self.engine_reset.val();
        self.gpif.message.next = self.engine_message.val();
        self.gpif.next_word.next = self.next_word.val();
        self.gpif.ready.next = self.ready.val();
        self.gpif.moves.next = self.moves.val();
    }
}
