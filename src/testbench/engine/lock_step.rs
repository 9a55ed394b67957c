//! Two engines that must agree.

use anyhow::{Result, bail};

use super::{Clock, Engine, Inputs, Outputs, Watch};
use crate::native::Simulation;

/// Gives two engines the same inputs, and fails at the first output in which they differ.
pub struct LockStep<A, B> {
    first: A,
    second: B,
    second_outputs: Outputs,
}

impl<A: Engine, B: Engine> LockStep<A, B> {
    /// Both must be at power-on.
    pub fn new(first: A, second: B) -> Self {
        Self { first, second, second_outputs: Outputs::default() }
    }

    fn compare(&self, outputs: &Outputs) -> Result<()> {
        if *outputs != self.second_outputs {
            let differences: Vec<_> = (outputs.levels().zip(self.second_outputs.levels()))
                .filter(|(first, second)| first != second)
                .map(|((port, first), (_, second))| format!("{port} is {first:#x} and {second:#x}"))
                .collect();
            bail!("the engines disagree: {}", differences.join(", "));
        }
        Ok(())
    }
}

impl<A: Engine, B: Engine> Engine for LockStep<A, B> {
    fn evaluate(&mut self, inputs: &Inputs, outputs: &mut Outputs) -> Result<bool> {
        let has_changed = self.first.evaluate(inputs, outputs)?;
        self.second.evaluate(inputs, &mut self.second_outputs)?;
        self.compare(outputs).map(|()| has_changed)
    }

    fn edge(&mut self, clock: Clock, inputs: &Inputs, outputs: &mut Outputs) -> Result<bool> {
        let has_changed = self.first.edge(clock, inputs, outputs)?;
        self.second.edge(clock, inputs, &mut self.second_outputs)?;
        self.compare(outputs).map(|()| has_changed)
    }

    /// The first runs ahead to its next change of any output. Until then the second must make none.
    fn run(&mut self, watch: Watch, inputs: &mut Inputs, outputs: &mut Outputs) -> Result<u32> {
        let (mut second_inputs, before) = (*inputs, *outputs);
        let edges = self.first.run(Watch { address: true, ..watch }, inputs, outputs)?;
        let mut left = edges;
        while left > 0 {
            self.compare(&before)?;
            let watch = Watch { edges: left, address: true };
            left -= self.second.run(watch, &mut second_inputs, &mut self.second_outputs)?;
        }
        self.compare(outputs).map(|()| edges)
    }

    fn inside(&self) -> Option<&Simulation> {
        self.first.inside()
    }
}
