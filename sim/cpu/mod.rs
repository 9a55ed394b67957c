//! The CPU and its memories, seen from the chip's pins.

mod arithmetic;
mod external_bus;
mod interrupts;
mod memory;
mod oracle;
mod pointers;
mod random_program;
mod rig;
mod size;
mod timing;
