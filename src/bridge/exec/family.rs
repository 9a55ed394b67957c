//! Watches the command and all its descendants through `/proc`.
//!
//! The chip may run only while the client waits. A program has more ways to wait than a library
//! can wrap, so the kernel is asked instead. Its answers come one thread at a time, and a thread
//! that has been looked at may be woken by one that is asleep by its turn. So the family counts as
//! asleep only when two surveys in a row agree, down to how often each thread has been scheduled.

use std::collections::BTreeMap;
use std::fs;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

/// The unit of CPU time in `/proc`.
const TICK: Duration = Duration::from_millis(10);

/// Each live thread, with how often it has left a processor.
type Survey = Vec<(i32, u64)>;

/// The descendants of a process.
pub struct Family {
    root: i32,
    /// For each process of the machine, whether it belongs.
    belongs: BTreeMap<i32, bool>,
    last_survey: Option<Survey>,
}

impl Family {
    pub fn below(root: u32) -> Self {
        Self { root: root as i32, belongs: BTreeMap::new(), last_survey: None }
    }

    /// Whether, at some moment since the last call, no thread could go on by itself.
    /// A stopped thread is not asleep, so the chip waits for a debugger. One that the bridge
    /// holds is, though it may have a signal to take.
    pub fn is_asleep(&mut self, is_held: &dyn Fn(i32) -> bool) -> bool {
        self.survey_agrees(is_held) || self.last_survey.is_some() && self.survey_agrees(is_held)
    }

    fn survey_agrees(&mut self, is_held: &dyn Fn(i32) -> bool) -> bool {
        let survey = self.survey(is_held);
        let agrees = survey.is_some() && survey == self.last_survey;
        self.last_survey = survey;
        agrees
    }

    /// `None` if a thread is awake.
    fn survey(&mut self, is_held: &dyn Fn(i32) -> bool) -> Option<Survey> {
        let mut survey = Vec::new();
        for process in self.members() {
            for thread in numbered_entries(&format!("/proc/{process}/task")) {
                let status = Status::of(thread)?;
                match status.state()? {
                    'S' | 'I' | 'Z' => {}
                    'D' if is_held(thread) => {}
                    _ => return None,
                }
                let switches = ["voluntary_ctxt_switches:", "nonvoluntary_ctxt_switches:"];
                survey.push((thread, switches.iter().filter_map(|it| status.number(it, 10)).sum()));
            }
        }
        Some(survey)
    }

    /// What the processes have used, with their finished children.
    pub fn cpu_time(&mut self) -> Duration {
        TICK * self.members().into_iter().filter_map(Stat::of).map(|stat| stat.ticks).sum::<u32>()
    }

    /// Sends a signal to each process. Returns whether any could be sent.
    pub fn signal(&mut self, signal: Signal) -> bool {
        let members = self.members().into_iter().filter_map(Pid::from_raw);
        members.filter(|&process| kill_process(process, signal).is_ok()).count() > 0
    }

    fn members(&mut self) -> Vec<i32> {
        let processes = numbered_entries("/proc");
        self.belongs.retain(|process, _| processes.binary_search(process).is_ok());
        processes.into_iter().filter(|&process| self.classify(process) == Some(true)).collect()
    }

    /// `None` if the process or an ancestor has just gone.
    fn classify(&mut self, process: i32) -> Option<bool> {
        if let Some(&belongs) = self.belongs.get(&process) {
            return Some(belongs);
        }
        let belongs = match Stat::of(process)?.parent {
            parent if parent == self.root => true,
            0 | 1 => false,
            parent => self.classify(parent)?,
        };
        self.belongs.insert(process, belongs);
        Some(belongs)
    }
}

/// Sorted. A directory that has gone is empty.
pub fn numbered_entries(directory: &str) -> Vec<i32> {
    let entries = fs::read_dir(directory).into_iter().flatten().flatten();
    let mut numbers: Vec<i32> =
        entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect();
    numbers.sort_unstable();
    numbers
}

/// A thread's `status` file.
pub struct Status(String);

impl Status {
    pub fn of(thread: i32) -> Option<Self> {
        let text = fs::read(format!("/proc/{thread}/status")).ok()?;
        Some(Self(String::from_utf8_lossy(&text).into_owned()))
    }

    fn field(&self, name: &str) -> Option<&str> {
        self.0.lines().find_map(|line| Some(line.strip_prefix(name)?.trim()))
    }

    pub fn state(&self) -> Option<char> {
        self.field("State:")?.chars().next()
    }

    pub fn number(&self, name: &str, radix: u32) -> Option<u64> {
        u64::from_str_radix(self.field(name)?, radix).ok()
    }
}

struct Stat {
    parent: i32,
    ticks: u32,
}

impl Stat {
    fn of(process: i32) -> Option<Self> {
        let line = fs::read(format!("/proc/{process}/stat")).ok()?;
        let line = String::from_utf8_lossy(&line);
        // The second field is the program's name in brackets, and may hold anything.
        let from_third: Vec<&str> = line.rsplit_once(')')?.1.split_whitespace().collect();
        let field = |number: usize| from_third.get(number - 3)?.parse::<u32>().ok();
        Some(Self { parent: field(4)? as i32, ticks: (14..=17).filter_map(field).sum() })
    }
}
