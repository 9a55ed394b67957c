//! Watches the command and all its descendants through `/proc`.
//!
//! The chip may run only while the client waits. A program has more ways to wait than a library
//! can wrap, so the kernel is asked instead. Its answers come one thread at a time, and a thread
//! that has been looked at may be woken by one that is asleep by its turn. So the family counts as
//! asleep only when two surveys in a row agree, down to how often each thread has been scheduled.

use std::collections::BTreeMap;
use std::fs;
use std::time::Duration;

use rustix::process::{Pid, Signal, WaitOptions, kill_process, waitpid};

/// The unit of CPU time in `/proc`.
const TICK: Duration = Duration::from_millis(10);

/// Each live thread, with how often it has left a processor.
type Survey = Vec<(i32, u64)>;

/// The descendants of this process.
#[derive(Default)]
pub struct Family {
    /// For each process of the machine, whether it belongs.
    belongs: BTreeMap<i32, bool>,
    last_survey: Option<Survey>,
}

impl Family {
    /// Whether, at some moment since the last call, no thread could go on by itself.
    /// A stopped thread is not asleep, so the chip waits for a debugger.
    pub fn is_asleep(&mut self) -> bool {
        self.survey_agrees() || self.last_survey.is_some() && self.survey_agrees()
    }

    fn survey_agrees(&mut self) -> bool {
        let survey = self.survey();
        let agrees = survey.is_some() && survey == self.last_survey;
        self.last_survey = survey;
        agrees
    }

    /// `None` if a thread is awake.
    fn survey(&mut self) -> Option<Survey> {
        let mut survey = Vec::new();
        for process in self.members() {
            for thread in numbered_entries(&format!("/proc/{process}/task")) {
                let status = fs::read(format!("/proc/{process}/task/{thread}/status")).ok()?;
                let status = String::from_utf8_lossy(&status);
                let field = |name| status.lines().find_map(|line| line.strip_prefix(name));
                let count = |name| field(name).and_then(|n| n.trim().parse::<u64>().ok());
                if !field("State:")?.trim().starts_with(['S', 'I', 'Z']) {
                    return None;
                }
                let switches = ["voluntary_ctxt_switches:", "nonvoluntary_ctxt_switches:"];
                survey.push((thread, switches.into_iter().filter_map(count).sum()));
            }
        }
        Some(survey)
    }

    /// What the processes found by the last survey have used, with their finished children.
    pub fn cpu_time(&self) -> Duration {
        let members = self.belongs.iter().filter(|(_, belongs)| **belongs);
        let ticks: u32 = members.filter_map(|(&id, _)| Stat::of(id)).map(|stat| stat.ticks).sum();
        TICK * ticks
    }

    /// Collects the orphans that have ended. This process is their parent, as `init` would be.
    pub fn bury_orphans(&mut self, command: Pid) {
        let members = self.belongs.iter().filter(|(_, belongs)| **belongs);
        for orphan in members.filter_map(|(&id, _)| Pid::from_raw(id)).filter(|&id| id != command) {
            // Fails for the processes that still have their parents.
            let _ = waitpid(Some(orphan), WaitOptions::NOHANG);
        }
    }

    /// Sends a signal to each process.
    pub fn signal(&mut self, signal: Signal) {
        for process in self.members().into_iter().filter_map(Pid::from_raw) {
            let _ = kill_process(process, signal);
        }
    }

    /// Kills each process that may be killed, and waits until they have gone.
    pub fn kill(&mut self) {
        loop {
            let mut members: Vec<_> =
                self.members().into_iter().filter_map(Pid::from_raw).collect();
            members.retain(|&process| kill_process(process, Signal::KILL).is_ok());
            // Their children become ours, and have their turn in a later round.
            members.retain(|&process| waitpid(Some(process), WaitOptions::empty()).is_ok());
            if members.is_empty() {
                return;
            }
        }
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
            parent if parent as u32 == std::process::id() => true,
            0 | 1 => false,
            parent => self.classify(parent)?,
        };
        self.belongs.insert(process, belongs);
        Some(belongs)
    }
}

/// Sorted. A directory that has gone is empty.
fn numbered_entries(directory: &str) -> Vec<i32> {
    let entries = fs::read_dir(directory).into_iter().flatten().flatten();
    let mut numbers: Vec<i32> =
        entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect();
    numbers.sort_unstable();
    numbers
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
