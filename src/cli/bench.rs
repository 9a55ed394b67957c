//! `softfx2 bench`: measures the chip's throughput, and the speed of the simulators.

use std::fmt;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Args;
use serde::Serialize;

use super::progress::Progress;
use super::simulation::{best_engine, note_engine};
use super::{note, print_report};
use crate::benchmark::{self, Benchmark, Interface, Measurement, Stream, Timing, Workload};
use crate::testbench::{self, EngineKind, Timers};

/// How long each stream is measured, as a rule and on the far slower rust-hdl.
const MICROFRAMES: usize = 24;
const FEW_MICROFRAMES: usize = 1;
/// How long each engine is timed, in turns of 2.5 ms: as a rule, and with `--quick`.
const TURNS: usize = 40;
const FEW_TURNS: usize = 2;

/// Measure throughput and turnaround in chip time, and how fast each engine simulates
#[derive(Args)]
pub struct Bench {
    /// Print one JSON object
    #[arg(long)]
    json: bool,

    /// Time the engines only briefly. Their figures then show mostly their start-up
    #[arg(long)]
    quick: bool,
}

impl Bench {
    pub fn run(self) -> Result<ExitCode> {
        print_report(&Report::measure(if self.quick { FEW_TURNS } else { TURNS })?, self.json)?;
        Ok(ExitCode::SUCCESS)
    }
}

#[derive(Serialize)]
struct Report {
    /// Each of these three is the lower of the slave FIFO's and the GPIF's.
    bulk_in_mb_s: f64,
    bulk_out_mb_s: f64,
    iso_in_mb_s: f64,
    turnaround_clocks: u64,
    clocks_per_s: EngineSpeeds,
    engine: String,
    microframes: usize,
    host_gap_bits: HostGaps,
    streams: Vec<Measurement>,
    workloads: Vec<Race>,
}

/// With the CPU running and IFCLK at 48 MHz. Except on rust-hdl, bulk IN streams meanwhile.
#[derive(Serialize)]
struct EngineSpeeds {
    #[serde(rename = "rust-hdl")]
    rust_hdl: u64,
    verilator: Option<u64>,
    native: Option<u64>,
}

/// One workload on each of the two fast engines that this machine has.
#[derive(Serialize)]
struct Race {
    workload: Workload,
    native: Option<Timing>,
    verilator: Option<Timing>,
    /// How many times as fast the native engine is.
    ratio: Option<f64>,
}

impl Race {
    fn run(workload: Workload, turns: usize) -> Result<Self> {
        let mut engines = vec![EngineKind::Native, EngineKind::Verilator];
        engines.retain(|engine| engine.check().is_ok());
        note(format_args!("timing: {}", describe(workload)));
        let timings = workload.race(&engines, turns).context(describe(workload))?;
        let of = |engine| Some(timings[engines.iter().position(|&it| it == engine)?]);
        let (native, verilator) = (of(EngineKind::Native), of(EngineKind::Verilator));
        let ratio = native.zip(verilator).map(|(native, other)| other.seconds / native.seconds);
        Ok(Self { workload, native, verilator, ratio })
    }
}

#[derive(Serialize)]
struct HostGaps {
    after_own_packet: u64,
    after_device_packet: u64,
}

