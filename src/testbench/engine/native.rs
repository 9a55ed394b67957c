//! The engine that runs the Rust blocks as machine code.

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result, bail, ensure};

use super::{Clock, Engine, Inputs, Outputs, Watch, coverage};
use crate::chip::{self, ChipOptions, Softfx2};
use crate::export::lowered::Scope;
use crate::native::{self, Design, Input, Mutant, Output, Plan, Points, Probes, Simulation};

/// How many compiled chips a process keeps for its later benches.
const KEPT: usize = 16;

const SHARED_FLAG: usize = 63;

/// What the bench needs of a user's block.
const USB_PORTS: [&str; 7] =
    ["clk", "ulpi_data_in", "ulpi_dir", "ulpi_nxt", "ulpi_data_out", "ulpi_data_oe", "ulpi_stp"];

/// The host paces itself by this output, so it is probed where a user's block keeps it inside.
const RUNNING: &str = "status_running";

/// Each input is one byte, so that all can be compared eight at a time.
type InputWords = [u64; size_of::<Inputs>().div_ceil(8)];
const _: () = assert!(size_of::<Inputs>() == Inputs::PORTS.len());

/// One running chip.
pub struct Native {
    simulation: Simulation,
    /// What the simulation was last given.
    applied: InputWords,
    /// In the order of [`Inputs::PORTS`]. A user's block may lack some.
    inputs: Vec<Option<Input>>,
    /// By the number of its flag: each output, and its place in [`Outputs::PORTS`].
    outputs: [Option<(Output, usize)>; SHARED_FLAG],
    /// The same for those that share the last flag.
    last_outputs: Vec<(Output, usize)>,
    /// The places of the outputs that the block lacks and that are high, until they are reported.
    absent_high: Vec<usize>,
    /// The flags of `addr`, of the probed signals, and of a user's own outputs.
    restless: u64,
}

fn scope(options: &ChipOptions) -> Scope {
    Scope::of(&*Box::new(Softfx2::new(options)), "softfx2")
}

impl Native {
    /// A chip at power-on. The first of its kind is compiled.
    pub fn new(options: &ChipOptions, probes: &Probes) -> Result<Self> {
        type Kind = (ChipOptions, Probes);
        static KNOWN: Mutex<Vec<(Kind, Arc<Design>)>> = Mutex::new(Vec::new());
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let coverage = Some(("clk", coverage::unreached()?)).filter(|it| !it.1.is_empty());
        let kind = (options.clone(), Probes { coverage, ..probes.clone() });
        let design = match known.iter().position(|(other, _)| *other == kind) {
            Some(index) => known.remove(index).1,
            None => Design::compile(&Self::plan(options, &kind.1)?, Some("clk"))?,
        };
        known.insert(0, (kind, Arc::clone(&design)));
        known.truncate(KEPT);
        Self::start(&design)
    }

    /// The first half of compiling a chip.
    pub fn plan(options: &ChipOptions, probes: &Probes) -> Result<Plan> {
        Plan::for_scope(&scope(options), &chip::constants(), probes, Self::mutant()?.as_ref())
    }

    /// The fault that `SOFTFX2_MUTANT` puts into every chip, to try the tests.
    pub fn mutant() -> Result<Option<Mutant>> {
        let text = std::env::var("SOFTFX2_MUTANT").ok();
        text.map(|text| text.parse().context("SOFTFX2_MUTANT")).transpose()
    }

    /// Every point of coverage in the whole chip.
    pub fn points() -> Result<Points> {
        native::points(&*Box::<Softfx2>::default(), "softfx2", &chip::constants())
    }

    /// Every mutant of the whole chip, and what it changes in words.
    pub fn mutants() -> Result<Vec<(Mutant, String)>> {
        native::mutants(&scope(&ChipOptions::default()), &chip::constants())
    }

    /// A mutant that leaves this number as it is has changed only logic that no pin depends on.
    pub fn fingerprint(options: &ChipOptions, mutant: Option<&Mutant>) -> Result<u64> {
        native::fingerprint(&scope(options), &chip::constants(), mutant)
    }

