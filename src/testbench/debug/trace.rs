//! Streams a line for each instruction into a file.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::cpu::Executed;
use crate::chip::registers::{Register, reg, sfr};
use crate::firmware::{ADDRESS_SPACE, Instruction, Operand, Symbols};
use crate::testbench::time::duration;

pub struct Trace {
    path: PathBuf,
    file: BufWriter<File>,
    /// By address: the latest instruction there, and its line.
    lines: Vec<Option<(Instruction, String)>>,
}

impl Trace {
    pub fn new(file: File, path: &Path) -> Self {
        Self { path: path.into(), file: BufWriter::new(file), lines: vec![None; ADDRESS_SPACE] }
    }

    pub(super) fn write(&mut self, executed: Executed, symbols: &Symbols) -> Result<()> {
        let (instruction, time) = (executed.instruction, duration(executed.clock));
        let known = &mut self.lines[usize::from(instruction.address)];
        known.take_if(|(other, _)| *other != instruction);
        let (_, line) = known.get_or_insert_with(|| (instruction, line(instruction, symbols)));
        let written = writeln!(self.file, "{}.{:09}  {line}", time.as_secs(), time.subsec_nanos());
        written.with_context(|| self.cannot_write())
    }

    pub(super) fn finish(&mut self) -> Result<()> {
        self.file.flush().with_context(|| self.cannot_write())
    }

    fn cannot_write(&self) -> String {
        format!("cannot write the trace to {}", self.path.display())
    }
}

/// The address, the disassembly, the symbol, and as a comment the registers that it names.
pub(super) fn line(instruction: Instruction, symbols: &Symbols) -> String {
    let symbol = symbols.symbolic(instruction.address).map_or(String::new(), |it| it.to_string());
    let registers: Vec<_> = instruction.operands().filter_map(register_name).collect();
    let comment =
        if registers.is_empty() { String::new() } else { format!("; {}", registers.join(", ")) };
    let line = format!("{:04X}  {instruction:22}  {symbol:20}  {comment}", instruction.address);
    line.trim_end().to_owned()
}

fn register_name(operand: Operand) -> Option<String> {
    let find = |table: &'static [Register], address: usize| {
        table.iter().find(|register| register.address == address)
    };
    Some(match operand {
        Operand::Word(address) => find(reg::TABLE, address.into())?.name.into(),
        Operand::Direct(address) => find(sfr::TABLE, address.into())?.name.into(),
        Operand::Bit(address) => {
            let (register, bit) =
                (find(sfr::TABLE, (address & !7).into())?, usize::from(address & 7));
            let field = register.fields.iter().find(|it| (it.lowest, it.width) == (bit, 1));
            field.map_or(format!("{}.{bit}", register.name), |field| field.name.into())
        }
    })
}
