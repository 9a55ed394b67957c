//! Damages good input for each parser that we wrote. It may be refused, but nothing may panic or hang.
//!
//! `SOFTFX2_SCALE=200 sim/run fuzz` is the long run. The bridge's two are `bridge::fuzz`.

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::Result;
use softfx2::firmware::{Firmware, Symbols};
use softfx2::internals::{Board, Description};

use crate::support::folder::Folder;
use crate::support::random::{Random, scaled};
use crate::support::tools::project_path;

/// What parsers stumble on.
const PIECES: [&str; 24] = [
    "\n",
    "\r",
    " ",
    "\"",
    "\\",
    ":",
    "$",
    "=",
    "[",
    "]",
    "{",
    "}",
    "-1",
    "0",
    "FFFF",
    "4294967296",
    "99999999999999999999",
    "1e308",
    "nan",
    "\u{FEFF}",
    "é",
    "/*",
    "`include ",
    "\0",
];

/// `sample` after a few edits.
pub fn damaged(sample: &[u8], random: &mut Random) -> Vec<u8> {
    let mut bytes = sample.to_vec();
    for _ in 0..random.pick(&[1, 1, 2, 8]) {
        let start = random.range(0..=bytes.len());
        let length = random.pick(&[0, 1, 1, 2, 4, 40, usize::MAX]).min(bytes.len() - start);
        let new = match random.range(0..=4) {
            0 => Vec::new(),
            1 => random.bytes(length.min(4)),
            2 => bytes[start..][..length]
                .iter()
                .map(|byte| byte ^ 1 << random.range(0..=7))
                .collect(),
            3 => sample[random.range(0..=sample.len())..]
                .iter()
                .take(length.max(8))
                .copied()
                .collect(),
            _ => random.pick(&PIECES).into(),
        };
        bytes.splice(start..start + length, new);
    }
    bytes
}

/// Some of the inputs must be taken and some refused, or the damage would not be trying much.
fn fuzz(name: &str, samples: &[Vec<u8>], cases: usize, parse: impl Fn(&[u8]) -> Result<()>) {
    samples.iter().for_each(|sample| parse(sample).unwrap());
    let (mut random, mut refused) = (Random::new(name), 0);
    for _ in 0..scaled(cases) {
        let input = damaged(&random.pick(samples), &mut random);
        let result = catch_unwind(AssertUnwindSafe(|| parse(&input)));
        let result =
            result.unwrap_or_else(|_| panic!("the input was \"{}\"", input.escape_ascii()));
        refused += usize::from(result.is_err());
    }
    println!("{name}: {refused} of {} refused", scaled(cases));
    assert!((1..scaled(cases)).contains(&refused));
}

fn read(path: &str) -> Vec<u8> {
    fs::read(project_path(path)).unwrap()
}

/// Whatever is taken as firmware must survive being written as an EEPROM image.
fn parse_firmware(bytes: &[u8]) -> Result<()> {
    let firmware = Firmware::from_bytes(bytes)?;
    if firmware.external_segments().is_empty() && firmware.size() > 0 {
        let again = Firmware::from_bytes(&firmware.to_c2_eeprom((1, 2), 0)).unwrap();
        assert!(
            (again.main_ram(), again.scratch_ram())
                == (firmware.main_ram(), firmware.scratch_ram())
        );
    }
    Ok(())
}

/// Gives each record its checksum again, so that damage gets past that check.
fn with_checksums(text: &[u8]) -> Vec<u8> {
    let mend = |line: &str| {
        let digits = line.strip_prefix(':')?.get(..line.len().checked_sub(3)?)?;
        let byte = |at| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok();
        let sum = (0..digits.len())
            .step_by(2)
            .try_fold(0u8, |sum, at| Some(sum.wrapping_sub(byte(at)?)))?;
        Some(format!(":{digits}{sum:02X}\n"))
    };
    String::from_utf8_lossy(text).lines().filter_map(mend).collect::<String>().into()
}

#[test]
fn intel_hex() {
    let extended =
        b":020000040000FA\n:020000020E00EE\n:02000000AABB99\n:0400000500000000F7\n:00000001FF\n";
    let samples = [read("examples/verilog/sampler.ihx"), extended.into()];
    fuzz("hex", &samples, 3000, parse_firmware);
    fuzz("hex with checksums", &samples, 3000, |text| parse_firmware(&with_checksums(text)));
}

#[test]
fn c2_images() {
    let small = Firmware::from_segments([(0, [1, 2, 3]), (0xE000, [4, 5, 6])]).unwrap();
    let samples = [small, Firmware::example()].map(|it| it.to_c2_eeprom((0x1209, 1), 1));
    fuzz("C2", &samples, 5000, parse_firmware);
}

#[test]
fn board_files() {
    let samples =
        ["sim/board/format1/every-key.toml", "boards/tang-primer-20k.toml", "boards/genesys2.toml"];
    fuzz("boards", &samples.map(read), 500, |bytes| Board::parse(bytes)?.files().map(drop));
}

#[test]
fn logic_files_and_their_sources() {
    let names = ["every-key.toml", "rtl/bridge.v", "rtl/include/last.vh", "sine.hex"];
    let files = names.map(|name| read(&format!("sim/logic/format1/{name}")));
    let folder = Folder::with(&[]);
    for (victim, sample) in names.into_iter().zip(&files).take(2) {
        names.iter().zip(&files).for_each(|(name, bytes)| folder.write(name, bytes));
        fuzz(victim, std::slice::from_ref(sample), 1500, |bytes| {
            folder.write(victim, bytes);
            Description::read(&folder.path(names[0])).map(drop)
        });
    }
}

#[test]
#[ignore = "needs SDCC"]
fn symbol_files() {
    let folder =
        Folder::with(&[("a.c", b"static void f(void) {}\nvoid main(void) { for (;;) f(); }\n")]);
    folder.run("sdcc", "-mmcs51 --debug a.c");
    for name in ["a.map", "a.cdb"] {
        fuzz(name, &[folder.read(name)], 1500, |bytes| {
            folder.write(name, bytes);
            Symbols::read(folder.path(name)).map(drop)
        });
    }
}
