//! The file of the chip's lines and toggles that no test has reached yet.
//!
//! `SOFTFX2_COVERAGE` names it, and `sim/coverage` makes it. Each chip watches only for what is
//! still in it, so the tests regain their speed as it shrinks.

use std::fs::File;
use std::io::{Read, Seek, Write};

use anyhow::{Context, Result};

use crate::native::{Points, Simulation};

const VARIABLE: &str = "SOFTFX2_COVERAGE";

/// The file, which is locked, and what it holds.
fn open() -> Result<Option<(File, Points)>> {
    let Some(path) = std::env::var_os(VARIABLE) else { return Ok(None) };
    let read = || -> Result<_> {
        let (mut file, mut text) =
            (File::options().read(true).write(true).open(&path)?, Vec::new());
        file.lock()?;
        file.read_to_end(&mut text)?;
        Ok(Some((file, serde_json::from_slice(&text)?)))
    };
    read().with_context(|| format!("cannot read {}, which {VARIABLE} names", path.display()))
}

pub fn unreached() -> Result<Points> {
    Ok(open()?.map(|(_, points)| points).unwrap_or_default())
}

/// Takes out what `simulation` has reached.
pub fn strike_out(simulation: &Simulation) -> Result<()> {
    let mut reached = simulation.reached().filter(|&(_, bits)| bits != 0).peekable();
    if reached.peek().is_none() {
        return Ok(());
    }
    let Some((mut file, mut points)) = open()? else { return Ok(()) };
    for (name, bits) in reached {
        points.get_mut(name).into_iter().for_each(|left| *left &= !bits);
    }
    points.retain(|_, left| *left != 0);
    let text = serde_json::to_vec(&points)?;
    file.rewind()?;
    file.write_all(&text)?;
    Ok(file.set_len(text.len() as u64)?)
}
