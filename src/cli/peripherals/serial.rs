//! `--uart0`, `--uart1` and `--uart`: a serial line that leads to a file, the terminal or a pty.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::mpsc::{self, Receiver};
use std::thread;

use anyhow::{Context, Error, Result, ensure};

use super::pty::Pty;
use crate::cli::note;
use crate::output::OutputFiles;
use crate::testbench::models::Uart;
use crate::testbench::{Needs, Pin, PinModel, Pins};

/// The chip's fastest asynchronous rate: timer 2 overflowing at 24 MHz, or mode 2.
const MAX_BAUD: u32 = 1_500_000;
/// Core clocks between two exchanges with the outside.
const EXCHANGE_INTERVAL: u64 = 8192;
const CHUNK: usize = 256;
/// How much output waits for a reader of the pty. Beyond it the oldest is dropped.
const MAX_BACKLOG: usize = 1 << 20;

#[derive(Clone, PartialEq)]
enum Destination {
    File(PathBuf),
    Terminal,
    Pty,
}

/// The value of `--uart0` or `--uart1`.
#[derive(Clone)]
pub struct SerialOption {
    destination: Destination,
    baud: Option<NonZeroU32>,
}

impl SerialOption {
    pub fn is_terminal(&self) -> bool {
        self.destination == Destination::Terminal
    }

    pub fn file(&self) -> Option<&Path> {
        match &self.destination {
            Destination::File(path) => Some(path),
            _ => None,
        }
    }
}

impl FromStr for SerialOption {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, baud) = match text.rsplit_once(':') {
            Some((name @ ("-" | "pty"), rate)) => (name, Some(baud(rate)?)),
            Some((name, rate)) if rate.bytes().all(|byte| byte.is_ascii_digit()) => {
                (name, Some(baud(rate)?))
            }
            _ => (text, None),
        };
        let destination = match name {
            "-" => Destination::Terminal,
            "pty" => Destination::Pty,
            _ => {
                ensure!(!name.is_empty() && !name.starts_with('-'), "expected a file, - or pty");
                Destination::File(name.into())
            }
        };
        Ok(Self { destination, baud })
    }
}

/// The value of `--uart`.
#[derive(Clone)]
pub struct PinSerialOption {
    pub pin: Pin,
    pub serial: SerialOption,
}

impl FromStr for PinSerialOption {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (pin, serial) = text.split_once('=').unwrap_or((text, "-"));
        Ok(Self { pin: pin.parse()?, serial: serial.parse()? })
    }
}

fn baud(text: &str) -> Result<NonZeroU32> {
    (text.parse().ok().filter(|baud: &NonZeroU32| baud.get() <= MAX_BAUD))
        .with_context(|| format!("the rate after the colon must be from 1 to {MAX_BAUD} baud"))
}

/// An open destination.
enum Stream {
    File(File),
    Terminal { input: Option<Receiver<Vec<u8>>>, is_mid_line: bool },
    Pty { pty: Pty, backlog: Vec<u8> },
}

impl Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::File(file) => file.write_all(bytes),
            Self::Terminal { .. } if bytes.is_empty() => Ok(()),
            Self::Terminal { is_mid_line, .. } => {
                *is_mid_line = !bytes.ends_with(b"\n");
                let mut stdout = io::stdout().lock();
                excuse(ErrorKind::BrokenPipe, stdout.write_all(bytes).and_then(|()| stdout.flush()))
            }
            Self::Pty { pty, backlog } => {
                backlog.extend(bytes);
                let written = excuse(ErrorKind::WouldBlock, pty.controller.write(backlog))?;
                backlog.drain(..written.max(backlog.len().saturating_sub(MAX_BACKLOG)));
                Ok(())
            }
        }
    }

    /// Whatever input there is, without waiting.
    fn read(&mut self) -> io::Result<Vec<u8>> {
        match self {
            Self::Terminal { input: Some(input), .. } => Ok(input.try_recv().unwrap_or_default()),
            Self::Pty { pty, .. } => excuse(ErrorKind::WouldBlock, read_chunk(&mut pty.controller)),
            _ => Ok(Vec::new()),
        }
    }
}

