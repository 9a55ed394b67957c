//! Runs synthesis, place and route and packing in a folder that holds the sources.
//!
//! Every tool runs in that folder and is given relative paths made of checked names, so no script
//! needs quoting, and YoWASP's sandbox sees all that it must.

mod area;
mod netlist;
mod report;
mod tools;
mod vivado;

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::clocking::INTERFACE_MHZ;
use super::constraints::INTERFACE_CLOCK;
use super::part::Ecp5;
pub use super::part::Family;
use super::{Board, CHIP_FILE};
use crate::output::OutputFiles;
use netlist::Netlist;
pub use report::Report;
pub use tools::Tools;
pub use vivado::{VIVADO_SCRIPT, vivado_script};

pub const AREA_FILE: &str = "area.txt";
pub const ROUTING_LOG: &str = "nextpnr.log";
const NETLIST_FILE: &str = "netlist.json";
const REPORT_FILE: &str = "nextpnr-report.json";
const CONFIGURATION_FILE: &str = "routed.config";

/// A build for an ECP5, whose steps are its methods in order.
pub struct Flow<'a> {
    pub board: &'a Board,
    pub part: &'a Ecp5,
    pub tools: &'a Tools,
    pub folder: &'a Path,
}

impl Flow<'_> {
    /// Leaves the netlist and the area of each block.
    pub fn synthesise(&self) -> Result<()> {
        let top = self.board.top_module();
        // The LPF and the reports know the interface's clock by a name that Yosys would drop.
        let [.., interface_clock] = INTERFACE_CLOCK;
        let script = format!(
            "read_verilog {CHIP_FILE} {}; setattr -set keep 1 w:{interface_clock}; \
             synth_ecp5  -top {top} -json {NETLIST_FILE}",
            self.board.shell_file()
        );
        self.tools.yosys.run(self.folder, "yosys.log", &["-p", &script], NETLIST_FILE)?;

        let path = self.folder.join(NETLIST_FILE);
        let mut netlist = Netlist::read(&path, &top)?;
        let mut files = OutputFiles::default();
        files.write(&self.folder.join(AREA_FILE), area::table(&netlist.cells()))?;
        netlist.register_outputs(&["ulpi_data", "ulpi_stp"])?;
        files.write(&path, netlist.to_string())?;
        files.commit()
    }

    /// A report that has faults is returned too, so that its figures can be shown.
    pub fn place_and_route(&self, seed: u32) -> Result<Report> {
        let arguments: [&[&str]; 8] = [
            &[&self.part.device, "--package", self.part.package],
            &["--speed", &self.part.speed.to_string()],
            &["--json", NETLIST_FILE, "--lpf", &self.board.constraints_file()],
            // For every clock that has no constraint of its own.
            &["--freq", &INTERFACE_MHZ.to_string()],
            &["--seed", &seed.to_string()],
            // The interface's long paths cross the chip, and vary by a tenth with the placement.
            &["--placer-heap-timingweight", "30", "--tmg-ripup"],
            &["--report", REPORT_FILE],
            &["--textcfg", CONFIGURATION_FILE],
        ];
        let run =
            self.tools.nextpnr.run(self.folder, ROUTING_LOG, &arguments.concat(), REPORT_FILE);
        match (run, Report::read(&self.folder.join(REPORT_FILE))) {
            (_, Ok(report)) if !report.faults(self.part).is_empty() => Ok(report),
            // nextpnr also fails for what its report does not show, such as a hold violation.
            (run, report) => run.and(report),
        }
    }

    /// Returns the bitstream's path. An earlier one is replaced only by a complete one.
    pub fn pack(&self) -> Result<PathBuf> {
        const UNFINISHED: &str = "bitstream.part";
        let arguments = ["--compress", CONFIGURATION_FILE, UNFINISHED];
        self.tools.ecppack.run(self.folder, "ecppack.log", &arguments, UNFINISHED)?;
        let bitstream = self.folder.join(bitstream_file(self.board));
        fs::rename(self.folder.join(UNFINISHED), &bitstream)
            .with_context(|| format!("cannot write {}", bitstream.display()))?;
        Ok(bitstream)
    }
}

pub fn bitstream_file(board: &Board) -> String {
    format!("{}.bit", &*board.name)
}

/// Keeps other builds out of `folder` while the result lives. Two would mix their netlists.
pub fn claim(folder: &Path) -> Result<File> {
    let create = || {
        fs::create_dir_all(folder)?;
        File::create(folder.join(".softfx2-lock"))
    };
    let lock = create().with_context(|| format!("cannot write in {}", folder.display()))?;
    // A file system that has no locks is no reason to refuse.
    if let Err(TryLockError::WouldBlock) = lock.try_lock() {
        bail!("another build is running in {}; choose a different --out", folder.display());
    }
    Ok(lock)
}

/// The line that programs the board, quoted for a POSIX shell.
pub fn program_command(board: &Board, bitstream: &str) -> Option<String> {
    let words = board.program.iter().map(|word| quoted(&word.replace("{bitstream}", bitstream)));
    (!board.program.is_empty()).then(|| words.collect::<Vec<_>>().join(" "))
}

/// `word` as one word of a POSIX shell.
pub fn quoted(word: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_./:,+@".contains(letter);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
