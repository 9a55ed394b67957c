//! The CRC of Ultra DMA, against the `crc` crate.

use super::harness::*;
use crate::support::random::Random;

const SEED: u16 = 0x4ABA;
const DRIVE_CRC: u8 = SGL | NEXT | DATA;

/// Moves words until the count expires, then drives the CRC until INTRDY.
fn burst(kind: Kind, words: &[u16]) -> Transaction {
    let states = [
        State::branch(EXPIRED, 1, 0).doing(DATA | NEXT).re_executed(),
        State::branch(CPU_READY, IDLE, 1).doing(DRIVE_CRC),
    ];
    Transaction::new(kind, &states).with(|it| {
        (it.count, it.ready_config) = (words.len() as u32, INTRDY | TCXRDY5);
        if kind == Kind::FifoWrite {
            it.packets = vec![bytes_of(words)];
        }
    })
}

fn driven_crc(outcome: &Outcome) -> u16 {
    outcome.trace.active().last().and_then(Sample::driven_word).expect("the CRC is driven")
}

fn crc_registers(rig: &mut Rig) -> u16 {
    u16::from_be_bytes(rig.peek_all(["UDMACRCH", "UDMACRCL"]))
}

#[test]
pub fn a_burst_in_either_direction_ends_with_the_crc_of_its_words() {
    let (mut rig, mut random) = (Rig::new(), Random::new("UDMA CRC"));
    for length in [1, 2, 37, 256] {
        let words = Vec::from_iter((0..length).map(|_| random.range(0..=0xFFFF) as u16));
        assert_eq!(driven_crc(&rig.check(&burst(Kind::FifoWrite, &words))), ata_crc(SEED, &words));
        let read = rig.check(&burst(Kind::FifoRead, &words));
        assert_eq!(driven_crc(&read), ata_crc(SEED, &read.words()));
    }
}

#[test]
fn firmware_can_seed_and_read_the_crc_which_returns_to_its_seed_in_idle() {
    let mut rig = Rig::new();
    assert_eq!(crc_registers(&mut rig), SEED);
    let write = burst(Kind::FifoWrite, &pattern(9)).with(|it| {
        (it.ready_config, it.registers) = (TCXRDY5, vec![("UDMACRCH", 0x12), ("UDMACRCL", 0x34)]);
    });
    rig.prepare(&write);
    assert_eq!(crc_registers(&mut rig), 0x1234);
    rig.run(&write.trigger());
    assert_eq!(crc_registers(&mut rig), ata_crc(0x1234, &pattern(9)));
    rig.run(&format!("xwrite GPIFREADYCFG,#{INTRDY}\n {WAIT_FOR_DONE}"));
    assert_eq!(crc_registers(&mut rig), SEED);
}

#[test]
fn the_qualifier_counts_only_words_that_move_while_a_ctl_pin_is_at_its_level() {
    let mut rig = Rig::new();
    // CTL2 is steady on both sides of each edge that samples.
    let states = [
        State::lasting(1).showing(4),
        State::lasting(1).showing(4).doing(DATA),
        State::lasting(1),
        State::lasting(1).doing(DATA),
        State::branch(EXPIRED, 5, 0),
        State::jump(IDLE).doing(DRIVE_CRC),
    ];
    for (qualifier, skipped, step) in [(0x8A, 0, 2), (0x82, 1, 2), (0x81, 0, 1), (0x0A, 0, 1)] {
        let outcome = rig.perform(&Transaction::new(Kind::FifoRead, &states).with(|it| {
            (it.count, it.ready_config) = (8, TCXRDY5);
            it.registers = vec![("UDMACRCQUALIFIER", qualifier)];
        }));
        let counted = Vec::from_iter(outcome.words().into_iter().skip(skipped).step_by(step));
        assert_eq!(driven_crc(&outcome), ata_crc(SEED, &counted), "qualifier {qualifier:#x}");
    }
}
