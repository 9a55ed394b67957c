//! Flow states, in which a strobe moves the data.

use softfx2::testbench::models::Closure;
use softfx2::testbench::{Bus, Handle, Pin, PinModel, Pins};

use super::harness::*;
use crate::support::random::Random;

// Bits of FLOWSTB.
const SLAVE: u8 = 0x80;
const RDYASYNC: u8 = 0x40;
const CTLTOGL: u8 = 0x20;
const SUSTAIN: u8 = 0x10;

// Bits of FLOWSTBEDGE.
const RISING: u8 = 1;
const FALLING: u8 = 2;
const EDGES: [u8; 3] = [RISING, FALLING, RISING | FALLING];

/// The number of the CTL or RDY pin that is the strobe.
const STROBE: u8 = 3;
const WORDS: usize = 21;

/// State 1 flows until the count expires. F is RDY0, and shows on CTL0 and, inverted, on CTL1.
fn flow(kind: Kind, mode: u8, edges: u8, half_period: u8) -> Transaction {
    let states = [
        State::lasting(2),
        State::branch(EXPIRED, 2, 1).doing(DATA).showing(0x30),
        State::lasting(4),
        State::jump(IDLE),
    ];
    Transaction::new(kind, &states).with(|it| {
        (it.count, it.ready_config, it.idle_ctl) = (WORDS as u32, SAS | TCXRDY5, 0);
        it.registers = vec![
            ("FLOWSTATE", 0x81),
            ("FLOWLOGIC", RDY0),
            ("FLOWEQ0CTL", 2),
            ("FLOWEQ1CTL", 1),
            ("FLOWSTB", mode | STROBE),
            ("FLOWSTBEDGE", edges),
            ("FLOWSTBPERIOD", half_period),
        ];
        if kind == Kind::FifoWrite {
            it.packets = vec![bytes_of(&pattern(10)), bytes_of(&pattern(30)[10..])];
        }
    })
}

fn is_selected(edges: u8, new_level: bool) -> bool {
    edges & if new_level { RISING } else { FALLING } != 0
}

/// The half clocks, counted from the waveform's first, with which the master's strobe changes.
fn toggles(trace: &Trace) -> Vec<usize> {
    let halves = trace.halves_from_start();
    let level = |half: usize| halves[half].ctl_pin(STROBE);
    (1..halves.len()).filter(|&it| halves[it].state == 1 && level(it) != level(it - 1)).collect()
}

/// The first [`WORDS`] words that come with a selected edge of the master's strobe. Each must stay
/// for `halves` half clocks.
fn words_written(trace: &Trace, edges: u8, halves: u8) -> Vec<u16> {
    let seen = trace.halves_from_start();
    let mut starts = toggles(trace);
    starts.retain(|&half| is_selected(edges, seen[half].ctl_pin(STROBE)));
    let word = |&start: &usize| {
        let words = Vec::from_iter(seen[start..][..halves.into()].iter().map(Sample::driven_word));
        assert_eq!(words, vec![words[0]; halves.into()], "from half clock {start}");
        words[0]
    };
    starts.iter().take(WORDS).filter_map(word).collect()
}

/// A peripheral that shows a word, and the next one after each selected edge.
#[derive(Default)]
struct Source {
    edges: u8,
    taken: usize,
}

fn attach_source(rig: &mut Rig, strobe: Pin) -> Handle<Closure<Source>> {
    let words = pattern(10 * WORDS);
    let model = Closure::on_change(Source::default(), move |source, pins| {
        let has_changed = pins.rose(strobe) || pins.fell(strobe);
        source.taken += usize::from(has_changed && is_selected(source.edges, pins.get(strobe)));
        pins.write(Bus::FD, words[source.taken]);
    });
    rig.attach(model).unwrap()
}

#[test]
fn a_master_reads_a_word_at_each_selected_edge_of_a_strobe_of_any_half_period() {
    let mut rig = Rig::new();
    rig.drive_nothing();
    rig.prepare(&flow(Kind::FifoRead, CTLTOGL, RISING, 2));
    let source = attach_source(&mut rig, Bus::CTL.pin(STROBE));
    for (edges, half_period) in
        EDGES.into_iter().flat_map(|it| [2, 3, 4, 5, 7, 255].map(|h| (it, h)))
    {
        println!("edges {edges}, half period {half_period}");
        rig.model_mut(source).state = Source { edges, taken: 0 };
        let read = flow(Kind::FifoRead, CTLTOGL, edges, half_period).with(|it| it.polls = 255);
        let outcome = rig.perform(&read);
        let toggles = toggles(&outcome.trace);
        let expected = (4..).step_by(half_period.into()).take(toggles.len());
        assert_eq!(toggles, Vec::from_iter(expected));
        assert_eq!((outcome.words(), outcome.has_finished), (pattern(WORDS), true));
    }
}

