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
    a_read_between_two_assignments,
    "`y` reads `x` before its last assignment",
    #[hdl_gen]
    fn update(&mut self) {
        self.x.next = self.a.val();
        self.y.next = self.x.val();
        self.x.next = !self.a.val();
    }
);

refused!(
    a_condition_between_two_assignments,
    "`y` reads `x` before its last",
    #[hdl_gen]
    fn update(&mut self) {
        self.x.next = self.a.val();
        self.y.next = 0.into();
        if self.x.val().any() {
            self.x.next = 1.into();
            self.y.next = 1.into();
        }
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
    a_signed_value,
    "value of `x`: signed values",
    #[hdl_gen]
    fn update(&mut self) {
        self.x.next = unsigned_cast(signed_cast(self.a.val()));
    }
);
