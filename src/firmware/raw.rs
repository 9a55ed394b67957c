//! Raw images: bytes from address 0 upwards.

use anyhow::{Result, ensure};

use super::Firmware;
use super::load::{Place, Records};
use super::ram::{ADDRESS_SPACE, MAIN_RAM, SCRATCH_RAM};

/// `makebin` and ROM dumps pad an image. Beyond main RAM, a region that has only padding is left out.
pub fn parse(bytes: &[u8]) -> Result<Firmware> {
    ensure!(
        bytes.len() <= ADDRESS_SPACE,
        "a raw image of {} bytes is too large for the 8051's 64 KB",
        bytes.len()
    );
    let bounds = [0, MAIN_RAM.end, SCRATCH_RAM.start, SCRATCH_RAM.end].map(usize::from);
    let ends = bounds[1..].iter().copied().chain([ADDRESS_SPACE]);
    let mut records = Records::default();
    for (start, end) in bounds.into_iter().zip(ends) {
        let region = bytes.get(start..end.min(bytes.len())).unwrap_or_default();
        if start == 0 || fill_byte(region).is_none() {
            records.add(Place::Unknown, start as u64, region)?;
        }
    }
    records.into_firmware()
}

/// The value of all `bytes`, if it is that of cleared or erased memory.
pub fn fill_byte(bytes: &[u8]) -> Option<u8> {
    [0x00, 0xFF].into_iter().find(|fill| bytes.iter().all(|byte| byte == fill))
}