#[test]
fn a_master_writes_a_word_from_each_selected_edge_to_the_next() {
    let mut rig = Rig::new();
    for (edges, half_period) in EDGES.into_iter().flat_map(|it| [2, 3, 4, 5, 7].map(|h| (it, h))) {
        println!("edges {edges}, half period {half_period}");
        let outcome = rig.perform(&flow(Kind::FifoWrite, CTLTOGL, edges, half_period));
        let toggles = toggles(&outcome.trace);
        let expected = (4..).step_by(half_period.into()).take(toggles.len());
        assert_eq!(toggles, Vec::from_iter(expected));
        let interval = if edges == RISING | FALLING { half_period } else { 2 * half_period };
        assert_eq!(words_written(&outcome.trace, edges, interval), pattern(WORDS));
        assert_eq!(usize::from(outcome.results.fifo_bytes), 2 * (30 - WORDS));
    }
}

#[test]
fn the_flow_logic_picks_the_ctl_levels_and_freezes_the_strobe() {
    let mut rig = Rig::new();
    let mut random = Random::new("flow control");
    rig.drive_ready(move |_| random.byte());
    for (mode, half_period) in [(0, 2), (CTLTOGL, 2), (0, 3), (CTLTOGL, 4), (CTLTOGL, 5)] {
        let outcome = rig.perform(&flow(Kind::FifoWrite, mode, RISING | FALLING, half_period));
        assert_eq!(words_written(&outcome.trace, RISING | FALLING, half_period), pattern(WORDS));
        for clocks in outcome.trace.active().windows(3).filter(|clocks| clocks[2].state == 1) {
            let f = clocks[0].ready & 1 == 1;
            assert_eq!(clocks[2].ctl & !(1 << STROBE), if f { 1 } else { 2 });
            let has_toggled = clocks[2].ctl_pin(STROBE) != clocks[1].ctl_pin(STROBE);
            assert!(f == (mode == CTLTOGL) || !has_toggled);
        }
    }
}

#[test]
fn the_flow_logic_has_all_four_functions_of_any_two_pins() {
    let mut rig = Rig::new();
    let mut random = Random::new("flow logic");
    rig.drive_ready(move |_| random.byte());
    let functions: [fn(bool, bool) -> bool; 4] =
        [|a, b| a & b, |a, b| a | b, |a, b| a ^ b, |a, b| !a & b];
    for (code, function) in (0..).zip(functions) {
        for (a, b) in [(1, 2), (4, 3)] {
            let write = flow(Kind::FifoWrite, CTLTOGL, RISING | FALLING, 4)
                .with(|it| it.registers.push(("FLOWLOGIC", code << 6 | a << 3 | b)));
            let trace = rig.perform(&write).trace;
            for clocks in trace.active().windows(3).filter(|clocks| clocks[2].state == 1) {
                let [a, b] = [a, b].map(|pin| clocks[0].ready >> pin & 1 == 1);
                assert_eq!(clocks[2].ctl_pin(0), function(a, b), "function {code}");
            }
        }
    }
}

#[test]
fn any_ctl_pin_can_be_the_strobe_in_any_mode_and_leaves_the_others_still() {
    let mut rig = Rig::new();
    for (ctl_config, pins, levels) in [(0, 6, 0x15), (0x3F, 6, 0x2A), (TRICTL, 4, 0xF0)] {
        for strobe in 0..pins {
            let others = levels & !(1 << strobe);
            let write = flow(Kind::FifoWrite, 0, RISING | FALLING, 3).with(|it| {
                (it.ctl_config, it.states[0].output) = (ctl_config, others);
                it.registers.extend([("FLOWSTB", CTLTOGL | strobe), ("FLOWEQ1CTL", others)]);
            });
            let trace = rig.perform(&write).trace;
            let changes = trace.halves_from_start().windows(2).map(|it| it[0].ctl ^ it[1].ctl);
            let is_driven = |half: &Sample| half.ctl_driven >> strobe & 1 == 1;
            let should_be = |half: &Sample| !(ctl_config == 0x3F && half.ctl_pin(strobe));
            assert!(
                trace.halves_from_start()[..3 * WORDS]
                    .iter()
                    .all(|it| is_driven(it) == should_be(it))
            );
            let expected = [1 << strobe, 0, 0].repeat(WORDS);
            assert_eq!(
                Vec::from_iter(changes.skip(3).take(3 * WORDS)),
                expected,
                "{ctl_config:#x}"
            );
        }
    }
}

