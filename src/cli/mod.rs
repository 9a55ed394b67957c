//! The command line: one file per command, and what they share.
//!
//! Results go to standard output through `print`, and messages to standard error through
//! `note`. Unlike `println!`, neither panics when its reader has gone.

mod bench;
mod build;
mod debugging;
mod device;
mod exec;
mod generate;
mod peripherals;
mod progress;
mod run;
mod selftest;
mod serve;
mod sim;
mod simulation;
mod without;

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Parser;
use serde::Serialize;

use crate::printable::{is_unsafe, printable};

/// The Cypress EZ-USB FX2 as FPGA logic behind a ULPI PHY.
#[derive(Parser)]
#[command(name = "softfx2", version)]
enum Command {
    Generate(generate::Generate),
    Sim(sim::Sim),
    Build(build::Build),
    Bench(bench::Bench),
    Exec(exec::Exec),
    Serve(serve::Serve),
    Selftest(selftest::Selftest),
    #[cfg(preload)]
    #[command(hide = true)]
    Keep(exec::Keep),
}

impl Command {
    fn run(self) -> Result<ExitCode> {
        match self {
            Self::Generate(command) => command.run(),
            Self::Sim(command) => command.run(),
            Self::Build(command) => command.run(),
            Self::Bench(command) => command.run(),
            Self::Exec(command) => command.run(),
            Self::Serve(command) => command.run(),
            Self::Selftest(command) => command.run(),
            #[cfg(preload)]
            Self::Keep(command) => command.run(),
        }
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    Command::parse().run().unwrap_or_else(|error| {
        note(format_args!("error: {error:#}"));
        ExitCode::FAILURE
    })
}

/// Writes a line of results. A reader that has had enough, such as `head`, is no error.
fn print(line: impl Display) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match writeln!(stdout, "{line}").and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

/// Writes `report` as JSON or as text.
fn print_report(report: &(impl Display + Serialize), as_json: bool) -> Result<()> {
    if !as_json {
        return print(report);
    }
    // JSON leaves DEL and the C1 controls as they are.
    let escape = |letter: char| match is_unsafe(letter) && letter != '\n' {
        true => format!("\\u{:04x}", u32::from(letter)),
        false => letter.into(),
    };
    print(serde_json::to_string_pretty(report)?.chars().map(escape).collect::<String>())
}

/// Writes progress or a warning, which may quote a file.
fn note(text: impl Display) {
    let lines: Vec<_> = text.to_string().replace('\t', "    ").lines().map(printable).collect();
    // There is nowhere left to report that standard error has failed.
    let _ = writeln!(io::stderr(), "{}", lines.join("\n"));
}

/// Parses the value of `--usb-id`.
fn usb_id(text: &str) -> Result<(u16, u16), &'static str> {
    let number = |part: &str| {
        let digits = part.strip_prefix("0x").or(part.strip_prefix("0X")).unwrap_or(part);
        let is_hex = digits.len() <= 4 && digits.chars().all(|digit| digit.is_ascii_hexdigit());
        u16::from_str_radix(digits, 16).ok().filter(|_| is_hex)
    };
    (text.trim().split_once(':'))
        .and_then(|(vendor, product)| number(vendor).zip(number(product)))
        .ok_or("expected two hexadecimal numbers of up to four digits, as in 04b4:8613")
}

/// Parses a length of chip time.
fn chip_time(text: &str) -> Result<Duration, &'static str> {
    const UNITS: [(&str, f64); 5] =
        [("ns", 1e-9), ("us", 1e-6), ("µs", 1e-6), ("ms", 1e-3), ("s", 1.0)];
    let time = |(unit, seconds): (&str, f64)| {
        let count: f64 = text.trim().strip_suffix(unit)?.trim().parse().ok()?;
        Duration::try_from_secs_f64(count * seconds).ok()
    };
    UNITS
        .into_iter()
        .find_map(time)
        .ok_or("expected a time with its unit, as in 500us, 20ms or 1.5s")
}
