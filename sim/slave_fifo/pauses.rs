//! IFCLK stops and comes back at every offset around each kind of commit.

use softfx2::testbench::{ExternalClock, Handle, Reply};

use super::master::Cycle;
use super::streamer::{Lane, Streamer};
use crate::endpoints::fifo::{AUTOIN, AUTOOUT, WORDWIDE};
use crate::endpoints::rig::Rig;
use crate::support::random::Random;

/// The master moves so many bytes in each trial, which takes longer than the offsets last.
const BYTES: usize = 96;
/// Where the master or AUTOINLEN ends a packet.
const CUT: usize = 40;

/// When IFCLK stops and for how long, in core clocks from the start of a trial.
///
/// The CPU's write comes at about clock 50, and so does byte `CUT`. The core gives up on IFCLK after
/// 32 clocks, and has committed alone some 15 later.
fn pauses() -> impl Iterator<Item = (u64, u64)> {
    (25..75)
        .flat_map(|stop| [1, 2, 3, 8].into_iter().chain(28..58).map(move |length| (stop, length)))
}

struct Trials {
    rig: Rig,
    master: Handle<Streamer>,
    random: Random,
}

impl Trials {
    fn new(endpoint: u8, registers: &[(&str, u8)]) -> Self {
        let mut rig = Rig::start();
        rig.configure([0xA0, 0, 0xE0, 0]);
        rig.chip.set_ifclk(Some(ExternalClock::from_hz(48_000_000))).unwrap();
        rig.poke_all(&[&[("IFCONFIG", 0x03), ("REVCTL", 1)], registers].concat());
        let mut master = Streamer::new("steady master");
        master.lanes = vec![Lane { endpoint, ..Lane::default() }];
        let master = rig.chip.attach(master).unwrap();
        Self { rig, master, random: Random::new("words round a pause") }
    }

    fn lane(&mut self) -> &mut Lane {
        &mut self.rig.chip.model_mut(self.master).lanes[0]
    }

    fn run(&mut self, script: &str, (stop, length): (u64, u64)) {
        let chip = &mut self.rig.chip;
        chip.begin(script);
        chip.run_clocks(stop).unwrap();
        chip.set_ifclk(None).unwrap();
        chip.run_clocks(length).unwrap();
        chip.set_ifclk(Some(ExternalClock::from_hz(48_000_000))).unwrap();
        chip.join();
        chip.run_clocks(200).unwrap();
        assert!(chip.model(self.master).is_done(), "the master is held up after {stop}, {length}");
    }

    /// The master writes new data to EP6 while `script` runs. Returns it, and the packets that came.
    fn write(
        &mut self,
        script: &str,
        change: impl Fn(&mut Vec<Cycle>),
        pause: (u64, u64),
    ) -> (Vec<u8>, Vec<Vec<u8>>) {
        let data = self.random.bytes(BYTES * self.rig.fifo(6).width());
        let mut cycles = self.rig.write_cycles(6, &data);
        change(&mut cycles);
        self.rig.chip.run("");
        self.lane().to_write.extend(cycles.into_iter().map(|cycle| (cycle, true)));
        self.run(script, pause);
        self.rig.chip.poke("INPKTEND", 6);
        let packets = std::iter::from_fn(|| match self.rig.chip.in_once(6).unwrap() {
            Reply::Data(_, payload) => Some(payload),
            _ => None,
        });
        let packets = packets.collect();
        (data, packets)
    }
}

#[test]
fn inpktend_cuts_the_masters_words_in_two_and_loses_none() {
    for fifo_cfg in [0, AUTOIN | WORDWIDE] {
        let mut trials = Trials::new(6, &[("EP6FIFOCFG", fifo_cfg)]);
        for pause in pauses() {
            let (data, packets) = trials.write("xwrite INPKTEND,#6", |_| (), pause);
            assert_eq!((packets.len(), packets.concat()), (2, data), "{pause:?}");
        }
    }
}

