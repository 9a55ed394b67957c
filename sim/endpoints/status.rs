//! The status registers, and the programmable flag.

use softfx2::testbench::{ExternalClock, Speed};

use super::fifo::{AUTOIN, AUTOOUT, OEP1, WORDWIDE};
use super::model::ENDPOINTS;
use super::rig::Rig;
use super::{IN, pattern};
use crate::slave_fifo::master::Cycle;
use crate::support::engine::chip_builder;
use crate::support::puppet::Puppet;

#[test]
fn the_status_at_power_on_is_the_data_sheets() {
    let mut rig = Rig::in_ports_mode(Puppet::start());
    let names = ["EP2CS", "EP6CS", "EP2468STAT", "EP4FIFOFLGS", "EP24FIFOFLGS", "EP68FIFOFLGS"];
    assert_eq!(names.map(|name| rig.chip.peek(name)), [0x28, 0x04, 0x5A, 0x02, 0x22, 0x66]);
    rig.check_all();
}

/// Gives each command eight times, with a different register read first after each.
fn give_every_command(rig: &mut Rig) {
    rig.poke_all(&[("REVCTL", 3), ("EP2BCH", 1), ("EP6BCH", 1), ("EP2FIFOPFH", 0x81)]);
    for _ in 0..8 {
        let commands = [
            ("EP2BCL", 5),
            ("OUTPKTEND", 0x82),
            ("FIFORESET", 2),
            ("OUTPKTEND", 0x82),
            ("EP2FIFOCFG", AUTOOUT),
            ("EP2FIFOCFG", 0),
            ("FIFORESET", 2),
            ("EP6BCL", 5),
            ("INPKTEND", 6),
            ("FIFORESET", 6),
            ("EP6CFG", 0xA2),
            ("EP6CFG", 0xE2),
            ("FIFORESET", 6),
        ];
        for (name, value) in commands {
            rig.poke(name, value);
        }
    }
}

#[test]
fn a_command_shows_in_the_next_instruction() {
    give_every_command(&mut Rig::start());
}

#[test]
fn a_command_shows_in_the_next_instruction_with_a_slow_ifclk_or_none() {
    for clock in [Some(ExternalClock::from_hz(5_000_000)), None] {
        let mut rig = Rig::start();
        rig.chip.set_ifclk(clock).unwrap();
        rig.poke("IFCONFIG", 0x03);
        give_every_command(&mut rig);
    }
}

#[test]
fn the_window_moves_on_by_the_next_instruction() {
    let mut rig = Rig::start();
    rig.poke_all(&[("EP2BCL", 0x80), ("EP2BCL", 0x80)]);
    rig.host_sends(2, &[1]);
    rig.host_sends(2, &[2]);
    let script = "mov MPAGE,#high(EP2FIFOBUF)\n mov r0,#0
        xwrite EP2BCL,#0x80\n movx a,@r0\n report";
    assert_eq!(rig.chip.run(script), [2]);
}

#[test]
fn the_byte_count_of_an_in_fifo_includes_every_held_buffer() {
    let mut rig = Rig::start();
    rig.set(2, "FIFOCFG", WORDWIDE);
    for (cfg, size) in [(0xE0, 512), (0xE8, 1024)] {
        rig.configure([cfg, 0, 0, 0]);
        for count in 1..=4 {
            rig.master_writes(2, &pattern(count, size));
            assert_eq!(rig.chip.peek("EP2FIFOBCH"), count * (size >> 8) as u8);
        }
    }
}

#[test]
fn an_early_flag_does_not_outlast_ifclk_in_the_registers() {
    let mut rig = Rig::start();
    rig.chip.set_ifclk(Some(ExternalClock::from_hz(30_000_000))).unwrap();
    rig.poke_all(&[("IFCONFIG", 0x03), ("EP2FIFOCFG", AUTOOUT | OEP1)]);
    rig.chip.set_ifclk(None).unwrap();
    assert!(rig.host_sends(2, &[1, 2, 3]));
    assert_eq!(rig.chip.peek("EP2FIFOFLGS"), 0, "not empty");
}

/// The numbers of bytes, up to `limit`, after which a master that writes one by one sees PF change.
fn changes_while_writing(
    rig: &mut Rig,
    endpoint: u8,
    threshold: usize,
    limit: usize,
) -> Vec<usize> {
    rig.poke("FIFORESET", endpoint);
    rig.set_pair(endpoint, "FIFOPF", threshold);
    rig.pause();
    let cycles = rig.write_cycles(endpoint, &pattern(1, limit));
    let samples = rig.play(&cycles);
    rig.poke("FIFORESET", endpoint);
    rig.master_plays(&cycles);
    (1..limit).filter(|&count| samples[count].flags[0] != samples[count - 1].flags[0]).collect()
}