fn excuse<T: Default>(kind: ErrorKind, result: io::Result<T>) -> io::Result<T> {
    result.or_else(|error| if error.kind() == kind { Ok(T::default()) } else { Err(error) })
}

fn read_chunk(source: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut chunk = [0; CHUNK];
    let length = source.read(&mut chunk)?;
    Ok(chunk[..length].to_vec())
}

/// Standard input can only be read by waiting, so a thread does that.
fn read_stdin() -> Receiver<Vec<u8>> {
    let (sender, receiver) = mpsc::sync_channel(1);
    thread::spawn(move || {
        while let Ok(chunk) = read_chunk(&mut io::stdin())
            && !chunk.is_empty()
            && sender.send(chunk).is_ok()
        {}
    });
    receiver
}

pub struct SerialLine {
    name: String,
    uart: Uart,
    destination: Destination,
    has_stdin: bool,
    takes_input: bool,
    /// Open from the start of the simulation.
    stream: Option<Stream>,
    next_exchange: u64,
}

impl SerialLine {
    pub fn new(name: &str, uart: Uart, option: &SerialOption, has_stdin: bool) -> Self {
        let uart = option.baud.into_iter().fold(uart, Uart::with_baud);
        Self {
            name: name.into(),
            uart,
            destination: option.destination.clone(),
            has_stdin,
            takes_input: true,
            stream: None,
            next_exchange: 0,
        }
    }

    /// One that has no line to the chip.
    pub fn listener(pin: Pin, option: &SerialOption) -> Self {
        let line = Self::new(&format!("uart on {pin}"), Uart::on_pin(pin), option, false);
        Self { takes_input: false, ..line }
    }

    fn open(&self) -> Result<Stream> {
        Ok(match &self.destination {
            Destination::File(path) => {
                let mut files = OutputFiles::default();
                let file = files.create(path)?;
                files.commit()?;
                Stream::File(file)
            }
            Destination::Terminal => {
                Stream::Terminal { input: self.has_stdin.then(read_stdin), is_mid_line: false }
            }
            Destination::Pty => {
                let pty = Pty::open().context("cannot open a pseudo-terminal")?;
                note(format_args!("{}: {}", self.name, pty.path));
                Stream::Pty { pty, backlog: Vec::new() }
            }
        })
    }

    fn exchange(&mut self) -> Result<()> {
        let (Some(stream), name) = (&mut self.stream, &self.name) else { return Ok(()) };
        let output = self.uart.take_received();
        stream.write(&output).with_context(|| format!("cannot write the output of {name}"))?;
        if self.takes_input && self.uart.unsent() < CHUNK {
            let input = stream.read().with_context(|| format!("cannot read input for {name}"))?;
            self.uart.send(&input);
        }
        Ok(())
    }
}

impl PinModel for SerialLine {
    fn start(&mut self, _pins: &mut Pins) -> Result<()> {
        self.stream = Some(self.open()?);
        Ok(())
    }

    fn core_clock(&mut self, pins: &mut Pins) -> Result<()> {
        self.uart.core_clock(pins)?;
        if pins.clocks() >= self.next_exchange {
            self.next_exchange += EXCHANGE_INTERVAL;
            self.exchange()?;
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        self.uart.finish()?;
        self.exchange()?;
        if let Some(stream @ Stream::Terminal { is_mid_line: true, .. }) = &mut self.stream
            && io::stdout().is_terminal()
        {
            stream.write(b"\n")?;
        }
        if self.uart.unsent() > 0 {
            let cause = match self.uart.baud() {
                Some(_) => "the simulation ended first",
                None => "the chip sent nothing to take the rate from; give one, as in -:115200",
            };
            note(format_args!("{}: some input was not sent: {cause}", self.name));
        }
        Ok(())
    }

    fn complaint(&self) -> Option<String> {
        self.uart.complaint()
    }

    fn needs(&self) -> Needs {
        self.uart.needs().clock_at(self.next_exchange)
    }
}
