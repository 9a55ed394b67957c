//! FIFORESET and NAKALL, and the resets that leave the buffers alone.

use softfx2::testbench::{Pid, Reply, Request, Status};

use super::fifo::{AUTOIN, AUTOOUT};
use super::model::ENDPOINTS;
use super::pattern;
use super::rig::Rig;
use crate::support::assembler::assemble;
use crate::support::puppet::Puppet;
use crate::usb::micros;

/// EP2 and EP6 in auto mode, each with a packet and a part of one.
fn busy() -> Rig {
    let mut rig = Rig::start();
    rig.poke_all(&[("EP2FIFOCFG", AUTOOUT), ("EP6FIFOCFG", AUTOIN)]);
    load(&mut rig);
    rig
}

fn load(rig: &mut Rig) {
    assert!(rig.host_sends(2, &[1, 2, 3]));
    rig.master_reads(2, 1);
    rig.master_writes(6, &pattern(1, 515));
}

#[test]
fn a_reset_empties_one_endpoint_with_or_without_nakall() {
    let mut rig = busy();
    for nak_all in [0, 0x80] {
        rig.poke("FIFORESET", nak_all | 2);
        assert_eq!(rig.chip.peek("EP6CS"), 0x10);
        rig.poke("FIFORESET", nak_all | 6);
        assert_eq!(rig.chip.peek("FIFORESET"), nak_all);
        rig.poke("FIFORESET", 0);
        assert_eq!((rig.master_drains(2), rig.host_takes(6)), (vec![], None));
        load(&mut rig);
    }
    for no_endpoint in [0, 1, 3, 7, 10, 14] {
        rig.poke_all(&[("FIFORESET", no_endpoint)]);
    }
    assert_eq!(rig.master_drains(2), [2, 3]);
}

#[test]
fn a_reset_disarms_a_manual_endpoint_and_keeps_its_stall() {
    let mut rig = Rig::start();
    rig.poke_all(&[("EP2BCL", 0x80), ("EP2BCL", 0x80), ("EP4CS", 1)]);
    rig.poke_all(&[("FIFORESET", 2), ("FIFORESET", 4)]);
    assert!(!rig.host_sends(2, &[1]));
    assert_eq!(rig.chip.out_once(4, &[1]).unwrap(), Reply::Stall);
}

#[test]
fn nakall_holds_off_every_endpoint_but_ep0() {
    let mut rig = busy();
    rig.chip.poke_all(&[("EP1OUTBC", 0), ("EP1INBC", 1)]);
    rig.poke("FIFORESET", 0x80);
    assert!(!rig.host_sends(2, &[4]));
    assert_eq!(rig.host_takes(6), None);
    let replies = [rig.chip.ping_once(2), rig.chip.out_once(1, &[1]), rig.chip.in_once(1)];
    assert_eq!(replies.map(Result::unwrap), [Reply::Nak, Reply::Nak, Reply::Nak]);
    assert_eq!(rig.chip.read_ram(0, 1).unwrap(), [0x02], "the firmware's LJMP");
    rig.poke("FIFORESET", 0);
    assert!(rig.host_sends(2, &[4]) && rig.host_takes(6).is_some());
}

#[test]
fn a_bus_reset_and_a_cpu_reset_leave_the_buffers_alone() {
    let mut rig = busy();
    rig.chip.connect().unwrap();
    rig.chip.hold_cpu(true).unwrap();
    rig.chip.hold_cpu(false).unwrap();
    rig.chip.poke("MPAGE", 0xE6);
    rig.check_all();
    assert_eq!((rig.master_drains(2), rig.host_takes(6)), (vec![2, 3], Some(pattern(1, 512))));
}

#[test]
fn the_reset_pin_forgets_the_upper_half_of_a_byte_count() {
    let mut chip = Puppet::start();
    ENDPOINTS.into_iter().for_each(|endpoint| chip.poke(&format!("EP{endpoint}BCH"), 1));
    chip.pulse_reset().unwrap();
    let commits = ENDPOINTS.map(|it| format!("xwrite EP{it}CFG,#0xE2\n xwrite EP{it}BCL,#{it}\n"));
    chip.start(&assemble(&(commits.concat() + "halt"))).unwrap();
    chip.run_for(micros(100)).unwrap();
    for endpoint in ENDPOINTS {
        let zeros = vec![0; endpoint.into()];
        assert_eq!(chip.in_once(endpoint).unwrap(), Reply::Data(Pid::Data0, zeros));
    }
}

/// Writes `value` to FIFORESET about `delay` clocks into a transfer, and lets that end.
fn interrupt(rig: &mut Rig, request: Request, value: u8, delay: u64) -> (Status, Vec<u8>) {
    let id = rig.chip.host().submit(request);
    rig.chip.run_clocks(delay).unwrap();
    rig.chip.poke("FIFORESET", value);
    rig.model.write("FIFORESET", value);
    rig.chip.run_clocks(400).unwrap();
    rig.chip.host().cancel(id);
    let completion = rig.chip.wait(id).unwrap();
    rig.pause();
    (completion.status, completion.data)
}

#[test]
fn a_reset_during_an_out_packet_delivers_all_of_it_or_none() {
    let mut rig = Rig::start();
    rig.set(2, "FIFOCFG", AUTOOUT);
    for delay in 0..120 {
        let data = pattern(delay as u8, 100);
        rig.host_sends(2, &[0xEE]);
        let request = Request::Out { endpoint: 2, data: data.clone(), zero_packet: false };
        interrupt(&mut rig, request, 2, delay);
        if rig.chip.peek("EP2FIFOBCL") != 0 {
            rig.model.fifo_mut(2).receive(&data);
        }
        rig.master_drains(2);
        assert!(rig.host_sends(2, &[1, 2, 3]));
        assert_eq!(rig.master_drains(2), [1, 2, 3]);
    }
}

#[test]
fn a_reset_during_an_in_packet_leaves_the_endpoint_empty() {
    let mut rig = Rig::start();
    rig.set(6, "FIFOCFG", 0);
    for delay in 0..120 {
        let data = pattern(delay as u8, 100);
        rig.master_writes(6, &data);
        rig.master_ends_packet(6);
        let (status, received) =
            interrupt(&mut rig, Request::In { endpoint: 6, length: 512 }, 6, delay);
        assert!(status != Status::Done || received == data, "{received:?}");
        rig.check(6);
        rig.master_writes(6, &[1, 2, 3]);
        rig.master_ends_packet(6);
        assert_eq!(rig.host_takes(6), Some(vec![1, 2, 3]));
    }
}

#[test]
fn nakall_during_a_packet_loses_and_repeats_nothing() {
    let mut rig = Rig::start();
    rig.poke_all(&[("EP2FIFOCFG", AUTOOUT), ("EP6FIFOCFG", 0)]);
    for delay in (0..120).step_by(3) {
        let data = pattern(delay as u8, 100);
        let request = Request::Out { endpoint: 2, data: data.clone(), zero_packet: false };
        if interrupt(&mut rig, request, 0x80, delay).0 == Status::Done {
            rig.model.fifo_mut(2).receive(&data);
        }
        rig.poke("FIFORESET", 0);
        rig.master_drains(2);

        rig.master_writes(6, &data);
        rig.master_ends_packet(6);
        let (status, received) =
            interrupt(&mut rig, Request::In { endpoint: 6, length: 512 }, 0x80, delay);
        rig.poke("FIFORESET", 0);
        let early =
            (status == Status::Done).then(|| rig.model.fifo_mut(6).send()).map(|_| received);
        assert_eq!(Vec::from_iter(early.into_iter().chain(rig.host_takes(6))), [data]);
    }
}
