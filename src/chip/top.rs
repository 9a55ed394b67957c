//! The chip: its pins, and the wiring between its parts.

use std::borrow::Borrow;

use smart_default::SmartDefault;

use super::boot::BootLoader;
use super::cpu::Cpu;
use super::endpoints::Endpoints;
use super::interface::ParallelInterface;
use super::memory::Memory;
use super::options::{ChipOptions, OptionalPart};
use super::peripherals::{
    Breakpoint, ClockOutput, CpuControl, I2c, PortStrobes, Ports, Power, StandardPeripherals,
    event_pin,
};
use super::registers::{RegisterBus, SfrBus, reg};
use super::tick::{CycleTimer, Tick};
use super::usb::Usb;
use crate::cells::kernel::*;
use crate::cells::{ResetBridge, Synchronizer};

/// The Cypress EZ-USB FX2LP behind a ULPI PHY (TRM 1.12).
///
/// A bidirectional pin is three ports: `_in` is the level on the pin, which the chip drives with
/// `_out` where `_oe` is high. Tie unused inputs high, except `ea`, `int4` and `phy_setup_*`.
#[derive(LogicBlock, SmartDefault)]
pub struct Softfx2 {
    /// The 60 MHz ULPI clock, on which the core runs.
    pub clk: Signal<In, Clock>,
    /// 48 MHz at any phase: the source of CLKOUT and of the faster internal IFCLK.
    pub clk48: Signal<In, Clock>,
    /// High while IFCLK is made from `clk48`. Otherwise only CLKOUT needs that clock.
    pub clk48_needed: Signal<Out, Bit>,
    /// RESET#, asynchronous. It needs no clock. Hold it low until the PHY's own reset has ended.
    pub reset_n: Signal<In, Bit>,

    /// ULPI data from the PHY.
    pub ulpi_data_in: Signal<In, Bits<8>>,
    /// ULPI data to the PHY, straight from flip-flops.
    pub ulpi_data_out: Signal<Out, Bits<8>>,
    /// Falls combinationally when `ulpi_dir` rises.
    pub ulpi_data_oe: Signal<Out, Bit>,
    /// ULPI direction: high while the PHY owns the data lines.
    pub ulpi_dir: Signal<In, Bit>,
    /// ULPI next: the PHY takes or gives a byte.
    pub ulpi_nxt: Signal<In, Bit>,
    /// ULPI stop, straight from a flip-flop.
    pub ulpi_stp: Signal<Out, Bit>,
    /// A constant: a PHY register to write at start-up, or 0 for none.
    pub phy_setup_address: Signal<In, Bits<6>>,
    /// A constant: the value for that register.
    pub phy_setup_value: Signal<In, Bits<8>>,

    /// Port A: also INT0#, INT1#, SLOE, WU2, FIFOADR0, FIFOADR1, PKTEND and SLCS#.
    pub pa_in: Signal<In, Bits<8>>,
    /// Port A: also FLAGD.
    pub pa_out: Signal<Out, Bits<8>>,
    /// Port A's pins that are driven.
    pub pa_oe: Signal<Out, Bits<8>>,
    /// Port B: also FD7:0.
    pub pb_in: Signal<In, Bits<8>>,
    /// Port B: also FD7:0.
    pub pb_out: Signal<Out, Bits<8>>,
    /// Port B's pins that are driven.
    pub pb_oe: Signal<Out, Bits<8>>,
    /// Port C: also GPIFADR7:0.
    pub pc_in: Signal<In, Bits<8>>,
    /// Port C: also GPIFADR7:0.
    pub pc_out: Signal<Out, Bits<8>>,
    /// Port C's pins that are driven.
    pub pc_oe: Signal<Out, Bits<8>>,
    /// Port D: also FD15:8.
    pub pd_in: Signal<In, Bits<8>>,
    /// Port D: also FD15:8.
    pub pd_out: Signal<Out, Bits<8>>,
    /// Port D's pins that are driven.
    pub pd_oe: Signal<Out, Bits<8>>,
    /// Port E: also INT6 and T2EX.
    pub pe_in: Signal<In, Bits<8>>,
    /// Port E: also T0OUT to T2OUT or GSTATE, RXD0OUT, RXD1OUT and GPIFADR8.
    pub pe_out: Signal<Out, Bits<8>>,
    /// Port E's pins that are driven.
    pub pe_oe: Signal<Out, Bits<8>>,

