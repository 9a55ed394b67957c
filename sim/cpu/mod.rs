//! The CPU and its memories, seen from the chip's pins.

pub mod arithmetic;
mod external_bus;
pub mod interrupts;
mod memory;
mod oracle;
pub mod pointers;
mod random_program;
mod rig;
mod size;
pub mod timing;
