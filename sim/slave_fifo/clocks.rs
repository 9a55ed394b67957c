//! IFCLK from each source, switched, stopped and absent.

use std::time::Duration;

use softfx2::testbench::models::Closure;
use softfx2::testbench::{Bench, ExternalClock, Handle, Pin};

use super::pins::pass_packets;
use super::streamer::{Lane, Streamer};
use crate::endpoints::fifo::{AUTOIN, AUTOOUT};
use crate::endpoints::pattern;
use crate::endpoints::rig::{Rig, SLAVE_48_MHZ};
use crate::support::puppet::Puppet;
use crate::support::random::Random;

/// IFCONFIG, and its bit IFCLKPOL.
const SLAVE_30_MHZ: u8 = 0xA3;
const SLAVE_EXTERNAL: u8 = 0x03;
const INVERTED: u8 = 0x10;

/// Selects the synchronous slave FIFO with a clock of any source, polarity, frequency and phase.
pub fn use_random_clock(rig: &mut Rig, random: &mut Random) {
    let any = random.range(5_000_000..=48_000_000) as u32;
    let hz = random.pick(&[any, any, any, 5_000_000, 48_000_000]);
    let source =
        random.pick(&[SLAVE_48_MHZ, SLAVE_30_MHZ, SLAVE_EXTERNAL, SLAVE_EXTERNAL, SLAVE_EXTERNAL]);
    let clock = ExternalClock::from_hz(hz).delayed_ps(random.range(0..=200_000) as u32);
    println!("the external clock is at {hz} Hz");
    rig.chip.set_ifclk((source == SLAVE_EXTERNAL).then_some(clock)).unwrap();
    rig.poke("IFCONFIG", source | random.pick(&[0, INVERTED]));
    rig.chip.run_for(Duration::from_micros(20)).unwrap();
}

/// An external clock that keeps stopping, and starting at another frequency.
pub fn fickle_clock(name: &str) -> Closure<Random> {
    Closure::on_core_clock(Random::new(name), |random, pins| {
        if random.one_in(40) {
            let clock = ExternalClock::from_hz(random.range(5_000_000..=48_000_000) as u32);
            pins.set_ifclk(random.one_in(2).then_some(clock));
        }
    })
}

/// Records when the IFCLK pin changes, in picoseconds.
fn watch_edges(bench: &mut Bench) -> Handle<Closure<Vec<u64>>> {
    let watcher = Closure::on_change(Vec::new(), |edges: &mut Vec<u64>, pins| {
        if pins.rose(Pin::IFCLK) || pins.fell(Pin::IFCLK) {
            edges.push(pins.picoseconds());
        }
    });
    bench.attach(watcher).unwrap()
}

#[test]
fn the_pin_has_the_internal_clock_only_with_ifclkoe() {
    let mut chip = Puppet::start();
    let edges = watch_edges(&mut chip);
    for (ifconfig, mhz) in [(0xE0, 48), (0xA0, 30), (0xF2, 48), (0xB3, 30), (0xC3, 0), (0x63, 0)] {
        chip.poke("IFCONFIG", ifconfig);
        chip.run_for(Duration::from_micros(10)).unwrap();
        chip.model_mut(edges).state.clear();
        chip.run_for(Duration::from_micros(10)).unwrap();
        assert_eq!(chip.model(edges).state.len(), 20 * mhz, "{ifconfig:#x}");
        assert_eq!(chip.driven_by_chip(Pin::IFCLK), u16::from(mhz > 0), "{ifconfig:#x}");
    }
}