    /// IFCLK from the pin, 5 to 48 MHz. It may stop.
    pub ifclk_in: Signal<In, Bit>,
    /// The internal IFCLK, for the pin.
    pub ifclk_out: Signal<Out, Bit>,
    /// IFCLK is driven.
    pub ifclk_oe: Signal<Out, Bit>,
    /// RDY5:0. RDY0 is also SLRD, and RDY1 is SLWR.
    pub rdy: Signal<In, Bits<6>>,
    /// CTL5:0. CTL0 to CTL2 are also FLAGA to FLAGC.
    pub ctl_out: Signal<Out, Bits<6>>,
    /// The CTL pins that are driven.
    pub ctl_oe: Signal<Out, Bits<6>>,

    /// CLKOUT: 12, 24 or 48 MHz.
    pub clkout: Signal<Out, Bit>,
    /// CLKOUT is driven.
    pub clkout_oe: Signal<Out, Bit>,
    /// I2C clock.
    pub scl_in: Signal<In, Bit>,
    /// High to pull SCL low.
    pub scl_oe: Signal<Out, Bit>,
    /// I2C data.
    pub sda_in: Signal<In, Bit>,
    /// High to pull SDA low.
    pub sda_oe: Signal<Out, Bit>,
    /// USART 0 receive.
    pub rxd0: Signal<In, Bit>,
    /// USART 0 transmit.
    pub txd0: Signal<Out, Bit>,
    /// USART 1 receive.
    pub rxd1: Signal<In, Bit>,
    /// USART 1 transmit.
    pub txd1: Signal<Out, Bit>,
    /// Timer 0's count input.
    pub t0: Signal<In, Bit>,
    /// Timer 1's count input.
    pub t1: Signal<In, Bit>,
    /// Timer 2's count input.
    pub t2: Signal<In, Bit>,
    /// INT4, on a rising edge.
    pub int4: Signal<In, Bit>,
    /// INT5#, on a falling edge.
    pub int5_n: Signal<In, Bit>,
    /// WAKEUP, active low after reset.
    pub wakeup: Signal<In, Bit>,
    /// BKPT.
    pub bkpt: Signal<Out, Bit>,

    /// EA: high to fetch all code from the external bus.
    pub ea: Signal<In, Bit>,
    /// A15:0 of the external bus.
    pub addr: Signal<Out, Bits<16>>,
    /// D7:0 of the external bus.
    pub data_in: Signal<In, Bits<8>>,
    /// D7:0 of an external write.
    pub data_out: Signal<Out, Bits<8>>,
    /// D7:0 are driven.
    pub data_oe: Signal<Out, Bit>,
    /// PSEN#: an external code read.
    pub psen_n: Signal<Out, Bit>,
    /// RD#: an external data read, or the port C strobe.
    pub rd_n: Signal<Out, Bit>,
    /// WR#: an external data write, or the port C strobe.
    pub wr_n: Signal<Out, Bit>,
    /// OE#: either kind of external read.
    pub oe_n: Signal<Out, Bit>,
    /// CS#: any external access.
    pub cs_n: Signal<Out, Bit>,

    /// For an LED: the host has given the device an address.
    pub status_addressed: Signal<Out, Bit>,
    /// For an LED: the bus runs at high speed.
    pub status_high_speed: Signal<Out, Bit>,
    /// For an LED: the CPU is out of reset.
    pub status_running: Signal<Out, Bit>,
    /// The slave FIFO's and the GPIF's own clock, for logic in the same FPGA. An internal IFCLK is
    /// here whatever IFCLKOE and IFCLKPOL are.
    pub interface_clock: Signal<Out, Clock>,

    /// RESET# has ended, and the register shadow has been filled.
    has_started: DFF<Bit>,

