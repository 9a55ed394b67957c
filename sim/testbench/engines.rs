//! Lock step, and the building and caching of Verilator's libraries.

use std::thread;

use anyhow::Result;
use softfx2::testbench::engine::{Compiled, Engine, Inputs, LockStep, Outputs};
use softfx2::testbench::{Bench, Pin};

use super::{Fake, message};

#[test]
fn lock_step_names_the_output_that_differs() -> Result<()> {
    let first = Fake(|_: &Inputs, _: &mut Outputs| {});
    let second = Fake(|inputs: &Inputs, outputs: &mut Outputs| outputs.addr = (!inputs.t1).into());
    let mut bench = Bench::builder().custom_engine(LockStep::new(first, second)).build()?;
    bench.run_clocks(10)?;
    assert_eq!(message(bench.set(Pin::T1, false)), "the engines disagree: addr is 0x0 and 0x1");
    Ok(())
}

/// A module with the chip's ports, whose `addr` counts clocks in steps of `STEP`.
fn counter() -> String {
    let declare = |direction, ports: &[(&str, usize)]| -> Vec<String> {
        let port =
            |(name, bytes): &(&str, usize)| format!("{direction} [{}:0] {name}", bytes * 8 - 1);
        ports.iter().map(port).collect()
    };
    let ports = [declare("input", Inputs::PORTS), declare("output reg", Outputs::PORTS)].concat();
    format!(
        "module softfx2({}); always @(posedge clk[0]) addr <= addr + `STEP; endmodule",
        ports.join(", ")
    )
}

#[test]
#[ignore = "needs Verilator"]
fn threads_share_one_build_and_each_has_its_own_chip() {
    let count = |clocks: u16| -> Result<u16> {
        let mut chip = Compiled::verilog(&counter(), &["-DSTEP=3"])?.start();
        let mut outputs = Outputs::default();
        for clk in [false, true].repeat(clocks.into()) {
            chip.evaluate(&Inputs { clk, ..Inputs::default() }, &mut outputs)?;
        }
        Ok(outputs.addr)
    };
    let threads = [1000, 2000, 3000].map(|clocks| thread::spawn(move || count(clocks).unwrap()));
    assert_eq!(threads.map(|thread| thread.join().unwrap()), [3000, 6000, 9000]);
    // Other flags are another design.
    assert!(message(Compiled::verilog(&counter(), &[])).contains("STEP"));
}
