//! What stands still in an idle chip, and that the testbench loses nothing by leaving it alone.

use std::collections::BTreeSet;
use std::fs;
use std::time::Duration;

use anyhow::Result;
use softfx2::firmware::Firmware;
use softfx2::testbench::models::Closure;
use softfx2::testbench::{Bench, Bus, Needs, Pin, PinModel, Pins};

use super::activity::{Activity, Watched};
use crate::support::assembler::assemble;
use crate::support::engine::chip_builder;

/// The blocks in which a register moves while the CPU loops after `set_up`, off the bus.
fn restless_blocks(set_up: &str) -> Result<BTreeSet<String>> {
    let activity = Activity::default();
    let mut bench = Bench::builder().custom_engine(Watched::new(&activity)?).build()?;
    let wait = "mov r0,#0\n djnz r0,$";
    bench.start(&assemble(&format!("{wait}\n xwrite USBCS,#0x08\n {set_up}\n halt")))?;
    bench.run_for(Duration::from_millis(1))?;
    activity.restart();
    bench.attach(Closure::on_core_clock((), |(), _| ()))?;
    bench.run_for(Duration::from_micros(100))?;
    let outside_cpu =
        activity.moved().into_iter().filter(|block| !block.starts_with("softfx2.cpu"));
    Ok(outside_cpu.map(|block| block.replacen("softfx2.", "", 1)).collect())
}

#[test]
fn only_the_cpu_and_its_clocks_move_in_an_idle_chip() -> Result<()> {
    let always = ["cycle_timer", "memory.main_ram", "standard.timers"];
    assert_eq!(restless_blocks("")?, always.map(String::from).into());

    // The heartbeat that tells the core whether IFCLK runs.
    let with_ifclk =
        ["clock_output", "endpoints.crossing.heartbeat", "endpoints.crossing.heartbeat.beat_sync"];
    let expected = always.into_iter().chain(with_ifclk).map(String::from).collect();
    assert_eq!(restless_blocks("xwrite IFCONFIG,#0xC2")?, expected);
    Ok(())
}

/// Notes its calls, and wants a core clock every 1,000 and for PA0.
#[derive(Default)]
struct Sleeper {
    clocks: Vec<u64>,
    changes: Vec<u64>,
}

impl PinModel for Sleeper {
    fn core_clock(&mut self, pins: &mut Pins) -> Result<()> {
        self.clocks.push(pins.clocks());
        Ok(())
    }

    fn pins_changed(&mut self, pins: &mut Pins) -> Result<()> {
        self.changes.push(pins.clocks());
        Ok(())
    }

    fn needs(&self) -> Needs {
        let next = self.clocks.last().map_or(0, |last| (last + 1).next_multiple_of(1000));
        Needs::NOTHING.changes_of(Pin::INT0).clock_at(next)
    }
}

#[test]
fn a_model_is_called_when_it_needs_that_and_no_more() -> Result<()> {
    let blink = assemble("mov OEA,#3\n again: cpl IOA.1\n djnz r0,again\n cpl IOA.0\n sjmp again");
    let (mut bench, mut bench_too) = (chip_builder().build()?, chip_builder().build()?);
    for bench in [&mut bench, &mut bench_too] {
        bench.start(&blink)?;
        bench.run_clocks(1000)?;
    }
    let (start, sleeper) = (bench.clocks(), bench.attach(Sleeper::default())?);
    bench.run_clocks(200_000)?;
    let edges = bench_too.attach(Closure::on_core_clock(Vec::new(), |edges, pins| {
        if pins.rose(Pin::INT0) || pins.fell(Pin::INT0) {
            edges.push(pins.clocks());
        }
    }))?;
    bench_too.run_clocks(200_000)?;

    let (sleeper, edges) = (bench.model(sleeper), &bench_too.model(edges).state);
    assert!(edges.len() > 5);
    assert_eq!(&sleeper.changes, edges);
    let on_time = (start..start + 200_000).filter(|clock| clock % 1000 == 0 || *clock == start);
    let expected: BTreeSet<u64> = on_time.chain(edges.iter().copied()).collect();
    assert_eq!(sleeper.clocks, Vec::from_iter(expected));
    Ok(())
}

#[test]
fn skipping_idle_clocks_changes_no_packet_and_no_pin() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let run = |name: &str, has_wave: bool, in_single_clocks: bool| -> Result<_> {
        let [wave, pcap] =
            ["vcd", "pcap"].map(|kind| folder.path().join(name).with_extension(kind));
        let mut builder = chip_builder().pcap(&pcap);
        if has_wave {
            builder = builder.wave(&wave);
        }
        if in_single_clocks {
            builder = builder.attach(Closure::on_core_clock((), |(), _| ()));
        }
        let mut bench = builder.build()?;
        bench.boot(&Firmware::example())?;
        bench.bulk_out(1, b"hello")?;
        bench.run_clocks(12_345)?;
        let end = (bench.clocks(), bench.read(Bus::A));
        bench.finish()?;
        Ok((end, fs::read(pcap)?, has_wave.then(|| fs::read(wave)).transpose()?))
    };
    let stepped = run("stepped", true, true)?;
    assert!(run("coasted", true, false)? == stepped);
    assert!(run("unwatched", false, false)? == (stepped.0, stepped.1, None));
    Ok(())
}
