//! GTKWave's compressed format.

use std::fs::File;
use std::io::{BufWriter, Write};

use anyhow::Result;
use fst_writer::{
    FstBodyWriter, FstFileType, FstHeaderWriter, FstInfo, FstScopeType, FstSignalId, FstSignalType,
    FstVarDirection, FstVarType,
};

use super::{Declaration, Format};

/// Changes are compressed in blocks, for which they wait in memory.
const BLOCK_BYTES: usize = 4 << 20;
const PICOSECONDS: i8 = -12;

struct Fst {
    file: FstBodyWriter<BufWriter<File>>,
    ids: Vec<FstSignalId>,
}

pub(super) fn create(file: File, declarations: &[Declaration]) -> Result<Box<dyn Format>> {
    let info = FstInfo {
        start_time: 0,
        timescale_exponent: PICOSECONDS,
        version: concat!("softfx2 ", env!("CARGO_PKG_VERSION")).into(),
        date: String::new(),
        file_type: FstFileType::Verilog,
    };
    let (mut header, mut ids) = (FstHeaderWriter::new(BufWriter::new(file), &info)?, Vec::new());
    for declaration in declarations {
        match *declaration {
            Declaration::Scope(name) => header.scope(name, "", FstScopeType::Module)?,
            Declaration::Signal(name, width) => {
                let bits = FstSignalType::bit_vec(width as u32);
                ids.push(header.var(
                    name,
                    bits,
                    FstVarType::Wire,
                    FstVarDirection::Implicit,
                    None,
                )?);
            }
            Declaration::EndOfScope => header.up_scope()?,
        }
    }
    Ok(Box::new(Fst { file: header.finish()?, ids }))
}

impl Format for Fst {
    fn time(&mut self, time: u64) -> Result<()> {
        if self.file.size() >= BLOCK_BYTES {
            self.file.flush()?;
        }
        Ok(self.file.time_change(time)?)
    }

    fn change(&mut self, signal: usize, bits: &[u8]) -> Result<()> {
        Ok(self.file.signal_change(self.ids[signal], bits)?)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        Ok(self.file.finish()?.flush()?)
    }
}
