//! The CTL pins and FD, as the GPIF drives them.

use super::settings::GpifSettings;
use crate::cells::kernel::*;
use crate::chip::registers::reg;

/// Applies GPIFCTLCFG to an OUTPUT byte, and GPIFHOLDAMOUNT and IDLEDRV to the data.
#[derive(LogicBlock, Default)]
pub struct GpifOutputs {
    pub clock: Signal<In, Clock>,
    pub settings: Signal<In, GpifSettings>,
    pub is_idle: Signal<In, Bit>,
    /// An OUTPUT byte, with the flow state's strobe in it.
    pub levels: Signal<In, Bits<8>>,
    /// The state drives `data`.
    pub drives: Signal<In, Bit>,
    pub data: Signal<In, Bits<16>>,
    /// Adds half a clock to a hold of less than one.
    pub is_strobe_late: Signal<In, Bit>,
    pub ctl_out: Signal<Out, Bits<6>>,
    pub ctl_oe: Signal<Out, Bits<6>>,
    pub data_out: Signal<Out, Bits<16>>,
    pub drives_data: Signal<Out, Bit>,

    /// The word driven last.
    previous: DFF<Bits<16>>,
    drove: DFF<Bit>,
    /// These change at the rising and the falling edge, and so differ in the first half of a clock
    /// that has `drove`.
    toggle: DFF<Bit>,
    late_toggle: DFF<Bit>,
    is_first_half: Signal<Local, Bit>,
    holds: Signal<Local, Bit>,
}

impl Logic for GpifOutputs {
    #[hdl_gen]
    fn update(&mut self) {
        self.ctl_out.next = bits_of::<6>(self.levels.val());
        if self.settings.val().ctlcfg.get_bit(reg::GPIFCTLCFG::TRICTL) {
            self.ctl_oe.next = bits_of::<6>(self.levels.val().get_bits::<4>(4));
        } else {
            self.ctl_oe.next = !bits_of::<6>(self.settings.val().ctlcfg & self.levels.val());
        }

        dff_setup!(self, clock, previous, drove, toggle);
        self.toggle.d.next = self.toggle.q.val() ^ self.drives.val();
        self.late_toggle.clock.next = !self.clock.val();
        self.late_toggle.d.next = self.toggle.q.val();
        self.is_first_half.next = self.toggle.q.val() != self.late_toggle.q.val();
        self.drove.d.next = self.drives.val();
        if self.drives.val() {
            self.previous.d.next = self.data.val();
        }

        // A hold delays each change of a word that is being driven, but not the first word.
        if self.is_first_half.val() {
            self.holds.next = self.settings.val().holdtime.any() || self.is_strobe_late.val();
        } else {
            self.holds.next = self.settings.val().holdtime.get_bit(1)
                || (self.settings.val().holdtime.get_bit(0) && self.is_strobe_late.val());
        }
        self.holds.next = self.holds.val() && self.drove.q.val();
        self.data_out.next = self.data.val();
        if self.holds.val() || !self.drives.val() {
            self.data_out.next = self.previous.q.val();
        }
        self.drives_data.next = self.drives.val()
            || self.holds.val()
            || (self.is_idle.val() && self.settings.val().idledrv);
    }
}
