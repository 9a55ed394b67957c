//! What `--logic` names: a Verilog file alone, or a TOML file. `docs/logic-files.md` has the keys.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use anyhow::{Error, Result, anyhow, bail, ensure};
use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::{Spanned, Value};

use super::sources::{Constant, FOLDER, Sources};
use crate::toml_file::values::{Identifier, IoStandard, Name, Pin, Pull};
use crate::toml_file::{Fault, Format, line_at};

const FORMAT: Format = Format { kind: "logic", version: 1 };
const CLOCK_MHZ: std::ops::RangeInclusive<f64> = 0.001..=1000.0;

type Table = BTreeMap<Identifier, Spanned<Value>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    #[serde(rename = "format")]
    _format: IgnoredAny,
    sources: Spanned<Vec<PathBuf>>,
    top: Option<Identifier>,
    #[serde(default)]
    include_dirs: Vec<PathBuf>,
    #[serde(default)]
    ifclkpol: bool,
    #[serde(default)]
    defines: Table,
    #[serde(default)]
    parameters: Table,
    #[serde(default)]
    clocks: Table,
    #[serde(default)]
    ports: Table,
}

/// What the file says of one port.
#[derive(Clone)]
pub enum Wish {
    /// Names of the FX2's pins or buses, lowest first.
    Pins(Vec<String>),
    Constant(u64),
    Open,
    Pads(Pads),
    Clock(f64, Option<Pads>),
}

/// Pins of the FPGA.
#[derive(Clone, Debug)]
pub struct Pads {
    /// Lowest bit first, for the board of that name or for any.
    pub(super) lists: Vec<(Option<Name>, Vec<Pin>)>,
    pub io_standard: Option<IoStandard>,
    pub pull: Option<Pull>,
    /// What an input reads in simulation.
    pub level: u64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PadKeys {
    fpga: Option<Value>,
    mhz: Option<f64>,
    io_standard: Option<IoStandard>,
    pull: Option<Pull>,
    #[serde(default)]
    level: u64,
}

/// The logic as its files have it, before any tool has read them.
pub struct Description {
    pub(super) path: PathBuf,
    pub(super) sources: Sources,
    pub(super) top: String,
    pub(super) parameters: Vec<(String, Constant)>,
    pub(super) inverts_ifclk: bool,
    /// By port, with the line of each.
    pub(super) wishes: BTreeMap<String, (usize, Wish)>,
}

impl Description {
    pub fn read(path: &Path) -> Result<Self> {
        if path.extension().is_some_and(|it| it.eq_ignore_ascii_case("toml")) {
            return FORMAT.read(path, |keys, text| Self::of_keys(path, keys, text));
        }
        let sources = Sources::read(&[path.into()], vec![PathBuf::new()])?;
        let top =
            find_top(&sources, path).map_err(|cause| anyhow!("{}: {cause}", path.display()))?;
        let (parameters, wishes) = Default::default();
        Ok(Self { path: path.into(), sources, top, parameters, inverts_ifclk: false, wishes })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Every file that has been read.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.sources.users_paths().chain([&*self.path])
    }

    /// Refuses an output folder in which the copies would replace the user's own files.
    pub fn check_is_not_below(&self, out: &Path) -> Result<()> {
        let Ok(copies) = out.join(FOLDER).canonicalize() else { return Ok(()) };
        let is_there = |path: &&Path| path.canonicalize().is_ok_and(|it| it.starts_with(&copies));
        self.paths().find(is_there).map_or(Ok(()), |path| {
            bail!("{} is where the copies of the logic go; choose another --out", path.display())
        })
    }

    /// An error that names the file, and the line on which it speaks of `port`.
    pub(super) fn fault(&self, port: &str, cause: impl Display) -> Error {
        let line =
            self.wishes.get(port).map_or(String::new(), |(line, _)| format!(" line {line}:"));
        anyhow!("{}:{line} {cause}", self.path.display())
    }

    fn of_keys(path: &Path, keys: Keys, text: &str) -> Result<Self, Fault> {
        let folder = path.parent().unwrap_or(Path::new(""));
        let within = |paths: &[PathBuf]| paths.iter().map(|it| folder.join(it)).collect::<Vec<_>>();
        let folders = [within(&keys.include_dirs), vec![folder.into()]].concat();
        let at_sources = |error: Error| Fault::at(&keys.sources, format!("{error:#}"));
        let mut sources =
            Sources::read(&within(keys.sources.get_ref()), folders).map_err(at_sources)?;
        let top = match keys.top {
            Some(top) => top.to_string(),
            None => find_top(&sources, path).map_err(at_sources)?,
        };
        sources.macros = each(&keys.defines, |value| constant(value, &mut sources))?;
        let parameters = each(&keys.parameters, |value| constant(value, &mut sources))?;

        let mut wishes = BTreeMap::new();
        for (table, read) in [(&keys.clocks, clock as fn(&Value) -> _), (&keys.ports, port)] {
            for ((name, wish), place) in each(table, read)?.into_iter().zip(table.values()) {
                if wishes.insert(name.clone(), (line_at(text, place.span().start), wish)).is_some()
                {
                    return Err(Fault::at(place, format!("`{name}` is a clock already")));
                }
            }
        }
        Ok(Self {
            path: path.into(),
            sources,
            top,
            parameters,
            inverts_ifclk: keys.ifclkpol,
            wishes,
        })
    }
}

impl Pads {
    /// Those on a board.
    pub fn on(&self, board: &Name) -> Option<&[Pin]> {
        let is_meant = |name: &Option<Name>| name.as_ref().is_none_or(|name| board.is(name));
        self.lists.iter().find(|(name, _)| is_meant(name)).map(|(_, pins)| &pins[..])
    }

