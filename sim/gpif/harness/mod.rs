//! What the GPIF's tests are made of.
//!
//! A [`Transaction`] describes a waveform and its registers. [`Rig::perform`] runs it on the chip,
//! and [`Rig::check`] also compares every clock and every result with an interpreter.

mod interpreter;
mod probe;
mod rig;
mod transaction;
mod waveform;

pub use interpreter::ata_crc;
pub use probe::{Sample, Trace};
pub use rig::{Rig, WAIT_FOR_DONE};
pub use transaction::{Flag, Ifclk, Kind, Outcome, Transaction};
pub use waveform::*;

/// `count` words in which every byte differs from its neighbours.
pub fn pattern(count: usize) -> Vec<u16> {
    (0..count).map(|index| (index as u16).wrapping_mul(0x0305).wrapping_add(0x1234)).collect()
}

/// `words` as they travel on USB.
pub fn bytes_of(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}