    /// Keeps RESET# until `clk` has run: a PHY that supplies the clock stops it in its own reset.
    reset_request: ResetBridge,
    /// Zero at power-on, which is therefore a reset too.
    reset_pin: Synchronizer<Bit>,
    ea_pin: Synchronizer<Bit>,
    wakeup_pin: Synchronizer<Bit>,
    cycle_timer: CycleTimer,
    cpu_control: CpuControl,
    #[default(Cpu::new().into())]
    cpu: Part<Cpu>,
    #[default(Memory::new(&ChipOptions::default()).into())]
    memory: Part<Memory>,
    #[default(BootLoader::new(&ChipOptions::default()).into())]
    boot: Part<BootLoader>,
    #[default(Usb::new(&ChipOptions::default()).into())]
    usb: Part<Usb>,
    #[default(Endpoints::new(&ChipOptions::default()).into())]
    endpoints: Part<Endpoints>,
    #[default(ParallelInterface::new(&ChipOptions::default()).into())]
    parallel: Part<ParallelInterface>,
    #[default(Ports::new().into())]
    ports: Part<Ports>,
    port_strobes: PortStrobes,
    #[default(StandardPeripherals::new(&ChipOptions::default()).into())]
    standard: Part<StandardPeripherals>,
    i2c: Part<I2c>,
    power: Part<Power>,
    breakpoint: Part<Breakpoint>,
    clock_output: Part<ClockOutput>,

    reset: Signal<Local, Bit>,
    cpu_reset: Signal<Local, Bit>,
    tick: Signal<Local, Tick>,
    bus: Signal<Local, RegisterBus>,
    sfr_bus: Signal<Local, SfrBus>,
    cpucs: Signal<Local, Bits<8>>,
}

parts!(
    Cpu,
    Memory,
    BootLoader,
    Usb,
    Endpoints,
    ParallelInterface,
    Ports,
    StandardPeripherals,
    I2c,
    Power,
    Breakpoint,
    ClockOutput
);

impl Softfx2 {
    /// The chip with `options` built in. [`default`](Self::default) has the default ones.
    pub fn new(options: impl Borrow<ChipOptions>) -> Self {
        let options = options.borrow();
        Self {
            memory: Memory::new(options).into(),
            boot: BootLoader::new(options).into(),
            usb: Usb::new(options).into(),
            endpoints: Endpoints::new(options).into(),
            parallel: ParallelInterface::new(options).into(),
            standard: StandardPeripherals::new(options).into(),
            i2c: Part::only_if(options.has(OptionalPart::I2c), I2c::default()),
            ..Self::default()
        }
    }
}

impl From<ChipOptions> for Softfx2 {
    fn from(options: ChipOptions) -> Self {
        Self::new(options)
    }
}

