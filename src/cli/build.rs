//! `softfx2 build`: from a board's name to its bitstream.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;

use super::generate::{self, BOARD_HELP, ChipArguments};
use super::{note, print};
use crate::board::flow::{self, Flow, Placement, Report, Tools};
use crate::board::{self, Board, PinTiming, Toolflow, VendorScript};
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
    /// Use pinned tools from PyPI, and install them in your cache folder if need be (needs Python 3)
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
        let (mut board, options) = (Board::find(&self.board)?, self.chip.options()?);
        let description = self.chip.logic()?;
        let folder = self.out.clone().unwrap_or_else(|| Path::new("build").join(&*board.name));
        let tools = match board.part.toolflow() {
            Toolflow::Open(part) if self.install_tools => {
                Some(step("Installing the tools", || Tools::install(part.programs()))?)
            }
            Toolflow::Open(part) => Some(Tools::find(part.programs())?),
            Toolflow::Vendor(_) => None,
        };
        if let Some(description) = description {
            let logic =
                generate::elaborate(description, tools.as_ref().map(|it| &it.yosys), &folder)?;
            generate::join(&mut board, logic)?;
        }
        let mut sources = board::sources(&options, std::slice::from_ref(&board))?;
        match board.part.toolflow() {
            Toolflow::Open(part) => {
                let tools = tools.as_ref().expect("an open flow has its tools");
                let _claim = flow::claim(&folder)?;
                write(&folder, &sources)?;
                self.build(&Flow { board: &board, part, tools, folder: &folder })?;
            }
            Toolflow::Vendor(script) => {
                sources.push((script.file.into(), (script.text)(&board)));
                write(&folder, &sources)?;
                self.show_script(&board, script, &folder)?;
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
        step(&with("[1/4] Synthesising", &flow.tools.yosys.path), || flow.synthesise())?;
        let Placement { report, pins } = Placement::best(self.seed, note, |seed| {
            let routing = with("[2/4] Placing and routing", &flow.tools.router.path);
            let mut report = step(&routing, || flow.place_and_route(seed))?;
            let pins = match step("[3/4] Timing the pins", || flow.time_pins(&mut report)) {
                Ok(pins) => Some(pins),
                // nextpnr may have stopped at the fault that its report shows.
                Err(_) if !report.faults().is_empty() => None,
                Err(error) => return Err(error),
            };
            Ok(Placement { report, pins })
        })?;

        let pin_faults = pins.as_ref().map(PinTiming::faults).unwrap_or_default();
        for (faults, file) in [(report.faults(), flow::ROUTING_LOG), (pin_faults, flow::PINS_FILE)]
        {
            if !faults.is_empty() {
                self.show(flow, &report, pins.as_ref(), None)?;
                let file = flow.folder.join(file);
                bail!("{}. No bitstream was written; see {}", faults.join("; "), file.display());
            }
        }
        let bitstream = step(&with("[4/4] Packing", &flow.tools.packer.path), || flow.pack())?;
        self.show(flow, &report, pins.as_ref(), Some(&bitstream.to_string_lossy()))
    }

    fn show(
        &self,
        flow: &Flow,
        report: &Report,
        pins: Option<&PinTiming>,
        bitstream: Option<&str>,
    ) -> Result<()> {
        let warnings = pins.map(PinTiming::warnings).unwrap_or_default();
        warnings.iter().for_each(|warning| note(format_args!("warning: {warning}")));
        let Report { lut4, flip_flops, block_rams, resources, .. } = report;
        let [core, interface] =
            [report.core_mhz, report.interface_mhz].map(|mhz| (mhz * 100.0).floor() / 100.0);
        let (board, part) = (&*flow.board.name, flow.board.part.number());
        if self.json {
            let program = bitstream.and_then(|path| flow::program_command(flow.board, path));
            return print(json!({
                "board": board, "part": part, "seed": self.seed,
                "bitstream": bitstream, "program": program,
                "lut4": lut4, "ff": flip_flops, "bram": block_rams,
                "fmax_mhz": { "core": core, "interface": interface },
                "pins": pins.map(PinTiming::json),
                "logic": pins.and_then(|pins| pins.logic.as_ref()),
            }));
        }
        let mut lines = vec![
            format!("Board      {board} ({part})"),
            format!("LUT4       {lut4} of {}", resources.rated_lut4),
            format!("Flip-flops {flip_flops}"),
            format!("Block RAM  {block_rams} of {}", resources.rated_block_rams),
            format!("By block   {}", flow.folder.join(flow::AREA_FILE).display()),
            format!("Core       {core:.2} MHz (needs 60)"),
            format!("Interface  {interface:.2} MHz (needs 48)"),
        ];
        if let Some(pins) = pins {
            let table = flow.folder.join(flow::PINS_FILE);
            lines.push(format!("Pins       {}, whose least slacks are", table.display()));
            lines.extend(pins.worst().iter().map(|(group, row)| format!("  {group:<15} {row}")));
            lines.extend(pins.leaves_out.map(|what| format!("  They leave out {what}.")));
            lines.extend(pins.logic.iter().map(|logic| format!("Logic      {logic}")));
        }
        if let Some(path) = bitstream {
            lines.push(format!("Bitstream  {path}"));
            lines.extend(programming(flow.board, path));
        }
        print(lines.join("\n"))
    }

    fn show_script(&self, board: &Board, script: &VendorScript, folder: &Path) -> Result<()> {
        let VendorScript { tool, command, file, .. } = script;
        note(format_args!(
            "No bitstream was built: this part needs {tool}. The project has no {tool}, so it \
             could not run the script that it wrote, and has never tried it."
        ));
        let path = folder.join(file);
        let path = path.to_string_lossy();
        if self.json {
            return print(json!({
                "board": &*board.name, "part": board.part.number(), "script": path,
                "bitstream": null, "lut4": null, "ff": null, "bram": null,
                "fmax_mhz": { "core": null, "interface": null }, "pins": null,
            }));
        }
        let mut lines = vec![format!("Build      {command} {}", flow::quoted(&path))];
        lines.extend(programming(board, &folder.join(board.bitstream_file()).to_string_lossy()));
        print(lines.join("\n"))
    }
}

/// The lines that say how to load `bitstream`.
fn programming(board: &Board, bitstream: &str) -> impl Iterator<Item = String> {
    let before = board.before_program.iter().map(|step| format!("First      {}", &**step));
    let command = flow::program_command(board, bitstream).map(|it| format!("Program    {it}"));
    let after = board.after_program.iter().map(|step| format!("Then       {}", &**step));
    before.chain(command).chain(after)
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
