//! `--eeprom` and `--eeprom-save`: an EEPROM that is kept in a file.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Context, Error, Result, bail, ensure};

use crate::cli::note;
use crate::firmware::Firmware;
use crate::output::{OutputFiles, write_file};
use crate::testbench::models::{Eeprom, EepromPart};
use crate::testbench::{Needs, PinModel, Pins};

/// The value of `--eeprom`.
#[derive(Clone)]
pub struct EepromOption {
    pub path: PathBuf,
    part: Option<EepromPart>,
}

impl FromStr for EepromOption {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (path, part) = match text.rsplit_once(':') {
            Some((path, part)) if part.starts_with("24") && !Path::new(text).exists() => {
                (path, Some(part.parse()?))
            }
            _ => (text, None),
        };
        ensure!(!path.is_empty(), "a file is needed");
        Ok(Self { path: path.into(), part })
    }
}

pub struct EepromFile {
    eeprom: Eeprom,
    path: PathBuf,
    /// What the EEPROM held at the start.
    original: Vec<u8>,
    is_saved: bool,
}

impl EepromFile {
    /// Reads the file, and finds out now whether it can be saved later.
    pub fn open(option: &EepromOption, is_saved: bool) -> Result<Self> {
        let path = option.path.clone();
        let eeprom = load(option, is_saved).with_context(|| path.display().to_string())?;
        if is_saved {
            OutputFiles::default().create(&path)?;
        }
        let part = eeprom.part();
        note(format_args!(
            "eeprom: {part} ({} bytes, {}-byte addresses), {}",
            part.capacity(),
            part.address_bytes(),
            describe(eeprom.content())
        ));
        Ok(Self { original: eeprom.content().to_vec(), eeprom, path, is_saved })
    }
}

impl PinModel for EepromFile {
    fn pins_changed(&mut self, pins: &mut Pins) -> Result<()> {
        self.eeprom.pins_changed(pins)
    }

    /// All of the part is saved, so that the file's size selects the same part next time.
    fn finish(&mut self) -> Result<()> {
        let has_changed = self.eeprom.content() != self.original;
        if self.is_saved && (has_changed || !self.path.exists()) {
            write_file(&self.path, self.eeprom.content())?;
        } else if has_changed {
            note("eeprom: what was written to it is not kept; --eeprom-save keeps it");
        }
        Ok(())
    }

    fn needs(&self) -> Needs {
        self.eeprom.needs()
    }
}

fn load(option: &EepromOption, is_saved: bool) -> Result<Eeprom> {
    let is_special = option.path.exists() && !option.path.is_file();
    ensure!(!(is_saved && is_special), "--eeprom-save needs a regular file");
    let content = match read_start(&option.path) {
        Err(error) if error.kind() == ErrorKind::NotFound && is_saved => Vec::new(),
        Err(error) if error.kind() == ErrorKind::NotFound => {
            bail!("no such file; with --eeprom-save the EEPROM starts erased, and is saved there")
        }
        result => result?,
    };
    let is_hex_record = |start: &[u8]| start[1..].iter().all(u8::is_ascii_hexdigit);
    ensure!(
        !content.get(..11).is_some_and(|start| start[0] == b':' && is_hex_record(start)),
        "this is Intel HEX, but --eeprom takes the bytes themselves, such as a C0 or C2 image"
    );
    match option.part {
        Some(part) => Eeprom::with_part(part, &content),
        None => Eeprom::new(&content),
    }
}

/// Reads enough to tell that a file is too large.
fn read_start(path: &Path) -> io::Result<Vec<u8>> {
    let mut content = Vec::new();
    File::open(path)?.take(EepromPart::LARGEST.capacity() as u64 + 1).read_to_end(&mut content)?;
    Ok(content)
}

fn describe(content: &[u8]) -> String {
    match content[0] {
        0xC0 => "with IDs (C0)".into(),
        0xC2 => match Firmware::from_bytes(content) {
            Ok(firmware) => format!("with {} bytes of firmware (C2)", firmware.size()),
            Err(error) => format!("with firmware (C2) that may not start: {error}"),
        },
        _ if content.iter().all(|&byte| byte == 0xFF) => "erased".into(),
        first => format!("with no boot image: its first byte is {first:02X}, not C0 or C2"),
    }
}
