//! How a waveform moves from state to state.

use softfx2::testbench::Bus;

use super::harness::*;

fn single_read(states: &[State]) -> Transaction {
    Transaction::new(Kind::SingleRead, states)
}

#[test]
fn a_state_lasts_its_length_with_0_for_256_and_state_6_runs_into_idle() {
    let states = [1, 2, 0, 255, 3, 1, 128].map(State::lasting);
    let states = Rig::new().check(&single_read(&states)).trace.states();
    let runs = states.chunk_by(|a, b| a == b).map(|run| (run[0], run.len()));
    let expected = [(0, 1), (1, 2), (2, 256), (3, 255), (4, 3), (5, 1), (6, 128)];
    assert_eq!(Vec::from_iter(runs), expected);
}

#[test]
fn a_decision_point_takes_one_clock_whichever_way_it_jumps() {
    let states = [6, 4, IDLE, 1, 2, 3, 5].map(State::jump);
    assert_eq!(Rig::new().check(&single_read(&states)).trace.states(), [0, 6, 5, 3, 1, 4, 2]);
}

#[test]
fn gpifwfselect_gives_each_kind_of_transaction_any_of_the_four_waveforms() {
    let mut rig = Rig::new();
    let triggers = [Kind::FifoRead, Kind::FifoWrite, Kind::SingleRead, Kind::SingleWrite]
        .map(|kind| Transaction::new(kind, &[]).trigger());
    rig.prepare(&Transaction::new(Kind::FifoWrite, &[]).with(|it| {
        (it.count, it.packets) = (0, vec![vec![0, 0]]);
    }));
    for number in 0..4 {
        rig.run(&load_waveform(number, &[State::jump(IDLE).showing(number)]));
    }
    for select in [0xE4, 0x39, 0x4E, 0x93] {
        rig.record(false);
        rig.run(&format!("xwrite GPIFWFSELECT,#{select}"));
        rig.run(&triggers.each_ref().map(|it| format!("{it}\n {WAIT_FOR_DONE}\n")).concat());
        let mut shown = rig.trace().column(|clock| clock.ctl);
        shown.retain(|&ctl| ctl != 0x3F);
        assert_eq!(shown, [0, 2, 4, 6].map(|field| select >> field & 3));
    }
}

#[test]
fn waveform_memory_starts_as_zero_and_is_accessible_in_ports_mode() {
    let mut rig = Rig::new();
    let names = ["WAVEDATA", "WAVEDATA + 7", "WAVEDATA + 42", "WAVEDATA + 81", "WAVEDATA + 126"];
    assert_eq!(rig.peek_all(names), [0; 5]);
    let writes = names.iter().zip(1..).map(|(name, n)| format!("xwrite {name},#0x33 * {n}\n"));
    rig.run(&writes.collect::<String>());
    assert_eq!(rig.peek_all(names), [0x33, 0x66, 0x99, 0xCC, 0xFF]);
}

/// Whether a decision point with this logic takes its first branch.
fn decides(rig: &mut Rig, logic: u8, change: impl FnOnce(&mut Transaction)) -> bool {
    let states = [State::branch(logic, 1, 2), State::jump(IDLE), State::jump(IDLE)];
    let transaction = Transaction::new(Kind::FifoRead, &states).with(|it| it.count = 0);
    rig.check(&transaction.with(change)).trace.states()[1] == 1
}

#[test]
fn the_four_logic_functions_have_their_truth_tables() {
    let mut rig = Rig::new();
    // For AB = 00, 01, 10 and 11, with A on RDY1 and B on RDY0.
    let tables = [[0, 0, 0, 1], [0, 1, 1, 1], [0, 1, 1, 0], [0, 1, 0, 0]];
    for (function, table) in (0..).zip(tables) {
        let results = [0, 1, 2, 3].map(|ready| {
            rig.drive_ready(move |_| ready);
            u8::from(decides(&mut rig, function << 6 | 0o10, |_| ()))
        });
        assert_eq!(results, table, "function {function}");
    }
}

#[test]
fn each_term_can_be_a_or_b() {
    const OR: u8 = 0x40;
    let mut rig = Rig::new();
    for true_term in 0..8 {
        rig.drive_ready(move |_| 1 << true_term);
        let set_up = |it: &mut Transaction| {
            it.flag = if true_term == 6 { Flag::Empty } else { Flag::Full };
            it.ready_config = if true_term == 7 { INTRDY } else { 0 };
        };
        let false_term = (true_term + 1) % 8;
        assert!(decides(&mut rig, OR | true_term << 3 | false_term, set_up));
        assert!(decides(&mut rig, OR | false_term << 3 | true_term, set_up));
        assert!(!decides(&mut rig, OR | false_term << 3 | false_term, set_up));
    }
}

#[test]
fn tcxrdy5_replaces_rdy5_by_the_expiry_of_the_count() {
    let mut rig = Rig::new();
    for (count, rdy5) in [(0, 0), (1, 0x20), (0x100, 0x20), (0x1_0000, 0x20), (1 << 31, 0x20)] {
        rig.drive_ready(move |_| rdy5);
        let set_up = |it: &mut Transaction| {
            (it.count, it.ready_config, it.polls) = (count, TCXRDY5, 2);
        };
        assert_eq!(decides(&mut rig, EXPIRED, set_up), count == 0);
    }
}

#[test]
fn rdy_passes_one_register_when_synchronous_and_two_when_not() {
    let mut rig = Rig::new();
    rig.drive_ready(|clock| u8::from(clock >= 5));
    for (config, last_clock) in [(SAS, 6), (0, 7)] {
        let wait = single_read(&[State::branch(RDY0, IDLE, 0)]).with(|it| it.ready_config = config);
        assert_eq!(rig.check(&wait).trace.active().len(), last_clock + 1);
    }
}

#[test]
fn a_waiting_decision_point_repeats_its_actions_only_if_it_re_executes() {
    let mut rig = Rig::new();
    rig.drive_ready(|clock| u8::from(clock >= 3));
    let wait = State::branch(RDY0, IDLE, 0).doing(DATA | INCAD);
    for (state, addresses) in [(wait, [1; 5]), (wait.re_executed(), [1, 2, 3, 4, 5])] {
        let outcome = rig.check(&Transaction::new(Kind::FifoRead, &[state]));
        assert_eq!(outcome.trace.column(|clock| clock.address), addresses);
        assert_eq!(outcome.words(), outcome.trace.data_before(0..addresses[4].into()));
    }
}

#[test]
fn firmware_releases_a_waiting_waveform_with_intrdy() {
    let mut rig = Rig::new();
    let wait = single_read(&[State::branch(CPU_READY, IDLE, 0)]);
    rig.prepare(&wait);
    rig.run(&wait.trigger());
    assert!(!rig.is_done());
    rig.run(&format!("xwrite GPIFREADYCFG,#{INTRDY}"));
    assert!(rig.is_done());
}

#[test]
fn gpifreadystat_shows_the_rdy_pins_and_ignores_writes() {
    let mut rig = Rig::new();
    rig.prepare(&single_read(&[]));
    for ready in [0x15, 0x2A, 0x07, 0x38] {
        rig.drive(move |_, pins| pins.write(Bus::RDY, ready.into()));
        rig.run("xwrite GPIFREADYSTAT,#0xFF");
        assert_eq!(rig.peek_all(["GPIFREADYSTAT"]), [ready]);
    }
}
