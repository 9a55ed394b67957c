//! Logic and firmware that were written for a real FX2, from its manual alone, by a model that had
//! not seen this chip. Each sends EP2's words back through EP6, changed by one mask.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use softfx2::testbench::{Bench, Request, Status};

use crate::support::random::Random;
use crate::support::sdcc::compile;
use crate::support::tools::project_path;

pub fn path(file: &str) -> PathBuf {
    project_path("sim/logic/masters").join(file)
}

/// Loads the firmware `name`, and sends `length` bytes round while the host first holds back its reads.
pub fn assert_loops_back(bench: &mut Bench, name: &str, length: usize) -> Result<()> {
    bench.enumerate()?;
    bench.set_interface(0, 1)?;
    bench.load(&compile(&path(&format!("{name}.c")), &[]))?;
    bench.run_for(Duration::from_millis(1))?;

    let data = Random::new(name).bytes(length);
    let expected: Vec<u8> =
        data.iter().zip([0x5A, 0xA5].iter().cycle()).map(|(byte, mask)| byte ^ mask).collect();
    let sent = bench.host().submit(Request::Out { endpoint: 2, data, zero_packet: false });
    bench.run_for(Duration::from_micros(1500))?;
    assert!(bench.bulk_in(6, length)? == expected, "other bytes have come back");
    assert_eq!(bench.wait(sent)?.status, Status::Done);
    Ok(())
}

fn works_unedited(name: &str, length: usize) -> Result<()> {
    let mut bench = Bench::builder().logic(path(&format!("{name}.toml"))).build()?;
    assert_loops_back(&mut bench, name, length)?;
    assert_eq!(bench.finish_with_warnings()?, []);
    Ok(())
}

#[test]
#[ignore = "needs Verilator and SDCC"]
fn a_master_with_registered_pins_on_the_internal_ifclk() -> Result<()> {
    works_unedited("registered", 40 * 512 + 78)
}

#[test]
#[ignore = "needs Verilator and SDCC"]
fn a_master_that_drives_ifclk() -> Result<()> {
    works_unedited("clocking", 20 * 512 + 2)
}

#[test]
#[ignore = "needs Verilator and SDCC"]
fn an_asynchronous_master() -> Result<()> {
    works_unedited("asynchronous", 12 * 512 + 300)
}

#[test]
#[ignore = "needs Verilator and SDCC"]
fn a_gpif_peripheral() -> Result<()> {
    works_unedited("peripheral", 20 * 512)
}
