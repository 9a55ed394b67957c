//! The FX2LP's ECC, against the definition of the SmartMedia code.

use softfx2::testbench::{Bus, Pin};

use super::harness::*;
use crate::support::random::Random;

const REGISTERS: [&str; 6] = ["ECC1B0", "ECC1B1", "ECC1B2", "ECC2B0", "ECC2B1", "ECC2B2"];

/// Bits 2k and 2k + 1 are the odd parities of the bits whose position has bit k clear and set.
/// The low three bits of a position select the column, and the others the line.
fn parities(block: &[u8]) -> u32 {
    let ones =
        (0..8 * block.len()).filter(|position| block[position / 8] >> (position % 8) & 1 == 1);
    let levels = (8 * block.len()).ilog2() as usize;
    !ones.fold(0, |parities, position| {
        (0..levels).fold(parities, |parities, k| parities ^ 1 << (2 * k + (position >> k & 1)))
    })
}

/// Lines 15:8, lines 7:0, and the columns above lines 17:16. SmartMedia has ones in the last two.
fn smart_media(block: &[u8]) -> [u8; 3] {
    let (lines, columns) = (parities(block) >> 6, parities(block) & 0x3F);
    [lines >> 8, lines, columns << 2 | lines >> 16 & 3].map(|byte| byte as u8)
}

fn assert_codes(rig: &mut Rig, data: &[u8], is_one_block: bool) {
    let registers = rig.peek_all(REGISTERS);
    if is_one_block {
        assert_eq!(registers[..3], smart_media(&data[..512]));
    } else {
        let mut expected = [smart_media(&data[..256]), smart_media(&data[256..512])].concat();
        // ECC2B2 lacks these bits.
        expected[5] &= !3;
        assert_eq!(registers[..], expected);
    }
}

fn burst(kind: Kind, data: &[u8], is_wide: bool) -> Transaction {
    let states = [State::branch(EXPIRED, IDLE, 0).doing(DATA | NEXT).re_executed()];
    Transaction::new(kind, &states).with(|it| {
        (it.is_wide, it.ready_config) = (is_wide, TCXRDY5);
        it.count = data.len() as u32 >> u8::from(is_wide);
        if kind == Kind::FifoWrite {
            it.packets = data.chunks(512).map(Vec::from).collect();
        }
    })
}

#[test]
fn the_reference_code_is_all_ones_for_erased_flash_and_locates_a_flipped_bit() {
    let mut block = [0xFF; 256];
    assert_eq!(smart_media(&block), [0xFF; 3]);
    block[0x0F] ^= 1 << 6;
    assert_eq!(smart_media(&block).map(|byte| !byte), [0b0101_0101, 0b1010_1010, 0b1010_0100]);
}

#[test]
pub fn the_codes_cover_the_first_512_bytes_in_each_direction_width_and_mode() {
    let (mut rig, mut random) = (Rig::new(), Random::new("ECC"));
    assert_eq!(rig.peek_all(REGISTERS), [0; 6]);
    for case in 0..24 {
        let (is_wide, is_one_block) = (case & 1 != 0, case & 2 != 0);
        let kind = if case & 4 != 0 { Kind::FifoRead } else { Kind::FifoWrite };
        let sent = random.bytes(600);
        let outcome = rig.check(&burst(kind, &sent, is_wide).with(|it| {
            it.registers = vec![("ECCCFG", is_one_block.into()), ("ECCRESET", random.byte())];
        }));
        let data = if kind == Kind::FifoRead { outcome.packets.concat() } else { sent };
        assert_codes(&mut rig, &data, is_one_block);
    }
}

#[test]
fn a_block_may_span_transactions_and_eccreset_clears_its_codes() {
    let (mut rig, data) = (Rig::new(), Random::new("ECC in parts").bytes(512));
    rig.run("xwrite ECCRESET,#0");
    rig.check(&burst(Kind::FifoWrite, &data[..100], false));
    rig.check(&burst(Kind::FifoWrite, &data[100..], true));
    assert_codes(&mut rig, &data, false);
    rig.run("xwrite ECCRESET,#0");
    assert_eq!(rig.peek_all(REGISTERS), [0; 6]);
}

#[test]
fn the_codes_cover_the_slave_fifo_too() {
    let mut rig = Rig::new();
    rig.run("xwrite IFCONFIG,#0xE3\n xwrite ECCRESET,#0");
    rig.write(Bus::FIFOADR, 2).unwrap();
    let data = Random::new("ECC of the slave FIFO").bytes(512);
    let mut words = data.clone().into_iter();
    rig.drive(move |_, pins| {
        let word =
            words.next().zip(words.next()).map(|(low, high)| u16::from_le_bytes([low, high]));
        pins.set(Pin::SLWR, word.is_none());
        pins.write(Bus::FD, word.unwrap_or(0));
    });
    rig.record(false);
    rig.settle();
    assert_codes(&mut rig, &data, false);
}
