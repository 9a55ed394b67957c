//! The host, the master and the CPU all at work at once. Whatever goes in must come out, in order.

use std::collections::VecDeque;
use std::time::Duration;

use softfx2::testbench::{Bench, Builder, Bus, Exchange, Handle, Packet, Pid, Reply, Speed};

use super::fifo::{AUTOIN, AUTOOUT, WORDWIDE, ZEROLENIN};
use super::model::{ENDPOINTS, address_of};
use super::random_actions::random_length;
use super::rig::Rig;
use super::{CONFIGURATIONS, IN};
use crate::slave_fifo::clocks::use_random_clock;
use crate::slave_fifo::master::Cycle;
use crate::slave_fifo::streamer::{Lane, Streamer};
use crate::support::engine::chip_builder;
use crate::support::random::{Random, scaled};

/// The packets that are to pass through one endpoint, and those that the host has yet to move.
struct Stream {
    endpoint: u8,
    packets: Vec<Vec<u8>>,
    left: VecDeque<Vec<u8>>,
}

/// Gives `endpoint` random settings, and returns random packets with the master's part in them.
fn plan(rig: &mut Rig, random: &mut Random, endpoint: u8, count: usize) -> (Stream, Lane) {
    let longest = if rig.model.is_full_speed { 64 } else { rig.fifo(endpoint).size() };
    rig.set(endpoint, "FIFOCFG", random.byte() & (AUTOIN | AUTOOUT | WORDWIDE) | ZEROLENIN);
    rig.set_pair(endpoint, "AUTOINLEN", longest);
    let fifo = rig.fifo(endpoint);
    let unit = if fifo.is_in() { fifo.width() } else { 1 };
    let lengths: Vec<_> =
        (0..count).map(|_| random_length(random, longest / unit) * unit).collect();
    let packets: Vec<_> = lengths.into_iter().map(|length| random.bytes(length)).collect();
    let mut lane = Lane { endpoint, ..Lane::default() };
    for packet in &packets {
        if !fifo.is_in() {
            lane.to_read += packet.len().div_ceil(fifo.width());
            continue;
        }
        lane.to_write.extend(rig.write_cycles(endpoint, packet).into_iter().map(|it| (it, true)));
        if !packet.is_empty() && random.one_in(2) {
            lane.to_write.back_mut().unwrap().0.pktend = true;
        } else if packet.len() < longest || !fifo.has(AUTOIN) {
            lane.to_write.push_back((Cycle::end(endpoint), packet.is_empty()));
        }
    }
    (Stream { endpoint, left: packets.clone().into(), packets }, lane)
}

/// A script that commits every packet of the manual OUT endpoints, until PC0 falls.
fn forwarder(rig: &Rig, streams: &[Stream]) -> String {
    let mut script = String::from("again:\n");
    for &Stream { endpoint, .. } in streams {
        if !rig.fifo(endpoint).is_in() && !rig.fifo(endpoint).has(AUTOOUT) {
            script += &format!(
                "mov a,EP2468STAT\n jb ACC.{},empty{endpoint}
                 xwrite OUTPKTEND,#{endpoint}\n empty{endpoint}:\n",
                2 * address_of(endpoint)
            );
        }
    }
    script + "jb IOC.0,again"
}

/// One transaction, which now and then goes wrong on the cable.
fn serve(rig: &mut Rig, random: &mut Random, stream: &mut Stream) {
    let Some(packet) = stream.left.front() else { return };
    let (endpoint, address) = (stream.endpoint, rig.chip.host().address());
    let reply = match (rig.fifo(endpoint).is_in(), random.one_in(12)) {
        (true, false) => rig.chip.in_once(endpoint),
        (false, false) => rig.chip.out_once(endpoint, packet),
        (true, true) => {
            let exchange = Exchange::new([Packet::token(Pid::In, address, endpoint)]);
            rig.chip.exchange(exchange.expecting(packet.len()).unacknowledged()).unwrap();
            return;
        }
        (false, true) => {
            let mut data = Packet::data(Pid::data(rig.chip.host().toggle(endpoint)), packet);
            data.bytes[1] ^= 0x10;
            let exchange = Exchange::new([Packet::token(Pid::Out, address, endpoint), data]);
            return assert_eq!(rig.chip.exchange(exchange).unwrap(), Reply::Silence);
        }
    };
    match reply.unwrap() {
        Reply::Nak => return,
        Reply::Data(_, payload) => assert_eq!(payload, *packet, "EP{endpoint}"),
        reply => assert!(matches!(reply, Reply::Ack | Reply::Nyet), "EP{endpoint}: {reply:?}"),
    }
    stream.left.pop_front();
}

