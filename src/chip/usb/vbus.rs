//! Whether the pull-up may be on: never without VBUS (USB 2.0, 7.1.5).

use crate::cells::Strap;
use crate::cells::kernel::*;

/// The Verilog macro which says that the board wires VBUS to its PHY.
pub const VBUS_WIRED: &str = "SOFTFX2_VBUS_WIRED";

/// Follows VBUS in the PHY's RX CMDs (USB 2.0, 7.1.5).
///
/// Many boards leave the PHY's VBUS pin open, and must attach all the same. So unless the board is
/// known to wire it, VBUS is missed only once it has been seen.
#[derive(LogicBlock)]
pub struct VbusSense {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// The PHY is not starting up, when it would send junk for RX CMDs.
    pub is_set_up: Signal<In, Bit>,
    /// An RX CMD is here.
    pub reported: Signal<In, Bit>,
    /// It shows a valid session.
    pub session_valid: Signal<In, Bit>,
    /// The pull-up must be off.
    pub is_missing: Signal<Out, Bit>,

    present: DFF<Bit>,
    seen: DFF<Bit>,
    wired: Strap,
}

impl Default for VbusSense {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            is_set_up: Signal::default(),
            reported: Signal::default(),
            session_valid: Signal::default(),
            is_missing: Signal::default(),
            present: DFF::default(),
            seen: DFF::default(),
            wired: Strap::new(VBUS_WIRED),
        }
    }
}

impl Logic for VbusSense {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, present, seen);
        self.is_missing.next =
            (self.seen.q.val() || self.wired.is_set.val()) && !self.present.q.val();
        if self.reported.val() {
            self.present.d.next = self.session_valid.val();
            self.seen.d.next = self.seen.q.val() || self.session_valid.val();
        }
        if !self.is_set_up.val() {
            self.seen.d.next = false;
        }
    }
}
