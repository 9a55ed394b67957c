//! Synchronous transfers, cycle for cycle.

use super::master::Cycle;
use crate::endpoints::fifo::{AUTOIN, AUTOOUT, INFM1, OEP1, WORDWIDE, ZEROLENIN};
use crate::endpoints::model::ENDPOINTS;
use crate::endpoints::pattern;
use crate::endpoints::rig::Rig;

/// Indices into a sample's flags while PINFLAGSAB and PINFLAGSCD are 0. Low means full or empty.
const FF: usize = 1;
const EF: usize = 2;

fn with(register: &str, value: u8) -> Rig {
    let mut rig = Rig::start();
    rig.poke(register, value);
    rig
}

fn packets(rig: &mut Rig) -> Vec<Vec<u8>> {
    std::iter::from_fn(|| rig.host_takes(6)).collect()
}

#[test]
fn the_first_word_falls_through_and_empty_follows_the_last_at_once() {
    for (option, empty_from) in [(0, 4), (OEP1, 3)] {
        let mut rig = with("EP2FIFOCFG", AUTOOUT | WORDWIDE | option);
        rig.host_sends(2, &[1, 2, 3, 4, 5, 6]);
        let read = Cycle::read(2);
        let samples = rig.play(&[Cycle::look(2), read, read, read, read]);
        let words: Vec<u16> = samples.iter().map(|sample| sample.data).collect();
        assert_eq!(words[..4], [0x0201, 0x0201, 0x0403, 0x0605]);
        assert_eq!(samples.iter().position(|sample| !sample.flags[EF]), Some(empty_from));
    }
}

#[test]
fn full_follows_the_last_word_at_once_or_with_infm1_comes_before_it() {
    for (options, full_from) in [(0, 1024), (INFM1, 1023), (WORDWIDE, 512), (WORDWIDE | INFM1, 511)]
    {
        for mode in [0, AUTOIN] {
            let mut rig = with("EP6FIFOCFG", options | mode);
            let cycles = rig.write_cycles(6, &pattern(1, 1030));
            let samples = rig.play(&cycles);
            assert_eq!(samples.iter().position(|sample| !sample.flags[FF]), Some(full_from));
            rig.poke("FIFORESET", 6);
            rig.master_plays(&cycles);
            rig.set(6, "FIFOCFG", AUTOIN);
            assert_eq!(packets(&mut rig).concat(), pattern(1, 1024));
        }
    }
}

#[test]
fn reading_crosses_even_the_shortest_packets_with_no_gap() {
    let mut rig = Rig::start();
    rig.configure([0xA0, 0, 0, 0]);
    for options in [0, WORDWIDE, OEP1, WORDWIDE | OEP1] {
        rig.set(2, "FIFOCFG", AUTOOUT | options);
        for lengths in [[1, 1, 1, 1], [2, 1, 3, 2], [511, 1, 512, 2]] {
            let sent = lengths.map(|length| pattern(length as u8, length));
            assert!(sent.iter().all(|packet| rig.host_sends(2, packet)));
            assert_eq!(rig.master_drains(2), sent.concat());
        }
    }
}

/// The rig compares the flags in each cycle. Every round starts one buffer further on in the ring.
#[test]
fn each_endpoints_early_flag_is_right_with_packets_of_a_few_bytes() {
    let mut rig = Rig::start();
    for (endpoint, depth) in [(2, 4), (2, 3), (4, 2), (6, 4), (6, 3), (8, 2)] {
        let alone = |cfg: u8| ENDPOINTS.map(|it| if it == endpoint { cfg | depth & 3 } else { 0 });
        for (wide, length) in [0, WORDWIDE].into_iter().flat_map(|it| [1, 2, 3, 4].map(|n| (it, n)))
        {
            rig.configure(alone(0xA0));
            rig.set(endpoint, "FIFOCFG", AUTOOUT | OEP1 | wide);
            for count in [depth, 1].repeat(depth.into()) {
                assert!((0..count).all(|tag| rig.host_sends(endpoint, &pattern(tag, length))));
                assert_eq!(rig.master_drains(endpoint).len(), usize::from(count) * length);
            }

            rig.configure(alone(0xE0));
            rig.set(endpoint, "FIFOCFG", AUTOIN | INFM1 | wide);
            rig.set_pair(endpoint, "AUTOINLEN", length);
            let packet = pattern(1, length.next_multiple_of(rig.fifo(endpoint).width()));
            for count in [depth, 1].repeat(depth.into()) {
                rig.master_writes(endpoint, &packet.repeat(count.into()));
                assert!((0..count).all(|_| rig.host_takes(endpoint).as_ref() == Some(&packet)));
            }
        }
    }
}

