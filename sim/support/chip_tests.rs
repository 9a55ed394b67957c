//! Which tests the mutants and the coverage are for.

/// The tests of the chip. The others are of the tools, and would add nothing but time.
pub const FOLDERS: [&str; 10] = [
    "boot::",
    "cpu::",
    "endpoints::",
    "gpif::",
    "peripherals::",
    "registers::",
    "slave_fifo::",
    "soak::",
    "usb::",
    "without::",
];