#[test]
fn no_switch_makes_a_short_pulse() {
    const HALF_PERIOD_AT_48_MHZ: u64 = 10_416;
    let mut random = Random::new("clock switches");
    let mut chip = Puppet::start();
    chip.poke("IFCONFIG", 0xE0);
    chip.run_for(Duration::from_micros(10)).unwrap();
    let edges = watch_edges(&mut chip);
    for _ in 0..300 {
        let writes = [(); 3].map(|()| ("IFCONFIG", random.pick(&[0xE0, 0xA0, 0xF0, 0xB0])));
        chip.poke_all(&writes[..random.range(1..=3)]);
        chip.run_clocks(random.range(0..=100) as u64).unwrap();
    }
    let pulses = chip.model(edges).state.windows(2).map(|pair| pair[1] - pair[0]);
    assert_eq!(pulses.min(), Some(HALF_PERIOD_AT_48_MHZ));
}

#[test]
pub fn every_source_and_polarity_carries_data_and_keeps_what_is_there() {
    let mut rig = Rig::start();
    rig.poke("EP4FIFOCFG", AUTOOUT);
    rig.host_sends(4, &pattern(1, 10));
    let mut kept = Vec::new();
    for (source, hz) in
        [(SLAVE_30_MHZ, 0), (3, 5_000_000), (SLAVE_48_MHZ, 0), (3, 48_000_000), (3, 17_300_000)]
    {
        for polarity in [0, INVERTED] {
            rig.chip.set_ifclk((hz > 0).then(|| ExternalClock::from_hz(hz))).unwrap();
            rig.poke("IFCONFIG", source | polarity);
            rig.chip.run_for(Duration::from_micros(20)).unwrap();
            pass_packets(&mut rig);
            kept.extend(rig.master_reads(4, 1));
        }
    }
    assert_eq!(kept, pattern(1, 10));
}

#[test]
fn a_stream_survives_a_clock_that_stops_and_changes() {
    let mut rig = Rig::start();
    rig.poke_all(&[("EP2FIFOCFG", AUTOOUT), ("EP6FIFOCFG", AUTOIN), ("IFCONFIG", SLAVE_EXTERNAL)]);
    rig.chip.set_ifclk(Some(ExternalClock::from_hz(48_000_000))).unwrap();
    rig.chip.run_for(Duration::from_micros(20)).unwrap();
    let data = Random::new("stopping data").bytes(8192);
    let to_write = rig.write_cycles(6, &data).into_iter().map(|cycle| (cycle, true)).collect();
    let mut streamer = Streamer::new("stopping master");
    streamer.restlessness = Some(50);
    streamer.lanes = vec![
        Lane { endpoint: 2, to_read: data.len(), ..Lane::default() },
        Lane { endpoint: 6, to_write, ..Lane::default() },
    ];
    let streamer = rig.chip.attach(streamer).unwrap();
    rig.chip.attach(fickle_clock("stopping clock")).unwrap();
    for packet in data.chunks(512) {
        rig.chip.bulk_out(2, packet).unwrap();
        assert_eq!(rig.chip.bulk_in(6, 512).unwrap(), packet);
    }
    rig.chip.run_until(Duration::from_millis(5), |bench| bench.model(streamer).is_done()).unwrap();
    assert!(rig.chip.model(streamer).lanes[0].words.iter().map(|word| *word as u8).eq(data));
}

/// Sets EP2 and EP6 up with a write in every other instruction, and no SYNCDELAY.
fn set_up_in_haste(rig: &mut Rig) {
    let writes = [
        ("REVCTL", 3),
        ("FIFORESET", 0x80),
        ("EP2FIFOCFG", 0),
        ("EP2CFG", 0xA0),
        ("EP4CFG", 0),
        ("EP6CFG", 0xE0),
        ("EP8CFG", 0),
        ("FIFORESET", 0x82),
        ("FIFORESET", 0x86),
        ("FIFORESET", 0),
        ("EP2BCH", 0),
        ("EP2BCL", 2),
        ("OUTPKTEND", 0x82),
        ("EP2BCL", 3),
        ("OUTPKTEND", 0x82),
        ("EP2FIFOCFG", AUTOOUT),
        ("EP6AUTOINLENL", 3),
        ("EP6AUTOINLENH", 0),
        ("EP6FIFOCFG", AUTOIN),
        ("EP6BCL", 1),
        ("EP6FIFOPFH", 0x90),
        ("EP6FIFOPFL", 1),
        ("PINFLAGSAB", 0x86),
    ];
    let line = |(name, value)| format!("mov r0,#low({name})\n mov a,#{value}\n movx @r0,a\n");
    rig.chip.run(&writes.map(line).concat());
    writes.into_iter().for_each(|(name, value)| rig.note_write(name, value));
    rig.check_all();
}