#[test]
fn slrd_works_without_sloe_and_sloe_alone_moves_nothing() {
    let mut rig = with("EP2FIFOCFG", AUTOOUT);
    rig.host_sends(2, &[1, 2, 3]);
    rig.master_plays(&[Cycle::look(2), Cycle::look(2), Cycle { sloe: false, ..Cycle::read(2) }]);
    assert_eq!(rig.master_drains(2), [2, 3]);
}

#[test]
fn fifoadr_selects_data_flags_and_width() {
    let mut rig = Rig::start();
    rig.poke_all(&[("EP2FIFOCFG", AUTOOUT), ("EP4FIFOCFG", AUTOOUT | WORDWIDE), ("EP8FIFOCFG", 0)]);
    rig.host_sends(2, &[1, 2]);
    rig.host_sends(4, &[3, 4, 5, 6]);
    let round = [Cycle::read(2), Cycle::write(6, 0x0807), Cycle::read(4), Cycle::write(8, 0x0A09)];
    let cycles = round.map(|cycle| [Cycle::idle(cycle.endpoint), cycle]).concat().repeat(3);
    assert_eq!(rig.master_plays(&cycles), [1, 3, 4, 2, 5, 6]);
    rig.poke_all(&[("INPKTEND", 6), ("INPKTEND", 8)]);
    assert_eq!([rig.host_takes(6), rig.host_takes(8)], [Some([7, 8].repeat(3)), Some(vec![9; 3])]);
}

#[test]
fn pktend_takes_the_word_of_its_own_edge_and_counts_at_each_edge() {
    let mut rig = with("EP6FIFOCFG", AUTOIN | ZEROLENIN);
    rig.master_plays(&[
        Cycle::write(6, 1),
        Cycle::write(6, 2).ending(),
        Cycle::write(6, 3).ending(),
    ]);
    assert_eq!(packets(&mut rig), [vec![1, 2], vec![3]]);
    rig.master_plays(&[Cycle::write(6, 4), Cycle::end(6), Cycle::end(6), Cycle::end(6)]);
    assert_eq!(packets(&mut rig), [vec![4], vec![]]);
}

#[test]
fn pktend_at_and_right_after_an_automatic_commit() {
    let mut rig = with("EP6FIFOCFG", AUTOIN | ZEROLENIN);
    rig.set_pair(6, "AUTOINLEN", 2);
    rig.master_plays(&[Cycle::write(6, 1), Cycle::write(6, 2).ending()]);
    assert_eq!(packets(&mut rig), [[1, 2]]);
    rig.master_plays(&[Cycle::write(6, 1), Cycle::write(6, 2), Cycle::write(6, 3).ending()]);
    assert_eq!(packets(&mut rig), [vec![1, 2], vec![3]]);
}

#[test]
fn pktend_commits_a_full_buffer_that_has_just_raised_ff() {
    let mut rig = with("EP6FIFOCFG", ZEROLENIN);
    let burst = |tag| [rig.write_cycles(6, &pattern(tag, 512)), vec![Cycle::end(6)]].concat();
    let cycles = [burst(1), burst(2)].concat();
    rig.master_plays(&cycles);
    assert_eq!(packets(&mut rig), [pattern(1, 512), pattern(2, 512)]);
}

#[test]
fn strobes_for_the_wrong_direction_or_a_disabled_endpoint_are_ignored() {
    let mut rig = with("EP2FIFOCFG", AUTOOUT | ZEROLENIN);
    rig.host_sends(2, &[1, 2]);
    rig.master_writes(6, &[3, 4]);
    rig.set(8, "CFG", 0x60);
    rig.master_plays(&[Cycle::write(2, 9).ending(), Cycle::read(6), Cycle::write(8, 9).ending()]);
    rig.set(8, "CFG", 0xE0);
    rig.master_ends_packet(6);
    assert_eq!((rig.master_drains(2), packets(&mut rig)), (vec![1, 2], vec![vec![3, 4]]));
}
