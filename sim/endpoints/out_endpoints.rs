//! Arming, committing, skipping and sourcing OUT packets.

use softfx2::testbench::{Exchange, Packet, Pid, Reply};

use super::fifo::AUTOOUT;
use super::model::{DYN_OUT, ENDPOINTS, ENH_PKT};
use super::pattern;
use super::rig::Rig;
use crate::slave_fifo::master::Cycle;

/// EP2 in manual mode and 8 bits wide, with both buffers armed.
fn armed(revctl: u8) -> Rig {
    let mut rig = Rig::start();
    rig.poke_all(&[("EP2FIFOCFG", 0), ("EP2BCL", 0x80), ("EP2BCL", 0x80), ("REVCTL", revctl)]);
    rig
}

#[test]
fn an_out_endpoint_naks_until_it_is_armed() {
    let mut rig = Rig::start();
    assert!(!rig.host_sends(2, &[1]));
    assert_eq!(rig.chip.ping_once(2).unwrap(), Reply::Nak);
    rig.set(2, "BCL", 0x80);
    assert_eq!(rig.chip.ping_once(2).unwrap(), Reply::Ack);
    assert!(rig.host_sends(2, &[1, 2, 3]));
    assert!(!rig.host_sends(2, &[4]));
    rig.set(2, "BCL", 0x80);
    assert_eq!(rig.cpu_reads(2, 0, 3), [1, 2, 3]);
}

#[test]
fn each_command_passes_on_as_many_bytes_as_the_revision_says() {
    const IGNORED: Option<usize> = None;
    let commands: [(u8, &[_], Option<usize>); 14] = [
        (0, &[("EP2BCL", 0x80)], Some(0)),
        (0, &[("EP2BCL", 0x85)], Some(0)),
        (0, &[("EP2BCH", 1), ("EP2BCL", 5), ("EP2BCH", 0)], Some(300)),
        (0, &[("OUTPKTEND", 0x82)], IGNORED),
        (0, &[("OUTPKTEND", 0x02)], IGNORED),
        (ENH_PKT, &[("OUTPKTEND", 0x82)], Some(0)),
        (ENH_PKT, &[("OUTPKTEND", 0x02)], Some(300)),
        (ENH_PKT, &[("OUTPKTEND", 0x03), ("OUTPKTEND", 0x0A), ("INPKTEND", 0x02)], IGNORED),
        (3, &[("EP2BCL", 0)], Some(0)),
        (3, &[("EP2BCL", 0x80)], Some(0)),
        (3, &[("EP2BCL", 0x85)], Some(0x85)),
        (3, &[("EP2BCH", 0), ("EP2BCL", 0x80)], Some(0x80)),
        (3, &[("EP2BCH", 1), ("EP2BCL", 4)], Some(0x104)),
        (3, &[("EP2BCL", 0x80)], Some(0)),
    ];
    let mut rig = armed(0);
    for (tag, (revctl, writes, passed)) in (0..).zip(commands) {
        rig.poke("REVCTL", revctl);
        assert!(rig.host_sends(2, &pattern(tag, 300)));
        for (name, value) in writes {
            rig.poke(name, *value);
        }
        assert_eq!(rig.master_drains(2), pattern(tag, passed.unwrap_or(0)));
        assert_eq!(rig.chip.peek("EP2CS") >> 4, u8::from(passed.is_none()));
        rig.poke_all(&[("REVCTL", 0), ("EP2BCL", 0x80)]);
    }
}

#[test]
fn a_count_of_0x80_skips_unless_its_own_endpoints_upper_half_was_written() {
    let mut rig = Rig::start();
    rig.configure([0xA2, 0xA0, 0xA2, 0xA0]);
    rig.poke("REVCTL", DYN_OUT | ENH_PKT);
    for written in ENDPOINTS {
        rig.set(written, "BCH", 0);
        for endpoint in ENDPOINTS {
            rig.poke("FIFORESET", endpoint);
            rig.set(endpoint, "BCL", 0x80);
            assert_eq!(
                rig.master_drains(endpoint).len(),
                if endpoint == written { 0x80 } else { 0 }
            );
        }
    }
}

#[test]
fn a_command_with_no_packet_is_not_kept_for_the_next() {
    let mut rig = armed(3);
    rig.poke_all(&[("OUTPKTEND", 0x82), ("OUTPKTEND", 0x02), ("EP2BCL", 1)]);
    rig.host_sends(2, &[1, 2, 3]);
    assert!(rig.master_drains(2).is_empty());
    assert_eq!(rig.cpu_reads(2, 0, 3), [1, 2, 3]);
}

#[test]
fn a_skipped_buffer_waits_behind_one_that_is_being_read() {
    let mut rig = armed(3);
    rig.host_sends(2, &[1, 2, 3]);
    rig.host_sends(2, &[4, 5]);
    rig.poke("OUTPKTEND", 0x02);
    rig.poke("OUTPKTEND", 0x82);
    assert_eq!(rig.master_reads(2, 2), [1, 2]);
    assert!(!rig.host_sends(2, &[6]));
    assert_eq!(rig.master_drains(2), [3]);
    assert!(rig.host_sends(2, &[6]) && rig.host_sends(2, &[7]));
}

