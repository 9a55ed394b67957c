//! How the chip starts, and what each reset clears.

mod built_in;
pub mod eeprom;
mod faults;
mod fx2lafw;
mod resets;

use softfx2::testbench::models::Eeprom;
use softfx2::testbench::{Bench, Builder};

use crate::peripherals::micros;
use crate::support::assembler::assemble;
use crate::support::engine::chip_builder;

const DEFAULT_ID: (u16, u16) = (0x04B4, 0x8613);
const OTHER_ID: (u16, u16) = (0x1234, 0x5678);

/// Bits of the configuration byte.
const FAST: u8 = 0x01;
const DISCONNECTED: u8 = 0x40;
const FULL_SPEED: u8 = 0x80;

/// Leaves a [`StartUp`] in scratch RAM.
const RECORDER: &str = "
    xcopy 0xE1F0,USBCS\n xcopy 0xE1F1,I2CS\n xcopy 0xE1F2,I2CTL\n xcopy 0xE1F3,CT1
    xcopy 0xE1F4,CPUCS\n xwrite 0xE1F5,EXIF\n";

/// What firmware finds when it starts.
#[derive(Debug, Default, PartialEq)]
struct StartUp {
    renum: bool,
    discon: bool,
    i2cs: u8,
    i2ctl: u8,
    nochirp: bool,
}

impl StartUp {
    /// What [`RECORDER`] has seen.
    fn recorded(bench: &mut Bench) -> Self {
        bench.run_for(micros(50)).unwrap();
        let [usbcs, i2cs, i2ctl, ct1, cpucs, exif] = bench.read_ram(0xE1F0, 6).unwrap()[..] else {
            panic!("six bytes were asked for");
        };
        assert_eq!((cpucs, exif & 0x20), (0x02, 0), "CPUCS and the I2C request are as after reset");
        Self { renum: usbcs & 2 != 0, discon: usbcs & 8 != 0, i2cs, i2ctl, nochirp: ct1 & 2 != 0 }
    }

    /// What firmware sees that the host loads into a chip whose CPU is still held.
    fn after_host_load(bench: &mut Bench) -> Self {
        assert!(!bench.outputs().status_running, "the CPU is held");
        bench.load(&assemble(&format!("{RECORDER} halt"))).unwrap();
        Self::recorded(bench)
    }
}

fn header(kind: u8, configuration: u8) -> Vec<u8> {
    vec![kind, 0x34, 0x12, 0x78, 0x56, 0xBC, 0x9A, configuration]
}

fn with_eeprom(part: &str, content: &[u8]) -> Builder {
    chip_builder().attach(Eeprom::with_part(part.parse().unwrap(), content).unwrap())
}
