//! One of FLAGA to FLAGD.

use crate::cells::kernel::*;
use crate::chip::endpoints::FifoFlags;

constants! {
    /// The upper half of a code in PINFLAGSAB or PINFLAGSCD.
    pub mod flag_kind {
        INDEXED = 0,
        PF = 1,
        EF = 2,
        FF = 3,
    }
}

/// Shows a fixed flag, or one of the endpoint that FIFOADR names (TRM 9.2.4, 15.5.3).
#[derive(LogicBlock, Default)]
pub struct FlagPin {
    /// The flag's kind, and below it the endpoint.
    pub code: Signal<In, Bits<4>>,
    /// The endpoint to show if the kind is `INDEXED`.
    pub index: Signal<In, Bits<2>>,
    /// The FIFOs' flags.
    pub flags: Signal<In, FifoFlags>,
    /// FIFOPINPOLAR.EF. The programmable flag has no polarity.
    pub empty_is_high: Signal<In, Bit>,
    /// FIFOPINPOLAR.FF.
    pub full_is_high: Signal<In, Bit>,
    /// Follows all of them combinationally.
    pub level: Signal<Out, Bit>,

    /// What `INDEXED` means on this pin.
    own_kind: Parameter<Bits<2>>,

    kind: Signal<Local, Bits<2>>,
    endpoint: Signal<Local, Bits<2>>,
    /// The flag of that kind of each endpoint.
    candidates: Signal<Local, Bits<4>>,
    is_active_high: Signal<Local, Bit>,
}

impl FlagPin {
    pub fn new(own_kind: usize) -> Self {
        Self { own_kind: Parameter::new(own_kind.to_bits()), ..Self::default() }
    }
}

impl Logic for FlagPin {
    #[hdl_gen]
    fn update(&mut self) {
        self.kind.next = self.code.val().get_bits::<2>(2);
        self.endpoint.next = self.code.val().get_bits::<2>(0);
        if self.code.val().get_bits::<2>(2).index() == flag_kind::INDEXED {
            self.kind.next = self.own_kind.val();
            self.endpoint.next = self.index.val();
        }
        self.candidates.next = self.flags.val().programmable;
        self.is_active_high.next = true;
        if self.kind.val().index() == flag_kind::FF {
            self.candidates.next = self.flags.val().full;
            self.is_active_high.next = self.full_is_high.val();
        } else if self.kind.val().index() == flag_kind::EF {
            self.candidates.next = self.flags.val().empty;
            self.is_active_high.next = self.empty_is_high.val();
        }
        // FIFOADR comes from a pin, so it chooses last.
        self.level.next =
            self.candidates.val().get_bit(self.endpoint.val().index()) == self.is_active_high.val();
    }
}