#[test]
fn a_slave_follows_any_rdy_pin() {
    let mut rig = Rig::new();
    for (mode, strobe) in
        [SLAVE, SLAVE | RDYASYNC].into_iter().flat_map(|it| [0, 1, 2, 4, 5].map(|n| (it, n)))
    {
        rig.drive(move |clock, pins| {
            let (toggles, level) = outside_strobe(clock, 2);
            pins.write(Bus::RDY, u16::from(level) << strobe);
            pins.write(Bus::FD, toggles as u16);
        });
        let read = flow(Kind::FifoRead, 0, RISING | FALLING, 2)
            .with(|it| it.registers.push(("FLOWSTB", mode | strobe)));
        assert_eq!(rig.perform(&read).words(), Vec::from_iter((1..).take(WORDS)), "RDY{strobe}");
    }
}

#[test]
fn sustain_keeps_the_level_of_the_strobe_after_the_flow_state() {
    let mut rig = Rig::new();
    for sustain in [0, SUSTAIN] {
        // An odd number of words leaves the strobe high.
        let outcome = rig.perform(&flow(Kind::FifoRead, CTLTOGL | sustain, RISING | FALLING, 2));
        let levels = outcome.trace.column(|clock| clock.ctl_pin(STROBE));
        assert_eq!(levels[2 + WORDS..], [sustain != 0; 5]);
    }
}

#[test]
fn a_hold_time_keeps_each_word_past_the_edge_of_the_strobe() {
    let mut rig = Rig::new();
    for half_period in [2, 3, 5] {
        let write = flow(Kind::FifoWrite, CTLTOGL, RISING | FALLING, half_period);
        let trace = rig.perform(&write.with(|it| it.registers.push(("GPIFHOLDAMOUNT", 1)))).trace;
        for (after_edge, first_word) in [(0, 0), (1, 1)] {
            let word = |edge: &usize| trace.halves_from_start()[edge + after_edge].driven_word();
            let words = Vec::from_iter(toggles(&trace)[1..WORDS].iter().filter_map(word));
            assert_eq!(words, pattern(WORDS)[first_word..][..WORDS - 1]);
        }
    }
}

#[test]
fn with_no_hold_time_fd_floats_as_the_flow_state_ends() {
    let mut rig = Rig::new();
    for (half_period, count) in [3, 5, 7].into_iter().flat_map(|it| [1, 2, 3, 4].map(|n| (it, n))) {
        let write = flow(Kind::FifoWrite, CTLTOGL, RISING | FALLING, half_period);
        let trace = rig.perform(&write.with(|it| it.count = count)).trace;
        let driving = trace.halves.iter().filter(|half| half.driven_word().is_some());
        assert_eq!(driving.map(|half| half.state).max(), Some(1), "{count} words of {half_period}");
    }
}

#[test]
fn after_an_abort_the_count_and_the_fifo_agree() {
    let outcome = Rig::new().perform(&flow(Kind::FifoWrite, CTLTOGL, RISING, 40).with(|it| {
        it.polls = 10;
    }));
    let moved = WORDS - outcome.results.count as usize;
    assert!(!outcome.has_finished && moved > 0);
    assert_eq!(usize::from(outcome.results.fifo_bytes), 2 * (30 - moved));
}

/// The level of an outside master's strobe, which changes every `half_period` clocks.
fn outside_strobe(clock: usize, half_period: usize) -> (usize, bool) {
    let toggles = clock.saturating_sub(4) / half_period;
    (toggles, toggles % 2 == 1)
}

