//! The chip: its pins, and the wiring between its parts.

use super::ChipOptions;
use super::tick::CycleTimer;
use crate::cells::kernel::*;

/// The Cypress EZ-USB FX2LP behind a ULPI PHY.
///
/// A bidirectional pin is three ports: `_in` is the level on the pin, which the chip drives with
/// `_out` where `_oe` is high. Tie unused inputs high, except `ea`, `int4` and `phy_setup_*`.
#[derive(LogicBlock, Default)]
pub struct Softfx2 {
    /// The 60 MHz ULPI clock, on which the core runs.
    pub clk: Signal<In, Clock>,
    /// 48 MHz at any phase: the source of CLKOUT and of the faster internal IFCLK.
    pub clk48: Signal<In, Clock>,
    /// High while IFCLK is made from `clk48`. Otherwise only CLKOUT needs that clock.
    pub clk48_needed: Signal<Out, Bit>,
    /// RESET#, asynchronous. Hold it low until the PHY's own reset has ended.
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
    pub pa_oe: Signal<Out, Bits<8>>,
    /// Port B: also FD7:0.
    pub pb_in: Signal<In, Bits<8>>,
    pub pb_out: Signal<Out, Bits<8>>,
    pub pb_oe: Signal<Out, Bits<8>>,
    /// Port C: also GPIFADR7:0.
    pub pc_in: Signal<In, Bits<8>>,
    pub pc_out: Signal<Out, Bits<8>>,
    pub pc_oe: Signal<Out, Bits<8>>,
    /// Port D: also FD15:8.
    pub pd_in: Signal<In, Bits<8>>,
    pub pd_out: Signal<Out, Bits<8>>,
    pub pd_oe: Signal<Out, Bits<8>>,
    /// Port E: also INT6 and T2EX.
    pub pe_in: Signal<In, Bits<8>>,
    /// Port E: also T0OUT to T2OUT or GSTATE, RXD0OUT, RXD1OUT and GPIFADR8.
    pub pe_out: Signal<Out, Bits<8>>,
    pub pe_oe: Signal<Out, Bits<8>>,

    /// IFCLK from the pin, 5 to 48 MHz. It may stop.
    pub ifclk_in: Signal<In, Bit>,
    /// The internal IFCLK, for the pin.
    pub ifclk_out: Signal<Out, Bit>,
    pub ifclk_oe: Signal<Out, Bit>,
    /// RDY5:0. RDY0 is also SLRD, and RDY1 is SLWR.
    pub rdy: Signal<In, Bits<6>>,
    /// CTL5:0. CTL0 to CTL2 are also FLAGA to FLAGC.
    pub ctl_out: Signal<Out, Bits<6>>,
    pub ctl_oe: Signal<Out, Bits<6>>,

    /// CLKOUT: 12, 24 or 48 MHz.
    pub clkout: Signal<Out, Bit>,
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
    pub data_out: Signal<Out, Bits<8>>,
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

    cycle_timer: CycleTimer,
}

impl Softfx2 {
    pub fn new(_options: &ChipOptions) -> Self {
        Self::default()
    }
}

impl Logic for Softfx2 {
    #[hdl_gen]
    fn update(&mut self) {
        self.cycle_timer.clock.next = self.clk.val();
        self.cycle_timer.speed.next = 0.into();
        self.status_running.next = self.cycle_timer.tick.val().cycle;
        self.clk48_needed.next = false;
        self.ulpi_data_out.next = 0.into();
        self.ulpi_data_oe.next = false;
        self.ulpi_stp.next = false;
        self.pa_out.next = 0.into();
        self.pa_oe.next = 0.into();
        self.pb_out.next = 0.into();
        self.pb_oe.next = 0.into();
        self.pc_out.next = 0.into();
        self.pc_oe.next = 0.into();
        self.pd_out.next = 0.into();
        self.pd_oe.next = 0.into();
        self.pe_out.next = 0.into();
        self.pe_oe.next = 0.into();
        self.ifclk_out.next = false;
        self.ifclk_oe.next = false;
        self.ctl_out.next = 0.into();
        self.ctl_oe.next = 0.into();
        self.clkout.next = false;
        self.clkout_oe.next = false;
        self.scl_oe.next = false;
        self.sda_oe.next = false;
        self.txd0.next = false;
        self.txd1.next = false;
        self.bkpt.next = false;
        self.addr.next = 0.into();
        self.data_out.next = 0.into();
        self.data_oe.next = false;
        self.psen_n.next = false;
        self.rd_n.next = false;
        self.wr_n.next = false;
        self.oe_n.next = false;
        self.cs_n.next = false;
        self.status_addressed.next = false;
        self.status_high_speed.next = false;
    }
}