impl Logic for Softfx2 {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clk, has_started);
        clock!(
            self,
            clk,
            reset_pin,
            ea_pin,
            wakeup_pin,
            cycle_timer,
            cpu_control,
            cpu,
            memory,
            boot
        );
        clock!(self, clk, usb, endpoints, parallel, ports, port_strobes, standard, i2c, power);
        clock!(self, clk, breakpoint, reset_request);
        clock!(self, clk48, clock_output);
        self.reset_request.request.next = !self.reset_n.val();
        self.reset_pin.raw.next = !self.reset_request.reset.val();
        self.ea_pin.raw.next = self.ea.val();
        self.wakeup_pin.raw.next = self.wakeup.val();
        self.has_started.d.next = self.reset_pin.synced.val() && self.memory.ready.val();
        self.reset.next = !self.has_started.q.val();
        self.cpu_reset.next = self.cpu_control.cpu_reset.val();
        self.tick.next = self.cycle_timer.tick.val();
        self.bus.next = self.memory.register_bus.val();
        self.sfr_bus.next = self.cpu.sfr_bus.val();
        self.cpucs.next = self.cpu_control.cpucs.val();

        // The CPU and its memories
        self.cycle_timer.speed.next = self.cpucs.val().get_bits::<2>(reg::CPUCS::CLKSPD);
        self.cpu_control.reset.next = self.reset.val();
        self.cpu_control.tick.next = self.tick.val();
        self.cpu_control.bus.next = self.bus.val();
        self.cpu_control.halt.next = self.usb.halt_cpu.val();
        self.cpu_control.run.next = self.usb.run_cpu.val() || self.boot.run_cpu.val();
        self.status_running.next = !self.cpu_reset.val();

        self.cpu.reset.next = self.cpu_reset.val();
        self.cpu.tick.next = self.tick.val();
        self.cpu.idle.next = self.power.idle.val();
        self.cpu.hold.next = self.endpoints.hold.val() || self.power.asleep.val();
        self.cpu.code.next = self.memory.code.val();
        self.cpu.code_valid.next = self.memory.code_valid.val();
        self.cpu.read_data.next = self.memory.read_data.val();
        self.cpu.sfr_answer.next = self.memory.sfr_answer.val()
            | self.usb.sfr_answer.val()
            | self.endpoints.sfr_answer.val()
            | self.parallel.sfr_answer.val()
            | self.ports.sfr_answer.val()
            | self.standard.sfr_answer.val()
            | self.power.sfr_answer.val();
        self.cpu.interrupt_flags.next = self.standard.interrupt_flags.val();
        self.cpu.interrupt_events.next.usb = self.usb.interrupt.val();
        self.cpu.interrupt_events.next.i2c = self.i2c.interrupt.val();
        self.cpu.interrupt_events.next.int4 = self.standard.int4_rises.val();
        if self.memory.int4_is_internal.val() {
            self.cpu.interrupt_events.next.int4 = self.endpoints.interrupt.val();
        }
        self.cpu.interrupt_events.next.int5 = self.standard.int5_falls.val();
        self.cpu.interrupt_events.next.int6 = self.standard.int6_rises.val();
        self.cpu.interrupt_events.next.resume = self.power.resume.val();

        self.memory.reset.next = !self.reset_pin.synced.val();
        self.memory.cpu_reset.next = self.cpu_reset.val();
        self.memory.tick.next = self.tick.val();
        self.memory.code_address.next = self.cpu.code_address.val();
        self.memory.data_request.next = self.cpu.data_request.val();
        self.memory.data_cycle.next = self.cpu.data_cycle.val();
        self.memory.sfr_bus.next = self.sfr_bus.val();
        self.memory.register_answer.next = self.cpu_control.answer.val()
            | self.usb.answer.val()
            | self.endpoints.answer.val()
            | self.parallel.answer.val()
            | self.i2c.answer.val()
            | self.power.answer.val()
            | self.breakpoint.answer.val();
        self.memory.late_answer.next = self.endpoints.late_answer.val();
        self.memory.window_data.next = self.endpoints.window_data.val();
        self.memory.int2ivec.next = self.usb.vector.val();
        self.memory.int4ivec.next = self.endpoints.vector.val();
        self.memory.all_code_external.next = self.ea_pin.synced.val();
        self.memory.data_in.next = self.data_in.val();
        self.memory.direct.next = self.boot.direct.val();
        if self.boot.result.val().finished {
            self.memory.direct.next = self.usb.direct.val();
        }

        // The external bus. The silicon drives its data lines low while it sleeps.
        self.addr.next = self.memory.address.val();
        self.data_out.next = self.memory.access.val().data;
        if self.power.asleep.val() {
            self.data_out.next = 0.into();
        }
        self.data_oe.next = self.memory.strobes.val().drive
            || (self.power.asleep.val() && !self.memory.strobes.val().oe);
        self.psen_n.next = !self.memory.strobes.val().psen;
        self.rd_n.next = !self.memory.strobes.val().rd && !self.port_strobes.rd.val();
        self.wr_n.next = !self.memory.strobes.val().wr && !self.port_strobes.wr.val();
        self.oe_n.next = !self.memory.strobes.val().oe;
        self.cs_n.next = !self.memory.strobes.val().cs;

        // Booting, and USB
        self.boot.reset.next = self.reset.val();
        self.boot.all_code_external.next = self.ea_pin.synced.val();
        self.boot.i2c_status.next = self.i2c.status.val();

        self.usb.reset.next = self.reset.val();
        self.usb.cpu_reset.next = self.cpu_reset.val();
        self.usb.boot.next = self.boot.result.val();
        self.usb.ulpi.data_in.next = self.ulpi_data_in.val();
        self.usb.ulpi.dir.next = self.ulpi_dir.val();
        self.usb.ulpi.nxt.next = self.ulpi_nxt.val();
        self.usb.ulpi.setup_address.next = self.phy_setup_address.val();
        self.usb.ulpi.setup_value.next = self.phy_setup_value.val();
        self.usb.bus.next = self.bus.val();
        self.usb.sfr_bus.next = self.sfr_bus.val();
        self.usb.vector_fetched.next = self.memory.int2_fetched.val();
        self.usb.direct_byte.next = self.memory.direct_byte.val();
        self.usb.cpucs.next = self.cpucs.val();
        self.usb.fifo_offer.next = self.endpoints.offer.val();
        self.usb.fifo_committed.next = self.endpoints.committed.val();
        self.usb.fifo_data.next = self.endpoints.usb_byte.val();
        self.usb.nak_all.next = self.endpoints.nak_all.val();
        self.ulpi_data_out.next = self.usb.ulpi.data_out.val();
        self.ulpi_data_oe.next = self.usb.ulpi.data_oe.val();
        self.ulpi_stp.next = self.usb.ulpi.stp.val();
        self.status_addressed.next = self.usb.addressed.val();
        self.status_high_speed.next = self.usb.status.val().high_speed;

        // The large endpoints and the parallel interface
        self.endpoints.reset.next = self.reset.val();
        self.endpoints.bus.next = self.bus.val();
        self.endpoints.sfr_bus.next = self.sfr_bus.val();
        self.endpoints.movx.next = self.memory.access.val();
        self.endpoints.in_window.next = self.memory.in_window.val();
        self.endpoints.high_speed.next = self.usb.status.val().high_speed;
        self.endpoints.transfer.next = self.usb.transfer.val();
        self.endpoints.gpif_requests.next = self.parallel.gpif_requests.val();
        self.interface_clock.next = self.parallel.interface_clock.val();
        self.endpoints.interface_clock.next = self.parallel.interface_clock.val();
        self.endpoints.access.next = self.parallel.access.val();
        self.endpoints.engine_events.next = self.parallel.engine_events.val();

        self.parallel.clk48.next = self.clk48.val();
        self.parallel.reset.next = self.reset.val();
        self.parallel.bus.next = self.bus.val();
        self.parallel.sfr_bus.next = self.sfr_bus.val();
        self.parallel.any_wide.next = self.endpoints.any_wide.val();
        self.parallel.gpif_progress.next = self.endpoints.gpif_progress.val();
        self.parallel.gpif_events.next = self.endpoints.gpif_events.val();
        self.parallel.ifclk_in.next = self.ifclk_in.val();
        self.parallel.port_a.next = self.pa_in.val();
        self.parallel.data_in.next =
            (bits_to_shift::<16>(self.pd_in.val()) << 8) | bits_of::<16>(self.pb_in.val());
        self.parallel.rdy.next = self.rdy.val();
        self.parallel.fifo.next = self.endpoints.fifo_answer.val();
        self.parallel.flags.next = self.endpoints.flags.val();
        self.parallel.engine_orders.next = self.endpoints.engine_orders.val();
        self.clk48_needed.next = self.parallel.needs_clk48.val();
        self.ifclk_out.next = self.parallel.ifclk_out.val();
        self.ifclk_oe.next = self.parallel.ifclk_oe.val();
        self.ctl_out.next = self.parallel.ctl_out.val();
        self.ctl_oe.next = self.parallel.ctl_oe.val();

        // The peripherals
        self.ports.reset.next = self.reset.val();
        self.ports.bus.next = self.bus.val();
        self.ports.sfr_bus.next = self.sfr_bus.val();
        self.ports.parallel.next = self.parallel.pins.val();
        self.ports.timer_outputs.next = self.standard.timer_outputs.val();
        self.ports.serial_outputs.next = self.standard.rxd_out.val();
        self.ports.pins.a_in.next = self.pa_in.val();
        self.pa_out.next = self.ports.pins.a_out.val();
        self.pa_oe.next = self.ports.pins.a_oe.val();
        self.ports.pins.b_in.next = self.pb_in.val();
        self.pb_out.next = self.ports.pins.b_out.val();
        self.pb_oe.next = self.ports.pins.b_oe.val();
        self.ports.pins.c_in.next = self.pc_in.val();
        self.pc_out.next = self.ports.pins.c_out.val();
        self.pc_oe.next = self.ports.pins.c_oe.val();
        self.ports.pins.d_in.next = self.pd_in.val();
        self.pd_out.next = self.ports.pins.d_out.val();
        self.pd_oe.next = self.ports.pins.d_oe.val();
        self.ports.pins.e_in.next = self.pe_in.val();
        self.pe_out.next = self.ports.pins.e_out.val();
        self.pe_oe.next = self.ports.pins.e_oe.val();
        self.port_strobes.tick.next = self.tick.val();
        self.port_strobes.bus.next = self.sfr_bus.val();
        self.port_strobes.enable.next = self.cpucs.val().get_bit(reg::CPUCS::PORTCSTB);

        self.standard.reset.next = self.reset.val();
        self.standard.cpu_reset.next = self.cpu_reset.val();
        self.standard.tick.next = self.tick.val();
        self.standard.asleep.next = self.power.asleep.val();
        self.standard.bus.next = self.bus.val();
        self.standard.sfr_bus.next = self.sfr_bus.val();
        self.standard.ckcon.next = self.cpu.ckcon.val();
        self.standard.smod.next =
            bits_of::<2>(self.power.smod0.val()).replace_bit(1, self.cpu.smod1.val());
        self.standard.event_pins.next = bits::<5>(0)
            .replace_bit(event_pin::T0, self.t0.val())
            .replace_bit(event_pin::T1, self.t1.val())
            .replace_bit(event_pin::T2, self.t2.val())
            .replace_bit(event_pin::INT4, self.int4.val())
            .replace_bit(event_pin::INT5, self.int5_n.val());
        self.standard.port_a.next = self.ports.a_levels.val();
        self.standard.port_e.next = self.ports.e_levels.val();
        self.standard.rxd.next = bits_of::<2>(self.rxd0.val()).replace_bit(1, self.rxd1.val());
        self.standard.interrupt_served.next = self.cpu.interrupt_served.val();
        self.txd0.next = self.standard.txd.val().get_bit(0);
        self.txd1.next = self.standard.txd.val().get_bit(1);

        self.i2c.reset.next = self.boot.i2c_reset.val();
        self.i2c.bus.next = self.bus.val();
        self.i2c.boot.next = self.boot.result.val();
        self.i2c.boot_orders.next = self.boot.i2c_orders.val();
        self.i2c.scl_in.next = self.scl_in.val();
        self.i2c.sda_in.next = self.sda_in.val();
        self.scl_oe.next = self.i2c.scl_low.val();
        self.sda_oe.next = self.i2c.sda_low.val();

        self.power.reset.next = self.reset.val();
        self.power.cpu_reset.next = self.cpu_reset.val();
        self.power.bus.next = self.bus.val();
        self.power.sfr_bus.next = self.sfr_bus.val();
        self.power.usb.next = self.usb.status.val();
        self.power.wakeup.next = self.wakeup_pin.synced.val();
        self.power.wu2.next = self.ports.a_levels.val().get_bit(3);
        self.power.pa3_is_output.next = self.ports.pins.a_oe.val().get_bit(3);
        self.power.interrupt_entered.next = self.cpu.interrupt_entered.val();

        self.breakpoint.reset.next = self.reset.val();
        self.breakpoint.cpu_reset.next = self.cpu_reset.val();
        self.breakpoint.tick.next = self.tick.val();
        self.breakpoint.bus.next = self.bus.val();
        self.breakpoint.address.next = self.memory.address.val();
        self.bkpt.next = self.breakpoint.bkpt.val();

        self.clock_output.speed.next = self.cpucs.val().get_bits::<2>(reg::CPUCS::CLKSPD);
        self.clock_output.invert.next = self.cpucs.val().get_bit(reg::CPUCS::CLKINV);
        self.clkout.next = self.clock_output.clkout.val();
        self.clkout_oe.next = self.cpucs.val().get_bit(reg::CPUCS::CLKOE);
    }
}
