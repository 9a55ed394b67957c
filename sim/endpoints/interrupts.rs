//! The interrupts of the FIFO flags (INT4) and of the endpoints.

use super::fifo::{AUTOIN, AUTOOUT, INFM1};
use super::model::ENDPOINTS;
use super::rig::{Rig, SLAVE_48_MHZ};
use crate::registers::{assert_reset_values, snapshot};
use crate::slave_fifo::master::Cycle;
use crate::support::engine::chip_builder;
use crate::support::puppet::Puppet;

/// Bits of EPxFIFOIE and EPxFIFOIRQ.
const EDGEPF: u8 = 8;
const PF: u8 = 4;
const EF: u8 = 2;
const FF: u8 = 1;

/// Reads the requests of an endpoint, and clears them.
fn take(rig: &mut Rig, endpoint: u8) -> u8 {
    let register = format!("EP{endpoint}FIFOIRQ");
    let requests = rig.chip.peek(&register);
    rig.chip.poke(&register, requests);
    requests
}

/// Makes all three flags of all four endpoints rise.
fn raise_all(rig: &mut Rig) {
    rig.configure([0xE2, 0xE0, 0xE2, 0xE0]);
    for endpoint in ENDPOINTS {
        rig.set_pair(endpoint, "FIFOPF", 0x8800);
        rig.master_plays(&[Cycle::end(endpoint); 2]);
        while rig.host_takes(endpoint).is_some() {}
    }
}

#[test]
fn a_request_latches_when_its_flag_rises() {
    let mut rig = Rig::start();
    assert_eq!(ENDPOINTS.map(|endpoint| take(&mut rig, endpoint)), [0; 4]);
    rig.poke_all(&[("EP2FIFOCFG", AUTOOUT), ("EP2FIFOPFH", 0x80), ("EP2FIFOPFL", 3)]);
    take(&mut rig, 2);
    rig.host_sends(2, &[1, 2, 3]);
    assert_eq!(take(&mut rig, 2), PF);
    rig.host_sends(2, &[4]);
    assert_eq!([take(&mut rig, 2), take(&mut rig, 2)], [FF, 0]);
    rig.master_drains(2);
    assert_eq!(take(&mut rig, 2), EF);

    rig.set(2, "FIFOIE", EDGEPF);
    rig.host_sends(2, &[1, 2, 3]);
    assert_eq!(take(&mut rig, 2), 0);
    rig.master_reads(2, 1);
    assert_eq!(take(&mut rig, 2), PF);
}

#[test]
fn a_hand_over_raises_no_request_in_passing() {
    let mut rig = Rig::start();
    rig.configure([0xA0, 0, 0xE0, 0]);
    rig.poke_all(&[("EP2FIFOCFG", AUTOOUT), ("EP6FIFOCFG", AUTOIN), ("EP6FIFOPFH", 0xA0)]);
    rig.host_sends(2, &[1, 2]);
    rig.host_sends(2, &[3, 4]);
    take(&mut rig, 2);
    take(&mut rig, 6);
    rig.master_reads(2, 3);
    rig.master_writes(6, &[0; 3 * 512]);
    assert_eq!([take(&mut rig, 2), take(&mut rig, 6)], [0, 0]);
}

#[test]
fn a_reset_does_not_raise_the_early_full_flag() {
    let mut rig = Rig::start();
    rig.set(6, "FIFOCFG", INFM1);
    rig.poke("FIFORESET", 6);
    assert_eq!(take(&mut rig, 6), 0);
}

#[test]
fn only_enabled_requests_reach_the_cpu_and_a_one_clears_each() {
    let mut rig = Rig::start();
    rig.chip.poke("INTSETUP", 0x02);
    raise_all(&mut rig);
    assert_eq!(rig.chip.peek("EXIF") & 0x40, 0);
    rig.chip.poke("EP6FIFOIE", EF | FF);
    assert_eq!([rig.chip.peek("EXIF") & 0x40, rig.chip.peek("INT4IVEC")], [0x40, 0x98]);
    for (request, left, again) in [(EF, PF | FF, 0x40), (FF, PF, 0)] {
        rig.chip.poke_all(&[("EXIF", 0), ("EP6FIFOIRQ", request)]);
        assert_eq!([rig.chip.peek("EP6FIFOIRQ"), rig.chip.peek("EXIF") & 0x40], [left, again]);
    }
}

