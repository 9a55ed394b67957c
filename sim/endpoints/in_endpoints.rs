//! Filling, committing and discarding IN packets.

use softfx2::testbench::{Exchange, Packet, Pid, Reply};

use super::fifo::{AUTOIN, WORDWIDE, ZEROLENIN};
use super::model::ENH_PKT;
use super::pattern;
use super::rig::Rig;

fn with_ep6(fifo_cfg: u8) -> Rig {
    let mut rig = Rig::start();
    rig.set(6, "FIFOCFG", fifo_cfg);
    rig
}

/// The lengths of the packets that EP6 has for the host.
fn lengths(rig: &mut Rig) -> Vec<usize> {
    std::iter::from_fn(|| rig.host_takes(6)).map(|packet| packet.len()).collect()
}

#[test]
fn the_byte_count_commits_any_length_under_either_revision() {
    let mut rig = with_ep6(0);
    for revctl in [0, 3] {
        rig.poke("REVCTL", revctl);
        for length in [0, 1, 0x80, 0x1FF, 0x200] {
            rig.cpu_writes(6, 0, &pattern(length as u8, length));
            rig.set_pair(6, "BC", length);
            assert_eq!(rig.host_takes(6), Some(pattern(length as u8, length)));
        }
    }
}

#[test]
fn buffers_and_bch_keep_their_contents_between_commits() {
    let mut rig = with_ep6(0);
    rig.set(6, "BCH", 1);
    for tag in 0..2 {
        rig.cpu_writes(6, 0, &pattern(tag, 258));
        rig.set(6, "BCL", 2);
    }
    for tag in [0, 1, 0, 1] {
        assert_eq!(rig.host_takes(6), Some(pattern(tag, 258)));
        rig.set(6, "BCL", 2);
    }
}

#[test]
fn a_full_endpoint_ignores_commits_and_writes_to_its_window() {
    let mut rig = with_ep6(ZEROLENIN);
    for tag in 0..2 {
        rig.cpu_writes(6, 0, &pattern(tag, 4));
        rig.set_pair(6, "BC", 4);
    }
    rig.chip.poke_bytes("EP6FIFOBUF", &[0xEE; 4]);
    rig.set(6, "BCL", 1);
    rig.poke("INPKTEND", 6);
    rig.master_ends_packet(6);
    assert_eq!(lengths(&mut rig), [4, 4]);
}

#[test]
fn autoinlen_counts_bytes_at_either_width() {
    let mut rig = Rig::start();
    rig.configure([0, 0, 0xEA, 0]);
    for (width, limit, length) in [
        (0, 1, 1),
        (0, 63, 63),
        (0, 513, 513),
        (WORDWIDE, 2, 2),
        (WORDWIDE, 63, 64),
        (WORDWIDE, 512, 512),
        (WORDWIDE, 1024, 1024),
        (WORDWIDE, 0, 1024),
        (WORDWIDE, 0x7FF, 1024),
    ] {
        rig.set(6, "FIFOCFG", AUTOIN | width);
        rig.set_pair(6, "AUTOINLEN", limit);
        rig.master_writes(6, &pattern(limit as u8, 2 * length + 4));
        assert_eq!(lengths(&mut rig), [length; 2]);
    }
}

#[test]
fn full_buffers_wait_in_manual_mode() {
    let mut rig = with_ep6(ZEROLENIN);
    rig.master_writes(6, &pattern(1, 600));
    assert!(lengths(&mut rig).is_empty());
    rig.poke("INPKTEND", 6);
    rig.poke("INPKTEND", 6);
    assert_eq!(lengths(&mut rig), [512, 88]);
    rig.master_writes(6, &pattern(2, 1030));
    rig.set(6, "FIFOCFG", AUTOIN);
    assert_eq!(lengths(&mut rig), [512, 512]);
}

