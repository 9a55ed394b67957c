//! Value change dumps, which every viewer reads.

use std::fs::File;
use std::io::{BufWriter, Write};

use anyhow::Result;
use vcd::{IdCode, TimescaleUnit, Value, Writer};

use super::{Declaration, Format};

struct Vcd {
    file: BufWriter<File>,
    codes: Vec<IdCode>,
}

pub(super) fn create(file: File, declarations: &[Declaration]) -> Result<Box<dyn Format>> {
    let (mut file, mut codes) = (BufWriter::new(file), Vec::new());
    let mut vcd = Writer::new(&mut file);
    vcd.timescale(1, TimescaleUnit::PS)?;
    for declaration in declarations {
        match *declaration {
            Declaration::Scope(name) => vcd.add_module(name)?,
            Declaration::Signal(name, width) => codes.push(vcd.add_wire(width as u32, name)?),
            Declaration::EndOfScope => vcd.upscope()?,
        }
    }
    vcd.enddefinitions()?;
    Ok(Box::new(Vcd { file, codes }))
}

impl Format for Vcd {
    fn time(&mut self, time: u64) -> Result<()> {
        Ok(Writer::new(&mut self.file).timestamp(time)?)
    }

    fn change(&mut self, signal: usize, bits: &[u8]) -> Result<()> {
        let mut values = [Value::X; u64::BITS as usize];
        for (value, &bit) in values.iter_mut().zip(bits).filter(|(_, bit)| **bit != b'x') {
            *value = (bit == b'1').into();
        }
        let (mut vcd, code) = (Writer::new(&mut self.file), self.codes[signal]);
        Ok(match values[..bits.len()] {
            [bit] => vcd.change_scalar(code, bit),
            ref vector => vcd.change_vector(code, vector),
        }?)
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        Ok(self.file.flush()?)
    }
}