fn use_what_was_set_up(rig: &mut Rig) {
    rig.chip.run_for(Duration::from_micros(50)).unwrap();
    assert_eq!(rig.master_drains(2).len(), 5);
    rig.master_writes(6, &[1, 2, 3, 4, 5, 6, 7]);
    let lengths = std::iter::from_fn(|| rig.host_takes(6)).map(|packet| packet.len());
    assert_eq!(lengths.collect::<Vec<_>>(), [1, 3, 3]);
}

#[test]
fn registers_need_no_syncdelay_even_at_5_mhz() {
    for hz in [5_000_000, 48_000_000] {
        let mut rig = Rig::start();
        rig.chip.set_ifclk(Some(ExternalClock::from_hz(hz))).unwrap();
        rig.poke("IFCONFIG", SLAVE_EXTERNAL);
        for _ in 0..2 {
            set_up_in_haste(&mut rig);
            use_what_was_set_up(&mut rig);
        }
    }
}

#[test]
fn registers_can_be_written_before_the_external_clock_starts() {
    let mut rig = Rig::in_ports_mode(Puppet::start());
    rig.poke("IFCONFIG", SLAVE_EXTERNAL);
    for _ in 0..2 {
        set_up_in_haste(&mut rig);
        rig.chip.set_ifclk(Some(ExternalClock::from_hz(20_000_000))).unwrap();
        use_what_was_set_up(&mut rig);
        rig.chip.set_ifclk(None).unwrap();
    }
}

#[test]
pub fn the_cpu_commits_what_the_master_wrote_before_its_clock_stopped() {
    let clock = Some(ExternalClock::from_hz(48_000_000));
    let mut rig = Rig::start();
    rig.configure([0, 0, 0xE0, 0]);
    rig.chip.set_ifclk(clock).unwrap();
    rig.poke_all(&[("IFCONFIG", SLAVE_EXTERNAL), ("EP6FIFOCFG", 0)]);
    for commits in 1..=3 {
        rig.master_writes(6, &pattern(commits, 1030));
        rig.chip.set_ifclk(None).unwrap();
        (0..commits).for_each(|_| rig.poke("INPKTEND", 6));
        rig.chip.set_ifclk(clock).unwrap();
        rig.master_writes(6, &[1, 2]);
        (0..3).for_each(|_| rig.master_ends_packet(6));
        let sent: Vec<u8> = std::iter::from_fn(|| rig.host_takes(6)).flatten().collect();
        assert_eq!(sent, [pattern(commits, 1030), vec![1, 2]].concat());
    }
}

#[test]
fn the_cpu_moves_packets_with_no_ifclk_and_can_return_to_the_internal_one() {
    let mut rig = Rig::in_ports_mode(Puppet::start());
    rig.poke_all(&[("IFCONFIG", 0), ("EP2BCL", 0x80), ("EP2BCL", 0x80)]);
    for tag in 0..20 {
        assert!(rig.host_sends(2, &pattern(tag, 5)));
        let packet = rig.cpu_reads(2, 0, 5);
        rig.cpu_writes(6, 0, &packet);
        rig.poke_all(&[("EP6BCL", 5), ("EP2BCL", 0x80)]);
        assert_eq!(rig.host_takes(6), Some(pattern(tag, 5)));
    }
    rig.poke("IFCONFIG", SLAVE_48_MHZ);
    pass_packets(&mut rig);
}
