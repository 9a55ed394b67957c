//! A counter for long waits, which costs almost no logic.

use super::kernel::*;

/// Counts up to 2^N - 2 as a linear-feedback shift register: one LUT, where a binary counter has
/// one or more for each bit.
///
/// Its readings are in no numerical order. Compare them for equality, with [`Self::after`].
#[derive(LogicBlock)]
pub struct Stopwatch<const N: usize> {
    /// Any clock.
    pub clock: Signal<In, Clock>,
    /// Back to the start. It wins over `counts`.
    pub restart: Signal<In, Bit>,
    /// This clock is counted.
    pub counts: Signal<In, Bit>,
    /// Straight from flip-flops.
    pub reading: Signal<Out, Bits<N>>,

    taps: Parameter<Bits<N>>,
    /// Its feedback is inverted, so that it can start at zero.
    state: DFF<Bits<N>>,
}

impl<const N: usize> Stopwatch<N> {
    /// The bits that are fed back, of a polynomial with the longest period.
    const TAPS: usize = match N {
        12 => 1 << 11 | 1 << 5 | 1 << 3 | 1,
        13 => 1 << 12 | 1 << 3 | 1 << 2 | 1,
        18 => 1 << 17 | 1 << 10,
        _ => panic!("a stopwatch of this width has no taps yet"),
    };

    /// The reading that `counts` counts give, and no smaller number.
    pub fn after(counts: usize) -> Parameter<Bits<N>> {
        let mut state = 0;
        for _ in 0..counts {
            let fed_back = usize::from((state & Self::TAPS).count_ones().is_multiple_of(2));
            state = (state << 1 | fed_back) % (1 << N);
            assert_ne!(state, 0, "a stopwatch of {N} bits cannot count to {counts}");
        }
        Parameter::new(state.to_bits())
    }
}

impl<const N: usize> Default for Stopwatch<N> {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            restart: Signal::default(),
            counts: Signal::default(),
            reading: Signal::default(),
            taps: Parameter::new(Self::TAPS.to_bits()),
            state: DFF::default(),
        }
    }
}

impl<const N: usize> Logic for Stopwatch<N> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state);
        self.reading.next = self.state.q.val();
        if self.restart.val() {
            self.state.d.next = 0.into();
        } else if self.counts.val() {
            self.state.d.next = (bits_to_shift::<N>(self.state.q.val()) << 1)
                | bits_of::<N>(!(self.state.q.val() & self.taps.val()).xor());
        }
    }
}