impl Report {
    fn measure(turns: usize) -> Result<Self> {
        let engine = best_engine();
        let (timers, microframes) = match engine {
            EngineKind::RustHdl => (Timers::Short, FEW_MICROFRAMES),
            _ => (Timers::Real, MICROFRAMES),
        };
        note_engine(engine, timers);
        let builder = testbench::Bench::builder().engine(engine).timers(timers);
        let mut progress = Progress::default();
        let observer = move |chip_time| {
            progress.show(chip_time);
            Ok(())
        };
        let mut benchmark = Benchmark::new(builder.observer(observer))?;
        let mut streams = Vec::new();
        for stream in Stream::ALL {
            for interface in [Interface::SlaveFifo, Interface::Gpif] {
                let measurement = benchmark.measure(stream, interface, microframes);
                streams.push(measurement.with_context(|| title(stream, interface))?);
            }
        }

        let workloads: Vec<Race> =
            Workload::ALL.into_iter().map(|it| Race::run(it, turns)).collect::<Result<_>>()?;
        let streaming = workloads.iter().find(|race| race.workload == Workload::Streaming);
        let clocks_per_s = EngineSpeeds {
            rust_hdl: benchmark::rust_hdl_speed()?,
            verilator: streaming.and_then(|race| Some(race.verilator?.clocks_per_s)),
            native: streaming.and_then(|race| Some(race.native?.clocks_per_s)),
        };
        let [bulk_in_mb_s, bulk_out_mb_s, iso_in_mb_s] = Stream::ALL.map(|stream| {
            let rates = streams.iter().filter(|it| it.stream == stream).map(|it| it.mb_s);
            rates.fold(f64::INFINITY, f64::min)
        });
        let [after_own_packet, after_device_packet] = benchmark.host_gaps();
        Ok(Self {
            bulk_in_mb_s,
            bulk_out_mb_s,
            iso_in_mb_s,
            turnaround_clocks: benchmark.turnaround()?,
            clocks_per_s,
            engine: engine.to_string(),
            microframes,
            host_gap_bits: HostGaps { after_own_packet, after_device_packet },
            streams,
            workloads,
        })
    }
}

fn describe(workload: Workload) -> &'static str {
    match workload {
        Workload::Idle => "delay loop at 12 MHz",
        Workload::Busy => "busy CPU at 48 MHz",
        Workload::Streaming => "streaming bulk IN",
    }
}

fn title(stream: Stream, interface: Interface) -> String {
    let stream = match stream {
        Stream::BulkIn => "bulk IN",
        Stream::BulkOut => "bulk OUT",
        Stream::IsochronousIn => "isochronous IN",
    };
    let interface = match interface {
        Interface::SlaveFifo => "slave FIFO",
        Interface::Gpif => "GPIF",
    };
    format!("{stream} by {interface}")
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{:28}    MB/s  packets/microframe  wasted transactions", "stream")?;
        for row in &self.streams {
            writeln!(
                out,
                "{:28}  {:6.3}  {:18}  {:19}",
                title(row.stream, row.interface),
                row.mb_s,
                row.packets_per_microframe,
                row.wasted_transactions
            )?;
        }
        writeln!(out, "\nmeasured    {} microframes each, on {}", self.microframes, self.engine)?;
        writeln!(
            out,
            "host gaps   {} bit times after its own packets, {} after the chip's",
            self.host_gap_bits.after_own_packet, self.host_gap_bits.after_device_packet
        )?;
        writeln!(out, "turnaround  {} clocks at worst", self.turnaround_clocks)?;

        writeln!(
            out,
            "\n{:28}  {:>10}  {:>10}  ratio",
            "clocks/s, with start-up", "native", "verilator"
        )?;
        for race in &self.workloads {
            let [native, verilator] = [race.native, race.verilator]
                .map(|timing| timing.map_or("-".into(), |it| it.clocks_per_s.to_string()));
            let ratio = race.ratio.map_or("-".into(), |ratio| format!("{ratio:.1}"));
            writeln!(
                out,
                "{:28}  {native:>10}  {verilator:>10}  {ratio:>5}",
                describe(race.workload)
            )?;
        }
        writeln!(out)?;
        if let Some(timing) = self.workloads.iter().find_map(|race| race.native) {
            writeln!(out, "native      {:.2} s to start", timing.start_up_seconds)?;
        }
        if self.clocks_per_s.verilator.is_none() {
            writeln!(out, "verilator   not installed")?;
        }
        write!(out, "rust-hdl    {} clocks/s", self.clocks_per_s.rust_hdl)
    }
}