#[test]
fn the_programmable_flag_of_an_in_endpoint_counts_packets_and_bytes() {
    let mut rig = Rig::start();
    rig.configure([0xE0, 0, 0xE2, 0xE0]);
    rig.poke_all(&[("EP2FIFOCFG", AUTOIN), ("EP6FIFOCFG", 0), ("EP8FIFOCFG", AUTOIN)]);
    assert_eq!(changes_while_writing(&mut rig, 2, 0x19FC, 2050), [3 * 512 + 509]);
    assert_eq!(changes_while_writing(&mut rig, 2, 0xA000, 2050), [2048]);
    assert_eq!(changes_while_writing(&mut rig, 6, 0x8803, 1030), [515]);
    assert_eq!(changes_while_writing(&mut rig, 6, 0xC901, 800), [257, 512, 769]);
    assert_eq!(changes_while_writing(&mut rig, 8, 0x0901, 1030), [512 + 258]);
    assert_eq!(changes_while_writing(&mut rig, 8, 0x9000, 1030), [1024]);
    rig.configure([0xE8, 0, 0, 0]);
    rig.set_pair(2, "AUTOINLEN", 1024);
    assert_eq!(changes_while_writing(&mut rig, 2, 0x8B01, 2050), [1024 + 769]);
}

#[test]
fn the_programmable_flag_has_another_layout_at_full_speed_unless_isochronous() {
    let mut rig = Rig::on(chip_builder().speed(Speed::Full));
    rig.configure([0xE0, 0, 0xD2, 0xE0]);
    for endpoint in [2, 6, 8] {
        rig.set(endpoint, "FIFOCFG", AUTOIN);
        rig.set_pair(endpoint, "AUTOINLEN", 64);
    }
    assert_eq!(changes_while_writing(&mut rig, 2, 0x80C5, 260), [3 * 64 + 5]);
    assert_eq!(changes_while_writing(&mut rig, 2, 0x8100, 260), [256]);
    assert_eq!(changes_while_writing(&mut rig, 2, 0xC0C5, 100), [5, 64, 69]);
    assert_eq!(changes_while_writing(&mut rig, 8, 0x0145, 130), [64 + 6]);
    assert_eq!(changes_while_writing(&mut rig, 6, 0x8805, 130), [64 + 5]);
}

#[test]
fn a_change_of_speed_moves_the_programmable_flags_with_no_write_to_them() {
    const NOCHIRP: u8 = 0x02;
    let mut rig = Rig::start();
    rig.configure([0xE2, 0xE0, 0xE2, 0xE0]);
    for endpoint in ENDPOINTS {
        // At least 65 bytes at high speed, and at least one at full speed.
        rig.set_pair(endpoint, "FIFOPF", 0xC041);
        rig.master_writes(endpoint, &[1, 2]);
    }
    for is_full_speed in [true, false] {
        rig.chip.poke("CT1", if is_full_speed { NOCHIRP } else { 0 });
        rig.chip.connect().unwrap();
        rig.model.is_full_speed = is_full_speed;
        let samples = rig.play(&ENDPOINTS.map(Cycle::idle));
        assert!(samples.iter().all(|sample| sample.flags[0] == is_full_speed));
        let sfrs = ["EP24FIFOFLGS", "EP68FIFOFLGS"].map(|name| rig.chip.peek(name));
        assert_eq!(sfrs, [0x44 * u8::from(is_full_speed); 2]);
        rig.check_all();
    }
}

#[test]
fn the_programmable_flag_of_an_out_endpoint_counts_all_unread_bytes() {
    let mut rig = Rig::start();
    for (configuration, endpoint, thresholds) in [
        (
            [0xA8, 0, 0, 0],
            2,
            &[(0x20_00, 4096), (0x1B_FE, 4094), (0x11_02, 2306), (0x0A_00, 1536)][..],
        ),
        ([0xA2 | IN, 0xA0, 0, 0], 4, &[(0x10_00, 1024), (0x09_04, 772), (0x00_02, 2)]),
    ] {
        rig.configure(configuration);
        rig.set(endpoint, "FIFOCFG", AUTOOUT | WORDWIDE);
        for &(threshold, bytes) in thresholds {
            let packet = pattern(1, rig.fifo(endpoint).size());
            while rig.host_sends(endpoint, &packet) {}
            rig.master_reads(endpoint, (rig.fifo(endpoint).byte_count() - bytes) / 2);
            for expected in [[true, true], [true, false]] {
                let found = [0, 0x8000].map(|decis| {
                    rig.set_pair(endpoint, "FIFOPF", decis | threshold);
                    rig.chip.peek(&format!("EP{endpoint}FIFOFLGS")) & 4 != 0
                });
                assert_eq!(found, expected, "at most and at least {bytes}");
                rig.master_reads(endpoint, 1);
            }
            rig.master_drains(endpoint);
        }
    }
}
