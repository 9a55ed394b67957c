//! Shows how far a simulation has come.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::note;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Shown {
    /// A line that counts on a terminal, and elsewhere a line now and then.
    #[default]
    Always,
    OnTerminal,
    Never,
}

/// The line on a terminal goes when this is dropped.
#[derive(Default)]
pub struct Progress {
    shown: Shown,
    line: Option<ProgressBar>,
    shown_at: Option<Instant>,
    is_terminal: Option<bool>,
}

impl Progress {
    pub fn new(shown: Shown) -> Self {
        Self { shown, ..Self::default() }
    }

    pub fn show(&mut self, chip_time: Duration) {
        let is_terminal = *self.is_terminal.get_or_insert_with(|| io::stderr().is_terminal());
        let interval = match (self.shown, is_terminal) {
            (Shown::Never, _) | (Shown::OnTerminal, false) => return,
            (_, true) => Duration::from_millis(200),
            (Shown::Always, false) => Duration::from_secs(10),
        };
        let last = self.shown_at.get_or_insert_with(Instant::now);
        if last.elapsed() < interval {
            return;
        }
        *last = Instant::now();
        let text = format!("{:.1} ms of chip time", chip_time.as_secs_f64() * 1e3);
        if !is_terminal {
            return note(text);
        }
        let line = self.line.get_or_insert_with(|| {
            let line = ProgressBar::no_length().with_finish(ProgressFinish::AndClear);
            line.with_style(ProgressStyle::default_spinner())
        });
        line.set_message(text);
        line.tick();
    }
}
