//! Repeatable random numbers. `SOFTFX2_SEED=n` gives others, and `SOFTFX2_SCALE=n` makes random
//! tests n times as long.

use std::ops::RangeInclusive;

use proptest::prelude::Rng;
use proptest::test_runner::{Config, RngAlgorithm, RngSeed, TestRng};

/// A stream of random numbers.
pub struct Random(TestRng);

impl Random {
    /// The stream called `name`. A failing test shows the seed in its output.
    pub fn new(name: &str) -> Self {
        println!("{name}: SOFTFX2_SEED={}", seed());
        let name = crc::Crc::<u64>::new(&crc::CRC_64_XZ).checksum(name.as_bytes());
        let key = [seed(), name, 0, 0].map(u64::to_le_bytes);
        Self(TestRng::from_seed(RngAlgorithm::ChaCha, key.as_flattened()))
    }

    pub fn byte(&mut self) -> u8 {
        self.0.next_u32() as u8
    }

    pub fn bytes(&mut self, count: usize) -> Vec<u8> {
        (0..count).map(|_| self.byte()).collect()
    }

    pub fn range(&mut self, range: RangeInclusive<usize>) -> usize {
        let span = (range.end() - range.start()) as u64 + 1;
        range.start() + (self.0.next_u64() % span) as usize
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.range(1..=count) == 1
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.range(0..=choices.len() - 1)].clone()
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in 1..items.len() {
            items.swap(last, self.range(0..=last));
        }
    }
}

/// The length of a random test that is `usual` long by default.
pub fn scaled(usual: usize) -> usize {
    usual * setting("SOFTFX2_SCALE").max(1) as usize
}

/// For `#![proptest_config(..)]`: the same seed and scale as everywhere else.
pub fn proptest_config(usual_cases: usize) -> Config {
    Config {
        cases: scaled(usual_cases) as u32,
        rng_seed: RngSeed::Fixed(seed()),
        failure_persistence: None,
        ..Config::default()
    }
}

fn seed() -> u64 {
    setting("SOFTFX2_SEED")
}

fn setting(name: &str) -> u64 {
    let Ok(text) = std::env::var(name) else { return 1 };
    text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number, not {text:?}"))
}
