//! FIFO transactions: their triggers, how they repeat, and what ends them.

use super::harness::*;

/// One word for each pass through IDLE.
fn word_by_word(kind: Kind) -> Transaction {
    let second = if kind == Kind::FifoWrite { NEXT } else { 0 };
    Transaction::new(kind, &[State::lasting(1).doing(DATA), State::jump(IDLE).doing(second)])
}

/// One word on each clock, until `logic` holds.
fn burst(kind: Kind, logic: u8) -> Transaction {
    let repeated = State::branch(logic, IDLE, 1).doing(DATA | NEXT).re_executed();
    let first = State::lasting(1).doing(if kind == Kind::FifoWrite { DATA } else { 0 });
    Transaction::new(kind, &[first, repeated]).with(|it| it.ready_config |= TCXRDY5)
}

fn driven_words(trace: &Trace) -> Vec<u16> {
    trace.clocks.iter().filter_map(Sample::driven_word).collect()
}

#[test]
fn both_kinds_of_trigger_start_a_read_or_a_write_on_each_endpoint() {
    let mut rig = Rig::new();
    for (endpoint, by_sfr) in [2, 4, 6, 8].into_iter().flat_map(|it| [(it, true), (it, false)]) {
        let choose =
            |it: &mut Transaction| (it.endpoint, it.by_sfr, it.count) = (endpoint, by_sfr, 3);
        let read = rig.check(&word_by_word(Kind::FifoRead).with(choose));
        assert_eq!(read.trace.states(), [0, 1, IDLE, 0, 1, IDLE, 0, 1]);
        assert_eq!(read.words(), read.trace.data_before([0, 3, 6]));

        let write = word_by_word(Kind::FifoWrite).with(choose);
        let write = rig.check(&write.with(|it| it.packets = vec![bytes_of(&pattern(5))]));
        assert_eq!(driven_words(&write.trace), pattern(3));
        assert_eq!((write.has_finished, write.results.fifo_bytes), (true, 4));
    }
}

#[test]
fn a_burst_moves_exactly_its_count_with_no_gap_between_buffers() {
    let mut rig = Rig::new();
    let read = rig.check(&burst(Kind::FifoRead, EXPIRED).with(|it| it.count = 500));
    assert_eq!(read.words(), read.trace.data_before(1..=500));
    assert_eq!(read.results.fifo_bytes, 488, "the end of a transaction commits nothing");

    let packets = bytes_of(&pattern(512)).chunks(512).map(Vec::from).collect();
    let write = burst(Kind::FifoWrite, EXPIRED).with(|it| (it.count, it.packets) = (500, packets));
    let write = rig.check(&write);
    assert_eq!(driven_words(&write.trace), pattern(501));
    assert_eq!(write.results.fifo_bytes, 24);
}

#[test]
fn the_width_is_that_of_the_endpoint_itself() {
    let outcome = Rig::new().perform(&burst(Kind::FifoRead, EXPIRED).with(|it| {
        (it.count, it.is_wide, it.registers) = (5, false, vec![("EP2FIFOCFG", 1)]);
    }));
    let low_bytes = outcome.trace.data_before(1..=5).into_iter().map(|word| word as u8);
    assert_eq!(outcome.packets, [Vec::from_iter(low_bytes)]);
}

#[test]
fn the_count_borrows_through_32_bits_and_stops_at_zero() {
    let mut rig = Rig::new();
    for (count, left) in [(0x8000_0002, 0x7FFF_FFFA), (0x1_0007, 0xFFFF), (0x100, 0xF8), (3, 0)] {
        let outcome = rig.check(&burst(Kind::FifoRead, FIFO_FLAG).with(|it| {
            (it.count, it.flag, it.packet_length, it.polls) = (count, Flag::Full, 8, 4);
        }));
        assert_eq!(outcome.words().len(), 8, "expiry does not stop a running waveform");
        assert_eq!((outcome.results.count, outcome.has_finished), (left, left == 0));
    }
}

#[test]
fn a_count_of_zero_runs_one_pass() {
    let outcome = Rig::new().check(&word_by_word(Kind::FifoRead).with(|it| it.count = 0));
    assert_eq!((outcome.trace.states(), outcome.has_finished), (vec![0, 1], true));
}

