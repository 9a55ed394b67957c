//! The native engine: against rust-hdl on any block, and against Verilator on the chip.

mod activity;
mod blocks;
mod cells;
mod coverage;
mod lock_step;
mod quiet;
mod random_machines;
mod verilog;

use std::sync::Arc;

use anyhow::Result;
use softfx2::internals::kernel::*;
use softfx2::internals::{Design, Plan, Probes, Simulation};

use crate::support::random::Random;

/// A block on the native engine, with its ports by name.
pub struct Compiled {
    design: Arc<Design>,
    pub simulation: Simulation,
}

impl Compiled {
    pub fn new(block: &dyn Block, clock: Option<&str>) -> Result<Self> {
        Self::of(&Plan::for_block(block, "block", &[], &Probes::default())?, clock)
    }

    pub fn of(plan: &Plan, clock: Option<&str>) -> Result<Self> {
        let design = Design::compile(plan, clock)?;
        Ok(Self { simulation: Simulation::new(&design), design })
    }

    pub fn set(&mut self, name: &str, limbs: &[u64]) {
        for (&input, &limb) in self.design.input(name).unwrap().iter().zip(limbs) {
            self.simulation.set(input, limb);
        }
    }

    pub fn get(&self, name: &str) -> Vec<u64> {
        self.design.output(name).unwrap().iter().map(|&it| self.simulation.get(it)).collect()
    }

    pub fn flag(&self, name: &str) -> u64 {
        self.design.output(name).unwrap()[0].flag()
    }
}

/// The type of a port that tests drive and read.
pub trait Level: Synth {
    fn bit(self, index: usize) -> bool;
    fn from_bits(bit: impl FnMut(usize) -> bool) -> Self;

    fn limbs(self) -> Vec<u64> {
        let mut limbs = vec![0; Self::BITS.div_ceil(64)];
        (0..Self::BITS).for_each(|at| limbs[at / 64] |= u64::from(self.bit(at)) << (at % 64));
        limbs
    }

    /// Often with long runs of ones or zeros, which carries and comparisons need.
    fn random(random: &mut Random) -> Self {
        let (mut level, run) = (random.one_in(2), random.pick(&[2, 2, 40, 400]));
        Self::from_bits(|_| {
            level ^= random.one_in(run);
            level
        })
    }
}

impl Level for Bit {
    fn bit(self, _: usize) -> bool {
        self
    }

    fn from_bits(mut bit: impl FnMut(usize) -> bool) -> Self {
        bit(0)
    }
}

impl Level for Clock {
    fn bit(self, _: usize) -> bool {
        self.clk
    }

    fn from_bits(mut bit: impl FnMut(usize) -> bool) -> Self {
        bit(0).into()
    }
}

impl<const N: usize> Level for Bits<N> {
    fn bit(self, index: usize) -> bool {
        self.get_bit(index)
    }

    fn from_bits(mut bit: impl FnMut(usize) -> bool) -> Self {
        (0..N).fold(Self::default(), |value, index| value.replace_bit(index, bit(index)))
    }
}

impl<const N: usize> Level for Signed<N> {
    fn bit(self, index: usize) -> bool {
        self.get_bit(index)
    }

    fn from_bits(bit: impl FnMut(usize) -> bool) -> Self {
        signed_cast(Bits::from_bits(bit))
    }
}

/// Changes one input at a time at random, and requires that both simulators give the same outputs.
/// Each output must also change, so that the comparison means something.
macro_rules! assert_as_in_rust_hdl {
    ($block:expr, $steps:expr, [$($($input:ident).+),*], [$($($output:ident).+),*]) => {{
        use $crate::native::{Compiled, Level};
        let (mut block, mut random) = ($block, $crate::support::random::Random::new("inputs"));
        let mut native = Compiled::new(&block, None).unwrap();
        let name = |path: &str| path.replace(' ', "");
        let inputs = [$(stringify!($($input).+)),*];
        let mut seen = std::collections::BTreeMap::<_, std::collections::BTreeSet<_>>::new();
        for step in 0..$steps {
            let chosen = if step == 0 { "" } else { random.pick(&inputs) };
            $(if chosen == stringify!($($input).+) {
                block.$($input).+.next = Level::random(&mut random);
                native.set(&name(chosen), &block.$($input).+.next.limbs());
            })*
            (0..24).for_each(|_| block.update_all());
            native.simulation.settle().unwrap();
            $(
                let (output, expected) = (name(stringify!($($output).+)), block.$($output).+.val());
                assert_eq!(native.get(&output), expected.limbs(), "`{output}` in step {step}");
                seen.entry(output).or_default().insert(expected.limbs());
            )*
        }
        assert!(seen.values().all(|values| values.len() > 1), "an output stood still: {seen:?}");
    }};
}
pub(crate) use assert_as_in_rust_hdl;
