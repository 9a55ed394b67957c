//! The rules for EP0.

use super::events::{Access, Event, Setup};
use super::has;
use crate::chip::registers::reg;
use crate::firmware::OLD_CPUCS;
use crate::testbench::debug::Scene;
use crate::testbench::host::{FIRMWARE_LOAD, IN, VENDOR};

/// The host's way to hold the CPU, on the FX2 and on its predecessors.
const CPUCS: [u16; 2] = [reg::CPUCS as u16, OLD_CPUCS];

#[derive(Default)]
pub struct Rules {
    /// The present request has data for the device.
    is_control_write: bool,
    /// SDPAUTO was last written as 0.
    is_manual: bool,
    /// Where STALL was set, until HSNAK is cleared too.
    stalled_at: Option<u16>,
    /// Whether a write and a read with 0xA0 have been reported. The CPU's place is chance.
    has_reported: [bool; 2],
}

impl Rules {
    pub fn check(&mut self, event: Event, scene: &mut Scene) {
        match event {
            Event::Setup(setup) => self.setup(setup, scene),
            Event::Access(access) if access.is_write => self.write(access, scene),
            _ => {}
        }
    }

    pub fn finish(&mut self, scene: &mut Scene) {
        if let Some(place) = self.stalled_at.take() {
            let text = "EP0 is stalled without clearing HSNAK, which the silicon needs too";
            scene.lint_at(place, "stall-hsnak", text);
        }
    }

    fn setup(&mut self, setup: Setup, scene: &mut Scene) {
        self.finish(scene);
        let reads = setup.request_type & IN != 0;
        self.is_control_write = !reads && (setup.length_low | setup.length_high) != 0;
        let address = u16::from_le_bytes([setup.value_low, setup.value_high]);
        if (setup.request_type & !IN, setup.request) == (VENDOR, FIRMWARE_LOAD)
            && !setup.cpu_is_held
            && !CPUCS.contains(&address)
            && !std::mem::replace(&mut self.has_reported[usize::from(reads)], true)
        {
            let verb = if reads { "reads" } else { "writes" };
            scene.lint(
                "load-while-running",
                format_args!(
                    "the host {verb} 0x{address:04X} with request 0xA0 while the CPU runs here; \
                     the silicon needs it held"
                ),
            );
        }
    }

    fn write(&mut self, Access { address, data, sdpauto, hsnak, .. }: Access, scene: &mut Scene) {
        match usize::from(address) {
            reg::SUDPTRCTL => self.is_manual = !has(data, reg::SUDPTRCTL::SDPAUTO),
            reg::EP0CS => {
                let stalls = has(data, reg::EP0CS::STALL) && hsnak && !has(data, reg::EP0CS::HSNAK);
                self.stalled_at = stalls.then(|| scene.cpu.location());
            }
            reg::EP0BCL if !sdpauto && self.is_control_write => scene.lint(
                "sdpauto-out",
                "EP0 is armed for OUT with SDPAUTO clear, which the silicon may ignore",
            ),
            reg::SUDPTRL | reg::EP0BCL if sdpauto && self.is_manual => scene.lint(
                "sdpauto-reset",
                "EP0 is armed without setting SDPAUTO, which earlier firmware left clear; on the \
                 silicon a CPU reset may not restore it",
            ),
            _ => {}
        }
    }
}