/// Waits for the master, and takes its lanes.
pub fn finish(rig: &mut Rig, streamer: Handle<Streamer>) -> Vec<Lane> {
    let is_done = |bench: &mut Bench| bench.model(streamer).is_done();
    rig.chip.run_until(Duration::from_millis(20), is_done).expect("the master should finish");
    rig.pause();
    std::mem::take(&mut rig.chip.model_mut(streamer).lanes)
}

/// The bytes of `packets` among `words`, where each packet begins a new word.
fn unpack(words: &[u16], width: usize, packets: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let mut words = words.iter();
    let take = |packet: &Vec<u8>| {
        let own = words.by_ref().take(packet.len().div_ceil(width));
        own.flat_map(|word| word.to_le_bytes().into_iter().take(width)).take(packet.len()).collect()
    };
    packets.iter().map(take).collect()
}

/// Passes `count` packets through every endpoint of one configuration.
fn stream(builder: Builder, name: &str, configuration: [u8; 4], count: usize) {
    let random = &mut Random::new(name);
    let rig = &mut Rig::on(builder.seed(random.byte().into()));
    use_random_clock(rig, random);
    rig.poke("REVCTL", 3);
    rig.configure(configuration.map(|cfg| cfg | random.pick(&[0, IN]) | random.pick(&[0, 0x10])));
    let valid: Vec<u8> = ENDPOINTS.into_iter().filter(|it| rig.fifo(*it).is_valid()).collect();
    let (mut streams, lanes): (Vec<_>, Vec<_>) =
        valid.iter().map(|endpoint| plan(rig, random, *endpoint, count)).unzip();
    rig.pause();
    let mut streamer = Streamer::new(&format!("{name}, master"));
    streamer.uses_falling_edge = rig.chip.model(rig.master).uses_falling_edge;
    (streamer.lanes, streamer.restlessness) = (lanes, Some(random.pick(&[4, 30, 300])));
    let streamer = rig.chip.attach(streamer).unwrap();
    let script = forwarder(rig, &streams);
    rig.chip.begin(&script);

    let deadline = rig.chip.now() + Duration::from_millis(5) * count as u32;
    while streams.iter().any(|stream| !stream.left.is_empty()) {
        assert!(rig.chip.now() < deadline, "the streams have stopped");
        let pause = random.pick(&[0, 0, 20, 20, 20, 1000]);
        rig.chip.run_clocks(random.range(0..=pause) as u64).unwrap();
        let index = random.range(0..=streams.len() - 1);
        serve(rig, random, &mut streams[index]);
    }
    let lanes = finish(rig, streamer);
    rig.chip.set(Bus::PC.pin(0), false).unwrap();
    rig.chip.join();
    for (Stream { endpoint, packets, .. }, lane) in streams.iter().zip(lanes) {
        let fifo = rig.fifo(*endpoint);
        assert!(
            fifo.is_in() || unpack(&lane.words, fifo.width(), packets) == *packets,
            "EP{endpoint}"
        );
        assert_eq!(rig.chip.peek(&format!("EP{endpoint}FIFOFLGS")) & 3, 2, "EP{endpoint} is empty");
    }
}

/// Streams through all 12 configurations, each on a new bench.
pub fn stream_at_random(builder: impl Fn() -> Builder, name: &str, packets: usize) {
    for (number, configuration) in (1..).zip(CONFIGURATIONS) {
        stream(builder(), &format!("{name} {number}"), configuration, packets);
    }
}

#[test]
fn random_streams_at_high_speed_lose_nothing() {
    stream_at_random(chip_builder, "high-speed streams", scaled(100));
}

#[test]
fn random_streams_at_full_speed_lose_nothing() {
    stream_at_random(|| chip_builder().speed(Speed::Full), "full-speed streams", scaled(25));
}
