//! The registers that the silicon keeps in the IFCLK domain (manual: "Synchronization Delay").
//!
//! They need that clock, and a delay in two cases: from a write to any register to a write to one of
//! them, and from a write to one of them to a read of any register.

use super::events::Event;
use super::registers::{Registers, is_register, name};
use crate::chip::registers::reg;
use crate::testbench::debug::Scene;
use crate::testbench::debug::cpu::Cycle;

/// How their names begin, after any `EP2` to `EP8`.
const SYNCHRONISED: [&str; 17] = [
    "FIFORESET",
    "FIFOPINPOLAR",
    "PINFLAGS",
    "REVCTL",
    "INPKTEND",
    "OUTPKTEND",
    "BC",
    "FIFOCFG",
    "AUTOINLEN",
    "FIFOPF",
    "FIFOI",
    "GPIFIE",
    "GPIFIRQ",
    "GPIFTCB",
    "GPIFADR",
    "GPIFFLGSEL",
    "GPIFTRIG",
];

fn is_synchronised(name: &str) -> bool {
    let stem = ["EP2", "EP4", "EP6", "EP8"].iter().find_map(|it| name.strip_prefix(it));
    SYNCHRONISED.iter().any(|start| stem.unwrap_or(name).starts_with(start))
        || matches!(name, "UDMACRCH" | "UDMACRCL")
}

#[derive(Default)]
pub struct Rule {
    /// The latest write to any register, and to one of those.
    any: Option<Write>,
    synchronised: Option<Write>,
    /// The cycles of the present instruction so far.
    cycles: u32,
}

#[derive(Clone, Copy)]
struct Write {
    name: &'static str,
    /// The cycles of the instructions after its own, once that has ended.
    age: Option<u32>,
}

impl Rule {
    pub fn count(&mut self, cycle: Cycle) {
        self.cycles += 1;
        if cycle.is_last {
            for write in [&mut self.any, &mut self.synchronised].into_iter().flatten() {
                write.age = Some(write.age.map_or(0, |age| age.saturating_add(self.cycles)));
            }
            self.cycles = 0;
        }
    }

    pub fn check(
        &mut self,
        event: Event,
        pin_hz: impl Fn() -> Option<f64>,
        registers: &Registers,
        scene: &mut Scene,
    ) {
        let (name, is_write) = match event {
            Event::Access(it) if is_register(it.address) => (name(it.address), it.is_write),
            Event::Trigger(_) => ("GPIFTRIG", true),
            _ => return,
        };
        let (crosses, verb) = (is_synchronised(name), if is_write { "written" } else { "read" });
        // The data sheet asks for the delay at EP0's count too, but EP0 works with no IFCLK.
        let is_slow = crosses || name.starts_with("EP0BC");
        let earlier = if is_write { self.any.filter(|_| is_slow) } else { self.synchronised };
        match (ifclk_hz(registers, pin_hz), earlier) {
            (None, _) if crosses => scene.lint(
                "no-ifclk",
                format_args!(
                    "{name} is {verb} while IFCONFIG takes IFCLK from its pin, which has no clock"
                ),
            ),
            (Some(hz), Some(Write { name: other, age: Some(age) })) => {
                let needed = cycles_needed(hz, registers);
                if age < needed {
                    let unit = if age == 1 { "cycle" } else { "cycles" };
                    scene.lint(
                        "syncdelay",
                        format_args!(
                            "{name} is {verb} {age} {unit} after a write to {other}, where the \
                             silicon needs a SYNCDELAY of {needed}"
                        ),
                    );
                }
            }
            _ => {}
        }
        if is_write {
            let write = Some(Write { name, age: None });
            self.any = write.filter(|_| matches!(event, Event::Access(_))).or(self.any);
            self.synchronised = write.filter(|_| is_slow).or(self.synchronised);
        }
    }
}

fn ifclk_hz(registers: &Registers, pin_hz: impl Fn() -> Option<f64>) -> Option<f64> {
    match [reg::IFCONFIG::IFCLKSRC, reg::IFCONFIG::MHZ3048]
        .map(|bit| registers.has(reg::IFCONFIG, bit))
    {
        [true, true] => Some(48e6),
        [true, false] => Some(30e6),
        [false, _] => pin_hz(),
    }
}

fn cycles_needed(ifclk_hz: f64, registers: &Registers) -> u32 {
    /// A measured period is a whole number of picoseconds.
    const ROUNDING: f64 = 1e-3;
    let speed = (registers.value(reg::CPUCS) >> reg::CPUCS::CLKSPD & 3).min(2);
    let cpu_hz = 12e6 * f64::from(1 << speed);
    (1.5 * (cpu_hz / ifclk_hz + 1.0) - ROUNDING).ceil() as u32
}
