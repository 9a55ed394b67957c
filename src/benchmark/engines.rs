//! Times the engines on the same runs, from before the chip is built until the run has ended.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use serde::Serialize;

use super::partner::Partner;
use super::{Benchmark, Interface, MICROFRAME, Stream, firmware};
use crate::chip::ChipOptions;
use crate::export::chip_verilog;
use crate::firmware::Firmware;
use crate::native::Design;
use crate::testbench::engine::{Compiled, Native};
use crate::testbench::{Bench, Builder, Bus, EngineKind, Pin, Timers};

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

    /// The chip is compiled anew for `Native`. For `Verilator` it is exported, and then found in
    /// the cache directory, where an untimed build has put it.
    pub fn time(self, engine: EngineKind) -> Result<Timing> {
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
                let design = Design::compile(&Native::plan(&options)?, Some("clk"))?;
                builder.custom_engine(Native::start(&design)?)
            }
        };
        let start_up_seconds = started.elapsed().as_secs_f64();
        let clocks = self.run(builder)?;
        let seconds = started.elapsed().as_secs_f64();
        Ok(Timing {
            clocks,
            seconds,
            start_up_seconds,
            clocks_per_s: (clocks as f64 / seconds) as u64,
        })
    }

    /// Returns the clocks since power-on.
    fn run(self, builder: Builder) -> Result<u64> {
        const MICROFRAMES: usize = 800;
        const LENGTH: Duration = MICROFRAME.saturating_mul(MICROFRAMES as u32);
        let image: &[u8] = match self {
            Self::Idle => include_bytes!("workloads/idle.ihx"),
            Self::Busy => include_bytes!("workloads/busy.ihx"),
            Self::Streaming => {
                let mut benchmark = Benchmark::new(builder)?;
                benchmark.measure(Stream::BulkIn, Interface::SlaveFifo, MICROFRAMES)?;
                return Ok(benchmark.bench.clocks());
            }
        };
        let mut bench = builder.build()?;
        bench.start(&Firmware::from_bytes(image)?)?;
        bench.run_for(LENGTH)?;
        let has_run = match self {
            Self::Idle => !bench.host().is_attached(),
            _ => bench.driven_by_chip(Bus::PA) == 0xFF,
        };
        ensure!(has_run, "the firmware has not run");
        Ok(bench.clocks())
    }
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
