//! Shows what firmware does, from the chip's inner signals. It only reads them.
//!
//! The native engine [logs](log) each instruction cycle while it runs. Every few thousand clocks
//! the records become instructions, which go to the crash checks and to whatever else is asked for.

mod absent;
mod coverage;
mod cpu;
mod crash;
mod diagnosis;
mod lint;
mod log;
mod sources;
mod trace;

use anyhow::Result;

use super::warning::Warnings;
use crate::chip::{ChipOptions, OptionalPart};
use crate::firmware::Symbols;
use crate::native::{Log, Probes, Simulation};
use absent::AbsentParts;
pub use coverage::Coverage;
use cpu::{Cpu, Cycle};
pub use lint::Lint;
pub use trace::Trace;

/// The probes for a [`Debugger`]. Those that every bench has are the cheapest.
pub fn probes(chip: &ChipOptions, has_trace: bool, has_lint: bool) -> Probes {
    let mut logs = vec![Log { is_stamped: has_trace || has_lint, ..Cycle::LOG }];
    logs.extend(absent::LOGS.into_iter().filter(|_| !chip.without.is_empty()));
    logs.extend(lint::logs().filter(|_| has_lint));
    let logged = [(OptionalPart::I2c, "i2c."), (OptionalPart::Ecc, "endpoints.ecc.")];
    let absent = logged.into_iter().filter(|(part, _)| !chip.has(*part)).map(|(_, path)| path);
    Probes { logs, absent: absent.collect(), ..Probes::default() }
}

#[derive(Default)]
pub struct Debugger {
    symbols: Symbols,
    trace: Option<Trace>,
    coverage: Option<Coverage>,
    lint: Option<Lint>,
    absent: Option<AbsentParts>,
    cpu: Cpu,
    cycles_read: u64,
}

/// What a check needs in order to report.
struct Scene<'a> {
    cpu: &'a Cpu,
    symbols: &'a Symbols,
    warnings: &'a mut Warnings,
}

impl Debugger {
    pub fn new(
        chip: &ChipOptions,
        symbols: Symbols,
        trace: Option<Trace>,
        coverage: Option<Coverage>,
        lint: Option<Lint>,
    ) -> Self {
        Self { symbols, trace, coverage, lint, absent: AbsentParts::of(chip), ..Self::default() }
    }

    /// Takes in what has been logged since the last call, which must be under 4,096 clocks ago.
    /// No memory answers a fetch from `nowhere` up.
    pub fn catch_up(
        &mut self,
        chip: &Simulation,
        nowhere: usize,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let Self { symbols, trace, coverage, lint, absent, cpu, cycles_read } = self;
        let mut next_log = 1;
        if let Some(absent) = absent {
            absent.check(chip, next_log, &mut Scene { cpu, symbols, warnings });
            next_log += absent::LOGS.len();
        }
        lint.iter_mut().for_each(|lint| lint.fetch(chip, next_log));
        for cycle in chip.log(0, cycles_read).map(Cycle::from) {
            if let Some(lint) = lint {
                lint.check_until(cycle.stamp, &mut Scene { cpu, symbols, warnings });
                lint.count(cycle, cpu);
            }
            let executed = cpu.completed_by(cycle);
            crash::check_cycle(cycle, &mut Scene { cpu, symbols, warnings });
            if let Some(executed) = executed {
                let scene = &mut Scene { cpu, symbols, warnings };
                crash::check_instruction(executed.instruction, cycle, nowhere, scene);
                coverage.iter_mut().for_each(|it| it.count(executed.instruction.address));
                trace.iter_mut().try_for_each(|trace| trace.write(executed, symbols))?;
            }
            cpu.advance(cycle, executed);
        }
        if let Some(lint) = lint {
            lint.check_until(u64::MAX, &mut Scene { cpu, symbols, warnings });
        }
        Ok(())
    }

    /// Why a request may have gone unanswered, in indented lines.
    pub fn diagnosis(&self, chip: &Simulation) -> String {
        diagnosis::describe(chip, &self.cpu, &self.symbols)
    }

    pub fn finish(mut self, warnings: &mut Warnings) -> Result<()> {
        let Self { symbols, trace, coverage, lint, cpu, .. } = &mut self;
        lint.iter_mut().for_each(|lint| lint.finish(&mut Scene { cpu, symbols, warnings }));
        let traced = trace.iter_mut().try_for_each(Trace::finish);
        traced.and(coverage.iter().try_for_each(|coverage| coverage.write(symbols, warnings)))
    }
}
