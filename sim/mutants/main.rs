//! Draws a sample of the chip's mutants, and reports those that no test catches.

#[path = "../support/chip_tests.rs"]
mod chip_tests;
mod suite;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Duration;
use std::{fs, thread};

use anyhow::{Context, Result, bail, ensure};
use clap::Parser;
use serde::{Deserialize, Serialize};
use softfx2::ChipOptions;
use softfx2::internals::Mutant;
use softfx2::testbench::engine::Native;
use suite::Suite;

const GOAL_PERCENT: f64 = 95.0;
const RECORD: &str = "target/mutants.json";
/// Mutants that behave as the chip does, in the words in which they are reported, each above its reason.
const EQUIVALENT: &str = "sim/mutants/equivalent.txt";
/// For so long the tests try to refute that a mutant is equivalent.
const DOUBT: Duration = Duration::from_secs(20);

#[derive(Parser)]
struct Options {
    /// The program that has the tests
    #[arg(long)]
    suite: PathBuf,
    /// Chooses the sample
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[arg(long, default_value_t = 400)]
    count: usize,
    /// Try the survivors again, as after a change of the tests
    #[arg(long)]
    again: bool,
    /// For a quick look: give each mutant only the likeliest tests, for about so many seconds.
    /// A later run without this gives the other tests to those that are left
    #[arg(long)]
    patience: Option<u64>,
    /// Only these, as BLOCK:CHANGE:SITE
    mutants: Vec<Mutant>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
enum Fate {
    CaughtBy(String),
    /// No pin depends on what it changes.
    SameCircuit,
    /// The likeliest tests have passed, and the others have not run.
    Undecided,
    Survived,
}

/// What lets a run go on where another has stopped.
#[derive(Default, Serialize, Deserialize)]
struct Record {
    /// The fingerprint of the chip that `fates` is for.
    chip: u64,
    fates: BTreeMap<String, Fate>,
    times: BTreeMap<String, Duration>,
    /// The block and the test of each catch so far.
    catches: Vec<(String, String)>,
}

impl Record {
    fn save(&self) -> Result<()> {
        let unfinished = format!("{RECORD}.part");
        fs::write(&unfinished, serde_json::to_vec_pretty(self)?)?;
        Ok(fs::rename(unfinished, RECORD)?)
    }
}

/// The instances of an array count as one block.
fn block_of(mutant: &Mutant) -> String {
    let parts =
        mutant.block.split('.').map(|part| part.trim_end_matches(|it: char| it.is_ascii_digit()));
    parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join(".")
}

/// Each block has its turn, and within a block each kind of change.
fn sample<'a>(all: impl Iterator<Item = &'a Mutant>, seed: u64, count: usize) -> Vec<Mutant> {
    let lot = |text: String| {
        let sum = crc::Crc::<u64>::new(&crc::CRC_64_XZ).checksum(text.as_bytes());
        (0..3)
            .fold(sum, |mixed, _| (mixed ^ seed ^ mixed >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15))
    };
    fn in_turns<K: Ord>(
        mutants: Vec<&Mutant>,
        group: impl Fn(&Mutant) -> K,
        order: impl Fn(&K) -> u64,
    ) -> Vec<&Mutant> {
        let mut counts = BTreeMap::new();
        let place = |mutant| {
            let order = order(&group(mutant));
            let turn = counts.entry(group(mutant)).and_modify(|it| *it += 1).or_insert(0);
            ((*turn, order), mutant)
        };
        let mut placed: Vec<_> = mutants.into_iter().map(place).collect();
        placed.sort_by_key(|&(place, _)| place);
        placed.into_iter().map(|(_, mutant)| mutant).collect()
    }
    let mut all: Vec<_> = all.collect();
    all.sort_by_cached_key(|mutant| lot(mutant.to_string()));
    let by_change = in_turns(all, |it| (block_of(it), it.change), |it| lot(format!("{it:?}")));
    in_turns(by_change, block_of, |it| lot(it.clone())).into_iter().take(count).cloned().collect()
}

/// Both are `BLOCK: CHANGE`, and the line's block may be a pattern.
fn describes(line: &str, words: &str) -> bool {
    let parts = line.split_once(": ").zip(words.split_once(": "));
    parts.is_some_and(|((pattern, listed), (block, change))| {
        listed == change && glob::Pattern::new(pattern).is_ok_and(|it| it.matches(block))
    })
}

fn fingerprint(mutant: Option<&Mutant>) -> Result<u64> {
    Native::fingerprint(&ChipOptions::default(), mutant)
}

