//! The CPU commits packets while the master goes on with its work.

use std::time::Duration;

use softfx2::testbench::{Builder, ExternalClock, Reply, Request};

use super::fifo::{AUTOIN, AUTOOUT, WORDWIDE, ZEROLENIN};
use super::model::ENDPOINTS;
use super::rig::Rig;
use super::streaming::finish;
use super::{IN, pattern};
use crate::slave_fifo::clocks::fickle_clock;
use crate::slave_fifo::master::Cycle;
use crate::slave_fifo::streamer::{Lane, Streamer};
use crate::support::engine::chip_builder;
use crate::support::random::{Random, scaled};

/// The master moves a word in every cycle on one endpoint, while the CPU commits on EP8.
pub fn commit_beside_a_stream(builder: Builder, direction: u8) {
    const LENGTH: usize = 4096;
    let mut rig = Rig::on(builder);
    rig.configure([0xA0 | direction, 0, 0, 0xE0]);
    rig.poke_all(&[("EP2FIFOCFG", AUTOIN | AUTOOUT), ("IFCONFIG", 0xA3)]);
    let data = pattern(1, LENGTH);
    let mut lane = Lane { endpoint: 2, ..Lane::default() };
    let request = if direction == IN {
        lane.to_write = rig.write_cycles(2, &data).into_iter().map(|it| (it, true)).collect();
        Request::In { endpoint: 2, length: LENGTH }
    } else {
        lane.to_read = LENGTH;
        Request::Out { endpoint: 2, data: data.clone(), zero_packet: false }
    };
    let transfer = rig.chip.host().submit(request);
    rig.chip.run_clocks(2500).unwrap();
    let mut streamer = Streamer::new("steady master");
    streamer.lanes = vec![lane];
    let streamer = rig.chip.attach(streamer).unwrap();
    let mut commits = 0;
    while !rig.chip.model(streamer).is_done() {
        commits += 1;
        assert!(commits < 100, "the stream has stopped");
        rig.chip.poke_all(&[("EP8FIFOBUF", commits), ("EP8BCL", 1)]);
        assert_eq!(rig.chip.bulk_in(8, 512).unwrap(), [commits]);
    }
    assert!(commits >= 8, "only {commits} commits went through beside the stream");
    assert!(rig.chip.model(streamer).waits <= 1, "the master was held up");
    let received = rig.chip.wait(transfer).unwrap().data;
    let read = finish(&mut rig, streamer).remove(0).words.into_iter().map(|word| word as u8);
    assert!([received, read.collect()].concat() == data);
}

#[test]
fn the_cpu_commits_while_the_master_streams_without_a_pause() {
    commit_beside_a_stream(chip_builder(), 0);
    commit_beside_a_stream(chip_builder(), IN);
}

/// The CPU ends packets of EP6 at random moments, and the master now and then does so too. Its clock
/// keeps changing, and often stands still for long enough that the core acts alone.
pub fn cut_a_stream_into_packets(builder: Builder, fifo_cfg: u8, length: usize) {
    let name = format!("cuts with EP6FIFOCFG {fifo_cfg:#x}");
    let random = &mut Random::new(&name);
    let mut rig = Rig::on(builder);
    rig.configure([0, 0, 0xE0, 0]);
    rig.chip.set_ifclk(Some(ExternalClock::from_hz(48_000_000))).unwrap();
    rig.poke_all(&[("EP6FIFOCFG", fifo_cfg), ("IFCONFIG", 0x03)]);
    rig.pause();
    let data = random.bytes(length);
    let mut cycles = rig.write_cycles(6, &data);
    cycles.iter_mut().for_each(|cycle| cycle.pktend = random.one_in(300));
    let to_write = cycles.into_iter().map(|cycle| (cycle, true)).collect();
    let mut streamer = Streamer::new(&format!("{name}, master"));
    streamer.lanes = vec![Lane { endpoint: 6, to_write, ..Lane::default() }];
    streamer.restlessness = Some(100);
    rig.chip.attach(streamer).unwrap();
    rig.chip.attach(fickle_clock(&format!("{name}, clock"))).unwrap();

    let deadline = rig.chip.now() + Duration::from_micros(length as u64);
    let mut received = Vec::new();
    while received.len() < length {
        assert!(rig.chip.now() < deadline, "only {} bytes have come", received.len());
        let pause = random.pick(&[0, 30, 30, 3000]);
        rig.chip.run_clocks(random.range(0..=pause) as u64).unwrap();
        rig.chip.begin(&"xwrite INPKTEND,#6\n".repeat(random.range(1..=2)));
        for _ in 0..random.range(0..=4) {
            if let Reply::Data(_, payload) = rig.chip.in_once(6).unwrap() {
                assert!(data[received.len()..].starts_with(&payload), "after {}", received.len());
                assert!(fifo_cfg & ZEROLENIN != 0 || !payload.is_empty(), "an empty packet");
                received.extend(payload);
            }
        }
        rig.chip.join();
    }
}

/// When IFCLK stops and for how long, in core clocks: at about the time of the CPU's write, and for
/// about as long as the core waits for it.
fn pauses() -> impl Iterator<Item = (u64, u64)> {
    (35..70).flat_map(|stop| (28..48).map(move |length| (stop, length)))
}

fn write_while_the_clock_pauses(rig: &mut Rig, write: &str, (stop, length): (u64, u64)) {
    rig.chip.begin(write);
    rig.chip.run_clocks(stop).unwrap();
    rig.chip.set_ifclk(None).unwrap();
    rig.chip.run_clocks(length).unwrap();
    rig.chip.set_ifclk(Some(ExternalClock::from_hz(48_000_000))).unwrap();
    rig.chip.join();
}

#[test]
fn a_clock_that_returns_as_the_core_gives_up_on_it_makes_no_second_packet() {
    let mut rig = Rig::start();
    rig.chip.set_ifclk(Some(ExternalClock::from_hz(48_000_000))).unwrap();
    rig.poke_all(&[("IFCONFIG", 0x03), ("EP6BCH", 0)]);
    rig.pause();
    for pause in pauses() {
        rig.chip.run("");
        write_while_the_clock_pauses(&mut rig, "xwrite EP6BCL,#1", pause);
        rig.note_write("EP6BCL", 1);
        assert_eq!(rig.host_takes(6).map(|packet| packet.len()), Some(1), "{pause:?}");
    }
}

#[test]
fn pktend_and_inpktend_each_make_a_packet_at_any_offset() {
    let mut rig = Rig::start();
    rig.configure([0xE2, 0xE0, 0xE2, 0xE0]);
    for (endpoint, offset) in ENDPOINTS.into_iter().flat_map(|it| (0..80).map(move |n| (it, n))) {
        rig.master_writes(endpoint, &[1, 2]);
        rig.chip.begin(&format!("xwrite INPKTEND,#{endpoint}"));
        rig.play(&[vec![Cycle::idle(endpoint); offset + 1], vec![Cycle::end(endpoint)]].concat());
        rig.chip.join();
        rig.note_write("INPKTEND", endpoint);
        rig.note_cycle(&Cycle::end(endpoint));
        assert_eq!([(); 2].map(|()| rig.host_takes(endpoint)), [Some(vec![1, 2]), Some(vec![])]);
    }
}

#[test]
fn the_cpu_may_end_a_packet_that_the_master_is_writing() {
    for fifo_cfg in [0, WORDWIDE | ZEROLENIN, AUTOIN | ZEROLENIN, AUTOIN | WORDWIDE] {
        cut_a_stream_into_packets(chip_builder(), fifo_cfg, scaled(30_000));
    }
}
