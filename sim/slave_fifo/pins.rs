//! Which pins the slave FIFO takes, their polarities, and the choice of flags.

use softfx2::testbench::{Bus, Pin};

use super::master::Cycle;
use crate::endpoints::fifo::{AUTOIN, AUTOOUT};
use crate::endpoints::model::ENDPOINTS;
use crate::endpoints::rig::{Rig, SLAVE_48_MHZ};

/// Bits of PORTACFG.
const FLAGD: u8 = 0x80;
const SLCS: u8 = 0x40;

/// Passes two packets through EP2 and EP6, so that each strobe and flag is used.
pub fn pass_packets(rig: &mut Rig) {
    rig.poke_all(&[("EP2FIFOCFG", AUTOOUT), ("EP6FIFOCFG", AUTOIN)]);
    for packet in [&[1, 2, 3][..], &[4]] {
        assert!(rig.host_sends(2, packet));
        rig.master_writes(6, packet);
        rig.master_ends_packet(6);
    }
    assert_eq!(rig.master_drains(2), [1, 2, 3, 4]);
    assert_eq!([rig.host_takes(6), rig.host_takes(6)], [Some(vec![1, 2, 3]), Some(vec![4])]);
}

/// Sets FIFOPINPOLAR while the pins are ports, as firmware must, and then goes on with `ifconfig`.
pub fn set_polarity(rig: &mut Rig, polarity: u8, ifconfig: u8) {
    rig.poke("IFCONFIG", ifconfig & !3);
    rig.poke("FIFOPINPOLAR", polarity);
    rig.poke("IFCONFIG", ifconfig);
}

#[test]
fn each_polarity_bit_turns_its_own_pin() {
    let mut rig = Rig::start();
    for polarity in [1, 2, 4, 8, 0x10, 0x20, 0x3F] {
        set_polarity(&mut rig, polarity, SLAVE_48_MHZ);
        pass_packets(&mut rig);
    }
}

#[test]
fn each_flag_pin_can_show_each_flag() {
    let mut rig = Rig::start();
    rig.configure([0xE2, 0xE0, 0xE2, 0xE0]);
    rig.poke("PORTACFG", FLAGD);
    for endpoint in ENDPOINTS {
        rig.set_pair(endpoint, "FIFOPF", 0x8001);
    }
    // Endpoint by endpoint, EF falls and PF rises, and then FF rises.
    let steps = |it| [Cycle::idle(it), Cycle::write(it, 0), Cycle::end(it), Cycle::end(it)];
    let cycles = ENDPOINTS.map(steps).concat();
    for code in 0..16 {
        let [a, b, c, d] = [0, 5, 10, 15].map(|step| (code + step) % 16);
        rig.poke_all(&[("PINFLAGSAB", b << 4 | a), ("PINFLAGSCD", d << 4 | c)]);
        rig.poke("FIFOPINPOLAR", code % 4);
        rig.master_plays(&cycles);
        rig.poke_all(&ENDPOINTS.map(|endpoint| ("FIFORESET", endpoint)));
    }
}

#[test]
fn slcs_gates_the_strobes_only_while_pa7_is_slcs() {
    let mut rig = Rig::start();
    rig.poke("EP2FIFOCFG", AUTOOUT);
    for (port_a, is_gated) in [(0, false), (SLCS, true), (SLCS | FLAGD, false)] {
        rig.poke("PORTACFG", port_a);
        rig.host_sends(2, &[1, 2]);
        let cycles = [Cycle::read(2), Cycle::idle(6), Cycle::write(6, 7), Cycle::end(6)];
        rig.master_plays(&cycles.map(Cycle::deselected));
        assert_eq!(rig.master_drains(2).len(), if is_gated { 2 } else { 1 });
        assert_eq!(rig.host_takes(6).is_none(), is_gated);
    }
}

#[test]
fn the_interface_takes_its_pins_from_the_ports() {
    let mut rig = Rig::start();
    rig.chip.poke_all(&[("IOA", 0), ("OEA", 0xFF), ("OEB", 0xFF), ("OED", 0xFF)]);
    assert_eq!([Bus::PA, Bus::FD].map(|bus| rig.chip.driven_by_chip(bus)), [0x8B, 0]);
    assert_eq!(rig.chip.peek("IOA"), 0x74, "the levels of the strobes");
    for endpoint in ENDPOINTS {
        assert_eq!(rig.chip.driven_by_chip(Bus::PD), 0);
        rig.set(endpoint, "FIFOCFG", 0);
    }
    assert_eq!(rig.chip.driven_by_chip(Bus::FD), 0xFF00);
    rig.poke("IFCONFIG", 0x80);
    rig.pause();
    assert_eq!([Bus::PA, Bus::FD].map(|bus| rig.chip.driven_by_chip(bus)), [0xFF, 0xFFFF]);
    assert_eq!([Pin::FLAGA, Pin::FLAGB, Pin::FLAGC].map(|pin| rig.chip.get(pin)), [true; 3]);
}

#[test]
fn ctl3_to_ctl5_follow_gpifidlectl_and_the_flags_are_driven_whatever_it_says() {
    let mut rig = Rig::start();
    rig.pause();
    let flags = rig.chip.read(Bus::CTL) & 7;
    for (ctlcfg, idlectl, levels, driven) in [
        (0x00, 0x2A, 0x28, 0x3F),
        (0x00, 0x15, 0x10, 0x3F),
        (0x3F, 0x2F, 0x28, 0x17),
        (0x3F, 0x17, 0x10, 0x2F),
        (0x80, 0x00, 0x38, 0x07),
    ] {
        rig.chip.poke_all(&[("GPIFCTLCFG", ctlcfg), ("GPIFIDLECTL", idlectl)]);
        let found = (rig.chip.read(Bus::CTL), rig.chip.driven_by_chip(Bus::CTL));
        assert_eq!(found, (levels | flags, driven), "{ctlcfg:#x}, {idlectl:#x}");
    }
}

#[test]
fn strobes_do_nothing_in_ports_mode_and_the_contents_survive_it() {
    let mut rig = Rig::start();
    rig.poke("EP2FIFOCFG", AUTOOUT);
    rig.host_sends(2, &[1, 2, 3]);
    rig.master_reads(2, 1);
    rig.master_writes(6, &[4, 5]);
    for mode in [0, 1, 2] {
        rig.poke("IFCONFIG", SLAVE_48_MHZ & !3 | mode);
        rig.pause();
        rig.play(&[Cycle::read(2), Cycle::idle(6), Cycle::write(6, 9).ending()]);
    }
    rig.poke("IFCONFIG", SLAVE_48_MHZ);
    rig.master_ends_packet(6);
    assert_eq!((rig.master_drains(2), rig.host_takes(6)), (vec![2, 3], Some(vec![4, 5])));
}
