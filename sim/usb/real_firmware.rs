//! Firmware that others wrote for the real chip.

use anyhow::Result;
use softfx2::firmware::Firmware;
use softfx2::testbench::{Speed, Status};

use super::{SPEEDS, builder, failure, pattern};
use crate::support::tools::boot_cypress;

#[test]
#[ignore = "needs libfx2"]
fn libfx2_s_boot_loader_answers_and_renumerates_on_request() -> Result<()> {
    const EXTERNAL_RAM: u8 = 0xA3;
    const RENUMERATE: u8 = 0xA8;
    for speed in SPEEDS {
        let mut bench = builder(speed).build()?;
        bench.boot(&Firmware::read(boot_cypress())?)?;
        assert_eq!(bench.host().renumerations(), 0);
        bench.control_out(0x40, EXTERNAL_RAM, 0x3800, 0, &pattern(200))?;
        assert_eq!(bench.read_ram(0x3800, 200)?, pattern(200));
        assert_eq!(bench.control_in(0x40, EXTERNAL_RAM, 0x3800, 0, 200)?, pattern(200));
        assert_eq!(failure(bench.control_in(0x40, 0x55, 0, 0, 1)), Status::Stall);
        if speed == Speed::High {
            // It may be gone before the status stage.
            let _ = bench.control_out(0x40, RENUMERATE, 0, 0, &[]);
            bench.run_until(super::micros(5000), |bench| !bench.host().is_attached())?;
        }
        let device = bench.enumerate()?;
        assert_eq!((device.id(), device.speed), ((0x04B4, 0x8613), speed));
        assert!(device.product.is_some_and(|product| product.contains("bootloader")));
    }
    Ok(())
}
