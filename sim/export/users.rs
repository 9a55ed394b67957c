//! What users' blocks have, and the chip's do not.

use softfx2::export::verilog;
use softfx2::rust_hdl::prelude::*;

use super::widgets::assert_exact;

#[derive(LogicBlock)]
struct Signs {
    a: Signal<In, Signed<8>>,
    b: Signal<In, Signed<16>>,
    raw: Signal<In, Bits<8>>,
    sum: Signal<Out, Signed<16>>,
    product: Signal<Out, Signed<32>>,
    negated: Signal<Out, Signed<8>>,
    is_less: Signal<Out, Bit>,
    is_low: Signal<Out, Bit>,
    is_larger: Signal<Out, Bit>,
    part_is_negative: Signal<Out, Bit>,
    halved_bits: Signal<Out, Bits<8>>,
    offset: Constant<Signed<16>>,
    reading: Signal<Local, Signed<8>>,
}

impl Signs {
    fn new() -> Self {
        let (a, b, raw, reading, sum, product, negated) = Default::default();
        let (is_less, is_low, is_larger, part_is_negative, halved_bits) = Default::default();
        let offset = Constant::new(signed(-1234));
        Self {
            a,
            b,
            raw,
            sum,
            product,
            negated,
            is_less,
            is_low,
            is_larger,
            part_is_negative,
            halved_bits,
            offset,
            reading,
        }
    }
}

