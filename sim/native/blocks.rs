//! Kernels that the chip has no example of.

use softfx2::internals::kernel::*;

use super::{Compiled, assert_as_in_rust_hdl};

#[derive(LogicBlock, Default)]
struct Wide {
    clock: Signal<In, Clock>,
    a: Signal<In, Bits<150>>,
    b: Signal<In, Bits<150>>,
    count: Signal<In, Bits<7>>,
    sum: Signal<Out, Bits<150>>,
    difference: Signal<Out, Bits<150>>,
    shifted: Signal<Out, Bits<150>>,
    whole_limb: Signal<Out, Bits<64>>,
    across: Signal<Out, Bits<70>>,
    tests: Signal<Out, Bits<7>>,
    total: Signal<Out, Bits<150>>,
    kept: DFF<Bits<150>>,
}

impl Logic for Wide {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, kept);
        self.sum.next = self.a.val() + self.b.val();
        self.difference.next = self.a.val() - self.b.val();
        self.shifted.next = (self.a.val() << self.count.val())
            ^ (self.b.val() >> self.count.val())
            ^ (!self.a.val() >> 67);
        self.whole_limb.next = (bits_of::<64>(self.a.val()) << self.count.val())
            + (bits_of::<64>(self.b.val()) >> self.count.val());
        self.across.next = self.a.val().get_bits::<70>(61);
        self.tests.next = bits_of::<7>(self.a.val() < self.b.val())
            .replace_bit(1, self.a.val() == self.b.val())
            .replace_bit(2, self.a.val().all())
            .replace_bit(3, self.a.val().any())
            .replace_bit(4, self.a.val().xor())
            .replace_bit(5, self.a.val().get_bit(self.count.val().index()))
            .replace_bit(6, self.a.val() >= self.kept.q.val());
        self.total.next = self.kept.q.val();
        if self.count.val().get_bit(0) {
            self.kept.d.next = self.kept.q.val() + self.a.val();
        }
    }
}

#[test]
fn values_may_be_wider_than_the_machine() {
    assert_as_in_rust_hdl!(
        Wide::default(),
        1500,
        [clock, a, b, count],
        [sum, difference, shifted, whole_limb, across, tests, total]
    );
}

#[derive(LogicBlock, Default)]
struct Stages {
    carries_in: Signal<In, Bits<8>>,
    ones: Signal<In, Bits<8>>,
    carries_out: Signal<Out, Bits<8>>,
}

impl Logic for Stages {
    #[hdl_gen]
    fn update(&mut self) {
        self.carries_out.next = self.carries_in.val() & self.ones.val();
    }
}

/// Each bit of a vector goes through a child and back into the next bit.
#[derive(LogicBlock, Default)]
struct Ripple {
    clock: Signal<In, Clock>,
    ones: Signal<In, Bits<8>>,
    low_ones: Signal<Out, Bits<8>>,
    sampled: Signal<Out, Bits<8>>,
    kept: DFF<Bits<8>>,
    stages: Stages,
}

impl Logic for Ripple {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, kept);
        self.stages.ones.next = self.ones.val();
        self.stages.carries_in.next = (self.stages.carries_out.val() << 1) | 1;
        self.low_ones.next = self.stages.carries_out.val();
        self.kept.d.next = self.stages.carries_out.val();
        self.sampled.next = self.kept.q.val();
    }
}

#[test]
fn a_vector_may_feed_itself_through_another_block() {
    assert_as_in_rust_hdl!(Ripple::default(), 500, [clock, ones], [low_ones, sampled]);
}

#[derive(LogicBlock, Default)]
struct Oscillator {
    enable: Signal<In, Bits<8>>,
    level: Signal<Out, Bits<8>>,
    stages: Stages,
}

impl Logic for Oscillator {
    #[hdl_gen]
    fn update(&mut self) {
        self.stages.ones.next = self.enable.val();
        self.stages.carries_in.next = !self.stages.carries_out.val();
        self.level.next = self.stages.carries_out.val();
    }
}

#[test]
fn an_oscillation_is_an_error() {
    let mut native = Compiled::new(&Oscillator::default(), None).unwrap();
    native.simulation.settle().unwrap();
    native.set("enable", &[1]);
    assert_eq!(native.simulation.settle().unwrap_err().to_string(), "the logic does not settle");
}

const STAGES: usize = 70;

/// Each flip-flop clocks the next, so there are more domains and outputs than a word has bits.
#[derive(LogicBlock)]
struct Divider {
    clock: Signal<In, Clock>,
    taps: [Signal<Out, Bit>; STAGES],
    stages: [DFF<Bit>; STAGES],
}

impl Logic for Divider {
    #[hdl_gen]
    fn update(&mut self) {
        self.stages[0].clock.next = self.clock.val();
        for i in 1..70 {
            self.stages[i].clock.next = self.stages[i - 1].q.val().into();
        }
        for i in 0..70 {
            self.stages[i].d.next = !self.stages[i].q.val();
            self.taps[i].next = self.stages[i].q.val();
        }
    }
}

#[test]
fn a_run_goes_through_derived_clocks_and_stops_at_a_watched_output() {
    let (taps, stages) =
        (std::array::from_fn(|_| Signal::default()), std::array::from_fn(|_| DFF::default()));
    let divider = Divider { clock: Signal::default(), taps, stages };
    let mut native = Compiled::new(&divider, Some("clock")).unwrap();
    let count = |native: &Compiled| -> u128 {
        (0..STAGES).map(|at| u128::from(native.get(&format!("taps.{at}"))[0]) << at).sum()
    };
    // It counts down, so its first edge ripples through every stage.
    assert_eq!(native.simulation.run(10, 0).unwrap(), 10);
    assert_eq!(count(&native), (1 << STAGES) - 5);
    native.simulation.take_changes();
    assert_eq!(native.simulation.run(1000, native.flag("taps.4")).unwrap(), 23);
    assert_eq!(count(&native), (1 << STAGES) - 17);
    assert_eq!(native.simulation.take_changes(), 0b11111);
}

#[derive(Clone, Copy, Debug, PartialEq, LogicStruct)]
struct Preset {
    low: Bits<4>,
    high: Bits<4>,
}

impl Default for Preset {
    fn default() -> Self {
        Self { low: bits(3), high: bits(12) }
    }
}

#[derive(LogicBlock, Default)]
struct StartsSet {
    clock: Signal<In, Clock>,
    high: Signal<Out, Bits<4>>,
    pair: DFF<Preset>,
}

impl Logic for StartsSet {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pair);
        self.pair.d.next.high = self.pair.q.val().high + self.pair.q.val().low;
        self.high.next = self.pair.q.val().high;
    }
}

#[test]
fn a_flip_flop_starts_at_the_default_of_its_type_here_and_in_the_verilog() {
    assert_as_in_rust_hdl!(StartsSet::default(), 50, [clock], [high]);
    let verilog = softfx2::internals::modules(&StartsSet::default(), "block", &[]).unwrap();
    assert!(verilog.contains("pair_high = 4'hC;"), "{verilog}");
}
