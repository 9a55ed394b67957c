//! MUL and DIV, a bit a clock.

use crate::cells::kernel::*;

/// Multiplies or divides A by B in eight clocks, well inside the five cycles that either has (TRM
/// 12.1.1).
#[derive(LogicBlock, Default)]
pub struct Multiplier {
    /// The core clock.
    pub clock: Signal<In, Clock>,
    /// One clock.
    pub start: Signal<In, Bit>,
    /// Divide rather than multiply. Stable until the result has been taken.
    pub divide: Signal<In, Bit>,
    /// Taken with `start`.
    pub a: Signal<In, Bits<8>>,
    /// Stable until the result has been taken.
    pub b: Signal<In, Bits<8>>,
    /// The product's low byte or the quotient, from the ninth clock after `start`.
    pub new_a: Signal<Out, Bits<8>>,
    /// The product's high byte or the remainder.
    pub new_b: Signal<Out, Bits<8>>,
    /// The product exceeds 255, or the divisor is 0, in which case A and B stay as they were.
    pub overflow: Signal<Out, Bit>,

    low: DFF<Bits<8>>,
    high: DFF<Bits<8>>,
    steps_left: DFF<Bits<4>>,

    by_zero: Signal<Local, Bit>,
    partial_product: Signal<Local, Bits<9>>,
    partial_remainder: Signal<Local, Bits<9>>,
    difference: Signal<Local, Bits<9>>,
}

impl Logic for Multiplier {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, low, high, steps_left);
        self.by_zero.next = self.divide.val() && !self.b.val().any();
        self.new_a.next = self.low.q.val();
        self.new_b.next = self.high.q.val();
        self.overflow.next = self.by_zero.val() || (!self.divide.val() && self.high.q.val().any());

        self.partial_product.next = bits_of::<9>(self.high.q.val());
        if self.low.q.val().get_bit(0) {
            self.partial_product.next =
                bits_of::<9>(self.high.q.val()) + bits_of::<9>(self.b.val());
        }
        self.partial_remainder.next = (bits_to_shift::<9>(self.high.q.val()) << 1)
            | bits_of::<9>(self.low.q.val().get_bit(7));
        self.difference.next = self.partial_remainder.val() - bits_of::<9>(self.b.val());

        if self.start.val() {
            self.low.d.next = self.a.val();
            self.high.d.next = 0.into();
            self.steps_left.d.next = 8.into();
            if self.by_zero.val() {
                self.steps_left.d.next = 0.into();
            }
        } else if self.steps_left.q.val().any() {
            self.steps_left.d.next = self.steps_left.q.val() - 1;
            if !self.divide.val() {
                self.high.d.next = self.partial_product.val().get_bits::<8>(1);
                self.low.d.next = (bits_to_shift::<8>(self.partial_product.val().get_bit(0)) << 7)
                    | (self.low.q.val() >> 1);
            } else if self.difference.val().get_bit(8) {
                self.high.d.next = bits_of::<8>(self.partial_remainder.val());
                self.low.d.next = self.low.q.val() << 1;
            } else {
                self.high.d.next = bits_of::<8>(self.difference.val());
                self.low.d.next = (self.low.q.val() << 1) | 1;
            }
        }
    }
}
