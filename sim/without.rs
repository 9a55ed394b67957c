//! Chips with parts left out.

use softfx2::OptionalPart::{self, *};
use softfx2::firmware::Firmware;
use softfx2::testbench::models::from_description;
use softfx2::testbench::{Builder, Bus, EngineKind, Pin, Reply, Request};

use crate::endpoints::fifo::{AUTOIN, AUTOOUT, WORDWIDE};
use crate::gpif::harness::{DATA, IDLE, Kind, Rig, State, Transaction};
use crate::support::engine::chip_builder;
use crate::support::pattern::pattern;
use crate::support::puppet::Puppet;
use crate::support::reference::register;

/// For each part that has registers, some that a whole chip would let firmware change.
const REGISTERS: [(OptionalPart, &[&str]); 8] = [
    (Gpif, &["GPIFWFSELECT", "GPIFIDLECTL", "GPIFTCB0", "GPIFADRL", "FLOWSTB", "UDMACRCH"]),
    (SlaveFifo, &["PINFLAGSAB", "FIFOPINPOLAR"]),
    (Ep4Ep8, &["EP4CFG", "EP8FIFOCFG", "EP8AUTOINLENL", "EP4CS", "EP8FIFOIE"]),
    (ProgrammableFlags, &["EP2FIFOPFH", "EP6FIFOPFL"]),
    (Timers, &["TMOD", "TL0", "TH1", "RCAP2L", "TH2"]),
    (Usarts, &["UART230", "SCON0", "SCON1"]),
    (I2c, &["I2CTL"]),
    (Ecc, &["ECCCFG"]),
];

fn without(parts: impl IntoIterator<Item = OptionalPart>) -> Builder {
    chip_builder().without(parts)
}

fn echoes(builder: Builder) {
    let mut bench = builder.build().unwrap();
    bench.boot(&Firmware::example()).unwrap();
    bench.bulk_out(1, b"lean").unwrap();
    assert_eq!(bench.bulk_in(1, 64).unwrap().len(), 4);
}

fn streams(builder: Builder, length: usize) {
    let mut chip = Puppet::on(builder.attach(from_description("fifo-loopback").unwrap()));
    let fifos = [("EP6FIFOCFG", AUTOIN | WORDWIDE), ("EP2FIFOCFG", AUTOOUT | WORDWIDE)];
    chip.poke_all(&[&[("IFCONFIG", 0xE3)], &fifos[..]].concat());
    let reading = chip.host().submit(Request::In { endpoint: 6, length });
    chip.bulk_out(2, &pattern(length)).unwrap();
    assert!(chip.wait(reading).unwrap().data == pattern(length));
}

#[test]
fn the_lean_chip_enumerates_loads_firmware_and_streams() {
    let lean = || without(OptionalPart::all_optional());
    echoes(lean());
    echoes(lean().engine(EngineKind::Native).lint());
    streams(lean(), 20_000);
    let mut bench = lean().built_in_firmware(&Firmware::example()).build().unwrap();
    bench.run_clocks(1000).unwrap();
    assert!(bench.outputs().status_running);
}

#[test]
#[ignore = "needs Verilator"]
fn the_lean_chip_is_the_same_on_all_engines() {
    streams(without(OptionalPart::all_optional()).engine(EngineKind::LockStep), 600);
}

#[test]
fn a_chip_without_any_one_part_does_all_else() {
    for part in OptionalPart::ALL {
        println!("without {part}");
        echoes(without([part]));
        if part != SlaveFifo {
            streams(without([part]), 3000);
        }
        if part != Gpif {
            let read = Transaction::new(
                Kind::SingleRead,
                &[State::lasting(2).doing(DATA), State::jump(IDLE)],
            );
            assert!(Rig::on(without([part]), "").perform(&read).has_finished);
        }
    }
}

#[test]
fn an_absent_parts_registers_read_as_at_reset_and_the_first_write_is_a_warning() {
    let mut whole = Puppet::start();
    for (part, names) in REGISTERS {
        let mut chip = Puppet::on(without([part]).engine(EngineKind::Native));
        for name in names {
            let at_reset = register(name).mask(|bit| bit.reset == Some(true));
            for (chip, is_kept) in [(&mut chip, true), (&mut whole, false)] {
                chip.poke(name, !at_reset);
                assert_eq!(chip.peek(name) == at_reset, is_kept, "{name}");
            }
        }
        let warnings: Vec<_> = chip.finish().iter().map(ToString::to_string).collect();
        let cause = format!("the firmware writes {}, but the chip is without `{part}`", names[0]);
        assert_eq!(warnings, [format!("warning[absent]: {cause}")]);
    }
    assert_eq!(whole.finish(), []);
}

#[test]
fn an_absent_part_leaves_its_pins_and_its_endpoints_alone() {
    let mut chip = Puppet::on(without([Gpif, SlaveFifo, Ep4Ep8, Usarts, I2c]));
    chip.poke_all(&[
        ("IFCONFIG", 0xE3),
        ("OEB", 0xFF),
        ("IOB", 0x00),
        ("SBUF0", 0),
        ("GPIFTRIG", 0),
    ]);
    assert_eq!(chip.read(Bus::PB), 0, "port B is still a port");
    assert!([Pin::FLAGA, Pin::TXD0, Pin::SCL].iter().all(|pin| chip.get(*pin)));
    assert_eq!(chip.peek("GPIFTRIG"), 0x80, "DONE");
    assert_eq!(
        [chip.out_once(4, &[1]), chip.in_once(8)].map(Result::unwrap),
        [Reply::Silence, Reply::Silence]
    );
    assert_eq!(chip.in_once(6).unwrap(), Reply::Nak);
}
