//! A PHY that is reset with the chip, that starts slowly, and that loses VBUS.

use anyhow::Result;
use softfx2::testbench::phy::{Mode, StartUp};
use softfx2::testbench::{Bench, Pin, Speed};

use super::{SPEEDS, builder, connected, micros};
use crate::support::assembler::assemble;

const OTG_CONTROL: u8 = 0x0A;

/// As a board's shell does: both at once, and the chip for twice as long.
fn reset_both(bench: &mut Bench) -> Result<()> {
    bench.phy().set_reset(true);
    bench.set(Pin::RESET, false)?;
    bench.run_for(micros(2))?;
    bench.phy().set_reset(false);
    bench.run_for(micros(2))?;
    bench.set(Pin::RESET, true)
}

fn await_mode(bench: &mut Bench, is_attached: bool, limit: u64) -> Result<()> {
    bench.run_until(micros(limit), |bench| (bench.phy().mode() != Mode::Detached) == is_attached)
}

#[test]
fn a_reset_counts_although_the_clock_stands_still_all_through_it() -> Result<()> {
    let mut bench = connected(Speed::High);
    bench.load(&assemble("halt"))?;
    bench.run_until(micros(10), |bench| bench.outputs().status_running)?;
    bench.phy().set_start_up(StartUp { time: micros(100), stops_clock: true });
    reset_both(&mut bench)?;
    bench.run_for(micros(50))?;
    assert!(bench.outputs().status_running, "the clock has not stopped");

    await_mode(&mut bench, true, 1000)?;
    assert!(!bench.outputs().status_running && !bench.outputs().status_addressed);
    assert_eq!(bench.enumerate()?.speed, Speed::High);
    Ok(())
}

#[test]
fn a_phy_is_set_up_again_however_long_it_takes_to_start() -> Result<()> {
    for (time, stops_clock) in [(8, false), (40, false), (5000, false), (5000, true)] {
        let mut bench = builder(Speed::High).build()?;
        bench.phy().set_start_up(StartUp { time: micros(time), stops_clock });
        // The resets fall in the set-up, the chirp and the first transfers.
        for delay in (0..12).map(|index| index * index * 97) {
            bench.host().start_enumeration();
            bench.run_clocks(delay)?;
            reset_both(&mut bench)?;
            assert_ne!(bench.phy().register(OTG_CONTROL), 0);
            await_mode(&mut bench, true, time + 1000)?;
            assert_eq!(bench.phy().register(OTG_CONTROL), 0);
            assert_eq!(bench.enumerate()?.speed, Speed::High, "{time} us, after {delay} clocks");
        }
    }
    Ok(())
}

#[test]
fn the_pull_up_goes_and_comes_with_vbus() -> Result<()> {
    for speed in SPEEDS {
        let mut bench = connected(speed);
        bench.load(&assemble("halt"))?;
        for _ in 0..2 {
            bench.phy().set_vbus(false);
            await_mode(&mut bench, false, 20)?;
            bench.run_for(micros(2000))?;
            assert_eq!(bench.phy().mode(), Mode::Detached);
            assert!(bench.outputs().status_running && !bench.outputs().status_addressed);

            bench.phy().set_vbus(true);
            assert_eq!(bench.enumerate()?.speed, speed);
        }
    }
    Ok(())
}

/// The junk on the bus of a PHY that is starting often looks like a report of VBUS.
#[test]
fn a_board_that_does_not_wire_vbus_attaches() -> Result<()> {
    for seed in 0..16 {
        let mut bench = builder(Speed::High).seed(seed).build()?;
        bench.phy().set_vbus(false);
        bench.enumerate()?;
        reset_both(&mut bench)?;
        bench.enumerate()?;
    }
    Ok(())
}
