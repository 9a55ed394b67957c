//! One of FLAGA to FLAGD.

use crate::cells::kernel::*;
use crate::chip::endpoints::FifoFlags;
use crate::chip::endpoints::PerEndpoint;

constants! {
    /// The upper half of a code in PINFLAGSAB or PINFLAGSCD.
    pub mod flag_kind {
        INDEXED = 0,
        PF = 1,
        EF = 2,
        FF = 3,
    }
}

/// Shows a fixed flag, or one of the endpoint that FIFOADR names.
#[derive(LogicBlock, Default)]
pub struct FlagPin {
    /// The flag's kind, and below it the endpoint.
    pub code: Signal<In, Bits<4>>,
    /// The code to use if that one is indexed.
    pub indexed: Signal<In, Bits<4>>,
    pub flags: PerEndpoint<Signal<In, FifoFlags>>,
    /// FIFOPINPOLAR.EF and FF. The programmable flag has no polarity.
    pub empty_is_high: Signal<In, Bit>,
    pub full_is_high: Signal<In, Bit>,
    pub level: Signal<Out, Bit>,
    chosen: Signal<Local, Bits<4>>,
    endpoint: Signal<Local, FifoFlags>,
}

impl Logic for FlagPin {
    #[hdl_gen]
    fn update(&mut self) {
        self.chosen.next = self.code.val();
        if self.code.val().get_bits::<2>(2).index() == flag_kind::INDEXED {
            self.chosen.next = self.indexed.val();
        }
        self.endpoint.next = self.flags[0].val();
        for i in 1..4 {
            if self.chosen.val().get_bits::<2>(0).index() == i {
                self.endpoint.next = self.flags[i].val();
            }
        }
        match self.chosen.val().get_bits::<2>(2).index() {
            flag_kind::EF => {
                self.level.next = self.endpoint.val().empty == self.empty_is_high.val()
            }
            flag_kind::FF => self.level.next = self.endpoint.val().full == self.full_is_high.val(),
            _ => self.level.next = self.endpoint.val().programmable,
        }
    }
}