#[test]
fn each_flag_can_stop_a_transaction_whatever_the_count() {
    let mut rig = Rig::new();
    for (flag, words) in [(Flag::Programmable, 3), (Flag::Full, 10)] {
        let outcome = rig.check(&word_by_word(Kind::FifoRead).with(|it| {
            (it.stops_on_flag, it.flag, it.threshold, it.packet_length) = (true, flag, 6, 10);
        }));
        assert_eq!((outcome.words().len(), outcome.has_finished), (words, true));
    }
    for words in [4, 0] {
        let outcome = rig.check(&word_by_word(Kind::FifoWrite).with(|it| {
            it.stops_on_flag = true;
            it.packets = bytes_of(&pattern(words)).chunks(6).map(Vec::from).collect();
        }));
        assert_eq!((driven_words(&outcome.trace), outcome.has_finished), (pattern(words), true));
    }
}

#[test]
fn a_waveform_runs_on_past_a_full_or_empty_fifo_and_counts_only_what_moved() {
    let mut rig = Rig::new();
    rig.drive_ready(|clock| u8::from(clock >= 20));
    for kind in [Kind::FifoRead, Kind::FifoWrite] {
        let outcome = rig.check(&burst(kind, RDY0).with(|it| {
            (it.count, it.packet_length, it.polls) = (100, 6, 4);
            if kind == Kind::FifoWrite {
                it.packets = vec![bytes_of(&pattern(6))];
            }
        }));
        assert_eq!((outcome.trace.active().len(), outcome.results.count), (22, 94));
    }
}

#[test]
fn a_read_waits_in_idle_for_the_host_and_loses_nothing() {
    let mut rig = Rig::new();
    let read = word_by_word(Kind::FifoRead).with(|it| it.count = 2048);
    rig.prepare(&read);
    rig.run(&read.trigger());
    rig.run_clocks(3000).unwrap();
    assert_eq!(rig.peek_all(["GPIFIDLECS", "GPIFTCB1", "GPIFTCB0"]), [0, 6, 0]);

    let received = rig.bulk_in(6, 4096).unwrap();
    assert!(rig.is_done());
    let trace = rig.trace();
    let states = trace.states();
    let entries = (0..states.len()).filter(|&clock| states[clock] == 0);
    assert_eq!(received, bytes_of(&trace.data_before(entries)));
}

#[test]
fn a_write_waits_in_idle_for_the_host_also_before_its_first_pass() {
    let mut rig = Rig::new();
    let write = word_by_word(Kind::FifoWrite).with(|it| it.count = 2000);
    rig.prepare(&write);
    rig.run(&write.trigger());
    assert_eq!(rig.peek_all(["GPIFIDLECS", "GPIFTCB0"]), [0, 2000_u16 as u8]);

    rig.bulk_out(2, &bytes_of(&pattern(2000))).unwrap();
    rig.run(WAIT_FOR_DONE);
    assert_eq!(driven_words(&rig.trace()), pattern(2000));
}

#[test]
fn sgl_puts_the_single_registers_in_the_place_of_the_fifo() {
    let mut rig = Rig::new();
    rig.check(&Transaction::new(Kind::SingleWrite, &[State::jump(IDLE)]).with(|it| {
        it.single_word = 0xC0DE;
    }));
    let states = [DATA | SGL, DATA].map(|actions| State::lasting(1).doing(actions));
    let states = [states[0], states[1], State::jump(IDLE).doing(NEXT)];
    let write = rig.check(&Transaction::new(Kind::FifoWrite, &states).with(|it| {
        (it.single_word, it.count, it.packets) = (0xC0DE, 2, vec![vec![1, 2, 3, 4]]);
    }));
    assert_eq!(driven_words(&write.trace), [0xC0DE, 0x0201, 0xC0DE, 0x0403]);

    let read = rig.check(&Transaction::new(Kind::FifoRead, &states));
    assert_eq!(read.trace.data_before([0, 1]), [read.results.single_word, read.words()[0]]);
}

#[test]
fn rewriting_the_count_back_to_back_during_a_burst_loses_no_word() {
    let mut rig = Rig::new();
    let read = burst(Kind::FifoRead, EXPIRED).with(|it| it.count = 512);
    rig.prepare(&read);
    let rewrites = "movx @dptr,a \n".repeat(20);
    rig.run(&format!(
        "mov CKCON,#0 \n {} \n mov dptr,#GPIFTCB3 \n clr a \n {rewrites}",
        read.trigger()
    ));
    rig.run_clocks(1500).unwrap();
    assert!(rig.is_done());
    let trace = rig.trace();
    assert_eq!(rig.bulk_in(6, 1024).unwrap(), bytes_of(&trace.data_before(1..=512)));
}
