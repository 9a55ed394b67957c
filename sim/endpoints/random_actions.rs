//! Random actions of the CPU, the host and the master, one at a time, against the model.

use softfx2::testbench::{Builder, Speed};

use super::fifo::{AUTOIN, WORDWIDE};
use super::model::ENDPOINTS;
use super::rig::Rig;
use super::{CONFIGURATIONS, IN};
use crate::slave_fifo::clocks::use_random_clock;
use crate::slave_fifo::master::Cycle;
use crate::support::engine::chip_builder;
use crate::support::random::{Random, scaled};

/// Any length up to `most`, but mostly one at either end.
pub fn random_length(random: &mut Random, most: usize) -> usize {
    match random.range(0..=3) {
        0 => random.range(0..=most),
        1 => most - random.range(0..=most.min(2)),
        _ => random.range(0..=most.min(5)),
    }
}

fn act_on_out(rig: &mut Rig, random: &mut Random, endpoint: u8, longest: usize) {
    let length = random_length(random, longest);
    match random.range(0..=9) {
        0..=2 => _ = rig.host_sends(endpoint, &random.bytes(length)),
        3..=5 => _ = rig.master_reads(endpoint, length),
        6 | 7 => rig.poke("OUTPKTEND", random.pick(&[0, 0x80]) | endpoint),
        8 => rig.set_pair(endpoint, "BC", length),
        _ => rig.set_pair(endpoint, "BC", 0x80),
    }
}

fn act_on_in(rig: &mut Rig, random: &mut Random, endpoint: u8, longest: usize) {
    let length = random_length(random, longest);
    match random.range(0..=9) {
        0..=2 => _ = rig.host_takes(endpoint),
        3..=5 => {
            let mut cycles = rig.write_cycles(endpoint, &random.bytes(length.max(1)));
            cycles.last_mut().unwrap().pktend = random.one_in(4);
            rig.master_plays(&cycles);
        }
        6 => _ = rig.master_plays(&vec![Cycle::end(endpoint); random.range(1..=2)]),
        7 => rig.poke("INPKTEND", endpoint),
        8 => rig.poke("INPKTEND", 0x80 | endpoint),
        _ => rig.set_pair(endpoint, "BC", length),
    }
}

fn use_window(rig: &mut Rig, random: &mut Random, endpoint: u8) {
    let offset = random_length(random, rig.fifo(endpoint).size() - 4);
    if !rig.fifo(endpoint).uncommitted.is_empty() {
        rig.cpu_reads(endpoint, offset, 4);
        rig.cpu_writes(endpoint, offset, &random.bytes(2));
    }
}

/// Width and packet length change only between packets, since nothing else is defined.
fn change_settings(rig: &mut Rig, random: &mut Random, endpoint: u8) {
    let fifo = rig.fifo(endpoint);
    let (size, kept) = (fifo.size(), if fifo.offset == 0 { 0 } else { WORDWIDE | AUTOIN });
    let fifo_cfg = fifo.fifo_cfg & kept | random.byte() & 0x7D & !kept;
    match random.range(0..=5) {
        0 => rig.poke("REVCTL", random.pick(&[0, 1, 2, 3, 3])),
        1 => rig.poke("FIFORESET", endpoint),
        2 if kept == 0 => rig.set_pair(endpoint, "AUTOINLEN", random_length(random, size)),
        3 => rig.set_pair(
            endpoint,
            "FIFOPF",
            random.range(0..=0xFFFF) & random.pick(&[0xC807, 0xDBFF]),
        ),
        _ => rig.set(endpoint, "FIFOCFG", fifo_cfg),
    }
}

/// Does `actions` things in each of the 12 configurations.
pub fn act_at_random(builder: Builder, name: &str, actions: usize) {
    let random = &mut Random::new(name);
    let rig = &mut Rig::on(builder);
    for configuration in CONFIGURATIONS {
        use_random_clock(rig, random);
        rig.configure(
            configuration.map(|cfg| cfg | random.pick(&[0, IN]) | random.pick(&[0, 0x10])),
        );
        let valid: Vec<u8> = ENDPOINTS.into_iter().filter(|it| rig.fifo(*it).is_valid()).collect();
        for _ in 0..actions {
            let endpoint = random.pick(&valid);
            let longest = if rig.model.is_full_speed { 64 } else { rig.fifo(endpoint).size() };
            match random.range(0..=9) {
                0 | 1 => change_settings(rig, random, endpoint),
                2 => use_window(rig, random, endpoint),
                _ if rig.fifo(endpoint).is_in() => act_on_in(rig, random, endpoint, longest),
                _ => act_on_out(rig, random, endpoint, longest),
            }
        }
        rig.check_all();
    }
}

#[test]
fn random_actions_at_high_speed_match_the_model() {
    act_at_random(chip_builder(), "high-speed actions", scaled(250));
}

#[test]
pub fn random_actions_at_full_speed_match_the_model() {
    act_at_random(chip_builder().speed(Speed::Full), "full-speed actions", scaled(60));
}