/// The first packet has the length that firmware gives, and the second all that came after it.
#[test]
fn a_byte_count_commits_once_and_the_masters_later_words_follow() {
    let mut trials = Trials::new(6, &[("EP6FIFOCFG", 0), ("EP6BCH", 0)]);
    for pause in pauses() {
        let (data, packets) = trials.write("xwrite EP6BCL,#100", |_| (), pause);
        let [first, second] = &packets[..] else { panic!("{pause:?}: {packets:?}") };
        let cut = BYTES - second.len();
        assert_eq!((first.len(), [&first[..cut], second].concat()), (100, data), "{pause:?}");
    }
}

#[test]
fn a_skip_drops_the_words_before_it_and_no_later_one() {
    let mut trials = Trials::new(6, &[("EP6FIFOCFG", 0)]);
    for pause in pauses() {
        let (data, packets) = trials.write("xwrite INPKTEND,#0x86", |_| (), pause);
        let [rest] = &packets[..] else { panic!("{pause:?}: {packets:?}") };
        // The same trial with a commit tells which words come before the CPU's write.
        let (_, cut) = trials.write("xwrite INPKTEND,#6", |_| (), pause);
        assert!(data.ends_with(rest) && rest.len().abs_diff(cut[1].len()) <= 2, "{pause:?}");
    }
}

#[test]
fn pktend_and_autoinlen_end_their_packets_at_the_very_word() {
    let ends = |cycles: &mut Vec<Cycle>| cycles[CUT - 1].pktend = true;
    let mut by_pin = Trials::new(6, &[("EP6FIFOCFG", 0)]);
    let length = [("EP6FIFOCFG", AUTOIN), ("EP6AUTOINLENH", 0), ("EP6AUTOINLENL", CUT as u8)];
    let mut by_length = Trials::new(6, &length);
    for pause in pauses() {
        let (data, packets) = by_pin.write("", ends, pause);
        assert_eq!(packets, [&data[..CUT], &data[CUT..]], "{pause:?}");
        let (data, packets) = by_length.write("", |_| (), pause);
        assert_eq!(packets, Vec::from_iter(data.chunks(CUT)), "{pause:?}");
    }
}

#[test]
fn the_master_and_the_cpu_may_end_a_packet_at_about_the_same_time() {
    let mut trials = Trials::new(6, &[("EP6FIFOCFG", 0)]);
    for (turn, pause) in pauses().enumerate() {
        let ends = |cycles: &mut Vec<Cycle>| cycles[CUT - 8 + turn % 13].pktend = true;
        let (data, packets) = trials.write("xwrite INPKTEND,#6", ends, pause);
        assert_eq!(packets.concat(), data, "{pause:?}");
    }
}

/// The master drains one packet while the CPU commits or skips the next.
#[test]
fn an_out_packet_is_read_once_however_it_is_committed() {
    for (script, fifo_cfg, is_skipped) in [
        ("xwrite OUTPKTEND,#2", 0, false),
        ("xwrite OUTPKTEND,#0x82", 0, true),
        ("xwrite EP2BCL,#56", 0, false),
        ("", AUTOOUT, false),
    ] {
        let arm = [("OUTPKTEND", 0x82); 4];
        let mut trials = Trials::new(2, &[&arm[..], &[("EP2FIFOCFG", fifo_cfg)]].concat());
        for pause in pauses() {
            let data = trials.random.bytes(BYTES);
            for packet in [&data[..CUT], &data[CUT..]] {
                assert_eq!(trials.rig.chip.out_once(2, packet).unwrap(), Reply::Ack, "{pause:?}");
            }
            trials.rig.chip.run(if script.is_empty() { "" } else { "xwrite OUTPKTEND,#2" });
            let expected = if is_skipped { &data[..CUT] } else { &data };
            trials.lane().to_read = expected.len();
            trials.run(script, pause);
            let words = std::mem::take(&mut trials.lane().words);
            assert!(
                words.iter().map(|word| *word as u8).eq(expected.to_vec()),
                "{script} {pause:?}"
            );
            assert_eq!(trials.rig.chip.peek("EP2FIFOBCL"), 0, "{script} {pause:?}");
        }
    }
}
