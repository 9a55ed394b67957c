//! Streams the pins into a VCD file.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use vcd::{IdCode, TimescaleUnit, Value, Writer};

use super::engine::{Inputs, Outputs};
use super::pins::{Bus, Levels, Pin};
use super::time::{CORE_HALF_PERIOD, TICKS_PER_PICOSECOND};

/// How long `clk` is drawn after any other change. Drawn all the time, it would add gigabytes for
/// each second in which firmware only waits.
const CLOCK_TRAIL: u64 = 64 * CORE_HALF_PERIOD;

const BUSES: [(&str, Bus); 9] = [
    ("pa", Bus::PA),
    ("pb", Bus::PB),
    ("pc", Bus::PC),
    ("pd", Bus::PD),
    ("pe", Bus::PE),
    ("rdy", Bus::RDY),
    ("ctl", Bus::CTL),
    ("addr", Bus::A),
    ("data", Bus::D),
];

const PINS: [(&str, Pin); 21] = [
    ("reset_n", Pin::RESET),
    ("ifclk", Pin::IFCLK),
    ("scl", Pin::SCL),
    ("sda", Pin::SDA),
    ("rxd0", Pin::RXD0),
    ("txd0", Pin::TXD0),
    ("rxd1", Pin::RXD1),
    ("txd1", Pin::TXD1),
    ("t0", Pin::T0),
    ("t1", Pin::T1),
    ("t2", Pin::T2),
    ("int4", Pin::INT4),
    ("int5_n", Pin::INT5),
    ("wakeup", Pin::WAKEUP),
    ("bkpt", Pin::BKPT),
    ("ea", Pin::EA),
    ("psen_n", Pin::PSEN),
    ("rd_n", Pin::RD),
    ("wr_n", Pin::WR),
    ("oe_n", Pin::OE),
    ("cs_n", Pin::CS),
];

/// Everything that is recorded, except `clk`.
#[derive(Clone, Copy, PartialEq)]
struct Sample {
    levels: Levels,
    /// Unknown while the 48 MHz clock is not simulated.
    clkout: Option<bool>,
    ulpi_data: u8,
    flags: [(&'static str, bool); 6],
}

impl Sample {
    fn new(levels: Levels, inputs: &Inputs, outputs: &Outputs, has_clk48: bool) -> Self {
        Self {
            levels: levels.with(Pin::CLKOUT.mask(), 0),
            clkout: has_clk48.then(|| levels.get(Pin::CLKOUT)),
            ulpi_data: if outputs.ulpi_data_oe {
                outputs.ulpi_data_out
            } else {
                inputs.ulpi_data_in
            },
            flags: [
                ("ulpi_dir", inputs.ulpi_dir),
                ("ulpi_nxt", inputs.ulpi_nxt),
                ("ulpi_stp", outputs.ulpi_stp),
                ("status_addressed", outputs.status_addressed),
                ("status_high_speed", outputs.status_high_speed),
                ("status_running", outputs.status_running),
            ],
        }
    }

    /// Each signal's name, width and value.
    fn signals(self) -> impl Iterator<Item = (&'static str, u8, Option<u16>)> {
        let Self { levels, clkout, ulpi_data, flags } = self;
        [("ulpi_data", 8, Some(ulpi_data.into()))]
            .into_iter()
            .chain(flags.map(|(name, level)| (name, 1, Some(level.into()))))
            .chain(BUSES.map(|(name, bus)| (name, bus.width(), Some(levels.read(bus)))))
            .chain(PINS.map(|(name, pin)| (name, 1, Some(levels.get(pin).into()))))
            .chain([("clkout", 1, clkout.map(u16::from))])
    }
}

/// A VCD file that is being written.
pub struct Wave {
    path: PathBuf,
    file: BufWriter<File>,
    clk: IdCode,
    /// Each signal's code, and the value last written.
    signals: Vec<(IdCode, Option<Option<u16>>)>,
    last: Option<Sample>,
    last_clk: Value,
    changed_at: u64,
    stamped_at: Option<u64>,
}

impl Wave {
    pub fn new(file: File, path: &Path) -> Result<Self> {
        let create = || {
            let mut file = BufWriter::new(file);
            let mut vcd = Writer::new(&mut file);
            vcd.timescale(1, TimescaleUnit::PS)?;
            vcd.add_module("softfx2")?;
            let clk = vcd.add_wire(1, "clk")?;
            let any = Sample::new(Levels::UNDRIVEN, &Inputs::default(), &Outputs::default(), false);
            let mut signals = Vec::new();
            for (name, width, _) in any.signals() {
                signals.push((vcd.add_wire(width.into(), name)?, None));
            }
            vcd.upscope()?;
            vcd.enddefinitions()?;
            io::Result::Ok(Self {
                path: path.into(),
                file,
                clk,
                signals,
                last: None,
                last_clk: Value::X,
                changed_at: 0,
                stamped_at: None,
            })
        };
        create().with_context(|| cannot_write(path))
    }

    pub(super) fn record(
        &mut self,
        levels: Levels,
        ticks: u64,
        inputs: &Inputs,
        outputs: &Outputs,
        has_clk48: bool,
    ) -> Result<()> {
        let sample = Sample::new(levels, inputs, outputs, has_clk48);
        self.write(ticks, inputs.clk, sample).with_context(|| cannot_write(&self.path))
    }

    /// Whether the next edge of `clk` must be recorded even if nothing else changes.
    pub fn is_drawing_clock(&self) -> bool {
        self.last_clk != Value::X
    }

    pub fn finish(mut self, ticks: u64) -> Result<()> {
        self.stamp(ticks).and_then(|()| self.file.flush()).with_context(|| cannot_write(&self.path))
    }

    fn write(&mut self, ticks: u64, clk: bool, sample: Sample) -> io::Result<()> {
        if self.last.replace(sample) != Some(sample) {
            self.changed_at = ticks;
            self.stamp(ticks)?;
            for ((code, written), (_, width, value)) in
                self.signals.iter_mut().zip(sample.signals())
            {
                if written.replace(value) != Some(value) {
                    change(&mut Writer::new(&mut self.file), *code, width, value)?;
                }
            }
        }
        let clk = if ticks - self.changed_at < CLOCK_TRAIL { clk.into() } else { Value::X };
        if clk != self.last_clk {
            self.last_clk = clk;
            self.stamp(ticks)?;
            Writer::new(&mut self.file).change_scalar(self.clk, clk)?;
        }
        Ok(())
    }

    fn stamp(&mut self, ticks: u64) -> io::Result<()> {
        let picoseconds = ticks / TICKS_PER_PICOSECOND;
        if self.stamped_at.replace(picoseconds) == Some(picoseconds) {
            return Ok(());
        }
        Writer::new(&mut self.file).timestamp(picoseconds)
    }
}

fn change(
    vcd: &mut Writer<impl Write>,
    code: IdCode,
    width: u8,
    value: Option<u16>,
) -> io::Result<()> {
    let bits: [Value; 16] = std::array::from_fn(|index| {
        value.map_or(Value::X, |value| (value << index & 0x8000 != 0).into())
    });
    match bits[bits.len() - usize::from(width)..] {
        [bit] => vcd.change_scalar(code, bit),
        ref vector => vcd.change_vector(code, vector),
    }
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write the waveform to {}", path.display())
}
