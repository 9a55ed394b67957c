//! Asynchronous transfers at the data sheet's minimum times.
//!
//! The chip runs on its internal clock and leaves the IFCLK pin alone. A clock on that pin gives
//! the master steps of just under 10 ns, which drift against the chip's clock.

use softfx2::testbench::ExternalClock;

use super::master::{Cycle, Sample};
use super::pins::{pass_packets, set_polarity};
use crate::endpoints::fifo::{AUTOIN, AUTOOUT, WORDWIDE, ZEROLENIN};
use crate::endpoints::model::ENDPOINTS;
use crate::endpoints::pattern;
use crate::endpoints::rig::Rig;

/// IFCONFIG at 48 and at 30 MHz.
const ASYNCHRONOUS: u8 = 0xCB;
const ASYNCHRONOUS_30_MHZ: u8 = 0x8B;

/// In steps: the shortest strobe, and the time from its end to valid flags.
const ASSERTED: usize = 5;
const TO_FLAGS: usize = 7;
const PKTEND_TO_FLAGS: usize = 11;

fn start(ifconfig: u8) -> Rig {
    let mut rig = Rig::start();
    rig.poke("IFCONFIG", ifconfig);
    rig.chip.set_ifclk(Some(ExternalClock::from_hz(100_130_000))).unwrap();
    rig
}

/// One strobe and `released` steps after it. Address and data are right for only as long as they
/// must be, but for the address that the next strobe needs in the last step.
fn pulse(cycle: Cycle, released: usize, next: Cycle) -> Vec<Cycle> {
    let wrong_data = Cycle { data: cycle.data.map(|word| !word), ..cycle };
    let held = Cycle { slrd: false, slwr: false, pktend: false, ..cycle };
    let elsewhere = Cycle::idle(cycle.endpoint % 8 + 2).deselected();
    [
        vec![wrong_data; ASSERTED - 1],
        vec![cycle, held],
        vec![elsewhere; released - 2],
        vec![lead_in(next)],
    ]
    .concat()
}

fn lead_in(cycle: Cycle) -> Cycle {
    Cycle { is_deselected: cycle.is_deselected, ..Cycle::idle(cycle.endpoint) }
}

/// Plays each of `cycles` as a pulse. Its sample has the flags from just before the strobe, and
/// the data from 10 ns into it.
pub fn play(rig: &mut Rig, cycles: &[Cycle]) -> Vec<Sample> {
    let slowness = if rig.model.ifconfig == ASYNCHRONOUS_30_MHZ { 2 } else { 1 };
    let mut steps = vec![lead_in(cycles[0])];
    let mut starts = Vec::new();
    for (index, cycle) in cycles.iter().enumerate() {
        starts.push(steps.len());
        let released = slowness * if cycle.pktend { PKTEND_TO_FLAGS } else { TO_FLAGS };
        steps.extend(pulse(*cycle, released, *cycles.get(index + 1).unwrap_or(cycle)));
    }
    let samples = rig.play(&steps);
    starts.into_iter().map(|at| Sample { flags: samples[at - 1].flags, ..samples[at] }).collect()
}

#[test]
pub fn data_and_flags_keep_up_with_the_shortest_strobes() {
    for (ifconfig, width) in [(ASYNCHRONOUS, 0), (ASYNCHRONOUS, WORDWIDE), (ASYNCHRONOUS_30_MHZ, 0)]
    {
        let mut rig = start(ifconfig);
        rig.poke_all(&[("EP2FIFOCFG", AUTOOUT | width), ("EP6FIFOCFG", AUTOIN | width)]);
        rig.host_sends(2, &pattern(1, 511));
        rig.host_sends(2, &pattern(2, 2));
        assert_eq!(rig.master_drains(2), [pattern(1, 511), pattern(2, 2)].concat());
        rig.master_writes(6, &pattern(3, 1030));
        let packets = [rig.host_takes(6).unwrap(), rig.host_takes(6).unwrap()];
        assert_eq!(packets.concat(), pattern(3, 1024));
    }
}

