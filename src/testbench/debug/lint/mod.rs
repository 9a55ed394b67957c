//! Finds what firmware gets away with here, and would not on the silicon.
//!
//! There is a rule for each item of "More forgiving than the silicon" in `docs/compatibility.md`.

mod control;
mod events;
mod fifos;
mod ifclk;
mod peripherals;
mod registers;
mod sync_delay;

use std::collections::VecDeque;

use super::Scene;
use super::cpu::{Activity, Cpu, Cycle};
use crate::native::{Log, Simulation};
use crate::testbench::{PinModel, Warning};
use events::{Event, SOURCES};
use ifclk::IfclkPin;
use registers::Registers;

pub(super) fn logs() -> impl Iterator<Item = Log> {
    SOURCES.iter().map(|(log, _)| *log)
}

#[derive(Default)]
pub struct Lint {
    /// How many records of each log have been fetched.
    fetched: [u64; SOURCES.len()],
    /// By their core clocks. Those of the interface's clock come last.
    events: VecDeque<(u64, Event)>,
    ifclk: IfclkPin,
    rules: Rules,
}

/// All that RESET# starts anew.
#[derive(Default)]
struct Rules {
    registers: Registers,
    sync_delay: sync_delay::Rule,
    fifos: fifos::Rules,
    control: control::Rules,
    peripherals: peripherals::Rules,
}

impl Lint {
    /// The part of it that must be on the pins.
    pub fn pin_model(&self) -> impl PinModel + use<> {
        self.ifclk.clone()
    }

    /// `first` is the place of [`logs`] among the chip's.
    pub(super) fn fetch(&mut self, chip: &Simulation, first: usize) {
        for (index, ((log, read), fetched)) in SOURCES.iter().zip(&mut self.fetched).enumerate() {
            self.events.extend(chip.log(first + index, fetched).map(|record| {
                (if log.clock == Cycle::LOG.clock { record.stamp } else { u64::MAX }, read(record))
            }));
        }
        self.events.make_contiguous().sort_by_key(|(clock, _)| *clock);
    }

    pub(super) fn check_until(&mut self, until: u64, scene: &mut Scene) {
        while let Some(&(clock, event)) = self.events.front().filter(|(clock, _)| *clock <= until) {
            self.events.pop_front();
            let Rules { registers, sync_delay, fifos, control, peripherals } = &mut self.rules;
            sync_delay.check(event, || self.ifclk.hz_at(clock), registers, scene);
            fifos.check(event, registers, scene);
            control.check(event, scene);
            peripherals.check(event, registers, scene);
            match event {
                Event::Access(access) => registers.follow(access, scene.cpu.location()),
                Event::Reset(_) if !registers.are_untouched() => self.rules = Rules::default(),
                _ => {}
            }
        }
    }

    /// The silicon would not have spent the cycles in which the CPU waits for the interface.
    pub(super) fn count(&mut self, cycle: Cycle, cpu: &Cpu) {
        if cpu.activity != Activity::Stalled {
            self.rules.sync_delay.count(cycle);
        }
    }

    /// Reports what the firmware could still have put right.
    pub(super) fn finish(&mut self, scene: &mut Scene) {
        self.rules.fifos.finish(&self.rules.registers, scene);
        self.rules.control.finish(scene);
    }
}

impl Scene<'_> {
    /// Blames the present instruction.
    fn lint(&mut self, kind: &'static str, text: impl std::fmt::Display) {
        self.lint_at(self.cpu.location(), kind, text);
    }

    fn lint_at(&mut self, address: u16, kind: &'static str, text: impl std::fmt::Display) {
        if self.warnings.is_new(kind, address) {
            let message = format!("{}: {text}", self.symbols.describe(address));
            self.warnings.add(Warning { kind, message, is_lint: true });
        }
    }
}

fn has(value: u8, bit: usize) -> bool {
    value >> bit & 1 == 1
}
