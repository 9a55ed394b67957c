//! The chip, as synthesizable rust-hdl blocks.

#![allow(clippy::collapsible_match, reason = "the kernel language has no match guards")]

mod boot;
mod boot_result;
mod bus_master;
mod cpu;
mod endpoints;
mod gpif;
mod interface;
mod memory;
mod options;
mod peripherals;
pub mod registers;
mod slave_fifo;
mod tables;
mod tick;
mod timers;
mod top;
mod usb;

pub use cpu::Cpu;
pub use options::{ChipOptions, OptionalPart, RamContent};
pub use timers::{CORE_HZ, UsbTimers, clocks};
pub use top::Softfx2;
pub use usb::VBUS_WIRED;

use crate::cells::kernel::NamedConstant;

/// Every constant that a kernel of the chip names.
pub fn constants() -> Vec<NamedConstant> {
    let parts = [
        &[registers::reg::ALL, registers::sfr::ALL],
        boot::CONSTANTS,
        cpu::CONSTANTS,
        endpoints::CONSTANTS,
        gpif::CONSTANTS,
        interface::CONSTANTS,
        memory::CONSTANTS,
        peripherals::CONSTANTS,
        slave_fifo::CONSTANTS,
        tables::CONSTANTS,
        usb::CONSTANTS,
    ];
    parts.concat().concat()
}
