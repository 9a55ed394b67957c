//! Times the engines on the same runs, from before the chip is built until the run has ended.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use serde::Serialize;

use super::partner::Partner;
use super::{Benchmark, Flow, Interface, MICROFRAME, Stream, firmware};
use crate::chip::ChipOptions;
use crate::export::chip_verilog;
use crate::firmware::Firmware;
use crate::native::Design;
use crate::testbench::engine::{Compiled, Native};
use crate::testbench::{Bench, Builder, Bus, EngineKind, Pin, Timers, debug};

/// The microframes of an engine's turn.
const TURN: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Workload {
    /// A delay loop at 12 MHz, off the bus.
    Idle,
    /// Compiled C at 48 MHz, on a bus that carries only SOFs.
    Busy,
    /// Bulk IN at 53 MB/s from the slave FIFO, with IFCLK at 48 MHz.
    Streaming,
}

/// One workload on one engine.
#[derive(Clone, Copy, Serialize)]
pub struct Timing {
    pub clocks: u64,
    pub seconds: f64,
    /// The part of that before the first clock.
    pub start_up_seconds: f64,
    pub clocks_per_s: u64,
}

impl Workload {
    pub const ALL: [Self; 3] = [Self::Idle, Self::Busy, Self::Streaming];

    /// Runs on each of `engines`. They take so many short `turns`, so that a machine whose speed
    /// drifts treats all alike.
    pub fn race(self, engines: &[EngineKind], turns: usize) -> Result<Vec<Timing>> {
        let runs = engines.iter().map(|&engine| Run::start(self, engine, turns));
        let mut runs: Vec<Run> = runs.collect::<Result<_>>()?;
        for _ in 0..turns {
            runs.iter_mut().try_for_each(Run::take_turn)?;
        }
        runs.into_iter().map(Run::finish).collect()
    }
}

/// One engine's part in a race.
struct Run {
    chip: Chip,
    start_up: Duration,
    /// All of its own time so far.
    spent: Duration,
}

enum Chip {
    Idle(Bench),
    Busy(Bench),
    Streaming(Benchmark, Flow),
}

impl Run {
    /// The chip is compiled anew for `Native`. For `Verilator` it is exported, and then found in
    /// the cache directory, where an untimed build has put it.
    fn start(workload: Workload, engine: EngineKind, turns: usize) -> Result<Self> {
        let options = ChipOptions::default();
        if engine == EngineKind::Verilator {
            Compiled::chip(&options)?;
        }
        let (started, builder) = (Instant::now(), Bench::builder().timers(Timers::Real));
        let builder = match engine {
            EngineKind::Verilator => {
                builder.custom_engine(Compiled::verilog(&chip_verilog(&options)?, &[])?.start())
            }
            _ => {
                let plan = Native::plan(&options, &debug::probes(&options, false, false))?;
                let design = Design::compile(&plan, Some("clk"))?;
                builder.custom_engine(Native::start(&design)?)
            }
        };
        let start_up = started.elapsed();
        let chip = match workload {
            Workload::Idle => Chip::Idle(running(builder, include_bytes!("workloads/idle.ihx"))?),
            Workload::Busy => Chip::Busy(running(builder, include_bytes!("workloads/busy.ihx"))?),
            Workload::Streaming => {
                let mut benchmark = Benchmark::new(builder)?;
                let flow = benchmark.begin(Stream::BulkIn, Interface::SlaveFifo, turns * TURN)?;
                Chip::Streaming(benchmark, flow)
            }
        };
        Ok(Self { chip, start_up, spent: started.elapsed() })
    }

    fn take_turn(&mut self) -> Result<()> {
        let started = Instant::now();
        match &mut self.chip {
            Chip::Idle(bench) | Chip::Busy(bench) => bench.run_for(MICROFRAME * TURN as u32)?,
            Chip::Streaming(benchmark, flow) => benchmark.advance(flow, TURN)?,
        }
        self.spent += started.elapsed();
        Ok(())
    }

    fn finish(self) -> Result<Timing> {
        let started = Instant::now();
        let (has_run, clocks) = match self.chip {
            Chip::Idle(mut bench) => (!bench.host().is_attached(), bench.clocks()),
            Chip::Busy(bench) => (bench.driven_by_chip(Bus::PA) == 0xFF, bench.clocks()),
            Chip::Streaming(mut benchmark, flow) => {
                (benchmark.end(flow)?.mb_s > 0.0, benchmark.bench.clocks())
            }
        };
        ensure!(has_run, "the firmware has not run");
        let seconds = (self.spent + started.elapsed()).as_secs_f64();
        Ok(Timing {
            clocks,
            seconds,
            start_up_seconds: self.start_up.as_secs_f64(),
            clocks_per_s: (clocks as f64 / seconds) as u64,
        })
    }
}

fn running(builder: Builder, image: &[u8]) -> Result<Bench> {
    let mut bench = builder.build()?;
    bench.start(&Firmware::from_bytes(image)?)?;
    Ok(bench)
}

/// The rust-hdl engine's core clocks in a second, with the CPU running and IFCLK at 48 MHz. The
/// firmware is built in, since loading it over USB would take most of the time.
pub fn rust_hdl_speed() -> Result<u64> {
    const CLOCKS: u64 = 2000;
    const BOOT_LIMIT: Duration = Duration::from_millis(1);
    let firmware = firmware::set_up(Stream::BulkIn, Interface::SlaveFifo)?;
    let builder = Bench::builder().engine(EngineKind::RustHdl).built_in_firmware(&firmware);
    let mut bench = builder.attach(Partner::default()).build()?;
    bench.run_until(BOOT_LIMIT, |bench| bench.driven_by_chip(Pin::IFCLK) != 0)?;
    let started = Instant::now();
    bench.run_clocks(CLOCKS)?;
    Ok((CLOCKS as f64 / started.elapsed().as_secs_f64()) as u64)
}
