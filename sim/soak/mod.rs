//! The campaign of faults in every layout of the buffers, with both masters and a wandering IFCLK.
//!
//! Each endpoint gets a direction and a type of transfer at random. `sim/soak/run` makes it long.

mod far_side;
mod host_side;
mod pipes;

use anyhow::{Context, Result};
use softfx2::testbench::{ExternalClock, Speed};

use crate::support::random::{Random, scaled};
use crate::usb::builder;
use crate::usb::faults::campaign::Campaign;
use far_side::{BURST, FarSide, Master, firmware};
use host_side::HostSide;
use pipes::{LAYOUTS, Pipe};

fn soak(name: &str, pipes: &[Pipe], speed: Speed, master: Master, faults: usize) -> Result<()> {
    let mut bench = builder(speed).build()?;
    bench.set_ifclk(Some(ExternalClock::from_hz(48_000_000)))?;
    let largest = pipes.iter().map(|pipe| pipe.buffer_size).max().unwrap();
    let mut campaign = Campaign::new(name, bench, &firmware(pipes, master), largest)?;
    let far_side = campaign.bench.attach(FarSide::new(pipes, master, Random::new(name)))?;
    pipes.iter().for_each(|pipe| campaign.bench.host().declare_endpoint(pipe.endpoint()));
    let grain = if master == Master::Gpif { BURST } else { 1 };
    campaign.streams = pipes.iter().map(|&pipe| HostSide::new(pipe, grain)).collect();
    campaign.wanders = true;
    campaign.run(faults)?;

    for (host, lane) in campaign.streams.iter().zip(&campaign.bench.model(far_side).lanes) {
        let (pipe, words) = (host.pipe, host.received.position + lane.received.position);
        assert!(words > 0, "nothing has moved: {pipe:?}");
        assert!(
            pipe.is_in || pipe.may_lose_packets() || words == host.sent,
            "words are left: {pipe:?}"
        );
        println!("count: {:?} bytes {}", pipe.kind, 2 * words);
    }
    campaign.counts().iter().for_each(|(fault, count)| println!("count: {fault:?} faults {count}"));
    Ok(())
}

fn soak_each_layout(speed: Speed, master: Master) -> Result<()> {
    let faults = scaled(if speed == Speed::High { 100 } else { 20 });
    for (number, layout) in LAYOUTS.into_iter().enumerate() {
        let name = format!("of layout {number} at {speed} speed by {master:?}");
        let mut random = Random::new(&format!("pipes {name}"));
        let pipes: Vec<_> = layout.iter().map(|&it| Pipe::random(it, speed, &mut random)).collect();
        soak(&name, &pipes, speed, master, faults).with_context(|| format!("{pipes:#?}"))?;
    }
    Ok(())
}

#[test]
fn the_slave_fifo_at_high_speed() -> Result<()> {
    soak_each_layout(Speed::High, Master::SlaveFifo)
}

#[test]
fn the_slave_fifo_at_full_speed() -> Result<()> {
    soak_each_layout(Speed::Full, Master::SlaveFifo)
}

#[test]
fn the_gpif_at_high_speed() -> Result<()> {
    soak_each_layout(Speed::High, Master::Gpif)
}

#[test]
fn the_gpif_at_full_speed() -> Result<()> {
    soak_each_layout(Speed::Full, Master::Gpif)
}
