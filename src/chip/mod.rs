//! The chip, as synthesizable rust-hdl blocks.

mod options;
pub mod registers;
mod tick;
mod timers;
mod top;

pub use options::{ChipOptions, RamContent};
pub use timers::{CORE_HZ, UsbTimers, clocks};
pub use top::Softfx2;

use crate::cells::kernel::NamedConstant;

/// Every constant that a kernel of the chip names.
pub fn constants() -> Vec<NamedConstant> {
    [registers::reg::ALL, registers::sfr::ALL].concat()
}