/// Each mutant comes with the time that its tests may take.
fn try_each(mutants: &[(&Mutant, Duration)], suite: &Suite, record: &Mutex<Record>) -> Result<()> {
    let queue = Mutex::new(mutants.iter().enumerate());
    let next = || queue.lock().unwrap().next();
    let work = || -> Result<()> {
        while let Some((number, &(mutant, patience))) = next() {
            let (chip, catches) = record.lock().map(|it| (it.chip, it.catches.clone())).unwrap();
            let fate = if fingerprint(Some(mutant))? == chip {
                Fate::SameCircuit
            } else {
                let uncaught =
                    if patience == Duration::MAX { Fate::Survived } else { Fate::Undecided };
                suite.catch(mutant, &catches, patience)?.map_or(uncaught, Fate::CaughtBy)
            };
            eprintln!(
                "{}/{} {mutant}: {}",
                number + 1,
                mutants.len(),
                serde_json::to_string(&fate)?
            );
            let mut record = record.lock().unwrap();
            if let Fate::CaughtBy(test) = &fate {
                record.catches.push((mutant.block.clone(), test.clone()));
            }
            record.fates.insert(mutant.to_string(), fate);
            record.save()?;
        }
        Ok(())
    };
    thread::scope(|scope| {
        let workers: Vec<_> =
            (0..thread::available_parallelism()?.get()).map(|_| scope.spawn(work)).collect();
        workers.into_iter().try_for_each(|worker| worker.join().unwrap())
    })
}

fn main() -> Result<()> {
    let options = Options::parse();
    let all: BTreeMap<_, _> = Native::mutants()?.into_iter().collect();
    let chosen = if options.mutants.is_empty() {
        sample(all.keys(), options.seed, options.count)
    } else {
        options.mutants
    };
    let describe = |mutant: &Mutant| Some(format!("{}: {}", mutant.block, all.get(mutant)?));
    let words =
        chosen.iter().map(|it| describe(it).with_context(|| format!("there is no mutant {it}")));
    let words = words.collect::<Result<Vec<_>>>()?;

    let mut record: Record =
        fs::read(RECORD).ok().and_then(|it| serde_json::from_slice(&it).ok()).unwrap_or_default();
    let chip = fingerprint(None)?;
    if std::mem::replace(&mut record.chip, chip) != chip {
        record.fates.clear();
    }
    let is_harmless = |it: &Mutant| fingerprint(Some(it)).is_ok_and(|other| other == chip);
    let harmless = || {
        let found = sample(all.keys(), 0, all.len()).into_iter().find(is_harmless);
        found.context("every mutant changes the circuit")
    };
    let suite = Suite::new(&options.suite, harmless, record.times.clone())?;
    record.times = suite.times().clone();
    record.save()?;
    let equivalent = fs::read_to_string(EQUIVALENT).context(EQUIVALENT)?;
    let is_listed = |words: &str| equivalent.lines().any(|line| describes(line, words));
    let patience = options.patience.map_or(Duration::MAX, Duration::from_secs);
    let trials = chosen.iter().zip(&words).filter_map(|(mutant, words)| {
        let is_due = match record.fates.get(&mutant.to_string()) {
            None => true,
            Some(Fate::CaughtBy(_) | Fate::SameCircuit) => false,
            Some(_) if is_listed(words) => false,
            Some(Fate::Undecided) => options.again || options.patience.is_none(),
            Some(Fate::Survived) => options.again,
        };
        is_due.then(|| (mutant, if is_listed(words) { DOUBT } else { patience }))
    });
    let trials: Vec<_> = trials.collect();
    let record = Mutex::new(record);
    try_each(&trials, &suite, &record)?;

    let fates = record.into_inner().unwrap().fates;
    let (mut caught, mut same, mut argued, mut missed) = (0, 0, 0, 0);
    for (mutant, words) in chosen.iter().zip(&words) {
        match &fates[&mutant.to_string()] {
            Fate::CaughtBy(test) if is_listed(words) => {
                bail!("{mutant} is listed as equivalent, but {test} catches it\n{words}")
            }
            Fate::CaughtBy(_) => caught += 1,
            Fate::SameCircuit => same += 1,
            _ if is_listed(words) => argued += 1,
            fate => {
                let verdict = if *fate == Fate::Survived { "has survived" } else { "is undecided" };
                println!("{mutant} {verdict}\n{words}");
                missed += 1;
            }
        }
    }
    let percent = 100.0 * f64::from(caught) / f64::from((caught + missed).max(1));
    println!(
        "{} of {} mutants: {caught} caught, {missed} missed, {same} the same circuit, {argued} listed as equivalent. \
         That is {percent:.1} %",
        chosen.len(),
        all.len()
    );
    ensure!(missed == 0 || percent >= GOAL_PERCENT, "the goal is {GOAL_PERCENT} %");
    Ok(())
}