impl Logic for Signs {
    #[hdl_gen]
    fn update(&mut self) {
        // rust-hdl's cast does not return from the lowest value, so bit 0 is set.
        self.reading.next = signed_cast(self.raw.val() | 1);
        self.sum.next =
            signed_bit_cast::<16, 8>(self.reading.val()) + self.b.val() - self.offset.val();
        self.product.next = self.b.val() * self.offset.val();
        self.negated.next = -self.a.val();
        self.is_less.next = signed_bit_cast::<16, 8>(self.reading.val()) < self.b.val();
        self.is_low.next = self.a.val() - signed_cast(self.raw.val()) <= (-3).into();
        self.is_larger.next = self.reading.val() > self.a.val();
        self.part_is_negative.next = self.b.val().get_bits::<4>(3) < 0.into();
        self.halved_bits.next = unsigned_cast(self.a.val()) >> 1;
    }
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn signed_values_compare_extend_and_multiply_as_in_rust() {
    assert_exact!(
        Signs::new(),
        [a / 1, b / 1, raw / 1],
        [sum, product, negated, is_less, is_low, is_larger, part_is_negative, halved_bits]
    );
}

#[derive(LogicBlock)]
struct Wide {
    clock: Signal<In, Clock>,
    word: Signal<In, Bits<60>>,
    top: Signal<Out, Bits<64>>,
    middle: Signal<Out, Bits<64>>,
    mask: Constant<Bits<300>>,
    state: DFFWithInit<Bits<300>>,
}

impl Wide {
    fn new() -> Self {
        let every = |step| {
            (0..300).step_by(step).fold(Bits::default(), |all, bit| all.replace_bit(bit, true))
        };
        Self {
            clock: Signal::default(),
            word: Signal::default(),
            top: Signal::default(),
            middle: Signal::default(),
            mask: Constant::new(every(3)),
            state: DFFWithInit::new(every(7)),
        }
    }
}

impl Logic for Wide {
    #[hdl_gen]
    fn update(&mut self) {
        self.state.clock.next = self.clock.val();
        self.state.d.next =
            ((self.state.q.val() << 50) | bit_cast::<300, 60>(self.word.val())) + self.mask.val();
        self.top.next = self.state.q.val().get_bits::<64>(236);
        self.middle.next = (self.state.q.val() ^ self.mask.val()).get_bits::<64>(100);
    }
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn signals_and_constants_may_have_any_width() {
    assert_exact!(Wide::new(), [word / 1, clock / 1], [top, middle]);
}

#[derive(LogicBlock, Default)]
struct Order {
    clock: Signal<In, Clock>,
    a: Signal<In, Bits<8>>,
    enable: Signal<In, Bit>,
    x: Signal<Out, Bits<8>>,
    earlier: Signal<Out, Bits<8>>,
    was_zero: Signal<Out, Bit>,
    shifted: Signal<Out, Bits<4>>,
    coming: Signal<Out, Bits<8>>,
    next_bit: Signal<Out, Bit>,
    total: DFF<Bits<8>>,
}

impl Logic for Order {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, total);
        self.coming.next = self.total.d.val();
        self.x.next = self.a.val();
        self.earlier.next = self.x.val();
        self.shifted.next = (self.x.val() + self.x.val()).get_bits::<4>(3);
        self.was_zero.next = false;
        if self.enable.val() {
            self.x.next = self.x.val() & 0x0F;
            if !self.x.val().any() {
                self.x.next = 1.into();
                self.was_zero.next = true;
            }
            self.total.d.next = self.total.q.val() + self.x.val();
        }
        self.x.next = !self.x.val();
        // The sum is a `usize`, and reaches bit 4.
        self.next_bit.next = self.x.val().get_bit(self.a.val().get_bits::<2>(0).index() + 1);
    }
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn a_read_between_two_assignments_or_of_a_childs_input_sees_what_it_sees_in_rust() {
    assert_exact!(
        Order::default(),
        [a / 1, enable / 2, clock / 1],
        [x, earlier, was_zero, shifted, coming, next_bit]
    );
}

/// A block whose `State::Busy` has the given place among its variants.
macro_rules! with_state {
    ($module:ident: $($variant:ident),*) => {
        mod $module {
            use super::*;

            #[derive(Clone, Copy, Debug, PartialEq, LogicState)]
            pub enum State { $($variant),* }

            #[derive(LogicBlock, Default)]
            pub struct Machine {
                pub clock: Signal<In, Clock>,
                pub is_busy: Signal<Out, Bit>,
                state: DFF<State>,
            }

            impl Logic for Machine {
                #[hdl_gen]
                fn update(&mut self) {
                    self.state.clock.next = self.clock.val();
                    self.is_busy.next = self.state.q.val() == State::Busy;
                    self.state.d.next = State::Busy;
                    if self.is_busy.val() {
                        self.state.d.next = State::Idle;
                    }
                }
            }
        }
    };
}

with_state!(idle_first: Idle, Busy);
with_state!(busy_first: Busy, Idle);

#[derive(LogicBlock, Default)]
struct Pair {
    clock: Signal<In, Clock>,
    first: Signal<Out, Bit>,
    second: Signal<Out, Bit>,
    one: idle_first::Machine,
    other: busy_first::Machine,
}

impl Logic for Pair {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, one, other);
        self.first.next = self.one.is_busy.val();
        self.second.next = self.other.is_busy.val();
    }
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn two_enums_may_have_one_name() {
    assert_exact!(Pair::default(), [clock / 1], [first, second]);
}

/// It has the fields of one of the chip's cells, and names a constant as the chip's kernels do.
#[derive(LogicBlock, Default)]
struct LookAlike {
    early: Signal<In, Bits<8>>,
    late: Signal<Out, Bits<8>>,
}

mod ifclk {
    pub const EXTERNAL: usize = 77;
}

impl Logic for LookAlike {
    #[hdl_gen]
    fn update(&mut self) {
        self.late.next = self.early.val() + ifclk::EXTERNAL.to_bits::<8>();
    }
}

#[test]
fn a_users_constant_is_not_taken_for_the_chips() {
    let error = format!("{:#}", verilog(&LookAlike::default(), "mine").unwrap_err());
    assert!(
        error.contains("`mine`") && error.contains("`ifclk::EXTERNAL`: keep it in a `Constant`"),
        "{error}"
    );
}

#[test]
fn a_name_that_is_no_identifier_is_refused() {
    for name in ["", "two words", "1st", "module", "a; endmodule"] {
        let error = verilog(&Pair::default(), name).unwrap_err().to_string();
        assert!(error.contains("is no name for a Verilog module"), "{error}");
    }
}
