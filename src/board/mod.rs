//! From a board file to a shell, constraints and a bitstream.

mod clocking;
mod constraints;
mod family;
mod file;
pub mod flow;
mod joining;
mod pinout;
mod ports;
mod reader;
mod shell;
mod timing;
mod ulpi_timing;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::cells::DIRECT_IFCLK;
use crate::chip::{ChipOptions, VBUS_WIRED};
use crate::export;
use crate::logic::Purpose;
pub use family::{Toolflow, VendorScript};
pub use file::Board;
pub use pinout::pinouts;
pub use timing::PinTiming;

const BUILT_IN: [&str; 6] = [
    include_str!("../../boards/cynthion.toml"),
    include_str!("../../boards/butterstick.toml"),
    include_str!("../../boards/ecpix5.toml"),
    include_str!("../../boards/orbtrace-mini.toml"),
    include_str!("../../boards/tang-primer-20k.toml"),
    include_str!("../../boards/genesys2.toml"),
];

const CHIP_FILE: &str = "rtl-out/softfx2.v";

impl Board {
    /// The boards that the command knows by name.
    pub fn built_in() -> Vec<Self> {
        let parse = |text: &str| Self::parse(text.as_bytes()).expect("built-in boards are valid");
        BUILT_IN.map(parse).into()
    }

    /// The built-in board of that name, or else the board file at that path.
    ///
    /// # Errors
    ///
    /// If it is neither, or the file is faulty. The message has the file, the line and the cause.
    pub fn find(name_or_path: &Path) -> Result<Self> {
        let mut names = Vec::new();
        for board in Self::built_in() {
            if board.name.is(&name_or_path.to_string_lossy()) {
                return Ok(board);
            }
            names.push(board.name.to_string());
        }
        ensure!(
            name_or_path.exists(),
            "{} is neither a file nor a built-in board ({})",
            name_or_path.display(),
            names.join(", ")
        );
        Self::read(name_or_path)
    }

    /// The shell and the constraints, each after its path.
    ///
    /// # Errors
    ///
    /// If the shell cannot be exported.
    pub fn files(&self) -> Result<[(PathBuf, String); 2]> {
        Ok([
            (self.shell_file().into(), shell::verilog(self)?),
            (self.constraints_file().into(), constraints::text(self)),
        ])
    }

    /// The Verilog macros with which the chip is to be read for this board, as `NAME=VALUE`.
    pub fn macros(&self) -> Vec<String> {
        let buffer = format!("SOFTFX2_CLOCK_BUFFER={}", self.clock_buffer_module());
        let flags = [(VBUS_WIRED, self.phy.vbus_wired), (DIRECT_IFCLK, self.logic_drives_ifclk())];
        let flags = flags.into_iter().filter(|(_, is_set)| *is_set);
        [buffer].into_iter().chain(flags.map(|(name, _)| format!("{name}=1"))).collect()
    }

    /// The shell's Verilog module. `board` keeps it apart from the chip's own modules.
    fn top_module(&self) -> String {
        format!("softfx2_board_{}", self.name.replace('-', "_"))
    }

    fn clock_buffer_module(&self) -> String {
        format!("{}_clock_buffer", self.top_module())
    }

    pub(crate) fn bitstream_file(&self) -> String {
        format!("{}.{}", &*self.name, self.part.bitstream_extension())
    }

    fn shell_file(&self) -> String {
        format!("rtl-out/{}.v", self.top_module())
    }

    fn constraints_file(&self) -> String {
        format!("constraints/{}.{}", &*self.name, self.part.constraints_extension())
    }
}

/// The chip and what each of `boards` adds to it, as files to write below one folder.
pub fn sources(options: &ChipOptions, boards: &[Board]) -> Result<Vec<(PathBuf, String)>> {
    let mut files = vec![
        (CHIP_FILE.into(), export::chip_verilog(options)?),
        ("constraints/softfx2.sdc".into(), constraints::sdc::chip_sdc()),
    ];
    for board in boards {
        files.extend(board.files()?);
    }
    if let Some(logic) = boards.iter().find_map(|board| board.logic.as_ref()) {
        files.extend(
            logic.files(Purpose::Synthesis).into_iter().map(|(path, text)| (path.into(), text)),
        );
    }
    Ok(files)
}
