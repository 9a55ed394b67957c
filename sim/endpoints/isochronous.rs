//! Isochronous endpoints, with up to three packets in a microframe.

use std::time::Duration;

use softfx2::testbench::{Exchange, Packet, Pid, Reply, Speed};

use super::fifo::{AUTOIN, AUTOOUT, WORDWIDE};
use super::model::{ENDPOINTS, address_of};
use super::pattern;
use super::rig::{Rig, assert_matches};
use crate::support::engine::chip_builder;

const AADJ: u8 = 0x80;
/// EP2's bit of USBERRIRQ.
const ISOERR: u8 = 0x10;

/// EP2 with four buffers of 1024 bytes.
fn with_ep2(speed: Speed, cfg: u8) -> Rig {
    let mut rig = Rig::on(chip_builder().speed(speed));
    rig.configure([cfg, 0, 0, 0]);
    rig.poke_all(&[("EP2FIFOCFG", AUTOIN | AUTOOUT | WORDWIDE), ("EP2AUTOINLENH", 4)]);
    rig
}

fn await_sof(rig: &mut Rig) {
    let frame = rig.chip.host().frame();
    rig.chip.run_until(Duration::from_millis(2), |bench| bench.host().frame() != frame).unwrap();
}

/// Sends `count` IN tokens in one microframe, and returns each PID and length.
fn poll(rig: &mut Rig, endpoint: u8, count: usize) -> Vec<(Pid, usize)> {
    await_sof(rig);
    let token = Packet::token(Pid::In, rig.chip.host().address(), endpoint);
    let take = |_| {
        let exchange = Exchange::new([token.clone()]).expecting(1024).unacknowledged();
        let Reply::Data(pid, payload) = rig.chip.exchange(exchange).unwrap() else {
            panic!("an isochronous endpoint should always send data");
        };
        assert_matches(&payload, &rig.model.fifo_mut(endpoint).send().unwrap_or_default());
        (pid, payload.len())
    };
    let replies = (0..count).map(take).collect();
    rig.pause();
    rig.check(endpoint);
    replies
}

fn send(rig: &mut Rig, endpoint: u8, packet: &Packet) {
    let token = Packet::token(Pid::Out, rig.chip.host().address(), endpoint);
    assert_eq!(rig.chip.exchange(Exchange::new([token, packet.clone()])).unwrap(), Reply::Silence);
}

/// Sends `packets` in one microframe.
fn push(rig: &mut Rig, endpoint: u8, packets: &[Packet]) {
    await_sof(rig);
    packets.iter().for_each(|packet| send(rig, endpoint, packet));
}

/// Whether the endpoint's ISOERR is set. No other's may be.
fn take_error(rig: &mut Rig, endpoint: u8) -> bool {
    let requests = rig.chip.peek("USBERRIRQ") & 0xF0;
    assert_eq!(requests & !(ISOERR << address_of(endpoint)), 0);
    rig.chip.poke("USBERRIRQ", requests);
    requests != 0
}

#[test]
pub fn in_pids_count_down_from_inppf_or_with_aadj_from_what_is_there() {
    count_down(2, [0xD8, 0, 0, 0], 1024);
    count_down(6, [0, 0, 0xD0, 0], 512);
}

fn count_down(endpoint: u8, configuration: [u8; 4], size: usize) {
    use Pid::{Data0, Data1, Data2};
    let mut rig = Rig::start();
    rig.configure(configuration);
    rig.set(endpoint, "FIFOCFG", AUTOIN | WORDWIDE);
    rig.set_pair(endpoint, "AUTOINLEN", size);
    let cases: [(u8, usize, &[_]); 11] = [
        (1, 1, &[(Data0, size)]),
        (0, 1, &[(Data0, size)]),
        (1, 0, &[(Data0, 0)]),
        (2, 2, &[(Data1, size), (Data0, size)]),
        (3, 3, &[(Data2, size), (Data1, size), (Data0, size)]),
        (3, 1, &[(Data2, size), (Data1, 0), (Data0, 0)]),
        (AADJ | 3, 0, &[(Data0, 0)]),
        (AADJ | 3, 2, &[(Data1, size), (Data0, size)]),
        (AADJ | 3, 4, &[(Data2, size), (Data1, size), (Data0, size)]),
        (AADJ | 3, 0, &[(Data0, size)]),
        (AADJ | 2, 3, &[(Data1, size), (Data0, size)]),
    ];
    for (tag, (setting, added, expected)) in (0..).zip(cases) {
        rig.set(endpoint, "ISOINPKTS", setting);
        if added > 0 {
            rig.master_writes(endpoint, &pattern(tag, added * size));
        }
        assert_eq!(poll(&mut rig, endpoint, expected.len()), expected);
        assert_eq!(take_error(&mut rig, endpoint), expected.iter().any(|(_, length)| *length == 0));
    }
}

