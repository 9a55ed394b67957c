//! Random waveforms, registers and clocks against the interpreter.

use softfx2::testbench::ExternalClock;

use super::harness::*;
use crate::support::random::{Random, scaled};

const KINDS: [Kind; 6] = [
    Kind::FifoRead,
    Kind::FifoRead,
    Kind::FifoWrite,
    Kind::FifoWrite,
    Kind::SingleRead,
    Kind::SingleWrite,
];

/// With the enable in FLOWSTATE clear, these must have no effect.
const FLOW_REGISTERS: [&str; 7] = [
    "FLOWLOGIC",
    "FLOWEQ0CTL",
    "FLOWEQ1CTL",
    "FLOWHOLDOFF",
    "FLOWSTB",
    "FLOWSTBEDGE",
    "FLOWSTBPERIOD",
];

fn state(random: &mut Random, is_single: bool) -> State {
    let opcode = random.byte() & !(SGL | GINT);
    let rare = [SGL, GINT].map(|bit| if random.one_in(8) { bit } else { 0 });
    let length = if random.one_in(30) { random.byte() } else { random.range(1..=3) as u8 };
    // A single transaction has no FIFO, and so no flag.
    let terms: &[u8] =
        if is_single { &[0, 1, 2, 3, 4, 5, 7] } else { &[0, 1, 2, 3, 4, 5, 6, 6, 7] };
    State {
        length_or_branch: if opcode & DP != 0 { random.byte() } else { length },
        opcode: opcode | rare[0] | rare[1],
        output: random.byte(),
        logic: random.byte() & 0xC0 | random.pick(terms) << 3 | random.pick(terms),
    }
}

fn ifclk(random: &mut Random) -> Ifclk {
    let hz = random.range(5_000_000..=48_000_000) as u32;
    let external = ExternalClock::from_hz(hz).delayed_ps(random.range(0..=20_000) as u32);
    random.pick(&[Ifclk::Internal48, Ifclk::Internal30, Ifclk::External(external)])
}

fn transaction(random: &mut Random) -> Transaction {
    let mut it = Transaction::new(random.pick(&KINDS), &[]);
    it.states = (0..7).map(|_| state(random, it.is_single())).collect();
    it.waveform_number = random.byte() & 3;
    it.by_sfr = random.one_in(2);
    it.ifclk = ifclk(random);
    it.is_inverted = random.one_in(4);
    it.endpoint = random.pick(&[2, 4, 6, 8]);
    it.is_wide = random.one_in(2);
    it.count = random.pick(&[0, 0, 0, 0, 0, 0x100, 0x1_0000, 0x100_0000]);
    it.count += random.range(0..=12) as u32;
    it.flag = random.pick(&[Flag::Programmable, Flag::Empty, Flag::Full]);
    it.threshold = random.range(1..=12) as u8;
    it.stops_on_flag = random.one_in(3);
    it.ready_config = random.byte() & if it.is_single() { INTRDY | SAS } else { 0xE0 };
    it.ctl_config = random.byte();
    it.idle_ctl = random.byte();
    it.drives_in_idle = random.one_in(3);
    it.address = random.range(0..=511) as u16;
    it.single_word = random.range(0..=0xFFFF) as u16;
    it.polls = random.range(2..=16) as u8;

    let width = 1 + usize::from(it.is_wide);
    it.packet_length = (width * random.range(1..=20)) as u16;
    if it.kind == Kind::FifoWrite {
        for _ in 0..random.pick(&[0, 1, 1, 2, 2, 2, 2, 2]) {
            let length = width * random.range(1..=20);
            it.packets.push(random.bytes(length));
        }
    }
    it.registers = FLOW_REGISTERS.iter().map(|&name| (name, random.byte())).collect();
    it.registers.push(("FLOWSTATE", random.byte() & 7));
    it
}

#[test]
fn random_waveforms_agree_with_the_interpreter() {
    let mut random = Random::new("GPIF waveforms");
    let mut ready = Random::new("GPIF RDY pins");
    let mut rig = Rig::new();
    rig.drive_ready(move |_| ready.byte());
    let runs = scaled(400);
    let finished = (0..runs).filter(|_| rig.check(&transaction(&mut random)).has_finished).count();
    assert!((runs / 5..runs * 4 / 5).contains(&finished), "{finished} of {runs} needed no abort");
}
