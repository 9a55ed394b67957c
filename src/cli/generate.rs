//! `softfx2 generate`: Verilog and constraints.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail};
use clap::Args;

use super::note;
use super::without::Without;
use crate::board::{self, Board};
use crate::chip::{ChipOptions, RamContent};
use crate::firmware::{Firmware, Step};
use crate::output::OutputFiles;

pub const BOARD_HELP: &str = "cynthion, butterstick, ecpix5, orbtrace-mini, tang-primer-20k, genesys2, or your own board file";

/// Write the chip as Verilog, with the shell and constraints of one board or of all
#[derive(Args)]
pub struct Generate {
    #[arg(long, value_name = "NAME|FILE", help = BOARD_HELP)]
    board: Option<PathBuf>,
    #[command(flatten)]
    chip: ChipArguments,
    /// Where rtl-out/ and constraints/ go
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,
}

impl Generate {
    pub fn run(self) -> Result<ExitCode> {
        let boards = match &self.board {
            Some(board) => vec![Board::find(board)?],
            None => Board::built_in(),
        };
        let sources = board::sources(&self.chip.options()?, &boards)?;
        let mut files = OutputFiles::default();
        for (path, text) in &sources {
            files.write(&self.out.join(path), text)?;
        }
        files.commit()?;
        for (path, _) in &sources {
            super::print(self.out.join(path).display())?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

/// The arguments that are built into the chip.
#[derive(Args)]
pub struct ChipArguments {
    /// Firmware to put in block RAM, so that it runs from power-up (Intel HEX, raw or C2 image)
    #[arg(long, value_name = "FILE")]
    firmware: Option<PathBuf>,
    /// The default device's identity, in place of Cypress's 04b4:8613
    #[arg(long, value_name = "VID:PID", value_parser = super::usb_id)]
    usb_id: Option<(u16, u16)>,
    #[command(flatten)]
    without: Without,
}

impl ChipArguments {
    pub fn options(&self) -> Result<ChipOptions> {
        let default = ChipOptions::default();
        let firmware = self.firmware.as_deref().map(ram_content).transpose()?;
        let (usb_id, without) =
            (self.usb_id.unwrap_or(default.usb_id), self.without.parts().collect());
        Ok(ChipOptions { usb_id, firmware, without, ..default })
    }
}

/// The memory that a load of the file would leave.
fn ram_content(path: &Path) -> Result<RamContent> {
    let (firmware, file) = (Firmware::read(path)?, path.display());
    if let Some(bytes) = firmware.describe_external() {
        bail!("{file}: the firmware has {bytes}, and a bitstream cannot fill external memory");
    }
    if let Some(overlap) = firmware.overlap() {
        note(format_args!("warning[overlap]: {file}: {overlap}"));
    }
    if firmware.steps().split_last().is_some_and(|(_, before)| before.contains(&Step::Release)) {
        note(format_args!(
            "warning[stages]: {file}: the load has stages. The chip starts with the memory that the \
             last one leaves, and no earlier stage runs"
        ));
    }
    Ok(RamContent { main: firmware.main_ram(), scratch: firmware.scratch_ram() })
}