#[test]
fn only_ep2_and_ep6_can_send_several_packets_in_a_microframe() {
    let mut rig = Rig::start();
    rig.configure([0xD2, 0xD0, 0xD2, 0xD0]);
    for (endpoint, first) in [(2, Pid::Data1), (4, Pid::Data0), (6, Pid::Data1), (8, Pid::Data0)] {
        rig.set(endpoint, "ISOINPKTS", 2);
        rig.set(endpoint, "FIFOCFG", AUTOIN);
        rig.master_writes(endpoint, &pattern(endpoint, 512));
        assert_eq!(poll(&mut rig, endpoint, 1), [(first, 512)]);
    }
}

#[test]
fn the_in_sequence_restarts_with_each_microframe() {
    let mut rig = with_ep2(Speed::High, 0xD8);
    rig.set(2, "ISOINPKTS", 3);
    rig.master_writes(2, &pattern(1, 2048));
    assert_eq!([poll(&mut rig, 2, 1), poll(&mut rig, 2, 1)].concat(), [(Pid::Data2, 1024); 2]);
}

#[test]
fn full_speed_sends_1023_bytes_as_data0() {
    let mut rig = with_ep2(Speed::Full, 0xD8);
    rig.poke_all(&[("EP2ISOINPKTS", 3), ("EP2FIFOCFG", AUTOIN)]);
    rig.set_pair(2, "AUTOINLEN", 1023);
    rig.master_writes(2, &pattern(1, 2046));
    assert_eq!([poll(&mut rig, 2, 1), poll(&mut rig, 2, 1)].concat(), [(Pid::Data0, 1023); 2]);
}

#[test]
fn out_takes_one_to_three_packets_in_a_microframe() {
    use Pid::{Data0, Data1, Data2, MData};
    let mut rig = with_ep2(Speed::High, 0x98);
    for pids in [&[Data0][..], &[MData, Data1], &[MData, MData, Data2], &[Data0]] {
        let payloads: Vec<_> = (0..pids.len()).map(|tag| pattern(tag as u8, 1024)).collect();
        let packets = pids.iter().zip(&payloads).map(|(pid, payload)| Packet::data(*pid, payload));
        push(&mut rig, 2, &packets.collect::<Vec<_>>());
        payloads.iter().for_each(|payload| rig.model.fifo_mut(2).receive(payload));
        assert_eq!(rig.master_drains(2), payloads.concat());
        assert!(!take_error(&mut rig, 2));
    }
}

#[test]
fn each_out_endpoint_reports_any_other_sequence_of_pids() {
    use Pid::{Data0, Data1, Data2, MData};
    let mut rig = Rig::start();
    rig.configure([0x92, 0x90, 0x92, 0x90]);
    for endpoint in ENDPOINTS {
        rig.set(endpoint, "FIFOCFG", AUTOOUT);
        for count in 0..=3 {
            for last in [None, Some(Data0), Some(Data1), Some(Data2)] {
                let pids = Vec::from_iter(vec![MData; count].into_iter().chain(last));
                let packets = Vec::from_iter(pids.iter().map(|&pid| Packet::data(pid, &[])));
                push(&mut rig, endpoint, &packets);
                await_sof(&mut rig);
                rig.pause();
                let is_whole =
                    matches!(pids[..], [] | [Data0] | [MData, Data1] | [MData, MData, Data2]);
                assert_eq!(take_error(&mut rig, endpoint), !is_whole, "EP{endpoint}, {pids:?}");
            }
        }
    }
}

#[test]
fn a_third_mdata_is_an_error_and_ends_its_sequence() {
    let mut rig = with_ep2(Speed::High, 0x98);
    await_sof(&mut rig);
    for count in 1..=6 {
        send(&mut rig, 2, &Packet::data(Pid::MData, &[]));
        assert_eq!(take_error(&mut rig, 2), count % 3 == 0);
    }
}

#[test]
fn out_drops_a_packet_that_is_damaged_or_finds_no_buffer() {
    let mut rig = with_ep2(Speed::High, 0x98);
    let mut damaged = Packet::data(Pid::Data0, &[0xEE; 2]);
    damaged.bytes[1] ^= 1;
    push(&mut rig, 2, &[damaged]);
    take_error(&mut rig, 2);
    for count in 1..=5 {
        push(&mut rig, 2, &[Packet::data(Pid::Data0, &[count])]);
        assert_eq!(take_error(&mut rig, 2), count == 5);
    }
    (1..=4).for_each(|count| rig.model.fifo_mut(2).receive(&[count]));
    assert_eq!(rig.master_drains(2), [1, 2, 3, 4]);
}
