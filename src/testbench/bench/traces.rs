//! The files that a bench writes.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::firmware::Symbols;
use crate::output::OutputFiles;
use crate::testbench::capture::Capture;
use crate::testbench::debug::{Coverage, Trace};
use crate::testbench::wave::{Selection, Wave, WaveOptions};

#[derive(Default)]
pub struct Traces {
    pub wave: Option<PathBuf>,
    pub wave_options: WaveOptions,
    pub pcap: Option<PathBuf>,
    pub instructions: Option<PathBuf>,
    pub coverage: Option<PathBuf>,
}

pub struct OpenTraces {
    pub wave: Option<Wave>,
    pub capture: Option<Capture>,
    pub trace: Option<Trace>,
    pub coverage: Option<Coverage>,
}

impl Traces {
    /// Whether any is of the instructions that run.
    pub fn follow_cpu(&self) -> bool {
        self.instructions.is_some() || self.coverage.is_some()
    }

    /// Replaces all files or none. Those that stream have their names at once, so that a run which
    /// is cut short still leaves them.
    pub fn open(self, signals: Selection, symbols: &Symbols) -> Result<OpenTraces> {
        let Self { wave, wave_options, pcap, instructions, coverage } = self;
        let paths: Vec<_> =
            [&wave, &pcap, &instructions, &coverage].into_iter().flatten().collect();
        for (index, path) in paths.iter().enumerate() {
            ensure!(
                !paths[..index].contains(path),
                "the traces need a file each, not all {}",
                path.display()
            );
        }
        let mut files = OutputFiles::default();
        let wave = wave.map(|it| Wave::new(files.create(&it)?, &it, &wave_options, signals));
        let open = OpenTraces {
            wave: wave.transpose()?,
            capture: pcap.map(|it| Capture::new(files.create(&it)?, &it)).transpose()?,
            trace: instructions
                .map(|it| files.create(&it).map(|file| Trace::new(file, &it)))
                .transpose()?,
            coverage: coverage.map(|it| Coverage::new(&it, symbols)).transpose()?,
        };
        files.commit()?;
        Ok(open)
    }
}
