//! Single transactions.

use softfx2::testbench::Bus;

use super::harness::*;

fn strobe() -> [State; 3] {
    [State::lasting(2), State::lasting(3).doing(DATA | NEXT), State::jump(IDLE)]
}

#[test]
fn a_single_write_drives_its_word_during_data_states_and_leaves_the_count_alone() {
    let mut rig = Rig::new();
    for (by_sfr, is_wide, word) in
        [(true, true, 0xBEEF), (false, true, 0x1234), (true, false, 0x5A)]
    {
        let outcome = rig.check(&Transaction::new(Kind::SingleWrite, &strobe()).with(|it| {
            (it.by_sfr, it.is_wide, it.single_word, it.count) = (by_sfr, is_wide, word, 5);
        }));
        let word = Some(word);
        assert_eq!(outcome.trace.column(Sample::driven_word), [None, None, word, word, word, None]);
        assert_eq!(outcome.results.count, 5);
    }
}

#[test]
fn a_single_read_samples_at_the_edge_that_enters_the_data_state() {
    let mut rig = Rig::new();
    for by_sfr in [true, false] {
        let read = Transaction::new(Kind::SingleRead, &strobe()).with(|it| it.by_sfr = by_sfr);
        let outcome = rig.check(&read);
        assert_eq!(outcome.trace.data_before([2]), [outcome.results.single_word]);
    }
}

#[test]
fn a_triggering_read_returns_the_result_before_and_lnox_starts_nothing() {
    let mut rig = Rig::new();
    rig.prepare(&Transaction::new(Kind::SingleRead, &[State::jump(IDLE).doing(DATA | INCAD)]));
    rig.drive(|_, pins| pins.write(Bus::FD, 0xA050 + 0x0101 * pins.read(Bus::PC)));
    let results = rig.run(&format!(
        "mov a,GPIFSGLDATLX\n {WAIT_FOR_DONE}
        mov a,GPIFSGLDATH\n report
        xread XGPIFSGLDATLX\n report\n {WAIT_FOR_DONE}
        xread XGPIFSGLDATH\n report
        mov a,GPIFSGLDATLX\n report\n {WAIT_FOR_DONE}
        mov a,GPIFSGLDATLNOX\n report
        xread XGPIFSGLDATLNOX\n report"
    ));
    assert_eq!(results, [0xA0, 0x50, 0xA1, 0x51, 0x52, 0x52]);
    assert_eq!(rig.trace().last().address, 3);
}

#[test]
fn the_high_byte_to_drive_has_two_names_and_outlasts_a_read() {
    let mut rig = Rig::new();
    rig.prepare(&Transaction::new(Kind::SingleWrite, &[State::jump(IDLE).doing(DATA)]));
    rig.run(&format!(
        "xwrite GPIFWFSELECT,#0
        mov GPIFSGLDATH,#0x12\n xwrite XGPIFSGLDATLX,#0x34\n {WAIT_FOR_DONE}
        mov a,GPIFSGLDATLX\n {WAIT_FOR_DONE}
        mov GPIFSGLDATLX,#0x56"
    ));
    let words = rig.trace().column(Sample::driven_word);
    assert_eq!(Vec::from_iter(words.into_iter().flatten()), [0x1234, 0x1256]);
}

#[test]
fn any_wordwide_bit_makes_a_single_transaction_16_bits_wide() {
    let mut rig = Rig::new();
    for register in ["EP4FIFOCFG", "EP8FIFOCFG"] {
        let outcome = rig.perform(&Transaction::new(Kind::SingleWrite, &strobe()).with(|it| {
            (it.is_wide, it.single_word, it.registers) = (false, 0xC3A5, vec![(register, 1)]);
        }));
        assert_eq!(outcome.trace.active()[2].driven_word(), Some(0xC3A5));
    }
}
