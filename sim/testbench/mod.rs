//! The testbench itself: would it notice a fault, and does it do what it says?

mod engines;
mod host;
mod phy;
mod pins;
mod traces;

use anyhow::Result;
use softfx2::testbench::engine::{Engine, Inputs, Outputs};
use softfx2::testbench::{Bench, Builder};

/// A stand-in for the chip, to test what surrounds it. Its link stays idle.
struct Fake<F>(F);

impl<F: FnMut(&Inputs, &mut Outputs)> Engine for Fake<F> {
    fn evaluate(&mut self, inputs: &Inputs, outputs: &mut Outputs) -> Result<bool> {
        outputs.ulpi_data_oe = !inputs.ulpi_dir;
        (self.0)(inputs, outputs);
        Ok(true)
    }
}

fn around(chip: impl FnMut(&Inputs, &mut Outputs) + 'static) -> Builder {
    Bench::builder().custom_engine(Fake(chip))
}

/// The whole message of an error.
#[track_caller]
fn message<T>(result: Result<T>) -> String {
    format!("{:#}", result.err().expect("an error"))
}
