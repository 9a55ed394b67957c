//! DONE, triggers that must be ignored, abort and the interrupts.

use softfx2::testbench::{Bus, ExternalClock};

use super::harness::*;
use crate::support::engine::chip_builder;

const SLOWEST: u32 = 5_000_000;

fn endless(kind: Kind) -> Transaction {
    Transaction::new(kind, &[State::jump(0).doing(DATA | INCAD)])
}

fn state(rig: &Rig) -> u8 {
    rig.read(Bus::PE) as u8 & 7
}

#[test]
fn done_is_set_at_reset_and_cannot_be_written() {
    let source = "xwrite GPIFIDLECS,#0\n xread GPIFIDLECS\n report
        mov a,GPIFTRIG\n anl a,#0xF8\n report";
    assert_eq!(Rig::new().run(source), [0x80, 0x80]);
}

#[test]
fn gpiftrig_shows_the_direction_and_the_endpoint_of_the_latest_trigger() {
    let mut rig = Rig::new();
    for (kind, direction) in [(Kind::FifoRead, 4), (Kind::FifoWrite, 0)] {
        for (endpoint, by_sfr) in
            [2, 4, 6, 8].into_iter().flat_map(|it| [(it, true), (10 - it, false)])
        {
            let transaction = Transaction::new(kind, &[State::jump(IDLE)]);
            rig.perform(&transaction.with(|it| (it.endpoint, it.by_sfr) = (endpoint, by_sfr)));
            assert_eq!(rig.peek("GPIFTRIG"), 0x80 | direction | (endpoint / 2 - 1));
        }
    }
}

#[test]
fn the_instruction_after_done_sees_the_data_and_the_byte_count() {
    let mut rig = Rig::new();
    let slow = Ifclk::External(ExternalClock::from_hz(SLOWEST));
    for ifclk in [Ifclk::Internal48, Ifclk::Internal30, slow] {
        // The lengths move DONE through every phase of the polling loop.
        for length in 1..=20 {
            let states = [State::lasting(length), State::jump(IDLE).doing(DATA)];
            let read = Transaction::new(Kind::FifoRead, &states);
            rig.prepare(&read.with(|it| (it.ifclk, it.waveform_number) = (ifclk, 2)));
            let results = rig.run(&format!(
                "xwrite GPIFWFSELECT,#0xAA\n mov dptr,#EP6FIFOBCL
                mov GPIFTRIG,#6\n {WAIT_FOR_DONE}\n movx a,@dptr\n report
                mov a,GPIFSGLDATLX\n {WAIT_FOR_DONE}\n mov a,GPIFSGLDATLNOX\n report"
            ));
            let trace = rig.trace();
            let sampled = trace.data_before([trace.active().len() - 1])[0];
            assert_eq!(results, [2, sampled as u8], "{ifclk:?}, length {length}");
        }
    }
}

#[test]
fn registers_written_just_before_the_trigger_apply_even_at_5_mhz() {
    let mut rig = Rig::new();
    let read = Transaction::new(Kind::FifoRead, &[State::jump(IDLE).doing(DATA | INCAD)]);
    rig.prepare(&read.with(|it| it.ifclk = Ifclk::External(ExternalClock::from_hz(SLOWEST))));
    let results = rig.run(&format!(
        "xwrite GPIFADRH,#1\n xwrite GPIFADRL,#0x20\n xwrite GPIFTCB1,#0\n xwrite GPIFTCB0,#3
        mov GPIFTRIG,#6\n {WAIT_FOR_DONE}\n xread EP6FIFOBCL\n report"
    ));
    assert_eq!(results, [6]);
    assert_eq!(rig.trace().column(|clock| clock.address), [0x121, 0x121, 0x122, 0x122, 0x123]);
}

#[test]
fn a_trigger_is_ignored_while_busy_and_outside_gpif_mode() {
    let mut rig = Rig::new();
    let states = [State::lasting(0).doing(DATA), State::jump(IDLE)];
    rig.prepare(&Transaction::new(Kind::SingleWrite, &states).with(|it| it.single_word = 0x1100));
    rig.run(&format!(
        "xwrite GPIFWFSELECT,#0\n mov GPIFSGLDATLX,#0x22
        mov GPIFTRIG,#6\n mov a,GPIFSGLDATLX\n xread EP6GPIFTRIG\n {WAIT_FOR_DONE}"
    ));
    let words = rig.trace().column(Sample::driven_word);
    assert_eq!(words, [vec![Some(0x1122); 256], vec![None]].concat());

    for ifconfig in [0xE4, 0xE7] {
        rig.record(false);
        let results = rig.run(&format!(
            "xwrite IFCONFIG,#{ifconfig}\n mov GPIFTRIG,#6\n mov GPIFSGLDATLX,#0
            xread GPIFIDLECS\n report\n xwrite IFCONFIG,#0xE6"
        ));
        assert_eq!((results, rig.trace().states()), (vec![0x80], vec![]));
    }
}

#[test]
fn abort_ends_a_loop_and_keeps_the_count_and_the_uncommitted_data() {
    let states = [State::lasting(9).doing(DATA), State::jump(0)];
    let read = Transaction::new(Kind::FifoRead, &states).with(|it| (it.count, it.polls) = (999, 5));
    let outcome = Rig::new().check(&read);
    let words = outcome.words().len();
    assert!(!outcome.has_finished && words > 10);
    assert_eq!(outcome.results.count as usize, 999 - words);
    assert_eq!(usize::from(outcome.results.fifo_bytes), 2 * words);
}

