//! How EPxCFG shares out the 4 KB.

use softfx2::testbench::Reply;

use super::fifo::{AUTOIN, AUTOOUT, WORDWIDE};
use super::model::ENDPOINTS;
use super::rig::Rig;
use super::{CONFIGURATIONS, IN, pattern};

fn valid_endpoints(rig: &Rig) -> Vec<u8> {
    ENDPOINTS.into_iter().filter(|endpoint| rig.fifo(*endpoint).is_valid()).collect()
}

/// One full packet for each buffer of `endpoint`.
fn packets(rig: &Rig, endpoint: u8) -> Vec<Vec<u8>> {
    let fifo = rig.fifo(endpoint);
    (0..fifo.depth() as u8).map(|index| pattern(endpoint * 4 + index, fifo.size())).collect()
}

#[test]
fn each_configuration_holds_4_kb_from_the_host() {
    let mut rig = Rig::start();
    for endpoint in ENDPOINTS {
        rig.set(endpoint, "FIFOCFG", AUTOOUT | WORDWIDE);
    }
    for configuration in CONFIGURATIONS {
        rig.configure(configuration);
        for endpoint in valid_endpoints(&rig) {
            for packet in packets(&rig, endpoint) {
                assert!(rig.host_sends(endpoint, &packet));
            }
            assert!(!rig.host_sends(endpoint, &[0xEE; 16]));
        }
        let mut total = 0;
        for endpoint in valid_endpoints(&rig) {
            let bytes = rig.master_drains(endpoint);
            assert_eq!(bytes, packets(&rig, endpoint).concat());
            total += bytes.len();
        }
        assert_eq!(total, 4096);
    }
}

#[test]
pub fn each_configuration_holds_4_kb_from_the_master() {
    let mut rig = Rig::start();
    for endpoint in ENDPOINTS {
        rig.set(endpoint, "FIFOCFG", AUTOIN | WORDWIDE);
        rig.set_pair(endpoint, "AUTOINLEN", 0);
    }
    for configuration in CONFIGURATIONS {
        rig.configure(configuration.map(|cfg| cfg | IN));
        for endpoint in valid_endpoints(&rig) {
            rig.master_writes(
                endpoint,
                &[packets(&rig, endpoint).concat(), vec![0xEE; 16]].concat(),
            );
        }
        for endpoint in valid_endpoints(&rig) {
            for packet in packets(&rig, endpoint) {
                assert_eq!(rig.host_takes(endpoint), Some(packet));
            }
            assert_eq!(rig.host_takes(endpoint), None);
        }
    }
}

#[test]
fn the_window_reaches_both_ends_of_every_buffer() {
    let mut rig = Rig::start();
    for configuration in CONFIGURATIONS {
        rig.configure(configuration.map(|cfg| cfg | IN));
        for endpoint in valid_endpoints(&rig) {
            for packet in packets(&rig, endpoint) {
                rig.cpu_writes(endpoint, 0, &packet[..3]);
                rig.cpu_writes(endpoint, packet.len() - 3, &packet[3..6]);
                rig.set_pair(endpoint, "BC", packet.len());
            }
        }
        for endpoint in valid_endpoints(&rig) {
            for packet in packets(&rig, endpoint) {
                let sent = rig.host_takes(endpoint).unwrap();
                assert_eq!([&sent[..3], &sent[sent.len() - 3..]].concat(), packet[..6]);
            }
        }
    }
}

#[test]
fn an_endpoint_that_is_not_valid_is_silent() {
    let mut rig = Rig::start();
    rig.configure([0x22, 0x20, 0x62, 0x60]);
    for endpoint in ENDPOINTS {
        assert_eq!(rig.chip.out_once(endpoint, &[1]).unwrap(), Reply::Silence);
        assert_eq!(rig.chip.ping_once(endpoint).unwrap(), Reply::Silence);
        assert_eq!(rig.chip.in_once(endpoint).unwrap(), Reply::Silence);
    }
}

#[test]
fn only_a_new_direction_size_or_depth_resets_an_endpoint() {
    let mut rig = Rig::start();
    for endpoint in ENDPOINTS {
        rig.configure(ENDPOINTS.map(|it| if it == endpoint { 0xE2 } else { 0 }));
        let is_fixed = rig.fifo(endpoint).is_small;
        for bit in 0..8 {
            rig.master_writes(endpoint, &[1, 2]);
            rig.poke("INPKTEND", endpoint);
            rig.set(endpoint, "CFG", 0xE2 ^ 1 << bit);
            rig.set(endpoint, "CFG", 0xE2);
            let resets = bit == 6 || (matches!(bit, 0 | 1 | 3) && !is_fixed);
            assert_eq!(rig.host_takes(endpoint).is_none(), resets, "EP{endpoint}CFG.{bit}");
        }
        rig.set(endpoint, "CFG", 0xA2);
        assert_eq!(rig.chip.peek(&format!("EP{endpoint}CS")), 0x28);
    }
}

#[test]
fn an_overlap_in_passing_harms_no_other_endpoint() {
    let mut rig = Rig::start();
    rig.master_writes(6, &pattern(1, 100));
    rig.master_ends_packet(6);
    rig.set(2, "CFG", 0xE8);
    rig.set(2, "CFG", 0xA2);
    assert_eq!(rig.host_takes(6), Some(pattern(1, 100)));
}

#[test]
fn the_forbidden_depth_means_two() {
    let mut rig = Rig::start();
    rig.set(2, "CFG", 0xA1);
    assert_eq!(rig.chip.peek("EP2CS"), 0x28);
}