#[test]
pub fn a_slave_reads_the_word_that_comes_with_each_selected_edge_of_a_rdy_pin() {
    let mut rig = Rig::new();
    for (mode, half_period) in
        [(SLAVE, 1), (SLAVE, 3), (SLAVE | RDYASYNC, 1), (SLAVE | RDYASYNC, 2)]
    {
        for (edges, first, step) in [(RISING, 1, 2), (FALLING, 2, 2), (RISING | FALLING, 1, 1)] {
            rig.drive(move |clock, pins| {
                let (toggles, level) = outside_strobe(clock, half_period);
                pins.write(Bus::RDY, u16::from(level) << STROBE);
                pins.write(Bus::FD, toggles as u16);
            });
            let outcome = rig.perform(&flow(Kind::FifoRead, mode, edges, 2));
            let expected = Vec::from_iter((first..).step_by(step).take(WORDS));
            assert_eq!(outcome.words(), expected, "mode {mode:#x}, half period {half_period}");
            let flowing = outcome.trace.active().iter().filter(|clock| clock.state == 1);
            assert!(flowing.map(|clock| clock.ctl).all(|ctl| ctl == 2), "F steers the CTL pins");
        }
    }
}

#[test]
fn a_slave_writes_the_next_word_after_each_selected_edge_of_a_rdy_pin() {
    let mut rig = Rig::new();
    rig.drive_ready(|clock| u8::from(outside_strobe(clock, 5).1) << STROBE);
    for (mode, edges) in [SLAVE, SLAVE | RDYASYNC].into_iter().flat_map(|it| EDGES.map(|e| (it, e)))
    {
        let outcome = rig.perform(&flow(Kind::FifoWrite, mode, edges, 2));
        let level = |clock: &Sample| clock.ready >> STROBE & 1 == 1;
        let taken = (outcome.trace.active().windows(2))
            .filter(|it| level(&it[0]) != level(&it[1]) && is_selected(edges, level(&it[1])))
            .filter_map(|clocks| clocks[0].driven_word());
        assert_eq!(Vec::from_iter(taken), pattern(WORDS), "mode {mode:#x}, edges {edges}");
        assert_eq!(usize::from(outcome.results.fifo_bytes), 2 * (30 - WORDS));
    }
}

/// Edges in two clocks running are all that the synchroniser can follow.
#[test]
fn flowholdoff_holds_an_asynchronous_master_off_when_it_is_too_fast() {
    const PIN: u8 = 4;
    let mut rig = Rig::new();
    let mut held_for = |mode: u8, gap: usize, period: u8, level: u8| {
        rig.drive_ready(move |clock| u8::from((6..6 + gap).contains(&clock)) << STROBE);
        let trace = rig
            .perform(&flow(Kind::FifoRead, mode, RISING | FALLING, 2).with(|it| {
                it.polls = 10;
                let rest = (1 - level) << PIN;
                it.registers.extend([
                    ("FLOWEQ0CTL", rest),
                    ("FLOWHOLDOFF", period << 4 | level << 3 | PIN),
                ]);
            }))
            .trace;
        let flowing = trace.active().iter().filter(|clock| clock.state == 1);
        flowing.filter(|clock| clock.ctl_pin(PIN) == (level == 1)).count()
    };
    for (period, level) in [(0, 1), (1, 0), (2, 1), (15, 0)] {
        assert_eq!(held_for(SLAVE | RDYASYNC, 1, period, level), usize::from(period));
    }
    assert_eq!(held_for(SLAVE | RDYASYNC, 2, 5, 1), 0, "that is slow enough");
    assert_eq!(held_for(SLAVE, 1, 5, 1), 0, "a synchronous master cannot be too fast");
}

#[test]
fn with_no_hold_time_an_edge_of_ctl_still_finds_the_word_before_it() {
    let mut rig = Rig::new();
    let write = flow(Kind::FifoWrite, CTLTOGL, RISING | FALLING, 2);
    rig.perform(&write);
    let latch = rig.attach(Latch::default()).unwrap();
    rig.perform(&write);
    assert_eq!(rig.model(latch).0[1..WORDS], pattern(WORDS - 1));
}

/// FD as it is at each edge of the strobe, and not as it was before.
#[derive(Default)]
struct Latch(Vec<u16>);

impl PinModel for Latch {
    fn pins_changed(&mut self, pins: &mut Pins) -> anyhow::Result<()> {
        if pins.rose(Bus::CTL.pin(STROBE)) || pins.fell(Bus::CTL.pin(STROBE)) {
            self.0.push(pins.read(Bus::FD));
        }
        Ok(())
    }
}