#[test]
fn the_cpu_can_edit_a_packet_and_lengthen_it() {
    let mut rig = armed(3);
    rig.host_sends(2, &[1, 2, 3]);
    rig.cpu_writes(2, 2, &[8, 9]);
    rig.set_pair(2, "BC", 4);
    assert_eq!(rig.master_drains(2), [1, 2, 8, 9]);
}

#[test]
fn a_sourced_packet_survives_the_return_to_auto_mode() {
    for revctl in [ENH_PKT, ENH_PKT | DYN_OUT] {
        let mut rig = armed(revctl);
        rig.poke("FIFORESET", 2);
        rig.cpu_writes(2, 0, b"sourced");
        rig.set_pair(2, "BC", 7);
        rig.poke("OUTPKTEND", 0x82);
        rig.set(2, "FIFOCFG", AUTOOUT);
        assert_eq!(rig.master_reads(2, 7), b"sourced");
        assert!(rig.host_sends(2, b"sent"));
        assert_eq!(rig.master_drains(2), b"sent");
    }
}

#[test]
fn turning_autoout_on_skips_the_cpus_packets_unless_dyn_out_is_set() {
    for (revctl, expected) in [(ENH_PKT, &[1][..]), (ENH_PKT | DYN_OUT, &[1, 2])] {
        let mut rig = armed(revctl);
        rig.host_sends(2, &[1]);
        rig.host_sends(2, &[2]);
        rig.poke("OUTPKTEND", 0x02);
        rig.set(2, "FIFOCFG", AUTOOUT);
        assert_eq!(rig.master_drains(2), expected);
        rig.set(4, "FIFOCFG", AUTOOUT);
        assert!(rig.host_sends(4, &[3]) && rig.host_sends(4, &[4]), "the edge arms it");
    }
}

#[test]
fn turning_autoout_off_moves_no_buffer() {
    let mut rig = Rig::start();
    rig.set(2, "FIFOCFG", AUTOOUT);
    rig.host_sends(2, &[1]);
    rig.set(2, "FIFOCFG", 0);
    rig.host_sends(2, &[2]);
    assert_eq!(rig.master_drains(2), [1]);
    assert_eq!(rig.cpu_reads(2, 0, 1), [2]);
}

#[test]
fn empty_packets_reach_the_cpu_but_not_the_master() {
    let mut rig = armed(0);
    rig.host_sends(2, &[]);
    assert_eq!([rig.chip.peek("EP2CS"), rig.chip.peek("EP2BCL")], [0x10, 0]);
    rig.set(2, "FIFOCFG", AUTOOUT);
    for packet in [&[][..], &[], &[], &[1], &[]] {
        assert!(rig.host_sends(2, packet));
    }
    assert_eq!(rig.master_drains(2), [1]);
}

#[test]
fn a_damaged_or_repeated_packet_takes_no_buffer() {
    let mut rig = armed(0);
    rig.host_sends(2, &[1, 2]);
    let token = Packet::token(Pid::Out, rig.chip.host().address(), 2);
    let mut damaged = Packet::data(Pid::Data1, &[3, 4]);
    damaged.bytes[1] ^= 1;
    let repeated = Packet::data(Pid::Data0, &[5, 6]);
    for (packet, reply) in [(damaged, Reply::Silence), (repeated, Reply::Ack)] {
        assert_eq!(rig.chip.exchange(Exchange::new([token.clone(), packet])).unwrap(), reply);
        rig.check(2);
    }
    assert_eq!(rig.cpu_reads(2, 0, 2), [1, 2]);
}

#[test]
fn a_packet_longer_than_its_buffer_spares_the_other_buffers() {
    let mut rig = armed(0);
    rig.host_sends(2, &[0]);
    rig.host_sends(2, &pattern(1, 512));
    rig.set(2, "BCL", 0x80);
    rig.chip.out_once(2, &pattern(2, 600)).unwrap();
    assert_eq!(rig.cpu_reads(2, 0, 512), pattern(1, 512));
}

#[test]
fn a_length_beyond_any_buffer_counts_as_1024() {
    let mut rig = Rig::start();
    rig.configure([0xAA, 0, 0, 0]);
    rig.chip.poke_all(&[("REVCTL", 1), ("EP2BCH", 7), ("EP2BCL", 0xFF)]);
    assert_eq!(["EP2FIFOBCH", "EP2FIFOBCL"].map(|name| rig.chip.peek(name)), [4, 0]);
    rig.pause();
    let samples = rig.play(&[Cycle::read(2); 513]);
    assert_eq!(samples.iter().filter(|it| it.flags[2]).count(), 512, "words before EF");
}
