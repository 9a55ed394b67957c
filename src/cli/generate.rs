//! `softfx2 generate`: Verilog and constraints.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Args;

use super::note;
use super::without::Without;
use crate::board::flow::Tool;
use crate::board::{self, Board};
use crate::chip::ChipOptions;
use crate::firmware::{Firmware, Step};
use crate::logic::{Description, FrontEnd, Logic};
use crate::output::OutputFiles;
use crate::verilator;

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
        let mut boards = match &self.board {
            Some(board) => vec![Board::find(board)?],
            None => Board::built_in(),
        };
        let options = self.chip.options()?;
        if let Some(description) = self.chip.logic()? {
            let logic = elaborate(description, None, &self.out)?;
            // Without --board, those will do for which the logic names its pins.
            if boards.iter().any(|board| logic.has_pads_on(&board.name)) {
                boards.retain(|board| logic.has_pads_on(&board.name));
            }
            boards.iter_mut().try_for_each(|board| join(board, logic.clone()))?;
        }
        let sources = board::sources(&options, &boards)?;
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
    /// Your own logic, joined to the chip inside the FPGA: a Verilog file, or a TOML file for it
    #[arg(long, value_name = "FILE")]
    logic: Option<PathBuf>,
}

impl ChipArguments {
    pub fn logic(&self) -> Result<Option<Description>> {
        self.logic.as_deref().map(Description::read).transpose()
    }

    pub fn options(&self) -> Result<ChipOptions> {
        let options = ChipOptions::default().without(self.without.parts());
        let options = self.usb_id.into_iter().fold(options, ChipOptions::usb_id);
        self.firmware.as_deref().into_iter().try_fold(options, with_firmware)
    }
}

/// Finds the logic's ports with `yosys`, or with whichever tool there is. `out` will get its copies.
pub fn elaborate(description: Description, yosys: Option<&Tool>, out: &Path) -> Result<Logic> {
    description.check_is_not_below(out)?;
    let found = Tool::yosys();
    let front_end = match yosys.or(found.as_ref().ok()) {
        Some(yosys) => FrontEnd::Yosys(&yosys.path),
        None => FrontEnd::Verilator(verilator::find(&format!(
            "{}: without Yosys, reading it",
            description.path().display()
        ))?),
    };
    description.elaborate(front_end)
}

pub fn join(board: &mut Board, logic: Logic) -> Result<()> {
    let lost = board.join(logic)?;
    if !lost.is_empty() {
        note(format_args!(
            "On {}, the logic takes the pins that had {}.",
            &*board.name,
            lost.join(", ")
        ));
    }
    Ok(())
}

/// Builds in the memory that a load of the file would leave.
fn with_firmware(options: ChipOptions, path: &Path) -> Result<ChipOptions> {
    let (firmware, file) = (Firmware::read(path)?, path.display());
    let options = options.firmware(&firmware).with_context(|| file.to_string())?;
    if let Some(overlap) = firmware.overlap() {
        note(format_args!("warning[overlap]: {file}: {overlap}"));
    }
    if firmware.steps().split_last().is_some_and(|(_, before)| before.contains(&Step::Release)) {
        note(format_args!(
            "warning[stages]: {file}: the load has stages. The chip starts with the memory that the \
             last one leaves, and no earlier stage runs"
        ));
    }
    Ok(options)
}
