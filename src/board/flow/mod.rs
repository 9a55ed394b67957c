//! Runs synthesis, place and route and packing in a folder that holds the sources.
//!
//! Every tool runs in that folder and is given relative paths made of checked names, so no script
//! needs quoting, and YoWASP's sandbox sees all that it must.

mod area;
mod logic;
mod netlist;
mod open_tools;
mod placement;
mod report;
mod tools;

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};

use super::clocking::INTERFACE_MHZ;
use super::constraints::INTERFACE_CLOCK;
use super::timing::{self, Design, LANDMARKS, PinTiming};
use super::{Board, CHIP_FILE};
use crate::logic::{Logic, SPLITS_INOUTS};
use crate::output::write_file;
pub use netlist::Netlist;
pub use open_tools::{Cost, OpenTools, Programs, Resources};
pub use placement::Placement;
pub use report::Report;
pub use tools::{Tool, Tools};

pub const AREA_FILE: &str = "area.txt";
pub const PINS_FILE: &str = "pins.txt";
pub const ROUTING_LOG: &str = "nextpnr.log";
pub const ROUTED_FILE: &str = "routed.json";
const SCRIPT_FILE: &str = "synthesis.ys";
const PACKED_FILE: &str = "packed.json";
const NETLIST_FILE: &str = "netlist.json";
const DELAYS_FILE: &str = "routed.sdf";
const REPORT_FILE: &str = "nextpnr-report.json";

/// A build with the open tools, whose steps are its methods in order.
pub struct Flow<'a> {
    pub board: &'a Board,
    pub part: &'a dyn OpenTools,
    pub tools: &'a Tools,
    pub folder: &'a Path,
}

impl Flow<'_> {
    /// Leaves the netlist, ready for nextpnr, and the area of each block.
    pub fn synthesise(&self) -> Result<()> {
        let top = self.board.top_module();
        // Constraints and timing know these by names that Yosys would drop. So it would a delay line
        // whose pin only an absent part reads.
        let [.., interface_clock] = INTERFACE_CLOCK;
        let kept = [interface_clock, "clk"].into_iter().chain(LANDMARKS);
        let script = format!(
            "read_verilog {} {CHIP_FILE} {}\n{}hierarchy -top {top}\nsetattr -set keep 1 {} {top}*/c:line\n{}{}write_json {NETLIST_FILE}\n",
            self.board
                .macros()
                .into_iter()
                .chain(self.board.logic.as_ref().map(|_| SPLITS_INOUTS.into()))
                .map(|name| format!("-D{name}"))
                .collect::<Vec<_>>()
                .join(" "),
            self.board.shell_file(),
            self.board.logic.as_ref().map(Logic::yosys_reading).unwrap_or_default(),
            kept.map(|wire| format!("w:{wire}")).collect::<Vec<_>>().join(" "),
            logic::preparation(self.board, self.folder)?,
            self.part.synthesis(self.board),
        );
        write_file(&self.folder.join(SCRIPT_FILE), script)?;
        let run =
            self.tools.yosys.run(self.folder, "yosys.log", &["-s", SCRIPT_FILE], &[NETLIST_FILE]);
        run.map_err(|error| match &self.board.logic {
            Some(logic) => anyhow!("{}", logic.with_users_paths(&format!("{error:#}"))),
            None => error,
        })?;

        let path = self.folder.join(NETLIST_FILE);
        let mut netlist = Netlist::read(&path, &top)?;
        write_file(
            &self.folder.join(AREA_FILE),
            area::table(&netlist.cells().collect::<Vec<_>>(), self.part),
        )?;
        self.part.prepare(self.board, &mut netlist, self.folder)?;
        netlist.write(&path)?;
        self.part.guide(self.board, &mut netlist, &|| self.packed())?;
        netlist.write(&path)
    }

    fn packed(&self) -> Result<Netlist> {
        let own = self.part.part_arguments(self.board);
        let common = ["--pack-only", "--json", NETLIST_FILE, "--write", PACKED_FILE];
        let arguments: Vec<_> = own.iter().map(String::as_str).chain(common).collect();
        self.tools.router.run(self.folder, "packing.log", &arguments, &[PACKED_FILE])?;
        Netlist::read(&self.folder.join(PACKED_FILE), "top")
    }

    /// A report that has faults is returned too, so that its figures can be shown.
    pub fn place_and_route(&self, seed: u32) -> Result<Report> {
        let own = self.part.part_arguments(self.board);
        let arguments: [&[&str]; 6] = [
            &own.iter().map(String::as_str).collect::<Vec<_>>(),
            self.part.routing_arguments(),
            // For every clock that has no constraint of its own.
            &["--freq", &INTERFACE_MHZ.to_string()],
            &["--seed", &seed.to_string()],
            &["--json", NETLIST_FILE, "--write", ROUTED_FILE],
            &["--report", REPORT_FILE, "--sdf", DELAYS_FILE],
        ];
        let products = [REPORT_FILE, ROUTED_FILE, DELAYS_FILE];
        let run = self.tools.router.run(self.folder, ROUTING_LOG, &arguments.concat(), &products);
        match (run, Report::read(&self.folder.join(REPORT_FILE), self.part.resources())) {
            (_, Ok(report)) if !report.faults().is_empty() => Ok(report),
            // nextpnr also fails for what its report does not show, such as a hold violation.
            (run, report) => run.and(report),
        }
    }

    /// Leaves the table of all pins, and trims the delay lines. Adds to `report` what nextpnr has
    /// missed between registers.
    pub fn time_pins(&self, report: &mut Report) -> Result<PinTiming> {
        let sdf = self.folder.join(DELAYS_FILE);
        let design = Design {
            board: self.board,
            device: self.part.device(),
            synthesised: &Netlist::read(&self.folder.join(NETLIST_FILE), &self.board.top_module())?,
            routed: &Netlist::read(&self.folder.join(ROUTED_FILE), "top")?,
            sdf: &fs::read_to_string(&sdf)
                .with_context(|| format!("cannot read {}", sdf.display()))?,
        };
        let (pins, domains) = timing::analyse(&design).context("cannot time the pins")?;
        domains.iter().for_each(|domain| report.add(domain));
        write_file(&self.folder.join(PINS_FILE), pins.table())?;
        self.part.set_delays(self.board, &pins.steps, self.folder)?;
        Ok(pins)
    }

    /// Returns the bitstream's path. An earlier one is replaced only by a complete one.
    pub fn pack(&self) -> Result<PathBuf> {
        const UNFINISHED: &str = "bitstream.part";
        let log = format!("{}.log", self.part.programs().packer);
        let arguments = self.part.packing_arguments(UNFINISHED);
        self.tools.packer.run(self.folder, &log, &arguments, &[UNFINISHED])?;
        let bitstream = self.folder.join(self.board.bitstream_file());
        fs::rename(self.folder.join(UNFINISHED), &bitstream)
            .with_context(|| format!("cannot write {}", bitstream.display()))?;
        Ok(bitstream)
    }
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
