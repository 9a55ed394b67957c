//! Asks a tool for the ports of the top module, since their widths may follow from any expression.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, anyhow, ensure};
use serde_json::Value;

use super::Purpose;
use super::file::Description;
use super::joints::{End, Port};
use super::socket::instance_head;
use super::sources::{Constant, FOLDER, Sources};
use crate::output::OutputFiles;
use crate::toml_file::values::Identifier;
use crate::verilator::Toolchain;
use crate::wiring::Direction;

#[derive(Clone, Copy)]
pub enum FrontEnd<'a> {
    Verilator(&'a Toolchain),
    /// The program's path.
    Yosys(&'a Path),
}

impl FrontEnd<'_> {
    /// The ports, all open, and whether the files must be read as SystemVerilog.
    ///
    /// A file's name is only a first guess at that. If neither way works, its errors are given.
    pub(super) fn ports(self, description: &Description) -> Result<(Vec<Port>, bool)> {
        let guess = description.sources.has_system_verilog();
        let attempt = |is_system_verilog| {
            let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
            let ports = match self {
                Self::Verilator(tools) => {
                    by_verilator(tools, folder.path(), description, is_system_verilog)
                }
                Self::Yosys(path) => by_yosys(path, folder.path(), description, is_system_verilog),
            };
            ports.map(|ports| (ports, is_system_verilog))
        };
        attempt(guess).or_else(|first| attempt(!guess).map_err(|_| first)).map_err(|error| {
            description.fault("", description.sources.with_users_paths(&format!("{error:#}")))
        })
    }
}

pub fn yosys_reading(sources: &Sources, is_system_verilog: bool) -> String {
    let (dialect, files) = (if is_system_verilog { " -sv" } else { "" }, sources.paths_to_read());
    format!("read_verilog -defer{dialect} {}\n", files.join(" "))
}

pub fn verilator_arguments(sources: &Sources, is_system_verilog: bool) -> Vec<String> {
    let include = format!("-I{FOLDER}");
    let common = [&include, "--no-timing", "--timescale", "1ns/1ps", "--prefix", "Vlogic"];
    let dialect = ["--default-language", "1364-2005"].into_iter().filter(|_| !is_system_verilog);
    common.into_iter().chain(dialect).map(String::from).chain(sources.paths_to_read()).collect()
}

fn open_port(name: &str, direction: Direction, width: usize) -> Result<Port> {
    let name =
        Identifier::try_from(name.to_owned()).map_err(|cause| anyhow!("the port {cause}"))?;
    Ok(Port { name: name.to_string(), direction, width, end: End::Open })
}

/// The model's header lists them, in the same form in every release.
fn by_verilator(
    tools: &Toolchain,
    folder: &Path,
    Description { sources, top, parameters, .. }: &Description,
    is_system_verilog: bool,
) -> Result<Vec<Port>> {
    let mut arguments = verilator_arguments(sources, is_system_verilog);
    arguments.extend(["--top-module".into(), top.clone()]);
    // Verilator's command line has no escapes. Only a plain string can decide a width.
    let is_plain = |text: &str| text.chars().all(|it| it.is_ascii_alphanumeric() || it == '_');
    arguments.extend(parameters.iter().filter_map(|(name, value)| match value {
        Constant::Number(number) => Some(format!("-G{name}={number}")),
        Constant::Text(text) if is_plain(text) => Some(format!("-G{name}=\"{text}\"")),
        _ => None,
    }));
    tools.translate(folder, &sources.files(Purpose::Simulation), &arguments)?;
    let header = fs::read_to_string(folder.join("model/Vlogic.h"))?;
    header.lines().filter_map(|line| declared(line.trim())).collect()
}

/// The port in a line such as `VL_IN8(&name,7,0);`.
fn declared(line: &str) -> Option<Result<Port>> {
    let kinds = [
        ("VL_INOUT", Direction::Bidirectional),
        ("VL_IN", Direction::Input),
        ("VL_OUT", Direction::Output),
    ];
    let (_, direction) = kinds.into_iter().find(|(start, _)| line.starts_with(start))?;
    let mut fields = line.split_once('(')?.1.trim_end_matches(");").split(',');
    let name = fields.next()?.trim_start_matches('&').replace("__SYM__", "").replace("__05F", "_");
    let mut bit = || fields.next()?.parse::<i64>().ok();
    Some(open_port(&name, direction, 1 + bit()?.abs_diff(bit()?) as usize))
}

fn by_yosys(
    yosys: &Path,
    folder: &Path,
    description: &Description,
    is_system_verilog: bool,
) -> Result<Vec<Port>> {
    let Description { sources, top, parameters, .. } = description;
    let head = instance_head(top, parameters, sources, Purpose::Synthesis);
    let script = yosys_reading(sources, is_system_verilog)
        + "read_verilog holder.v\nhierarchy -top softfx2_holder\nproc\nwrite_json ports.json\n";
    let own = [
        ("holder.v", format!("module softfx2_holder;\n{head});\nendmodule\n")),
        ("ports.ys", script),
    ];
    let mut files = OutputFiles::default();
    for (path, text) in own
        .map(|(path, text)| (path.into(), text))
        .into_iter()
        .chain(sources.files(Purpose::Synthesis))
    {
        files.write(&folder.join(path), text)?;
    }
    files.commit()?;

    let mut command = Command::new(yosys);
    let output =
        command.args(["-q", "-s", "ports.ys"]).current_dir(folder).stdin(Stdio::null()).output();
    let output = output.with_context(|| format!("cannot run {}", yosys.display()))?;
    let said = String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into_owned();
    let complaint = said.lines().find(|line| line.contains("ERROR")).unwrap_or(said.trim());
    ensure!(output.status.success(), "Yosys cannot read it: {complaint}");

    let design: Value = serde_json::from_slice(&fs::read(folder.join("ports.json"))?)?;
    let module = design["modules"]["softfx2_holder"]["cells"][super::INSTANCE]["type"].as_str();
    let ports = design["modules"][module.unwrap_or(top)]["ports"].as_object();
    let ports = ports.with_context(|| format!("there is no module `{top}`"))?;
    let each = ports.iter().map(|(name, port)| {
        let direction = match port["direction"].as_str() {
            Some("input") => Direction::Input,
            Some("output") => Direction::Output,
            _ => Direction::Bidirectional,
        };
        open_port(name, direction, port["bits"].as_array().map_or(1, Vec::len))
    });
    each.collect()
}
