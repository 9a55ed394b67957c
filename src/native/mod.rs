//! Simulates any rust-hdl block as machine code, and evaluates only what has changed.
//!
//! 1. `netlist` flattens the form that the export prints into one graph.
//! 2. `plan` cuts that into partitions, and finds what makes each stale and when it matters.
//! 3. `code` compiles the partitions, and the loop that runs the stale ones.
//! 4. `simulation` holds the state of one run, and passes inputs and outputs. `logs` reads what
//!    probes have recorded.
//!
//! `docs/architecture.md` has the reasons.

mod code;
mod logs;
mod netlist;
mod plan;
mod simulation;

use std::{panic, thread};

use anyhow::{Context, Result};
use rust_hdl::prelude::Block;

use crate::cells::kernel::NamedConstant;
use crate::export::lowered::{NamedConstants, Scope};
use code::Code;
pub use logs::Record;
use netlist::Netlist;
pub use netlist::coverage::Points;
pub use netlist::mutation::{Change, Mutant};
pub use netlist::probes::{Log, Probes};
pub use plan::Plan;
pub use simulation::{Design, Input, Output, Simulation};

/// The passes recurse as deep as the longest path of logic. Only the part in use takes memory.
const STACK: usize = 256 << 20;

impl Plan {
    /// The plan for `block`, which messages call `name`. `constants` are those that its kernels name.
    ///
    /// # Errors
    ///
    /// If the export would refuse it, or it has Verilog that cannot be simulated. The message names
    /// the block.
    pub fn for_block(
        block: &dyn Block,
        name: &str,
        constants: &[NamedConstant],
        probes: &Probes,
    ) -> Result<Self> {
        Self::for_scope(&Scope::of(block, name), constants, probes, None)
    }

    pub(crate) fn for_scope(
        top: &Scope,
        constants: &[NamedConstant],
        probes: &Probes,
        mutant: Option<&Mutant>,
    ) -> Result<Self> {
        let netlist = || Netlist::of(top, &NamedConstants::new(constants), probes, mutant);
        with_deep_stack(|| netlist().map(Self::of))
    }
}

/// The name and the width of each signal of `top` that can be in [`Probes::signals`].
pub fn signals(top: &Scope, constants: &[NamedConstant]) -> Result<Vec<(String, usize)>> {
    with_deep_stack(|| Netlist::signals(top, &NamedConstants::new(constants)))
}

/// Every point of coverage in `top` that constants do not rule out.
pub fn points(top: &dyn Block, name: &str, constants: &[NamedConstant]) -> Result<Points> {
    let top = Scope::of(top, name);
    with_deep_stack(|| Netlist::points(&top, &NamedConstants::new(constants)))
}

/// Every mutant of `top`, and what it changes in words.
pub fn mutants(top: &Scope, constants: &[NamedConstant]) -> Result<Vec<(Mutant, String)>> {
    with_deep_stack(|| Netlist::mutants(top, &NamedConstants::new(constants)))
}

/// A mutant that leaves this number as it is has changed only logic that no output depends on.
pub fn fingerprint(
    top: &Scope,
    constants: &[NamedConstant],
    mutant: Option<&Mutant>,
) -> Result<u64> {
    let netlist = || Netlist::of(top, &NamedConstants::new(constants), &Probes::default(), mutant);
    with_deep_stack(|| Ok(netlist()?.fingerprint()))
}

/// Fails, with the cause, where no design can be compiled.
pub fn try_machine() -> Result<()> {
    Code::try_machine()
}

fn with_deep_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    thread::scope(|scope| {
        let thread = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work);
        thread
            .context("cannot start a thread")?
            .join()
            .unwrap_or_else(|it| panic::resume_unwind(it))
    })
}