#[test]
fn each_request_of_each_endpoint_is_enabled_read_and_cleared_by_itself() {
    let mut rig = Rig::start();
    rig.chip.poke("INTSETUP", 0x02);
    raise_all(&mut rig);
    let mut left = [PF | EF | FF; 4];
    for (first_vector, request) in [(0xA0, FF), (0x90, EF), (0x80, PF)] {
        for (index, endpoint) in ENDPOINTS.into_iter().enumerate() {
            let [enables, requests] = ["IE", "IRQ"].map(|it| format!("EP{endpoint}FIFO{it}"));
            rig.chip.poke_all(&[("EXIF", 0), (&enables, request)]);
            let found = [rig.chip.peek("EXIF") & 0x40, rig.chip.peek("INT4IVEC")];
            assert_eq!(found, [0x40, first_vector + 4 * index as u8]);
            rig.chip.poke(&requests, request);
            left[index] &= !request;
            assert_eq!(ENDPOINTS.map(|it| rig.chip.peek(&format!("EP{it}FIFOIRQ"))), left);
        }
    }
}

#[test]
fn the_reset_pin_clears_every_request() {
    let mut rig = Rig::start();
    raise_all(&mut rig);
    rig.chip.pulse_reset().unwrap();
    assert_reset_values(&snapshot(&mut rig.chip));
}

#[test]
fn edgepf_turns_the_edge_of_its_own_endpoint() {
    let mut rig = Rig::start();
    rig.configure([0xE2, 0xE0, 0xE2, 0xE0]);
    ENDPOINTS.into_iter().for_each(|endpoint| rig.set_pair(endpoint, "FIFOPF", 0x8001));
    for turned in ENDPOINTS {
        rig.set(turned, "FIFOIE", EDGEPF);
        // With nothing in the FIFO, "at least 1" is false, and "at most 1" is true.
        for (threshold, rises) in [(0x0001, true), (0x8001, false)] {
            for endpoint in ENDPOINTS {
                take(&mut rig, endpoint);
                rig.set_pair(endpoint, "FIFOPF", threshold);
                let is_due = rises != (endpoint == turned);
                assert_eq!(take(&mut rig, endpoint) == PF, is_due, "EP{endpoint}, {threshold:#x}");
            }
        }
        rig.set(turned, "FIFOIE", 0);
    }
}

#[test]
pub fn autovectors_come_in_order_of_priority() {
    let vectors: Vec<u8> = (0x80..0xB0).step_by(4).collect();
    let table = vectors.iter().map(|low| format!("org 0x100+{low}\n mov a,#{low}\n sjmp served\n"));
    let resident = format!(
        "org 0x53\n ljmp 0x100\n {}
         served: mov dptr,#0x4000\n movx @dptr,a\n anl EXIF,#0xBF\n mov INT4CLR,a\n reti",
        table.collect::<String>()
    );
    let mut rig = Rig::in_ports_mode(Puppet::with_resident(chip_builder(), &resident));
    rig.poke_all(&[("IFCONFIG", SLAVE_48_MHZ), ("INTSETUP", 0x01)]);
    raise_all(&mut rig);
    for endpoint in ENDPOINTS {
        rig.set(endpoint, "FIFOIE", PF | EF | FF);
    }
    assert_eq!(rig.chip.run("mov EIE,#4\n setb EA\n mov r7,#50\n djnz r7,$"), vectors);
}

#[test]
fn each_packet_raises_its_endpoints_usb_request() {
    let mut rig = Rig::start();
    rig.poke_all(&[("EP2BCL", 0x80), ("EP4BCL", 0x80), ("EP6BCL", 0), ("EP8BCL", 0)]);
    for (endpoint, request) in ENDPOINTS.into_iter().zip([0x10, 0x20, 0x40, 0x80]) {
        for expected in [request, 0] {
            rig.chip.poke("EPIRQ", 0xFF);
            let has_moved = match endpoint {
                2 | 4 => rig.host_sends(endpoint, &[1]),
                _ => rig.host_takes(endpoint).is_some(),
            };
            assert_eq!((has_moved, rig.chip.peek("EPIRQ")), (expected != 0, expected));
        }
    }
    assert_eq!(rig.chip.peek("IBNIRQ"), 0x30);
}
