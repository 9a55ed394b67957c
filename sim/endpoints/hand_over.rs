//! Every hand-over of a buffer, at every clock offset from a transaction on the same endpoint.

use std::collections::BTreeSet;
use std::time::Duration;

use softfx2::testbench::{Builder, Reply};

use super::fifo::{AUTOIN, AUTOOUT};
use super::pattern;
use super::rig::{Rig, assert_matches};
use crate::slave_fifo::master::Cycle;
use crate::support::engine::chip_builder;
use crate::support::puppet::write_of;

/// From a token well before the hand-over to a handshake well before it, and on to a token well
/// after it, in core clocks.
const OFFSETS: u64 = 150;
const MICROFRAME: u64 = 7500;

#[derive(Clone, Copy, Debug)]
enum HandOver {
    Write(&'static str, u8),
    Strobe(Cycle),
}

struct Race {
    rig: Rig,
    sof_at: u64,
}

impl Race {
    fn on(builder: Builder) -> Self {
        let mut rig = Rig::on(builder);
        rig.poke("REVCTL", 3);
        let frame = rig.chip.host().frame();
        rig.chip.run_until(Duration::from_millis(1), |it| it.host().frame() != frame).unwrap();
        Self { sof_at: rig.chip.clocks(), rig }
    }

    /// Starts `hand_over`, which takes place about 100 clocks later, and after `offset` clocks a
    /// transaction. Returns whether that has moved a packet.
    fn run(&mut self, endpoint: u8, hand_over: HandOver, offset: u64) -> bool {
        println!("{hand_over:?} at offset {offset}");
        let rig = &mut self.rig;
        let phase = (rig.chip.clocks() - self.sof_at) % MICROFRAME;
        if !(50..MICROFRAME - 1000).contains(&phase) {
            rig.chip.run_clocks((MICROFRAME + 50 - phase) % MICROFRAME).unwrap();
        }
        // The end of a script puts the CPU's idle loop in a known phase.
        rig.chip.run("");
        match hand_over {
            HandOver::Write(name, value) => {
                rig.chip.begin(&("nop\n".repeat(10) + &write_of(name, value)))
            }
            HandOver::Strobe(cycle) => {
                let cycles = &mut rig.chip.model_mut(rig.master).cycles;
                cycles.extend([Cycle::idle(endpoint); 80].into_iter().chain([cycle]));
            }
        }
        rig.chip.run_clocks(offset).unwrap();
        let payload = pattern(offset as u8, 3);
        let reply = match rig.fifo(endpoint).is_in() {
            true => rig.chip.in_once(endpoint),
            false => rig.chip.out_once(endpoint, &payload),
        };
        rig.chip.join();
        rig.play(&[]);
        match hand_over {
            HandOver::Write(name, value) => rig.note_write(name, value),
            HandOver::Strobe(cycle) => _ = rig.note_cycle(&cycle),
        }
        let (reply, fifo) = (reply.unwrap(), rig.model.fifo_mut(endpoint));
        match &reply {
            Reply::Ack | Reply::Nyet => fifo.receive(&payload),
            Reply::Data(_, payload) => assert_matches(payload, &fifo.send().unwrap()),
            reply => assert_eq!(*reply, Reply::Nak),
        }
        rig.pause();
        rig.check(endpoint);
        reply != Reply::Nak
    }

    /// `prepare` leaves the endpoint one hand-over short of ready if its flag is set, and otherwise
    /// ready already.
    fn sweep(&mut self, endpoint: u8, hand_over: HandOver, prepare: impl Fn(&mut Rig, bool, u8)) {
        for is_needed in [true, false] {
            let outcomes: BTreeSet<bool> = (0..OFFSETS)
                .map(|offset| {
                    prepare(&mut self.rig, is_needed, offset as u8);
                    let has_moved = self.run(endpoint, hand_over, offset);
                    empty(&mut self.rig, endpoint);
                    has_moved
                })
                .collect();
            assert_eq!(outcomes, BTreeSet::from([!is_needed, true]), "{hand_over:?}");
        }
    }
}

fn empty(rig: &mut Rig, endpoint: u8) {
    if rig.fifo(endpoint).is_in() {
        while rig.fifo(endpoint).packets() > 0 {
            rig.host_takes(endpoint);
        }
    } else {
        while !rig.fifo(endpoint).uncommitted.is_empty() {
            rig.poke("OUTPKTEND", endpoint);
        }
        rig.master_drains(endpoint);
    }
}

pub fn in_buffers_change_hands(builder: Builder) {
    let mut race = Race::on(builder);
    race.rig.set(6, "FIFOCFG", AUTOIN);
    race.rig.set_pair(6, "AUTOINLEN", 4);
    for hand_over in [
        HandOver::Strobe(Cycle::write(6, 0x55)),
        HandOver::Strobe(Cycle::end(6)),
        HandOver::Write("INPKTEND", 6),
        HandOver::Write("EP6BCL", 2),
    ] {
        race.sweep(6, hand_over, |rig, is_needed, tag| {
            rig.master_writes(6, &pattern(tag, if is_needed { 3 } else { 7 }));
        });
    }
}

pub fn out_buffers_change_hands(builder: Builder) {
    let mut race = Race::on(builder);
    let fill = |rig: &mut Rig, is_needed: bool, tag: u8| {
        for index in 0..=u8::from(is_needed) {
            assert!(rig.host_sends(2, &[tag ^ index]));
        }
    };
    race.rig.set(2, "FIFOCFG", AUTOOUT);
    race.sweep(2, HandOver::Strobe(Cycle::read(2)), fill);
    race.rig.set(2, "FIFOCFG", 0);
    race.sweep(2, HandOver::Write("OUTPKTEND", 0x82), fill);
    for offset in 0..OFFSETS {
        fill(&mut race.rig, false, offset as u8);
        assert!(race.run(2, HandOver::Write("OUTPKTEND", 2), offset));
        empty(&mut race.rig, 2);
    }
}

#[test]
fn in_buffers_change_hands_at_every_offset_from_a_token() {
    in_buffers_change_hands(chip_builder());
}

#[test]
fn out_buffers_change_hands_at_every_offset_from_a_token() {
    out_buffers_change_hands(chip_builder());
}
