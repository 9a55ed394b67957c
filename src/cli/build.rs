//! `softfx2 build`: from a board's name to its bitstream.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;

use super::generate::{BOARD_HELP, ChipArguments};
use super::{note, print};
use crate::board::flow::{self, Family, Flow, Report, Tools};
use crate::board::{self, Board};
use crate::output::OutputFiles;

/// Build a bitstream for a board, with Yosys and nextpnr
#[derive(Args)]
pub struct Build {
    #[arg(long, value_name = "NAME|FILE", help = BOARD_HELP)]
    board: PathBuf,
    #[command(flatten)]
    chip: ChipArguments,
    /// Where the sources, logs and bitstream go [default: build/BOARD]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Use pinned YoWASP tools, and install them in your cache folder if need be (needs Python 3)
    #[arg(long)]
    install_tools: bool,
    /// The placer's seed. Timing varies with it by a few percent
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u32,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

impl Build {
    pub fn run(self) -> Result<ExitCode> {
        let board = Board::find(&self.board)?;
        let mut sources = board::sources(&self.chip.options()?, std::slice::from_ref(&board))?;
        let folder = self.out.clone().unwrap_or_else(|| Path::new("build").join(&*board.name));
        match &board.part.family {
            Family::Ecp5(part) => {
                let tools = if self.install_tools {
                    step("Installing the tools", Tools::install)?
                } else {
                    Tools::find()?
                };
                let _claim = flow::claim(&folder)?;
                write(&folder, &sources)?;
                self.build(&Flow { board: &board, part, tools: &tools, folder: &folder })?;
            }
            Family::Xilinx7 => {
                sources.push((flow::VIVADO_SCRIPT.into(), flow::vivado_script(&board)));
                write(&folder, &sources)?;
                self.show_script(&board, &folder)?;
            }
        }
        Ok(ExitCode::SUCCESS)
    }

    fn build(&self, flow: &Flow) -> Result<()> {
        note(format_args!("Building in {}, where the logs are kept.", flow.folder.display()));
        if flow.tools.yosys.path.to_string_lossy().contains("yowasp") {
            note("YoWASP compiles each tool on its first run, which adds about a minute.");
        }
        let with = |what: &str, tool: &Path| format!("{what} with {}", tool.display());
        step(&with("[1/3] Synthesising", &flow.tools.yosys.path), || flow.synthesise())?;
        let routing = with("[2/3] Placing and routing", &flow.tools.nextpnr.path);
        let report = step(&routing, || flow.place_and_route(self.seed))?;

        let faults = report.faults(flow.part);
        if !faults.is_empty() {
            self.show(flow, &report, None)?;
            let log = flow.folder.join(flow::ROUTING_LOG);
            bail!("{}. No bitstream was written; see {}", faults.join("; "), log.display());
        }
        let bitstream = step(&with("[3/3] Packing", &flow.tools.ecppack.path), || flow.pack())?;
        self.show(flow, &report, Some(&bitstream.to_string_lossy()))
    }

    fn show(&self, flow: &Flow, report: &Report, bitstream: Option<&str>) -> Result<()> {
        let Report { lut4, flip_flops, block_rams, .. } = report;
        let [core, interface] =
            [report.core_mhz, report.interface_mhz].map(|mhz| (mhz * 100.0).floor() / 100.0);
        let program = bitstream.and_then(|path| flow::program_command(flow.board, path));
        let (board, part) = (&*flow.board.name, &flow.board.part.number);
        if self.json {
            return print(json!({
                "board": board, "part": part, "seed": self.seed,
                "bitstream": bitstream, "program": program,
                "lut4": lut4, "ff": flip_flops, "bram": block_rams,
                "fmax_mhz": { "core": core, "interface": interface },
            }));
        }
        let (rated_lut4, rated_rams) = (flow.part.rated_lut4, flow.part.rated_block_rams);
        let mut lines = vec![
            format!("Board      {board} ({part})"),
            format!("LUT4       {lut4} of {rated_lut4}"),
            format!("Flip-flops {flip_flops}"),
            format!("Block RAM  {block_rams} of {rated_rams}"),
            format!("By block   {}", flow.folder.join(flow::AREA_FILE).display()),
            format!("Core       {core:.2} MHz (needs 60)"),
            format!("Interface  {interface:.2} MHz (needs 48)"),
        ];
        lines.extend(bitstream.map(|path| format!("Bitstream  {path}")));
        lines.extend(program.map(|command| format!("Program    {command}")));
        print(lines.join("\n"))
    }

    fn show_script(&self, board: &Board, folder: &Path) -> Result<()> {
        note(
            "No bitstream was built: this part needs Vivado. The project has no Vivado, so it \
             could not run the script that it wrote, and has never tried it.",
        );
        let script = folder.join(flow::VIVADO_SCRIPT);
        let script = script.to_string_lossy();
        if self.json {
            return print(json!({
                "board": &*board.name, "part": board.part.number, "script": script,
                "bitstream": null, "lut4": null, "ff": null, "bram": null,
                "fmax_mhz": { "core": null, "interface": null },
            }));
        }
        print(format_args!("Build      vivado -mode batch -source {}", flow::quoted(&script)))?;
        let bitstream = folder.join(flow::bitstream_file(board));
        let program = flow::program_command(board, &bitstream.to_string_lossy());
        program.map_or(Ok(()), |command| print(format_args!("Program    {command}")))
    }
}

fn write(folder: &Path, sources: &[(PathBuf, String)]) -> Result<()> {
    let mut files = OutputFiles::default();
    for (path, text) in sources {
        files.write(&folder.join(path), text)?;
    }
    files.commit()
}

/// Announces `work`, and on a terminal shows its time running.
fn step<T>(title: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    note(title);
    let style = ProgressStyle::with_template("      {spinner} {elapsed_precise}")?;
    let spinner = ProgressBar::new_spinner().with_style(style);
    spinner.enable_steady_tick(Duration::from_millis(200));
    let start = Instant::now();
    let result = work();
    spinner.finish_and_clear();
    result.inspect(|_| note(format_args!("      done in {} s", start.elapsed().as_secs())))
}
