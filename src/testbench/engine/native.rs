//! The engine that runs the Rust blocks as machine code.

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result};

use super::{Clock, Engine, Inputs, Outputs, Watch};
use crate::chip::{self, ChipOptions, Softfx2};
use crate::native::{Design, Input, Output, Plan, Probes, Simulation};

/// How many compiled chips a process keeps for its later benches.
const KEPT: usize = 16;

/// Each input is one byte, so that all can be compared eight at a time.
type InputWords = [u64; size_of::<Inputs>().div_ceil(8)];
const _: () = assert!(size_of::<Inputs>() == Inputs::PORTS.len());

/// One running chip.
pub struct Native {
    simulation: Simulation,
    /// What the simulation was last given.
    applied: InputWords,
    /// In the order of [`Inputs::PORTS`].
    inputs: Vec<Input>,
    /// By the number of its flag: each output, and its place in [`Outputs::PORTS`].
    outputs: [Option<(Output, usize)>; 64],
    /// The flags of `addr` and of the probed signals.
    restless: u64,
}

impl Native {
    /// A chip at power-on. The first of its kind is compiled.
    pub fn new(options: &ChipOptions, probes: &Probes) -> Result<Self> {
        type Kind = (ChipOptions, Probes);
        static KNOWN: Mutex<Vec<(Kind, Arc<Design>)>> = Mutex::new(Vec::new());
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let kind = (options.clone(), probes.clone());
        let design = match known.iter().position(|(other, _)| *other == kind) {
            Some(index) => known.remove(index).1,
            None => Design::compile(&Self::plan(options, probes)?, Some("clk"))?,
        };
        known.insert(0, (kind, Arc::clone(&design)));
        known.truncate(KEPT);
        Self::start(&design)
    }

    /// The first half of compiling a chip.
    pub fn plan(options: &ChipOptions, probes: &Probes) -> Result<Plan> {
        Plan::for_block(&*Box::new(Softfx2::new(options)), "softfx2", &chip::constants(), probes)
    }

    /// The name and the width of each signal that can be probed.
    pub fn signals() -> Result<Vec<(String, usize)>> {
        let chip = Box::new(Softfx2::new(&ChipOptions::default()));
        crate::native::signals(&*chip, &chip::constants())
    }

    /// A chip at power-on, from a design that was compiled with `clk` as its clock.
    pub fn start(design: &Arc<Design>) -> Result<Self> {
        let inputs = Inputs::PORTS.iter().map(|(name, _)| Ok(design.input(name)?[0]));
        let mut outputs = [None; 64];
        for (index, (name, _)) in Outputs::PORTS.iter().enumerate() {
            let output = design.output(name)?[0];
            let free = outputs[..63].get_mut(output.flag().ilog2() as usize);
            *free.context("the design has too many outputs")? = Some((output, index));
        }
        let restless = design.output("addr")?.iter().chain(design.probed());
        Ok(Self {
            simulation: Simulation::new(design),
            applied: InputWords::default(),
            inputs: inputs.collect::<Result<_>>()?,
            outputs,
            restless: restless.fold(0, |flags, output| flags | output.flag()),
        })
    }

    #[inline]
    fn report(&mut self, outputs: &mut Outputs) -> bool {
        let changes = self.simulation.take_changes();
        let mut left = changes;
        while left != 0 {
            if let Some((output, index)) = self.outputs[left.trailing_zeros() as usize] {
                outputs.set(index, self.simulation.get(output));
            }
            left &= left - 1;
        }
        changes != 0
    }
}

#[inline]
fn words(inputs: &Inputs) -> InputWords {
    // SAFETY: the struct has no padding, as it has a byte for each port.
    let bytes: &[u8; size_of::<Inputs>()] = unsafe { &*std::ptr::from_ref(inputs).cast() };
    let mut padded = [0; size_of::<InputWords>()];
    padded[..bytes.len()].copy_from_slice(bytes);
    std::array::from_fn(|word| u64::from_le_bytes(padded.as_chunks().0[word]))
}

impl Engine for Native {
    fn evaluate(&mut self, inputs: &Inputs, outputs: &mut Outputs) -> Result<bool> {
        for (word, (new, applied)) in words(inputs).into_iter().zip(&mut self.applied).enumerate() {
            let mut changes = new ^ std::mem::replace(applied, new);
            while changes != 0 {
                let byte = changes.trailing_zeros() as usize / 8;
                self.simulation.set(self.inputs[8 * word + byte], new >> (8 * byte) & 0xFF);
                changes &= !(0xFF << (8 * byte));
            }
        }
        self.simulation.settle()?;
        Ok(self.report(outputs))
    }

    fn edge(&mut self, clock: Clock, _: &Inputs, outputs: &mut Outputs) -> Result<bool> {
        let (word, shift) = (clock as usize / 8, 8 * (clock as usize % 8));
        self.applied[word] ^= 1 << shift;
        self.simulation.set(self.inputs[clock as usize], self.applied[word] >> shift);
        self.simulation.settle()?;
        Ok(self.report(outputs))
    }

    fn run(&mut self, watch: Watch, inputs: &mut Inputs, outputs: &mut Outputs) -> Result<u32> {
        let ignored = if watch.address { 0 } else { self.restless };
        let edges = self.simulation.run(watch.edges, !ignored)?;
        inputs.clk ^= edges % 2 == 1;
        self.applied = words(inputs);
        self.report(outputs);
        Ok(edges)
    }

    fn inside(&self) -> Option<&Simulation> {
        Some(&self.simulation)
    }
}
