//! Runs the chip's tests on a mutant, the likeliest to fail first, and stops at the first failure.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use softfx2::internals::Mutant;

use crate::chip_tests::FOLDERS;

/// These use engines that have no mutant. To compare with one would catch any change, right or wrong.
const LEFT_OUT: [&str; 5] =
    ["all_engines", "bench_command", "rust_hdl", "late_synchronizers", "cpu::size"];

/// A test that takes so many times as long as usual, and so much more, is taken to hang.
const SLOWEST: (u32, Duration) = (10, Duration::from_secs(30));

pub struct Suite {
    program: PathBuf,
    /// Each test, and how long it takes.
    times: BTreeMap<String, Duration>,
}

impl Suite {
    /// Runs each test that `times` lacks on the mutant of `harmless`, which leaves the circuit as it is.
    /// A test that failed merely because there is a mutant would seem to catch them all.
    pub fn new(
        program: &Path,
        harmless: impl FnOnce() -> Result<Mutant>,
        mut times: BTreeMap<String, Duration>,
    ) -> Result<Self> {
        let listed = Command::new(program).args(["--list", "--format", "terse"]).output()?.stdout;
        let listed = String::from_utf8(listed)?;
        let is_meant = |name: &&str| {
            FOLDERS.iter().any(|it| name.starts_with(it))
                && !LEFT_OUT.iter().any(|it| name.contains(it))
        };
        let names: Vec<_> =
            listed.lines().filter_map(|it| it.strip_suffix(": test")).filter(is_meant).collect();
        times.retain(|name, _| names.contains(&&**name));
        let mut suite = Self { program: program.into(), times };
        let new: Vec<_> =
            names.into_iter().filter(|name| !suite.times.contains_key(*name)).collect();
        if new.is_empty() {
            return Ok(suite);
        }
        let (harmless, mut measured) = (harmless()?, BTreeMap::new());
        if let Some(test) = suite.run(&new, &harmless, &mut measured)? {
            bail!("{test} fails on {harmless}, which changes nothing");
        }
        suite.times.append(&mut measured);
        Ok(suite)
    }

    pub fn times(&self) -> &BTreeMap<String, Duration> {
        &self.times
    }

    /// The test that catches `mutant`. `catches` are the blocks and the tests of those caught so far.
    /// It gives up once tests that take about as long as `patience` have passed.
    pub fn catch(
        &self,
        mutant: &Mutant,
        catches: &[(String, String)],
        patience: Duration,
    ) -> Result<Option<String>> {
        let words: Vec<_> = mutant
            .block
            .split('.')
            .skip(1)
            .map(|it| it.trim_end_matches(|it: char| !it.is_alphabetic()))
            .collect();
        let shared = |one: &str, other: &str, separator| {
            one.split(separator).zip(other.split(separator)).take_while(|(a, b)| a == b).count()
                as i32
        };
        let promise = |test: &str| {
            let by_name = words.iter().filter(|word| test.contains(**word)).count() as f64;
            let by_history = catches.iter().map(|(block, catcher)| {
                8f64.powi(shared(block, &mutant.block, ".") - 3)
                    * (8f64.powi(shared(catcher, test, "::").min(3)) - 1.0)
                    / 500.0
            });
            (0.02 + by_name + by_history.sum::<f64>()) / (self.times[test].as_secs_f64() + 0.05)
        };
        let mut tests: Vec<_> = self.times.keys().map(|test| (promise(test), &**test)).collect();
        tests.sort_by(|one, other| other.0.total_cmp(&one.0));

        // A process runs its tests in the order of their names, and compiles the chip anew.
        let (mut rest, mut budget) = (&tests[..], Duration::from_secs(1));
        // The batches so far have taken about as long as the next may.
        while !rest.is_empty() && budget < patience {
            let mut spent = Duration::ZERO;
            let fits = |(_, test): &&(f64, &str)| {
                spent += self.times[*test];
                spent <= budget
            };
            let (batch, later) = rest.split_at(rest.iter().take_while(fits).count().max(1));
            let batch: Vec<_> = batch.iter().map(|&(_, test)| test).collect();
            if let Some(test) = self.run(&batch, mutant, &mut BTreeMap::new())? {
                return Ok(Some(test));
            }
            (rest, budget) = (later, budget * 2);
        }
        Ok(None)
    }

    /// Returns the first that fails or hangs.
    fn run(
        &self,
        tests: &[&str],
        mutant: &Mutant,
        times: &mut BTreeMap<String, Duration>,
    ) -> Result<Option<String>> {
        let mut command = Command::new(&self.program);
        command.args(["--include-ignored", "--test-threads", "1", "--exact"]).args(tests);
        command.env("RUST_BACKTRACE", "0").env("SOFTFX2_MUTANT", mutant.to_string());
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let (output, (sender, lines)) = (process.stdout.take().context("no output")?, channel());
        std::thread::spawn(move || {
            let lines = BufReader::new(output).lines().map_while(Result::ok);
            lines.filter(|line| line.starts_with("test ")).try_for_each(|line| sender.send(line))
        });

        let (mut tests, mut failed) = (tests.to_vec(), None);
        tests.sort_unstable();
        for test in tests {
            let limit = self
                .times
                .get(test)
                .map_or(Duration::from_secs(3600), |&it| SLOWEST.0 * it + SLOWEST.1);
            let start = Instant::now();
            match lines.recv_timeout(limit) {
                Ok(line) if !line.starts_with(&format!("test {test} ")) => {
                    bail!("expected {test}, and got {line}")
                }
                Ok(line) if line.ends_with(" ok") => _ = times.insert(test.into(), start.elapsed()),
                Err(RecvTimeoutError::Timeout) => failed = Some(format!("{test} (hangs)")),
                _ => failed = Some(test.into()),
            }
            if failed.is_some() {
                break;
            }
        }
        process.kill()?;
        process.wait()?;
        Ok(failed)
    }
}