    /// A user's block at power-on.
    pub(crate) fn of_users(top: &Scope, mut probes: Probes) -> Result<Self> {
        let chips = top.chips().len();
        ensure!(chips == 1, "the block must hold one `Softfx2`, and holds {chips}");
        let has =
            |name: &&str| top.members.iter().any(|it| it.path == *name && it.kind.is_parameter());
        let missing: Vec<_> = USB_PORTS.into_iter().filter(|name| !has(name)).collect();
        ensure!(missing.is_empty(), "the block lacks the chip's ports {}", missing.join(", "));
        probes.signals.push(RUNNING.into());
        let design = Design::compile(
            &Plan::for_scope(top, &chip::constants(), &probes, None)?,
            Some("clk"),
        )?;
        Self::start(&design)
    }

    /// The name and the width of each signal that can be probed, in a user's block or in the chip.
    pub(crate) fn signals(top: Option<&Scope>) -> Result<Vec<(String, usize)>> {
        let of = |top: &Scope| native::signals(top, &chip::constants());
        top.map_or_else(|| of(&Scope::of(&*Box::<Softfx2>::default(), "top")), of)
    }

    /// A chip at power-on, from a design that was compiled with `clk` as its clock.
    pub fn start(design: &Arc<Design>) -> Result<Self> {
        let inputs = Inputs::PORTS.iter().map(|(name, _)| Some(design.input(name).ok()?[0]));
        let mut native = Self {
            simulation: Simulation::new(design),
            applied: InputWords::default(),
            inputs: inputs.collect(),
            outputs: [None; SHARED_FLAG],
            last_outputs: Vec::new(),
            absent_high: Vec::new(),
            restless: u64::MAX,
        };
        for (index, &(name, _)) in Outputs::PORTS.iter().enumerate() {
            let inside = || design.probed().last().copied().filter(|_| name == RUNNING);
            let Some(output) = design.output(name).ok().map(|limbs| limbs[0]).or_else(inside)
            else {
                // The block's own logic may use 48 MHz at any time.
                let is_high =
                    name.ends_with("_n") || name.starts_with("txd") || name == "clk48_needed";
                native.absent_high.extend(is_high.then_some(index));
                continue;
            };
            match native.outputs.get_mut(output.flag().ilog2() as usize) {
                Some(own) => *own = Some((output, index)),
                None => native.last_outputs.push((output, index)),
            }
            if name != "addr" {
                native.restless &= !output.flag();
            }
        }
        Ok(native)
    }

    #[inline]
    fn report(&mut self, outputs: &mut Outputs) -> bool {
        let changes = self.simulation.take_changes();
        if changes >> SHARED_FLAG != 0 {
            self.last_outputs
                .iter()
                .for_each(|&(it, index)| outputs.set(index, self.simulation.get(it)));
        }
        let mut left = changes & !(1 << SHARED_FLAG);
        while left != 0 {
            if let Some((output, index)) = self.outputs[left.trailing_zeros() as usize] {
                outputs.set(index, self.simulation.get(output));
            }
            left &= left - 1;
        }
        changes != 0
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        if let Err(error) = coverage::strike_out(&self.simulation) {
            eprintln!("warning: {error:#}");
        }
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
                if let Some(input) = self.inputs[8 * word + byte] {
                    self.simulation.set(input, new >> (8 * byte) & 0xFF);
                }
                changes &= !(0xFF << (8 * byte));
            }
        }
        self.simulation.settle()?;
        let is_first = !self.absent_high.is_empty();
        if is_first {
            self.absent_high.drain(..).for_each(|index| outputs.set(index, 1));
        }
        Ok(self.report(outputs) || is_first)
    }

    fn set_port(&mut self, name: &str, value: u64) -> Result<()> {
        let is_benchs = Inputs::PORTS.iter().any(|(port, _)| *port == name);
        ensure!(!is_benchs, "`{name}` is one of the chip's pins, which `set` and `write` drive");
        let &[input] = self.simulation.design().input(name)? else {
            bail!("`{name}` has over 64 bits")
        };
        self.simulation.set(input, value);
        Ok(())
    }

    fn edge(&mut self, clock: Clock, _: &Inputs, outputs: &mut Outputs) -> Result<bool> {
        let (word, shift) = (clock as usize / 8, 8 * (clock as usize % 8));
        self.applied[word] ^= 1 << shift;
        if let Some(input) = self.inputs[clock as usize] {
            self.simulation.set(input, self.applied[word] >> shift);
        }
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