    fn of(keys: PadKeys, fpga: Value) -> Result<Self> {
        let pins = |value: Value| -> Result<Vec<Pin>> {
            let list = if value.is_array() { value } else { Value::Array(vec![value]) };
            list.try_into().map_err(plain)
        };
        let lists = match fpga {
            Value::Table(boards) => (boards.into_iter())
                .map(|(name, value)| Ok((Some(name.try_into().map_err(Error::msg)?), pins(value)?)))
                .collect::<Result<_>>()?,
            any => vec![(None, pins(any)?)],
        };
        Ok(Self { lists, io_standard: keys.io_standard, pull: keys.pull, level: keys.level })
    }
}

/// The one module that no other uses, or else the one that is named as the file is.
fn find_top(sources: &Sources, path: &Path) -> Result<String> {
    let modules = sources.unused_modules();
    let named = modules.iter().find(|&&name| path.file_stem().is_some_and(|stem| stem == name));
    match (named, &modules[..]) {
        (Some(top), _) | (None, [top]) => Ok(top.to_string()),
        (None, []) => bail!("there is no Verilog module"),
        _ => bail!(
            "any of {} could be the top module: name it as `top` in a TOML file",
            modules.join(", ")
        ),
    }
}

fn each<T>(
    table: &Table,
    mut read: impl FnMut(&Value) -> Result<T>,
) -> Result<Vec<(String, T)>, Fault> {
    let entry = |(name, value): (&Identifier, &Spanned<Value>)| match read(value.get_ref()) {
        Ok(read) => Ok((name.to_string(), read)),
        Err(cause) => Err(Fault::at(value, format!("`{}`: {cause:#}", &**name))),
    };
    table.iter().map(entry).collect()
}

fn plain(error: toml::de::Error) -> Error {
    anyhow!(Fault::from(error).cause)
}

fn constant(value: &Value, sources: &mut Sources) -> Result<Constant> {
    Ok(Constant::Number(match value {
        Value::Integer(number) if i32::try_from(*number).is_ok() => number.to_string(),
        Value::Integer(number) if *number < 0 => format!("-64'sd{}", number.unsigned_abs()),
        Value::Integer(number) => format!("{}'d{number}", if number >> 32 == 0 { 32 } else { 64 }),
        Value::Boolean(level) => u8::from(*level).to_string(),
        Value::Float(number) if number.is_finite() => format!("{number:?}"),
        Value::String(text) => return sources.string(text),
        _ => bail!("expected a number, a string, `true` or `false`"),
    }))
}

fn clock(value: &Value) -> Result<Wish> {
    let (mhz, pads) = if value.is_table() {
        let mut keys: PadKeys = value.clone().try_into().map_err(plain)?;
        (keys.mhz, keys.fpga.take().map(|fpga| Pads::of(keys, fpga)).transpose()?)
    } else {
        (value.clone().try_into().ok(), None)
    };
    match mhz {
        Some(mhz) if CLOCK_MHZ.contains(&mhz) => Ok(Wish::Clock(mhz, pads)),
        _ => bail!(
            "a clock needs its rate in MHz, from {} to {}",
            CLOCK_MHZ.start(),
            CLOCK_MHZ.end()
        ),
    }
}

fn port(value: &Value) -> Result<Wish> {
    Ok(match value {
        Value::String(name) if name.trim().eq_ignore_ascii_case("open") => Wish::Open,
        Value::String(name) => Wish::Pins(vec![name.clone()]),
        Value::Array(_) => Wish::Pins(value.clone().try_into().map_err(plain)?),
        Value::Integer(number @ 0..) => Wish::Constant(number.unsigned_abs()),
        Value::Boolean(level) => Wish::Constant((*level).into()),
        Value::Table(_) => {
            let mut keys: PadKeys = value.clone().try_into().map_err(plain)?;
            ensure!(keys.mhz.is_none(), "a port with a rate belongs under `[clocks]`");
            let Some(fpga) = keys.fpga.take() else { bail!("missing key `fpga`") };
            Wish::Pads(Pads::of(keys, fpga)?)
        }
        _ => bail!(
            "expected a pin of the FX2, a number from 0 up, \"open\" or `{{ fpga = \"A8\" }}`"
        ),
    })
}
