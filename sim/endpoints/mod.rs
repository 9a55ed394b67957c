//! EP2, EP4, EP6 and EP8: who owns which buffer, and what the registers say of it.

mod bench_command;
mod busy_master;
pub mod configurations;
pub mod fifo;
mod hand_over;
mod in_endpoints;
pub mod interrupts;
pub mod isochronous;
mod late_synchronizers;
pub mod model;
mod out_endpoints;
pub mod random_actions;
mod reset;
pub mod rig;
mod status;
mod streaming;

/// EPxCFG of EP2, EP4, EP6 and EP8 in the data sheet's 12 configurations, all bulk OUT.
pub const CONFIGURATIONS: [[u8; 4]; 12] = [
    [0xA2, 0xA0, 0xA2, 0xA0],
    [0xA2, 0xA0, 0xA0, 0x00],
    [0xA2, 0xA0, 0xAA, 0x7F],
    [0xA0, 0x00, 0xA2, 0xA0],
    [0xA0, 0x7F, 0xA0, 0x7F],
    [0xA0, 0x20, 0xAA, 0x60],
    [0xAA, 0x00, 0xA2, 0xA0],
    [0xAA, 0x00, 0xA0, 0x00],
    [0xAA, 0x00, 0xAA, 0x00],
    [0xA3, 0x00, 0xA3, 0xA0],
    [0xAB, 0x00, 0x7F, 0xA0],
    [0xA8, 0x7F, 0x7F, 0x7F],
];

/// DIR of EPxCFG.
pub const IN: u8 = 0x40;

/// `length` bytes that differ from those of any other `tag`, and do not repeat after 256.
pub fn pattern(tag: u8, length: usize) -> Vec<u8> {
    (0..length).map(|at| (usize::from(tag) * 37 + at * 7 + at / 256 * 3) as u8).collect()
}