#[test]
pub fn each_endpoint_holds_its_full_buffers_for_pktend() {
    let mut rig = Rig::start();
    rig.configure([0xE2, 0xE0, 0xE2, 0xE0]);
    for endpoint in [2, 4, 6, 8] {
        rig.set(endpoint, "FIFOCFG", WORDWIDE);
        rig.master_writes(endpoint, &pattern(endpoint, 600));
        assert_eq!(rig.host_takes(endpoint), None);
        for length in [512, 88] {
            rig.master_ends_packet(endpoint);
            assert_eq!(rig.host_takes(endpoint).map(|packet| packet.len()), Some(length));
        }
    }
}

#[test]
fn the_cpu_can_edit_and_shorten_what_the_master_wrote() {
    let mut rig = with_ep6(0);
    rig.master_writes(6, &pattern(1, 520));
    assert_eq!(rig.cpu_reads(6, 0, 8), pattern(1, 8));
    rig.cpu_writes(6, 0, b"head");
    rig.set_pair(6, "BC", 100);
    rig.cpu_writes(6, 8, b"tail");
    rig.set_pair(6, "BC", 12);
    assert_eq!(lengths(&mut rig), [100, 12]);
}

#[test]
fn ending_an_empty_packet_sends_one_only_with_zerolenin() {
    for (option, expected) in [(0, &[512][..]), (ZEROLENIN, &[512, 0])] {
        let mut rig = with_ep6(AUTOIN | WORDWIDE | option);
        rig.master_writes(6, &pattern(1, 512));
        rig.poke("INPKTEND", 6);
        assert_eq!(lengths(&mut rig), expected);
        rig.master_writes(6, &pattern(2, 512));
        rig.master_ends_packet(6);
        assert_eq!(lengths(&mut rig), expected);
    }
}

#[test]
fn inpktend_discards_only_with_enh_pkt() {
    let mut rig = with_ep6(0);
    for (revctl, expected) in [(0, &[3, 2][..]), (ENH_PKT, &[2])] {
        rig.poke("REVCTL", revctl);
        rig.master_writes(6, &[1, 2, 3]);
        rig.poke("INPKTEND", 0x86);
        rig.master_writes(6, &[4, 5]);
        rig.poke("OUTPKTEND", 0x06);
        rig.poke("INPKTEND", 0x06);
        assert_eq!(lengths(&mut rig), expected);
    }
}

#[test]
fn discarding_a_full_buffer_keeps_the_next() {
    let mut rig = with_ep6(0);
    rig.poke("REVCTL", ENH_PKT);
    rig.master_writes(6, &pattern(1, 520));
    rig.poke("INPKTEND", 0x86);
    rig.poke("INPKTEND", 0x06);
    assert_eq!(rig.host_takes(6).unwrap(), pattern(1, 520)[512..]);
}

#[test]
fn a_packet_stays_until_the_host_acknowledges_it() {
    let mut rig = with_ep6(0);
    rig.master_writes(6, &[1, 2, 3]);
    rig.master_ends_packet(6);
    let token = Packet::token(Pid::In, rig.chip.host().address(), 6);
    let reply = rig.chip.exchange(Exchange::new([token]).unacknowledged()).unwrap();
    assert_eq!(reply, Reply::Data(Pid::Data0, vec![1, 2, 3]));
    rig.check(6);
    assert_eq!(lengths(&mut rig), [3]);
}

#[test]
fn the_window_wraps_at_the_buffers_size_and_serves_the_autopointers() {
    let mut rig = with_ep6(0);
    rig.cpu_writes(6, 0, &[1, 2, 3]);
    assert_eq!(rig.chip.peek_bytes("EP6FIFOBUF+512", 3), [1, 2, 3]);
    let copy = "xread XAUTODAT1\n xwrite XAUTODAT2,a\n".repeat(3);
    rig.chip.run(&format!(
        "mov AUTOPTRSETUP,#7
         mov AUTOPTRH1,#high(EP6FIFOBUF)\n mov AUTOPTRL1,#0
         mov AUTOPTRH2,#high(EP8FIFOBUF)\n mov AUTOPTRL2,#0\n {copy}"
    ));
    rig.chip.poke_bytes("EP8FIFOBUF+512", &[0xEE; 3]);
    rig.set_pair(8, "BC", 3);
    assert_eq!(rig.host_takes(8), Some(vec![1, 2, 3]));
}
