//! Kernels that have no exact translation.

use softfx2::internals::kernel::*;
use softfx2::internals::modules;

const UNLISTED: usize = 3;

/// A test that the kernel `$kernel` is refused with `$message`.
macro_rules! refused {
    ($name:ident, $message:literal, $($kernel:tt)*) => {
        #[test]
        fn $name() {
            #[derive(LogicBlock, Default)]
            struct Faulty {
                a: Signal<In, Bits<8>>,
                enable: Signal<In, Bit>,
                x: Signal<Out, Bits<8>>,
                y: Signal<Out, Bits<8>>,
            }

            impl Logic for Faulty {
                $($kernel)*
            }

            #[derive(LogicBlock, Default)]
            struct Parent {
                inner: Faulty,
            }

            impl Logic for Parent {
                fn update(&mut self) {}
            }

            let error = format!("{:#}", modules(&Parent::default(), "top", &[]).unwrap_err());
            assert!(error.contains("`top.inner`") && error.contains($message), "{error}");
        }
    };
}

refused!(
    a_latch,
    "`y` is not always assigned",
    #[hdl_gen]
    fn update(&mut self) {
        self.x.next = self.a.val();
        if self.enable.val() {
            self.y.next = self.a.val();
        }
    }
);

refused!(
    an_output_without_a_driver,
    "nothing drives `y`",
    #[hdl_gen]
    fn update(&mut self) {
        self.x.next = self.a.val();
    }
);

refused!(
    an_assignment_to_an_input,
    "`a` is driven from elsewhere",
    #[hdl_gen]
    fn update(&mut self) {
        self.a.next = self.x.val();
    }
);

refused!(
    a_signal_that_feeds_itself,
    "`x` depends on itself",
    #[hdl_gen]
    fn update(&mut self) {
        self.x.next = self.x.val() + 1;
        self.y.next = self.a.val();
    }
);

refused!(
    a_loop_through_two_signals,
    "depends on itself",
    #[hdl_gen]
    fn update(&mut self) {
        self.x.next = self.y.val();
        self.y.next = self.x.val() ^ self.a.val();
    }
);

refused!(
    a_constant_that_is_not_listed,
    "value of `x`: `UNLISTED` is neither",
    #[hdl_gen]
    fn update(&mut self) {
        self.x.next = UNLISTED.to_bits();
    }
);

refused!(
    a_number_that_does_not_fit,
    "value of `x`: 256 does not fit into 8 bits",
    #[hdl_gen]
    fn update(&mut self) {
        self.x.next = 256.into();
    }
);

refused!(
    a_number_too_wide_for_its_partner,
    "value of `x`: 9 bits are given",
    #[hdl_gen]
    fn update(&mut self) {
        self.x.next = self.a.val() + 256;
    }
);

refused!(
    a_signed_cast_of_unknown_width,
    "value of `x`: rust-hdl does not show the width of a `signed_bit_cast`",
    #[hdl_gen]
    fn update(&mut self) {
        self.x.next =
            bit_cast::<8, 12>(unsigned_cast(signed_bit_cast::<12, 8>(signed_cast(self.a.val()))));
    }
);

refused!(
    a_sum_that_may_or_may_not_wrap,
    "value of `x`: rust-hdl does not show whether arithmetic is before or after",
    #[hdl_gen]
    fn update(&mut self) {
        self.x.next = (self.a.val().get_bits::<4>(0).index() + 1).to_bits();
    }
);

refused!(
    a_read_of_what_only_some_paths_have_assigned,
    "`x` is not always assigned",
    #[hdl_gen]
    fn update(&mut self) {
        if self.enable.val() {
            self.x.next = self.a.val();
        }
        self.y.next = self.x.val();
        self.x.next = !self.a.val();
    }
);
