//! The rules for the autopointers, the waveforms, ECC, waking and I2C.

use super::events::{Access, Event, Request};
use super::has;
use super::registers::{GPIF, Registers, name};
use crate::chip::registers::{reg, sfr};
use crate::testbench::debug::Scene;

#[derive(Default)]
pub struct Rules {
    /// A read of I2DAT has fetched a byte, which the next read will return.
    has_i2c_byte: bool,
}

impl Rules {
    pub fn check(&mut self, event: Event, registers: &Registers, scene: &mut Scene) {
        match event {
            Event::Request(Request { address, autoptrsetup, .. })
                if matches!(address.into(), reg::XAUTODAT1 | reg::XAUTODAT2)
                    && !has(autoptrsetup, sfr::AUTOPTRSETUP::APTREN) =>
            {
                let name = name(address);
                scene.lint("aptren", format_args!("{name} is used with AUTOPTRSETUP.APTREN clear"));
            }
            Event::WideEcc(_) => scene.lint_at(
                registers.writer(reg::ECCRESET),
                "ecc-wide",
                "the ECC that starts here covers a 16-bit bus; the silicon's needs WORDWIDE clear",
            ),
            Event::WakeUp(wake_up) if !wake_up.is_enabled => scene.lint(
                "wake-up-disabled",
                "the CPU went to sleep with EICON.ERESI clear, and the silicon would not wake",
            ),
            Event::Access(access) => self.access(access, registers, scene),
            _ => {}
        }
    }

    fn access(&mut self, access: Access, registers: &Registers, scene: &mut Scene) {
        let Access { data, is_write, i2c_is_open, i2c_stop, i2c_error, .. } = access;
        let waveforms = reg::WAVEDATA..reg::WAVEDATA + reg::at(reg::WAVEDATA).size;
        match usize::from(access.address) {
            reg::I2CS if is_write && has(data, reg::I2CS::STOP) && i2c_error => scene.lint(
                "i2c-stop-after-error",
                "STOP is set after a bus error, and on the silicon would never clear",
            ),
            reg::I2DAT => {
                if !is_write && self.has_i2c_byte && !i2c_is_open && !i2c_stop && !i2c_error {
                    scene.lint(
                        "i2c-late-read",
                        "the last byte is read from I2DAT after the stop has ended, which makes \
                         stray SCL pulses on the silicon",
                    );
                }
                self.has_i2c_byte = !is_write && i2c_is_open && !i2c_stop;
            }
            address if waveforms.contains(&address) && registers.interface_mode() != GPIF => {
                scene.lint(
                    "waveform-mode",
                    "waveform memory is used while IFCONFIG does not select the GPIF",
                );
            }
            _ => {}
        }
    }
}
