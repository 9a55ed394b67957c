//! Two engines that must agree.

use anyhow::{Result, bail};

use super::{Engine, Inputs, Outputs};

/// Gives two engines the same inputs, and fails at the first output in which they differ.
pub struct LockStep<A, B>(A, B);

impl<A: Engine, B: Engine> LockStep<A, B> {
    /// Both must be at power-on.
    pub fn new(first: A, second: B) -> Self {
        Self(first, second)
    }
}

impl<A: Engine, B: Engine> Engine for LockStep<A, B> {
    fn evaluate(&mut self, inputs: &Inputs, outputs: &mut Outputs) -> Result<()> {
        let mut others = Outputs::default();
        self.0.evaluate(inputs, outputs)?;
        self.1.evaluate(inputs, &mut others)?;
        if *outputs != others {
            let differences: Vec<_> = (outputs.levels().zip(others.levels()))
                .filter(|(first, second)| first != second)
                .map(|((port, first), (_, second))| format!("{port} is {first:#x} and {second:#x}"))
                .collect();
            bail!("the engines disagree: {}", differences.join(", "));
        }
        Ok(())
    }
}
