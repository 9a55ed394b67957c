//! Each board's shell from power-up, against that board's PHY, regulators and LEDs.

use std::time::Duration;

use anyhow::{Result, ensure};
use softfx2::testbench::engine::{Compiled, Engine, Inputs, Outputs, Verilator};
use softfx2::testbench::phy::{Mode, StartUp};
use softfx2::testbench::{Bench, Pin};

use super::facts::{self, Facts};
use super::harness::{self, Probes};
use super::scenario;
use crate::support::assembler::assemble;

/// The power-up runs in steps of half a period of 240 MHz.
const STEPS_PER_MICROSECOND: u64 = 480;

const LED_READY: u8 = 0b0001;
const ALL_LEDS: u8 = 0b1111;

/// What the board has seen until its PHY leaves reset, in steps.
#[derive(Default)]
pub struct PowerUp {
    steps: u64,
    steps_unpowered: u64,
    /// For each regulator control, while the regulators were off.
    steps_high: [u64; 3],
    phy_clock_edges: u64,
}

pub fn power_up(board: &mut Verilator) -> Result<PowerUp> {
    let (mut inputs, mut outputs) = (Inputs::default(), Outputs::default());
    let (mut seen, mut phy_clock) = (PowerUp::default(), false);
    board.evaluate(&inputs, &mut outputs)?;
    // Until both clocks are low again, as the bench expects them.
    while Probes::of(&outputs).phy_is_in_reset || !seen.steps.is_multiple_of(40) {
        ensure!(seen.steps < 100_000 * STEPS_PER_MICROSECOND, "the PHY stays in reset");
        seen.steps += 1;
        for (half_period, is_core) in [(4, true), (5, false)] {
            if seen.steps.is_multiple_of(half_period) {
                *(if is_core { &mut inputs.clk } else { &mut inputs.clk48 }) ^= true;
                board.evaluate(&inputs, &mut outputs)?;
            }
        }
        let probes = Probes::of(&outputs);
        ensure!(probes.held_pins_are_right, "a pin that must be held is at the wrong level");
        ensure!(probes.lit_leds == 0, "an LED is lit in reset");
        seen.phy_clock_edges += u64::from(probes.phy_clock && !phy_clock);
        phy_clock = probes.phy_clock;
        if !probes.regulators_are_on {
            seen.steps_unpowered += 1;
            for (count, is_high) in seen.steps_high.iter_mut().zip(probes.regulator_controls) {
                *count += u64::from(is_high);
            }
        }
    }
    Ok(seen)
}

fn check_power_up(facts: &Facts, seen: &PowerUp) {
    let microseconds = |steps| steps / STEPS_PER_MICROSECOND;
    assert!(microseconds(seen.steps) >= 10, "the PHY's reset is too short");
    if !facts.phy_drives_clock {
        let mhz = seen.phy_clock_edges / microseconds(seen.steps);
        assert!((58..=60).contains(&mhz), "the PHY gets {mhz} MHz in reset");
    }
    let Some((_, controls)) = facts.regulators else { return };
    assert!(microseconds(seen.steps_unpowered) >= 35_000, "the control filters have not settled");
    assert!(microseconds(seen.steps - seen.steps_unpowered) >= 1_000, "the rails have not risen");
    for ((ball, volts), high) in controls.into_iter().zip(seen.steps_high) {
        let duty = high as f64 / seen.steps_unpowered as f64;
        let rail = (4.5 - 3.3 * duty) / 1.269;
        assert!((rail - volts).abs() < 0.01, "{ball} asks for {rail} V");
    }
}

/// Port C is not on every board. It must then read high, but for the bits that it drives low.
fn check_port_c(bench: &mut Bench) -> Result<()> {
    bench.load(&assemble(
        "mov IOC,#0x05
         mov OEC,#0x0F
         syncdelay
         xwrite 0xE001, IOC
         halt",
    ))?;
    bench.run_for(Duration::from_micros(20))?;
    assert_eq!(bench.read_ram(0xE001, 1)?, [0xF5]);
    Ok(())
}

fn works_from_power_up(facts: &Facts) -> Result<()> {
    let mut board = Compiled::hastily(&harness::verilog(facts))?.start();
    check_power_up(facts, &power_up(&mut board)?);

    let mut bench = Bench::builder().custom_engine(board).build()?;
    bench.run_until(Duration::from_millis(2), |bench| bench.phy().mode() != Mode::Detached)?;
    let is_uncrossed = bench.phy().register(0x39) & 2 != 0;
    assert_eq!(is_uncrossed, facts.is_crossed, "the pull-up is on D-");
    let leds = |lit| if facts.leds.is_empty() { 0 } else { lit };
    assert_eq!(Probes::of(bench.outputs()).lit_leds, leds(LED_READY));

    scenario::enumerate_load_and_stream(&mut bench)?;
    assert_eq!(Probes::of(bench.outputs()).lit_leds, leds(ALL_LEDS));
    check_port_c(&mut bench)?;

    if facts.reset_button.is_some() {
        check_button(facts, &mut bench)?;
    }
    Ok(())
}

/// The PHY starts only after the shell has released the chip, and has no clock until then if it
/// is the one to drive that.
fn check_button(facts: &Facts, bench: &mut Bench) -> Result<()> {
    let start_up =
        StartUp { time: Duration::from_micros(150), stops_clock: facts.phy_drives_clock };
    bench.phy().set_start_up(start_up);
    for is_pressed in [true, false] {
        bench.set(Pin::EA, is_pressed)?;
        let has_followed =
            |bench: &mut Bench| Probes::of(bench.outputs()).phy_is_in_reset == is_pressed;
        bench.run_until(Duration::from_micros(100), has_followed)?;
        bench.phy().set_reset(is_pressed);
    }
    bench.run_until(Duration::from_millis(1), |bench| bench.phy().mode() != Mode::Detached)?;
    assert_eq!(bench.phy().register(0x39) & 2 != 0, facts.is_crossed);
    assert!(!bench.outputs().status_running, "the chip has missed the reset");
    bench.enumerate().map(drop)
}

#[test]
#[ignore = "needs Verilator"]
fn cynthion_works_from_power_up() -> Result<()> {
    works_from_power_up(&facts::CYNTHION)
}

#[test]
#[ignore = "needs Verilator"]
fn butterstick_works_from_power_up() -> Result<()> {
    works_from_power_up(&facts::BUTTERSTICK)
}

#[test]
#[ignore = "needs Verilator"]
fn ecpix5_works_from_power_up() -> Result<()> {
    works_from_power_up(&facts::ECPIX5)
}

#[test]
#[ignore = "needs Verilator"]
fn orbtrace_mini_works_from_power_up() -> Result<()> {
    works_from_power_up(&facts::ORBTRACE_MINI)
}

#[test]
#[ignore = "needs Verilator"]
fn genesys2_works_from_power_up() -> Result<()> {
    works_from_power_up(&facts::GENESYS2)
}

#[test]
#[ignore = "needs Verilator"]
fn tang_primer_20k_works_from_power_up() -> Result<()> {
    works_from_power_up(&facts::TANG_PRIMER_20K)
}
