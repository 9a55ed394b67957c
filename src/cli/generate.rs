//! `softfx2 generate`: Verilog and constraints.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Args;

use crate::chip::{ChipOptions, RamContent};
use crate::export;
use crate::firmware::Firmware;
use crate::output::OutputFiles;

/// Write the chip as Verilog, with board shells and constraints
#[derive(Args)]
pub struct Generate {
    #[command(flatten)]
    chip: ChipArguments,
    /// Where rtl-out/ and constraints/ go
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,
}

impl Generate {
    pub fn run(self) -> Result<ExitCode> {
        let path = self.out.join("rtl-out/softfx2.v");
        let mut files = OutputFiles::default();
        files.write(&path, export::chip_verilog(&self.chip.options()?)?)?;
        files.commit()?;
        super::print(path.display())?;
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
}

impl ChipArguments {
    pub fn options(&self) -> Result<ChipOptions> {
        let default = ChipOptions::default();
        let firmware = self.firmware.as_ref().map(Firmware::read).transpose()?;
        Ok(ChipOptions {
            usb_id: self.usb_id.unwrap_or(default.usb_id),
            firmware: firmware.map(|firmware| RamContent {
                main: firmware.main_ram(),
                scratch: firmware.scratch_ram(),
            }),
            ..default
        })
    }
}