#[test]
fn reads_may_follow_each_other_after_50_ns() {
    let mut rig = start(ASYNCHRONOUS);
    rig.poke("EP2FIFOCFG", AUTOOUT);
    rig.host_sends(2, &pattern(1, 200));
    let read = Cycle::read(2);
    let samples =
        rig.play(&[vec![lead_in(read)], pulse(read, ASSERTED, read).repeat(200)].concat());
    let bytes = samples[1..].iter().step_by(2 * ASSERTED).map(|sample| sample.data as u8);
    assert_eq!(bytes.collect::<Vec<_>>(), pattern(1, 200));
}

#[test]
fn a_read_that_begins_just_before_a_packet_comes_does_not_take_its_word() {
    let mut rig = start(ASYNCHRONOUS);
    rig.configure([0xA2, 0xA0, 0xA2, 0xA0]);
    for endpoint in ENDPOINTS {
        rig.set(endpoint, "FIFOCFG", AUTOOUT);
        let read = Cycle::read(endpoint);
        for delay in 0..12 {
            let steps = [vec![lead_in(read); 1 + delay], pulse(read, ASSERTED, read).repeat(100)];
            rig.chip.model_mut(rig.master).cycles.extend(steps.concat());
            let byte = endpoint << 4 | delay as u8;
            rig.chip.bulk_out(endpoint, &[byte]).unwrap();
            let samples = rig.play(&[]);
            assert!(samples.iter().any(|it| it.driven != 0 && it.data as u8 == byte), "{byte:#x}");
        }
    }
}

#[test]
fn fd_keeps_the_word_that_was_read_until_the_next_strobe() {
    let mut rig = start(ASYNCHRONOUS);
    rig.poke("EP2FIFOCFG", AUTOOUT);
    rig.host_sends(2, &[1, 2, 3]);
    rig.play(&[Cycle::idle(2)]);
    for byte in 1..=3 {
        let steps = [&[Cycle::look(2)][..], &[Cycle::read(2); 20], &[Cycle::look(2); 20]].concat();
        let samples = rig.play(&steps);
        assert!(samples[1..].iter().all(|sample| sample.data as u8 == byte), "{samples:?}");
    }
}

#[test]
fn a_long_pktend_commits_once_as_it_ends() {
    let mut rig = start(ASYNCHRONOUS);
    rig.poke("EP6FIFOCFG", ZEROLENIN);
    let samples =
        rig.play(&[&[Cycle::idle(6)][..], &[Cycle::end(6); 50], &[Cycle::idle(6); 12]].concat());
    assert_eq!([50, 62].map(|step| samples[step].flags[2]), [false, true], "not empty");
    rig.note_cycle(&Cycle::end(6));
    assert_eq!([rig.host_takes(6), rig.host_takes(6)], [Some(vec![]), None]);
}

#[test]
fn polarities_and_slcs_apply_as_in_synchronous_mode() {
    let mut rig = start(ASYNCHRONOUS);
    rig.poke("PORTACFG", 0x40);
    for polarity in [0, 0x3F, 0x14, 0] {
        set_polarity(&mut rig, polarity, ASYNCHRONOUS);
        pass_packets(&mut rig);
        rig.host_sends(2, &[1]);
        rig.master_plays(
            &[Cycle::read(2), Cycle::write(6, 7), Cycle::end(6)].map(Cycle::deselected),
        );
        assert_eq!((rig.master_drains(2), rig.host_takes(6)), (vec![1], None));
    }
}

#[test]
fn a_read_of_another_endpoint_leaves_a_first_single_word_in_ep2() {
    let mut rig = start(ASYNCHRONOUS);
    rig.poke_all(&[("EP2FIFOCFG", AUTOOUT | WORDWIDE), ("EP4FIFOCFG", AUTOOUT | WORDWIDE)]);
    rig.host_sends(2, &[1, 2]);
    rig.host_sends(4, &[3, 4]);
    assert_eq!(rig.master_plays(&[Cycle::read(4), Cycle::read(2)]), [3, 4, 1, 2]);
}
