//! The GPIF's registers that only firmware changes.

use crate::cells::kernel::*;
use crate::chip::registers::{RegisterBus, reg};

/// The interface reads these unsynchronised, apart from INTRDY. They stand still during a transaction.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct GpifSettings {
    pub wfselect: Bits<8>,
    pub idledrv: Bit,
    pub idlectl: Bits<8>,
    pub ctlcfg: Bits<8>,
    pub readycfg: Bits<8>,
    pub holdtime: Bits<2>,
}

/// The FLOW registers, likewise.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct FlowSettings {
    pub state: Bits<8>,
    pub function: Bits<8>,
    pub eq0ctl: Bits<8>,
    pub eq1ctl: Bits<8>,
    pub holdoff: Bits<8>,
    pub stb: Bits<8>,
    pub stbedge: Bits<2>,
    pub stbperiod: Bits<8>,
}

/// Holds both sets (TRM 15.12).
#[derive(LogicBlock, Default)]
pub struct GpifSettingRegisters {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// RESET#.
    pub reset: Signal<In, Bit>,
    /// The CPU's MOVX accesses to registers.
    pub bus: Signal<In, RegisterBus>,
    /// They show a write in the clock after it.
    pub settings: Signal<Out, GpifSettings>,
    /// Likewise.
    pub flow_settings: Signal<Out, FlowSettings>,

    /// With `idlectl` inverted, so that CTL5:0 are high from power-up, before the PHY gives a clock.
    gpif: DFF<GpifSettings>,
    flow: DFF<FlowSettings>,
    data: Signal<Local, Bits<8>>,
}

impl Logic for GpifSettingRegisters {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, gpif, flow);
        self.settings.next = self.gpif.q.val();
        self.settings.next.idlectl = !self.gpif.q.val().idlectl;
        self.flow_settings.next = self.flow.q.val();
        self.data.next = self.bus.val().data;
        if self.bus.val().write {
            match self.bus.val().address.index() {
                reg::GPIFWFSELECT => self.gpif.d.next.wfselect = self.data.val(),
                reg::GPIFIDLECS => {
                    self.gpif.d.next.idledrv = self.data.val().get_bit(reg::GPIFIDLECS::IDLEDRV)
                }
                reg::GPIFIDLECTL => self.gpif.d.next.idlectl = !self.data.val(),
                reg::GPIFCTLCFG => self.gpif.d.next.ctlcfg = self.data.val(),
                reg::GPIFREADYCFG => self.gpif.d.next.readycfg = self.data.val(),
                reg::GPIFHOLDAMOUNT => self.gpif.d.next.holdtime = bits_of::<2>(self.data.val()),
                reg::FLOWSTATE => self.flow.d.next.state = self.data.val(),
                reg::FLOWLOGIC => self.flow.d.next.function = self.data.val(),
                reg::FLOWEQ0CTL => self.flow.d.next.eq0ctl = self.data.val(),
                reg::FLOWEQ1CTL => self.flow.d.next.eq1ctl = self.data.val(),
                reg::FLOWHOLDOFF => self.flow.d.next.holdoff = self.data.val(),
                reg::FLOWSTB => self.flow.d.next.stb = self.data.val(),
                reg::FLOWSTBEDGE => self.flow.d.next.stbedge = bits_of::<2>(self.data.val()),
                reg::FLOWSTBPERIOD => self.flow.d.next.stbperiod = self.data.val(),
                _ => {}
            }
        }
        if self.reset.val() {
            self.gpif.d.next.wfselect = reg::GPIFWFSELECT::RESET.to_bits();
            self.gpif.d.next.idledrv = false;
            self.gpif.d.next.idlectl = !reg::GPIFIDLECTL::RESET.to_bits::<8>();
            self.gpif.d.next.ctlcfg = 0.into();
            self.gpif.d.next.readycfg = 0.into();
            self.gpif.d.next.holdtime = 0.into();
            self.flow.d.next.state = 0.into();
            self.flow.d.next.function = 0.into();
            self.flow.d.next.eq0ctl = 0.into();
            self.flow.d.next.eq1ctl = 0.into();
            self.flow.d.next.holdoff = reg::FLOWHOLDOFF::RESET.to_bits();
            self.flow.d.next.stb = reg::FLOWSTB::RESET.to_bits();
            self.flow.d.next.stbedge = reg::FLOWSTBEDGE::RESET.to_bits();
            self.flow.d.next.stbperiod = reg::FLOWSTBPERIOD::RESET.to_bits();
        }
    }
}