#[test]
fn abort_takes_any_value_and_a_new_transaction_can_follow_at_once() {
    let mut rig = Rig::new();
    for ifclk in [Ifclk::Internal48, Ifclk::External(ExternalClock::from_hz(SLOWEST))] {
        rig.prepare(&endless(Kind::SingleRead).with(|it| it.ifclk = ifclk));
        let results = rig.run(
            "mov a,GPIFSGLDATLX\n mov r7,#20\n djnz r7,$
            xwrite GPIFABORT,#0\n mov a,GPIFTRIG\n report\n mov a,GPIFSGLDATLX",
        );
        assert_eq!(results[0] & 0x80, 0x80);
        assert_eq!((rig.is_done(), state(&rig), rig.peek_all(["GPIFADRL"])), (false, 0, [2]));
        rig.run("xwrite GPIFABORT,#0xFF");
        assert_eq!((rig.is_done(), state(&rig)), (true, IDLE));
    }
}

#[test]
fn abort_is_harmless_when_idle_and_in_ports_mode() {
    let mut rig = Rig::new();
    for ifconfig in [0x80, 0xE2] {
        rig.run(&format!("xwrite IFCONFIG,#{ifconfig}\n xwrite GPIFABORT,#0xFF"));
        assert_eq!(rig.peek_all(["GPIFIDLECS", "GPIFIRQ", "GPIFTCB0"]), [0x80, 0, 1]);
    }
    assert!(
        rig.check(&Transaction::new(Kind::FifoRead, &[State::jump(IDLE).doing(DATA)])).has_finished
    );
}

#[test]
fn abort_sets_done_without_ifclk() {
    let mut rig = Rig::new();
    let clock = ExternalClock::from_hz(20_000_000);
    let write = endless(Kind::SingleWrite).with(|it| it.ifclk = Ifclk::External(clock));
    for has_started in [true, false] {
        rig.prepare(&write);
        if !has_started {
            rig.set_ifclk(None).unwrap();
        }
        rig.run(&write.trigger());
        rig.set_ifclk(None).unwrap();
        assert!(!rig.is_done());
        rig.run("xwrite GPIFABORT,#0xFF");
        assert_eq!(rig.peek_all(["GPIFIDLECS", "GPIFIRQ"]), [0x80, 1]);
        assert_eq!((state(&rig), rig.driven_by_chip(Bus::FD)), (IDLE, 0));

        rig.set_ifclk(Some(clock)).unwrap();
        let last = rig.trace().last();
        assert_eq!((last.state, last.ctl, last.driven_word()), (IDLE, 0x3F, None));
        assert!(rig.is_done());
    }
    assert!(rig.check(&write.with(|it| it.states = vec![State::jump(IDLE)])).has_finished);
}

#[test]
fn what_firmware_writes_right_after_an_abort_comes_after_the_last_sample() {
    let mut rig = Rig::new();
    let states = [State::jump(0).doing(DATA | INCAD).re_executed()];
    for ifclk in [Ifclk::Internal48, Ifclk::External(ExternalClock::from_hz(SLOWEST))] {
        for delay in 0..12 {
            rig.prepare(&Transaction::new(Kind::FifoRead, &states).with(|it| {
                (it.ifclk, it.count) = (ifclk, 255);
            }));
            rig.run(&format!(
                "mov GPIFTRIG,#6\n mov r7,#8\n djnz r7,$\n {}
                xwrite GPIFABORT,#0x77\n mov dptr,#GPIFTCB0\n movx @dptr,a
                xwrite GPIFADRL,#0x55\n xwrite INPKTEND,#6",
                "nop\n".repeat(delay)
            ));
            assert_eq!(rig.peek_all(["GPIFTCB0", "GPIFADRL"]), [0x77, 0x55]);
            let trace = rig.trace();
            assert_eq!(rig.drain(6), [bytes_of(&trace.data_before(0..trace.active().len()))]);
        }
    }
}

/// Appends the low byte of each GPIF vector that is taken at R1.
const HANDLERS: &str = "
        org 0x53
        ljmp 0x100
        org 0x1B0
        mov a,#0xB0
        sjmp served
        mov a,#0xB4
served: mov @r1,a
        inc r1
        anl EXIF,#0xBF
        mov INT4CLR,a
        reti";

#[test]
fn gint_and_done_reach_their_autovectors_when_enabled() {
    let mut rig = Rig::on(chip_builder(), HANDLERS);
    let states = [State::lasting(1), State::lasting(0).doing(GINT), State::jump(IDLE)];
    for (enabled, vectors) in [(3, [0xB4, 0xB0]), (2, [0xB4, 0]), (1, [0xB0, 0]), (0, [0, 0])] {
        rig.prepare(&Transaction::new(Kind::SingleRead, &states));
        let results = rig.run(&format!(
            "mov r1,#0x40\n mov 0x40,#0\n mov 0x41,#0\n mov 0x42,#0
            xwrite INTSETUP,#INTSETUP_INT4SRC | INTSETUP_AV4EN
            xwrite GPIFIE,#{enabled}\n mov EIE,#EIE_EX4\n setb EA
            mov a,GPIFSGLDATLX\n mov r7,#100\n djnz r7,$
            clr EA\n report 0x40\n report 0x41\n report 0x42"
        ));
        assert_eq!(results, [vectors[0], vectors[1], 0]);
        assert_eq!(rig.peek("GPIFIRQ"), 3 & !enabled, "requests latch without their enables");
    }
}
